//! What an engine hands to a [`Recorder`](crate::render::Recorder), and is handed back.

use std::sync::Arc;

use ash::vk::{self, FormatFeatureFlags as Feature, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::gpu::{Device, Error, ImageRef, Result};
use crate::render::backend::{Backend, DepthConvention, DrawPhase, constants, subpass};
use crate::render::composite::OutputTarget;
use crate::render::resources::EngineImage;
use crate::render::targets::{Framebuffer, Target};
use crate::stereo::{Eye, StereoViews};

/// An engine's images for the eye pass. Each has two layers or more, and layer 0 is the left eye.
#[derive(Clone, Copy, Debug)]
#[must_use]
#[doc(alias("render target", "framebuffer"))]
pub struct EyeAttachments {
    color: EngineImage,
    depth: Option<EngineImage>,
    convention: DepthConvention,
    load: bool,
    layers: u32,
}

impl EyeAttachments {
    /// A colour image, best sRGB or floating point. An 8-bit or 10-bit UNORM one gets sRGB encoded by
    /// the shaders, so what is transparent is then not mixed in linear light. If it is multisampled,
    /// it is drawn to directly and is the engine's to resolve.
    pub fn new(color: EngineImage) -> Self {
        Self { color, depth: None, convention: DepthConvention::Reversed, load: false, layers: 2 }
    }

    /// Has depth stored in this image, which matches the colour image in size and samples. It ends
    /// each frame in `DEPTH_STENCIL_ATTACHMENT_OPTIMAL`. With MSAA of ours it gets sample 0.
    pub fn depth(self, depth: EngineImage) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Says which end of the depth buffer is near, in the stored depth, in the engine's own draws
    /// and in the matrices given to [`Shot::views`](crate::render::Shot::views).
    pub fn depth_convention(self, convention: DepthConvention) -> Self {
        Self { convention, ..self }
    }

    /// Draws over what the engine has already rendered, with no clear, no backdrop and no MSAA of
    /// ours. The images must then come in their `ATTACHMENT_OPTIMAL` layouts. Mist and diagnostics
    /// need `INPUT_ATTACHMENT` usage of the depth image.
    ///
    /// What wrote no depth is painted over. Draw such things afterwards, against
    /// [`Shot::keep_filmed_depth`](crate::render::Shot::keep_filmed_depth). A hidden canvas needs
    /// [`Shot::hidden_color`](crate::render::Shot::hidden_color) to hide what is there.
    pub fn load(self) -> Self {
        Self { load: true, ..self }
    }

    /// Draws to this many layers in place of two, for [`Shot::many_views`](crate::render::Shot::many_views)
    /// or a quilt.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    pub(super) fn target(self, backend: &mut Backend) -> Result<Target> {
        backend.device.check_layers("the engine's eyes", self.layers)?;
        // Several render passes may each draw the same view, and so blend it twice.
        let most = backend.device.physical.info.max_views.min(constants::MAX_VIEWS);
        if self.load && self.layers > most {
            let rule = format!(
                "at most {most} views can be drawn over an engine's picture on this device"
            );
            return Err(Error::Unsupported(rule));
        }
        let (device, usage) = (&backend.device, Usage::DEPTH_STENCIL_ATTACHMENT);
        let checked = |depth: EngineImage| {
            depth.checked(device, "a depth attachment", usage, Feature::DEPTH_STENCIL_ATTACHMENT)
        };
        let (mut color, mut depth) =
            (color_attachment(device, self.color)?, self.depth.map(checked).transpose()?);
        let shape = |image: &ImageRef| (image.desc.size, image.desc.samples);
        if depth.is_some_and(|depth| shape(&depth) != shape(&color)) {
            let rule = "the engine's depth image must match its colour image in size and samples";
            return Err(Error::Invalid(rule.into()));
        }
        depth.iter_mut().chain([&mut color]).for_each(|image| image.desc.layers = self.layers);
        // Nothing of ours samples it, so it is to stay an attachment.
        depth.iter_mut().for_each(|image| image.desc.usage &= !Usage::SAMPLED);
        let mut target = Target::around(backend, "the engine's eyes", color, depth)?;
        (target.convention, target.load) = (self.convention, self.load);
        Ok(target)
    }
}

pub fn color_attachment(device: &Device, image: EngineImage) -> Result<ImageRef> {
    // No integer format can be blended, and ours are floating-point shaders.
    let blend = Feature::COLOR_ATTACHMENT_BLEND;
    image.checked(device, "a blended colour attachment", Usage::COLOR_ATTACHMENT, blend)
}

/// An engine's images of the views, ready for [`Recorder::record_eyes`](crate::render::Recorder::record_eyes).
pub struct EyeImage(pub(super) Arc<Target>);

/// An engine's image, ready for [`Recorder::record_composite`](crate::render::Recorder::record_composite).
pub struct OutputImage(pub(super) Arc<OutputTarget>);

impl std::fmt::Debug for EyeImage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("EyeImage").field(&self.0.color.desc).finish()
    }
}

impl std::fmt::Debug for OutputImage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("OutputImage").field(&self.0.image.desc).finish()
    }
}

/// What an engine needs to build pipelines that draw inside the eye pass. It holds for every
/// [`EyeImage`] of the same formats, usages and options, for as long as the recorder lives.
///
/// A shader may read the eyes from binding 0 of a set with [`Self::view_set_layout`]. Those follow
/// [`Recorder::late_latch`](crate::render::Recorder::late_latch), as matrices of the engine's own would not.
///
/// ```glsl
/// layout(set = 0, binding = 0) uniform Eyes {
///     mat4 view_projection[2];
///     vec4 position[2];
/// } eyes;
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EyePassInfo {
    /// Each subpass that the engine draws in has one colour attachment, and depth.
    pub render_pass: vk::RenderPass,
    /// What the pipelines rasterize with.
    pub samples: vk::SampleCountFlags,
    /// `0b11` for two eyes. It is 0 on a driver whose multiview is broken, where each has its own pass.
    pub view_mask: u32,
    /// The depth test that lets a nearer fragment through.
    pub depth_compare_op: vk::CompareOp,
    /// The layout of [`DrawContext::view_set`].
    pub view_set_layout: vk::DescriptorSetLayout,
    /// Each eye's size in pixels.
    pub size: UVec2,
}

impl EyePassInfo {
    pub(super) fn new(backend: &Backend, Framebuffer { pass, size, .. }: &Framebuffer) -> Self {
        Self {
            render_pass: pass.raw,
            samples: vk::SampleCountFlags::from_raw(pass.samples),
            view_mask: pass.routing.view_mask(&(0..pass.views)),
            depth_compare_op: pass.depth.compare_op(),
            view_set_layout: backend.pipelines.layouts.uniforms.raw(),
            size: *size,
        }
    }

    /// The subpass that a phase's pipelines are for.
    pub fn subpass(&self, phase: DrawPhase) -> u32 {
        if phase == DrawPhase::Transparent { subpass::TRANSPARENT } else { subpass::OPAQUE }
    }
}

/// An engine's turn to draw inside the eye pass. The viewport and scissor are set to the whole eye,
/// with a depth range of 0 to 1. All else is the engine's to bind, and it need restore nothing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DrawContext {
    /// How far the pass has got.
    pub phase: DrawPhase,
    /// The eye that `gl_ViewIndex` 0 stands for. Under multiview it is always the left.
    pub first_eye: Eye,
    /// The eyes as they were recorded, in the target's depth convention.
    pub views: StereoViews,
    /// The same for a shader, as [`EyePassInfo`] lays them out.
    pub view_set: vk::DescriptorSet,
    /// What to bind that set with.
    pub dynamic_offsets: [u32; 2],
}
