//! A pass that fills each layer of an image from other images, with no depth and no MSAA.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::CStr;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::UVec2;

use super::high_range_image;
use crate::gpu::{DeletionQueue, Device, Image, ImageDesc, Owned, Pool, Result};
use crate::render::backend::{Backend, DrawList, DrawRecorder, PassInfo, Routing, SubpassBindings};
use crate::render::backend::{Draw, constants as feature};
use crate::render::draws::{DrawBuilder, Fill};
use crate::render::frame::Pass;
use crate::render::plan::Planner;
use crate::render::state::RenderState;
use crate::render::targets::Target;
use crate::render::uniforms::{self, SceneUniforms};
use crate::render::views::Viewpoint;

pub struct FilterPass {
    pub name: &'static CStr,
    image: Arc<FilterImage>,
    /// For each of the image's framebuffers: where its uniforms are, and the draws.
    batches: Vec<(u32, DrawList)>,
}

impl FilterPass {
    /// The image ends ready to sample.
    pub fn record(&self, recorder: &mut DrawRecorder) {
        let FilterImage { target, framebuffers, .. } = &*self.image;
        let size = target.color.desc.size;
        for ((_, pass, framebuffer), (view, draws)) in framebuffers.iter().zip(&self.batches) {
            let bindings = SubpassBindings { view: *view, size, ..Default::default() };
            recorder.render_pass((pass.raw, **framebuffer), &[], bindings, 0, |recorder| {
                recorder.draw_list(draws, |recorder, draw| recorder.draw(draw));
            });
        }
        target.make_sampled(recorder.commands);
    }
}

impl Planner<'_> {
    /// Adds a pass that runs one shader for each pixel of each view, and returns its picture.
    pub fn filter(
        &mut self,
        name: &'static CStr,
        viewpoint: &Viewpoint,
        size: UVec2,
        fill: Fill,
    ) -> Result<Arc<Target>> {
        let image = high_range_image(size, viewpoint.count());
        self.filter_with(name, viewpoint, image, |builder| Ok(vec![fill.draw(builder)?]))
    }

    /// The same with any draws, which must cover the image.
    pub fn filter_with(
        &mut self,
        name: &'static CStr,
        viewpoint: &Viewpoint,
        desc: ImageDesc,
        draws: impl Fn(&mut DrawBuilder) -> Result<Vec<Draw>>,
    ) -> Result<Arc<Target>> {
        let routing = self.technique.routing();
        let RenderState { backend, resources, filters, .. } = &mut *self.state;
        let image = filters.images.take((name, desc, routing), || {
            FilterImage::new(backend, &mut filters.render_passes, name, desc, routing)
        })?;
        let mut batches = Vec::new();
        for (views, pass, _) in &image.framebuffers {
            let unread = &SceneUniforms::default();
            let view = uniforms::push(&mut backend.arena, unread, &viewpoint.views, views.clone());
            let builder = &mut DrawBuilder::new(backend, resources, viewpoint, *pass);
            batches.push((view, draws(builder)?.into()));
        }
        let target = image.target.clone();
        self.passes.push(Pass::Filter(FilterPass { name, image, batches }));
        Ok(target)
    }
}

/// What filter passes keep from frame to frame.
#[derive(Default)]
pub struct Filters {
    images: Pool<(&'static CStr, ImageDesc, Routing), FilterImage>,
    /// By view mask.
    render_passes: HashMap<u32, Owned<vk::RenderPass>>,
}

impl Filters {
    pub fn begin_frame(&mut self, deletion_queue: &mut DeletionQueue) {
        self.images.begin_frame(deletion_queue);
    }
}

struct FilterImage {
    /// One, unless there are more views than a render pass can take.
    framebuffers: Vec<(Range<u32>, PassInfo, Owned<vk::Framebuffer>)>,
    target: Arc<Target>,
    _owner: (Vec<Owned<vk::ImageView>>, Image),
}

impl FilterImage {
    fn new(
        backend: &mut Backend,
        render_passes: &mut HashMap<u32, Owned<vk::RenderPass>>,
        name: &CStr,
        desc: ImageDesc,
        routing: Routing,
    ) -> Result<Self> {
        let (device, name) = (&backend.device.clone(), &name.to_string_lossy());
        let image = Image::new(device, name, desc)?;
        let (mut framebuffers, mut image_views) = (Vec::new(), Vec::new());
        for views in routing.batches(device, desc.layers) {
            let view_mask = routing.view_mask(&views);
            let raw = match render_passes.entry(view_mask) {
                Entry::Occupied(found) => **found.get(),
                Entry::Vacant(entry) => {
                    **entry.insert(render_pass(device, desc.format, view_mask)?)
                }
            };
            let layers =
                **image_views.push_mut(image.attachment_view(device, name, views.clone())?);
            let extent = desc.size.extend(routing.framebuffer_layers(&views));
            let pass = PassInfo {
                routing,
                views: views.len() as u32,
                features: feature::HIGH_RANGE,
                ..PassInfo::plain(raw, desc.format)
            };
            framebuffers.push((views, pass, device.framebuffer(name, raw, &[layers], extent)?));
        }
        let target = Arc::new(Target::around(backend, name, *image, None)?);
        Ok(Self { framebuffers, target, _owner: (image_views, image) })
    }
}

fn render_pass(
    device: &Arc<Device>,
    format: vk::Format,
    view_mask: u32,
) -> Result<Owned<vk::RenderPass>> {
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(Layout::COLOR_ATTACHMENT_OPTIMAL)];
    let color = [vk::AttachmentReference::default().layout(Layout::COLOR_ATTACHMENT_OPTIMAL)];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&color)];
    // The frame before may still be sampling it, and the batch before may have drawn the same layer.
    let after_last_use = [vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(Stage::FRAGMENT_SHADER | Stage::COLOR_ATTACHMENT_OUTPUT)
        .src_access_mask(Access::COLOR_ATTACHMENT_WRITE)
        .dst_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
        .dst_access_mask(Access::COLOR_ATTACHMENT_WRITE)];
    let mut info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&after_last_use);
    // The views all draw the same triangle, so they are as correlated as views can be.
    let masks = [view_mask];
    let mut multiview =
        vk::RenderPassMultiviewCreateInfo::default().view_masks(&masks).correlation_masks(&masks);
    if view_mask != 0 {
        info = info.push_next(&mut multiview);
    }
    // SAFETY: all that `info` points to is alive.
    device.own("filter", unsafe { device.raw.create_render_pass(&info, None) })
}
