//! The composite pass: one fullscreen triangle turns the layers into what the display wants.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, Format, Handle, PipelineStageFlags as Stage};
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec2, Vec4};

use super::backend::{
    DrawRecorder, PassInfo, PipelineState, Pipelines, Shader, constants as feature, std140_mat3,
};
use super::targets::Target;
use crate::frame::Color;
use crate::gpu::{Blend, Device, Error, ImageRef, Owned, Result, encoding};
use crate::stereo::{Anaglyph, Glasses, Mode, Quilt};

/// How the eyes become one picture. The default is a Dubois anaglyph for red-cyan glasses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("stereo format", "display mode"))]
pub struct Output {
    /// How the eyes are packed. [`Mode::Alternate`] gives the other eye each time it is used.
    pub mode: Mode,
    /// The glasses that an anaglyph is for.
    pub glasses: Glasses,
    /// How an anaglyph is mixed.
    pub anaglyph: Anaglyph,
    /// Exchanges the eyes, for a display that has them the other way round.
    pub swap_eyes: bool,
    /// Where the picture's top left corner is on the physical screen, which rows, columns and
    /// checker follow.
    pub origin: IVec2,
    /// The grid and the cone of [`Mode::Quilt`].
    pub quilt: Quilt,
}

impl Output {
    /// The size of the picture for eyes, or views, of the given size.
    pub fn size(&self, eye: UVec2) -> UVec2 {
        match self.mode {
            Mode::Quilt => eye.saturating_mul(self.quilt.tiles()),
            mode => mode.output_size(eye),
        }
    }

    /// The largest eye, or view, whose picture fits in `size`, and at least one pixel.
    pub fn eye_size(&self, size: UVec2) -> UVec2 {
        match self.mode {
            Mode::Quilt => (size / self.quilt.tiles()).max(UVec2::ONE),
            mode => mode.eye_size(size),
        }
    }

    /// The screen position within an eye, or a view, that a screen position on the picture shows.
    pub fn position_in_eye(&self, on_output: Vec2) -> Vec2 {
        match self.mode {
            Mode::Quilt => (on_output * self.quilt.tiles().as_vec2()).fract(),
            mode => mode.position_in_eye(on_output),
        }
    }

    /// If the eyes hold an anaglyph whole, each lens has only to take its own channels.
    pub(super) fn keeping_colors(&self, eyes_hold_an_anaglyph: bool) -> Self {
        Self {
            anaglyph: if eyes_hold_an_anaglyph { Anaglyph::Color } else { self.anaglyph },
            ..*self
        }
    }
}

impl From<Mode> for Output {
    fn from(mode: Mode) -> Self {
        Self { mode, ..Self::default() }
    }
}

fn create_render_pass(
    device: &Arc<Device>,
    format: Format,
    count: u32,
) -> Result<Owned<vk::RenderPass>> {
    let layout = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
    let attachment = vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(layout);
    let attachments = vec![attachment; count as usize];
    let color: Vec<_> =
        (0..count).map(|attachment| vk::AttachmentReference { attachment, layout }).collect();
    let subpasses = [vk::SubpassDescription::default().color_attachments(&color)];
    // Waits for the swapchain's semaphore, or for the last frame's read-back.
    let dependencies = [vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT | Stage::TRANSFER)
        .src_access_mask(Access::COLOR_ATTACHMENT_WRITE | Access::TRANSFER_WRITE)
        .dst_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
        .dst_access_mask(Access::COLOR_ATTACHMENT_WRITE)];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: all that `info` points to is alive.
    device.own("composite", unsafe { device.raw.create_render_pass(&info, None) })
}

/// The render pass for each format and number of attachments that has been composited to.
#[derive(Default)]
pub struct CompositePasses(HashMap<(Format, u32), Owned<vk::RenderPass>>);

impl CompositePasses {
    /// `image` must outlive the target's use. With `ycbcr`, each of its layers is an attachment.
    pub fn target(
        &mut self,
        device: &Arc<Device>,
        image: ImageRef,
        ycbcr: Option<YcbcrFormat>,
    ) -> Result<Arc<OutputTarget>> {
        if image.desc.samples > 1 {
            return Err(Error::Invalid("an output image must have one sample a pixel".into()));
        }
        let (format, count) =
            (image.desc.format, if ycbcr.is_some() { image.desc.layers } else { 1 });
        let pass = match self.0.entry((format, count)) {
            Entry::Occupied(found) => **found.get(),
            Entry::Vacant(entry) => **entry.insert(create_render_pass(device, format, count)?),
        };
        let view = |layer| image.attachment_view(device, "output", layer..layer + 1);
        let views = (0..count).map(view).collect::<Result<Vec<_>>>()?;
        let raw_views: Vec<_> = views.iter().map(|view| **view).collect();
        let framebuffer =
            device.framebuffer("output", pass, &raw_views, image.desc.size.extend(1))?;
        Ok(Arc::new(OutputTarget { image, ycbcr, pass, framebuffer, _views: views }))
    }
}

/// The size in pixels, the matrix and the range of a picture that is made as Y'CbCr planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct YcbcrFormat {
    pub size: UVec2,
    pub color: Color,
}

/// An image to composite to.
pub struct OutputTarget {
    pub image: ImageRef,
    pub ycbcr: Option<YcbcrFormat>,
    pass: vk::RenderPass,
    framebuffer: Owned<vk::Framebuffer>,
    _views: Vec<Owned<vk::ImageView>>,
}

/// The shader's side is `shaders/lib/composite.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CompositeConstants {
    anaglyph: [[Vec4; 3]; 2],
    output_size: UVec2,
    interleave: IVec2,
    first: i32,
    luma_shares: [f32; 2],
    is_limited: i32,
}

/// The layers that a composite pass reads.
#[derive(Clone, Copy)]
pub struct CompositeInput {
    pub textures: vk::DescriptorSet,
    pub size: UVec2,
    pub layers: u32,
    /// Whether the shader has to decode sRGB.
    pub is_encoded: bool,
    /// What reads them for a Y'CbCr target.
    pub ycbcr_shader: Shader,
}

impl CompositeInput {
    pub fn of(eyes: &Target) -> Result<Self> {
        if eyes.texture().is_null() {
            let missing = vk::ImageUsageFlags::SAMPLED;
            return Err(Error::ImageUsage { missing, role: "composited, and one sample a pixel" });
        }
        Ok(Self {
            textures: eyes.texture(),
            size: eyes.color.desc.size,
            layers: eyes.color.desc.layers,
            is_encoded: encoding::is_unorm(eyes.color.desc.format),
            ycbcr_shader: Shader::CompositeYcbcrFrag,
        })
    }
}

pub struct CompositePass {
    pipeline: vk::Pipeline,
    textures: vk::DescriptorSet,
    /// Any other of its size and format will do as well.
    pub target: Arc<OutputTarget>,
    constants: CompositeConstants,
}

impl CompositePass {
    /// `odd_turn` says which eye [`Mode::Alternate`] is to show.
    pub fn new(
        pipelines: &mut Pipelines,
        input: CompositeInput,
        target: &Arc<OutputTarget>,
        output: &Output,
        odd_turn: bool,
    ) -> Result<Self> {
        let mode = output.mode;
        let output_size = target.ycbcr.map_or(target.image.desc.size, |it| it.size);
        if output.eye_size(output_size) != input.size {
            let wanted = output.size(input.size);
            return Err(Error::OutputSize { wanted, found: output_size });
        }
        if mode != Mode::Quilt && input.layers != 2 {
            let layers = input.layers;
            return Err(Error::Invalid(format!("the mode {mode} takes two views, not {layers}")));
        }
        let packing = match mode {
            Mode::Quilt => feature::QUILT,
            Mode::Anaglyph => feature::ANAGLYPH,
            Mode::Sbs => feature::SIDE_BY_SIDE,
            Mode::HalfSbs => feature::SIDE_BY_SIDE | feature::SQUEEZED,
            Mode::Tb | Mode::FramePacked => feature::TOP_AND_BOTTOM,
            Mode::HalfTb => feature::TOP_AND_BOTTOM | feature::SQUEEZED,
            _ => 0,
        };
        let interleave = match mode {
            Mode::Rows => IVec2::Y,
            Mode::Columns => IVec2::X,
            Mode::Checker => IVec2::ONE,
            Mode::Quilt => output.quilt.tiles().as_ivec2(),
            _ => IVec2::ZERO,
        };
        let starts_odd = mode != Mode::Quilt && (output.origin & interleave).element_sum() == 1;
        let starts_right =
            starts_odd || mode == Mode::Right || (mode == Mode::Alternate && odd_turn);
        let decoding = if input.is_encoded { feature::DECODE_SRGB } else { 0 };
        let (shader, blend, color) = match target.ycbcr {
            Some(format) => {
                (input.ycbcr_shader, Blend::ReplaceEach(target.image.desc.layers), format.color)
            }
            None => (Shader::CompositeFrag, Blend::Replace, Default::default()),
        };
        let state = PipelineState {
            blend,
            features: packing | decoding,
            ..PipelineState::fullscreen(Shader::FullscreenVert, shader)
        };
        Ok(Self {
            pipeline: pipelines
                .get(PassInfo::plain(target.pass, target.image.desc.format), state)?,
            textures: input.textures,
            target: target.clone(),
            constants: CompositeConstants {
                anaglyph: output.anaglyph.matrices(output.glasses).map(std140_mat3),
                output_size,
                interleave,
                first: i32::from(starts_right != output.swap_eyes),
                luma_shares: color.matrix.luma_shares(),
                is_limited: color.limited_range.into(),
            },
        })
    }

    /// The target ends as a colour attachment.
    pub fn record(&self, recorder: &mut DrawRecorder) {
        let (target, size) = (&self.target, self.target.image.desc.size);
        recorder.commands.render_pass(target.pass, *target.framebuffer, size, &[], || {
            recorder.fullscreen(self.pipeline, size, self.textures, &self.constants);
        });
    }
}
