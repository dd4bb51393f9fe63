//! The layered depth images that shadow passes draw to, and their render pass.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::UVec2;

use super::backend::{Backend, PassInfo, Routing};
use crate::gpu::{Descriptor, Device, Filter, Image, ImageDesc, Owned, Result};

/// Cascades share one long range of depth, which needs a float. Vulkan promises only the other.
fn format(device: &Device) -> vk::Format {
    let is_drawable = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT;
    let has_float = device.supports(vk::Format::D32_SFLOAT, is_drawable);
    if has_float { vk::Format::D32_SFLOAT } else { vk::Format::D16_UNORM }
}

fn create_render_pass(device: &Arc<Device>, view_mask: u32) -> Result<Owned<vk::RenderPass>> {
    let attachments = [vk::AttachmentDescription::default()
        .format(format(device))
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(Layout::SHADER_READ_ONLY_OPTIMAL)];
    let depth = vk::AttachmentReference::default().layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let subpasses = [vk::SubpassDescription::default().depth_stencil_attachment(&depth)];
    let tests = Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
    let after_last_frame = vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(Stage::FRAGMENT_SHADER)
        .dst_stage_mask(tests)
        .dst_access_mask(
            Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
        );
    let before_the_eyes = vk::SubpassDependency::default()
        .src_stage_mask(tests)
        .src_access_mask(Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .dst_subpass(vk::SUBPASS_EXTERNAL)
        .dst_stage_mask(Stage::FRAGMENT_SHADER)
        .dst_access_mask(Access::SHADER_READ);
    let dependencies = [after_last_frame, before_the_eyes];
    let mut info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // No correlation mask: these views see different things, so nothing is gained by drawing them
    // together.
    let view_masks = [view_mask];
    let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&view_masks);
    if view_mask != 0 {
        info = info.push_next(&mut multiview);
    }
    // SAFETY: all that `info` points to is alive.
    device.own("shadow map", unsafe { device.raw.create_render_pass(&info, None) })
}

/// The shape of a depth image that holds the maps of some lights, one after another.
#[derive(Clone, Copy, PartialEq)]
pub struct MapsDesc {
    pub side: u32,
    pub lights: u32,
    pub views_a_light: u32,
    pub routing: Routing,
}

/// Those of a light's views that one render pass draws, and where to.
type BatchFramebuffer = (Range<u32>, PassInfo, Owned<vk::Framebuffer>);

pub struct Maps {
    pub desc: MapsDesc,
    /// A list for each light.
    pub framebuffers: Vec<Vec<BatchFramebuffer>>,
    /// The first is of every layer, to sample.
    views: Vec<Owned<vk::ImageView>>,
    _image: Image,
}

/// All that one scene's shadows are drawn to.
pub struct SceneMaps {
    /// The sun's and the lamps' to compare with, and the sun's as a plain texture.
    pub descriptors: [Descriptor; 3],
    pub sun: Maps,
    pub lamps: Option<Maps>,
}

/// By view mask.
pub type RenderPasses = HashMap<u32, Owned<vk::RenderPass>>;

impl SceneMaps {
    pub fn new(
        backend: &mut Backend,
        passes: &mut RenderPasses,
        sun: MapsDesc,
        lamps: MapsDesc,
    ) -> Result<Self> {
        let device = &backend.device;
        let sun = Maps::new(device, passes, "the sun's shadow maps", sun)?;
        let has_lamps = lamps.lights > 0;
        let lamps = has_lamps.then(|| Maps::new(device, passes, "the lamps' shadow maps", lamps));
        let lamps = lamps.transpose()?;

        // The border is white, which is as far from the light as can be: outside the map is lit.
        let wrap = [vk::SamplerAddressMode::CLAMP_TO_BORDER; 2];
        let sampler = backend.samplers.get(Filter::Shadow, wrap)?;
        let descriptors = [
            Descriptor::Texture(*sun.views[0], sampler),
            Descriptor::Texture(*lamps.as_ref().unwrap_or(&sun).views[0], sampler),
            Descriptor::Texture(*sun.views[0], backend.samplers.clamped(Filter::Nearest)?),
        ];
        Ok(Self { descriptors, sun, lamps })
    }
}

impl Maps {
    fn new(
        device: &Arc<Device>,
        passes: &mut RenderPasses,
        name: &str,
        desc: MapsDesc,
    ) -> Result<Self> {
        let MapsDesc { side, lights, views_a_light, routing } = desc;
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let one_map = ImageDesc::new(UVec2::splat(side), format(device), usage);
        let image =
            Image::new(device, name, ImageDesc { layers: lights * views_a_light, ..one_map })?;
        let mut views = vec![image.array_view(device, name)?];
        let mut framebuffers = Vec::new();
        for first in (0..lights).map(|light| light * views_a_light) {
            let of_light = framebuffers.push_mut(Vec::new());
            for batch in routing.batches(device, views_a_light) {
                let raw = match passes.entry(routing.view_mask(&batch)) {
                    Entry::Occupied(found) => **found.get(),
                    Entry::Vacant(entry) => {
                        **entry.insert(create_render_pass(device, routing.view_mask(&batch))?)
                    }
                };
                let layers = first + batch.start..first + batch.end;
                let view = **views.push_mut(image.attachment_view(device, name, layers)?);
                let extent = one_map.size.extend(routing.framebuffer_layers(&batch));
                let plain = PassInfo::plain(raw, vk::Format::UNDEFINED);
                let pass = PassInfo { routing, views: batch.len() as u32, ..plain };
                of_light.push((batch, pass, device.framebuffer(name, raw, &[view], extent)?));
            }
        }
        Ok(Self { desc, framebuffers, views, _image: image })
    }
}
