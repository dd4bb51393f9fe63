//! The images that an eye pass draws to, which have a layer for each view.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store};
use ash::vk::{Format, ImageUsageFlags as ImageUsage, PipelineStageFlags as Stage};
use glam::UVec2;

use super::backend::{Backend, DepthConvention, PassInfo, Routing};
use super::render_pass::{Attachment, RenderPassDesc};
use crate::gpu::{
    Commands, DeletionQueue, Descriptor, DescriptorLayout, DescriptorSet, Device, Filter, Image,
    ImageDesc, ImageRef, Owned, Pool, Result, Usage, encoding,
};

/// A colour image that can be drawn to and then sampled.
pub fn eye_image(size: UVec2, layers: u32) -> ImageDesc {
    let usage = ImageUsage::COLOR_ATTACHMENT | ImageUsage::SAMPLED;
    ImageDesc { layers, ..ImageDesc::new(size, encoding::SRGB, usage) }
}

/// Reversed depth needs a float format to gain precision. Vulkan promises one of the two.
fn depth_format(device: &Device) -> Format {
    let has_float =
        device.supports(Format::D32_SFLOAT, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT);
    if has_float { Format::D32_SFLOAT } else { Format::X8_D24_UNORM_PACK32 }
}

/// Somewhere to record an eye pass to. Its handles belong to a [`Target`].
#[derive(Clone, Copy)]
pub struct Framebuffer {
    pub raw: vk::Framebuffer,
    pub pass: PassInfo,
    pub size: UVec2,
    /// What draws land in: a multisampled image, or else the target's colour.
    pub drawn: ImageRef,
    pub depth_input: Option<vk::DescriptorSet>,
}

/// The range is of the layers that it draws.
type FramebufferKey = (RenderPassDesc, Routing, Range<u32>);

struct OwnedFramebuffer {
    framebuffer: Framebuffer,
    _owner: (Owned<vk::Framebuffer>, Option<DescriptorSet>, Vec<Owned<vk::ImageView>>),
    _scratch: Vec<Arc<Image>>,
}

/// What is left when an eye pass ends: colour, and depth if that is wanted.
pub struct Target {
    pub color: ImageRef,
    pub depth: Option<ImageRef>,
    pub convention: DepthConvention,
    /// Whether to draw over what the images hold.
    pub load: bool,
    name: String,
    framebuffers: Mutex<HashMap<FramebufferKey, OwnedFramebuffer>>,
    texture: Option<Texture>,
    _images: Vec<Image>,
}

/// A target as shaders read it.
struct Texture {
    set: DescriptorSet,
    color: Descriptor,
    /// The colour again, if there is no depth.
    depth: Descriptor,
    /// The colour's comes first.
    views: Vec<Owned<vk::ImageView>>,
}

impl Target {
    /// The images must outlive the target's use.
    pub fn around(
        backend: &mut Backend,
        name: &str,
        color: ImageRef,
        depth: Option<ImageRef>,
    ) -> Result<Self> {
        Ok(Self {
            color,
            depth,
            convention: DepthConvention::Reversed,
            load: false,
            name: name.into(),
            framebuffers: Mutex::default(),
            texture: texture(backend, name, color, depth.filter(is_sampled))?,
            _images: Vec::new(),
        })
    }

    /// The attachments that suit these images, with `msaa` samples of our own, or else drawing straight
    /// to them. The view mask is for each framebuffer to set.
    pub fn render_pass(&self, device: &Device, msaa: Option<u32>) -> RenderPassDesc {
        let msaa = msaa.filter(|_| !self.load && self.color.desc.samples == 1);
        let (is_direct, samples) = (msaa.is_none(), msaa.unwrap_or(self.color.desc.samples));
        let resolves_color = samples > self.color.desc.samples;
        let is_input = |depth: &ImageRef| depth.desc.usage.contains(ImageUsage::INPUT_ATTACHMENT);
        let direct_depth = self.depth.filter(|it| is_direct || (samples == 1 && is_input(it)));
        let attachment = |format, is_kept: bool| Attachment {
            format,
            load: if is_kept && self.load { Load::LOAD } else { Load::CLEAR },
            store: if is_kept { Store::STORE } else { Store::DONT_CARE },
        };
        RenderPassDesc {
            view_mask: 0,
            correlated: 2,
            samples,
            color: attachment(self.color.desc.format, !resolves_color),
            depth: match direct_depth {
                Some(depth) => attachment(depth.desc.format, true),
                None => attachment(depth_format(device), false),
            },
            depth_input: direct_depth.as_ref().is_none_or(is_input),
            resolves_color,
            resolved_depth: self.depth.filter(|_| direct_depth.is_none()).map(|it| it.desc.format),
        }
    }

    /// The finished picture as a texture set, or null if it cannot be sampled.
    pub fn texture(&self) -> vk::DescriptorSet {
        self.texture.as_ref().map_or(vk::DescriptorSet::null(), |texture| texture.set.raw)
    }

    /// The colour and the depth of a target of our own, for a set that has other textures too.
    pub fn sampled(&self) -> Descriptor {
        self.own_texture().color
    }

    pub fn sampled_depth(&self) -> Descriptor {
        self.own_texture().depth
    }

    /// As [`Self::sampled`], with a filter that does not depend on the quality.
    pub fn filtered(&self, backend: &mut Backend, filter: Filter) -> Result<Descriptor> {
        Ok(Descriptor::Texture(*self.own_texture().views[0], backend.samplers.clamped(filter)?))
    }

    fn own_texture(&self) -> &Texture {
        self.texture.as_ref().expect("only an engine's image may be one that cannot be sampled")
    }

    /// Takes the finished picture from colour attachment to texture, filling any mipmaps.
    pub fn make_sampled(&self, commands: &Commands) {
        if let Some(depth) = self.depth.filter(is_sampled) {
            let stages = Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
            commands.transition(&[depth], Usage::DEPTH_TARGET, Usage { stages, ..Usage::SAMPLED });
        }
        let color = &[self.color];
        if self.color.desc.levels == 1 {
            return commands.transition(color, Usage::COLOR_TARGET, Usage::SAMPLED);
        }
        let (copy, sampled) = (Usage::COPY_TARGET, Usage::SAMPLED);
        commands.transition_levels(color, 0..1, Usage::COLOR_TARGET, copy);
        commands.transition_levels(color, 1..u32::MAX, sampled.discarded(), copy);
        commands.fill_mipmaps(color, sampled);
    }
}

/// Hands out targets and framebuffers, the same ones from frame to frame.
#[derive(Default)]
pub struct Targets {
    pool: Pool<(ImageDesc, bool), Target>,
    /// Sets that bring several targets together, by their layout and contents.
    sets: Pool<(vk::DescriptorSetLayout, [Descriptor; 5]), DescriptorSet>,
    /// Attachments that hold nothing from one target to the next, so that targets share them.
    scratch: Vec<Weak<Image>>,
    render_passes: HashMap<RenderPassDesc, Owned<vk::RenderPass>>,
}

impl Targets {
    pub fn begin_frame(&mut self, deletion_queue: &mut DeletionQueue) {
        self.sets.begin_frame(deletion_queue);
        self.pool.begin_frame(deletion_queue);
    }

    /// Drops every target. No frame may be in flight.
    pub fn clear(&mut self) {
        self.sets = Pool::default();
        self.pool = Pool::default();
    }

    /// A set of what this frame's passes have drawn.
    pub fn set(
        &mut self,
        layout: &DescriptorLayout,
        textures: [Descriptor; 5],
    ) -> Result<vk::DescriptorSet> {
        Ok(self
            .sets
            .take((layout.raw(), textures), || layout.set("drawn textures", &textures))?
            .raw)
    }

    /// A target for this frame's use alone. Its depth, if it has any, can be sampled.
    pub fn take(
        &mut self,
        backend: &mut Backend,
        name: &str,
        desc: ImageDesc,
        with_depth: bool,
    ) -> Result<Arc<Target>> {
        self.pool.take((desc, with_depth), || {
            let mut images = vec![Image::new(&backend.device, name, desc)?];
            if with_depth {
                let (format, usage) = (depth_format(&backend.device), DEPTH | ImageUsage::SAMPLED);
                let desc = ImageDesc { format, usage, levels: 1, ..desc };
                images.push(Image::new(&backend.device, name, desc)?);
            }
            let target = Target::around(backend, name, *images[0], images.get(1).map(|it| **it))?;
            Ok(Target { _images: images, ..target })
        })
    }

    /// A framebuffer for some of a target's views, made when it is first asked for.
    pub fn framebuffer(
        &mut self,
        backend: &Backend,
        target: &Target,
        desc: RenderPassDesc,
        routing: Routing,
        views: &Range<u32>,
    ) -> Result<Framebuffer> {
        let desc = RenderPassDesc { view_mask: routing.view_mask(views), ..desc };
        let mut made = target.framebuffers.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match made.entry((desc, routing, views.clone())) {
            Entry::Occupied(found) => found.get().framebuffer,
            Entry::Vacant(entry) => {
                entry
                    .insert(self.new_framebuffer(backend, target, desc, routing, views)?)
                    .framebuffer
            }
        })
    }

    fn new_framebuffer(
        &mut self,
        backend: &Backend,
        target: &Target,
        desc: RenderPassDesc,
        routing: Routing,
        views: &Range<u32>,
    ) -> Result<OwnedFramebuffer> {
        let (device, size) = (&backend.device, target.color.desc.size);
        let raw_pass = match self.render_passes.entry(desc) {
            Entry::Occupied(found) => **found.get(),
            Entry::Vacant(entry) => **entry.insert(desc.create(device)?),
        };
        let layers = routing.layers(views);
        let name = &format!("{}, layers {layers:?}", target.name);

        let mut scratch = Vec::new();
        let mut scratch_image = |attachment: Attachment, usage| -> Result<_> {
            let format = attachment.format;
            let mut image =
                ImageDesc { format, usage, samples: desc.samples, levels: 1, ..target.color.desc };
            let mut layers = layers.clone();
            if attachment.load == Load::LOAD || attachment.store == Store::STORE {
                image.usage |= ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
            } else {
                // A transient attachment is never stored, so a tiled GPU keeps it on the chip.
                image.usage |= ImageUsage::TRANSIENT_ATTACHMENT;
                image.layers = layers.len() as u32;
                layers = 0..image.layers;
            }
            Ok((***scratch.push_mut(self.shared_image(device, image)?), layers))
        };
        let drawn = if desc.samples > target.color.desc.samples {
            scratch_image(desc.color, ImageUsage::COLOR_ATTACHMENT)?
        } else {
            (target.color, layers.clone())
        };
        let depth = match target.depth {
            Some(depth) if desc.depth.store == Store::STORE => (depth, layers.clone()),
            _ => scratch_image(desc.depth, DEPTH)?,
        };
        let mut attachments = vec![drawn.clone(), depth];
        attachments.extend(desc.resolves_color.then_some((target.color, layers.clone())));
        attachments.extend(desc.resolved_depth.and(target.depth).map(|it| (it, layers.clone())));

        // Multiview draws to array views, with one layer for each bit of the view mask.
        let view = |(image, layers): (ImageRef, _)| image.attachment_view(device, name, layers);
        let image_views = attachments.into_iter().map(view).collect::<Result<Vec<_>>>()?;
        let handles: Vec<_> = image_views.iter().map(|view| **view).collect();
        let extent = size.extend(routing.framebuffer_layers(views));
        let raw = device.framebuffer(name, raw_pass, &handles, extent)?;
        let layout = &backend.pipelines.layouts.depth_input;
        let input =
            desc.depth_input.then(|| layout.set(name, &[Descriptor::DepthInput(handles[1])]));
        let input = input.transpose()?;
        let pass = PassInfo {
            samples: desc.samples,
            routing,
            views: views.len() as u32,
            depth: target.convention,
            ..PassInfo::plain(raw_pass, desc.color.format)
        };
        let depth_input = input.as_ref().map(|set| set.raw);
        let framebuffer = Framebuffer { raw: *raw, pass, size, drawn: drawn.0, depth_input };
        Ok(OwnedFramebuffer { framebuffer, _owner: (raw, input, image_views), _scratch: scratch })
    }

    fn shared_image(&mut self, device: &Arc<Device>, desc: ImageDesc) -> Result<Arc<Image>> {
        self.scratch.retain(|image| image.strong_count() > 0);
        if let Some(found) =
            self.scratch.iter().filter_map(Weak::upgrade).find(|it| it.desc == desc)
        {
            return Ok(found);
        }
        let name = if desc.usage.contains(DEPTH) { "the eyes' depth" } else { "the eyes' samples" };
        let image = Arc::new(Image::new(device, name, desc)?);
        self.scratch.push(Arc::downgrade(&image));
        Ok(image)
    }
}

/// The usage of our own depth images.
const DEPTH: ImageUsage = ImageUsage::from_raw(
    ImageUsage::DEPTH_STENCIL_ATTACHMENT.as_raw() | ImageUsage::INPUT_ATTACHMENT.as_raw(),
);

fn is_sampled(image: &ImageRef) -> bool {
    image.desc.usage.contains(ImageUsage::SAMPLED) && image.desc.samples == 1
}

fn texture(
    backend: &mut Backend,
    name: &str,
    color: ImageRef,
    depth: Option<ImageRef>,
) -> Result<Option<Texture>> {
    if !is_sampled(&color) {
        return Ok(None);
    }
    let view = color.array_view(&backend.device, name)?;
    let is_filtered = vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
    let filter = match color.desc.levels {
        1 if backend.device.supports(color.desc.format, is_filtered) => Filter::Linear,
        1 => Filter::Nearest,
        _ => backend.quality.mip_filter,
    };
    let descriptor = Descriptor::Texture(*view, backend.samplers.clamped(filter)?);
    let (mut descriptors, mut views) = ([descriptor; 5], vec![view]);
    if let Some(depth) = depth {
        let view = views.push_mut(depth.array_view(&backend.device, name)?);
        // Where a video has its depth map.
        descriptors[2] = Descriptor::Texture(**view, backend.samplers.clamped(Filter::Nearest)?);
    }
    let set = backend.pipelines.layouts.textures.set(name, &descriptors)?;
    Ok(Some(Texture { set, color: descriptor, depth: descriptors[2], views }))
}
