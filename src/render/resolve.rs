//! The resolve: one fullscreen triangle turns the two layers into what the display wants.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, Format, PipelineStageFlags as Stage};
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec4};

use super::constants as feature;
use super::encoding;
use super::eye_target::EyeTarget;
use super::pipelines::{PassKind, Pipelines, Recipe, set};
use super::resources::Resources;
use super::shaders::Shader;
use super::uniforms::std140_mat3;
use crate::gpu::{Commands, Device, Error, ImageRef, Owned, Result, extent};
use crate::stereo::{Anaglyph, Glasses, Mode};

/// How the two eyes become one picture. The default is a Dubois anaglyph for red-cyan glasses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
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
}

impl From<Mode> for Output {
    fn from(mode: Mode) -> Self {
        Self { mode, ..Self::default() }
    }
}

pub(super) fn create_render_pass(
    device: &Arc<Device>,
    format: Format,
) -> Result<Owned<vk::RenderPass>> {
    let layout = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(layout)];
    let color = [vk::AttachmentReference::default().layout(layout)];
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
    device.own("resolve", unsafe { device.raw.create_render_pass(&info, None) })
}

/// An image to resolve to, which must outlive this one's use.
pub(super) struct OutputTarget {
    pub image: ImageRef,
    pass: vk::RenderPass,
    framebuffer: Owned<vk::Framebuffer>,
    _view: Owned<vk::ImageView>,
}

impl OutputTarget {
    pub(super) fn new(resources: &mut Resources, image: ImageRef) -> Result<Self> {
        let pass = resources.pipelines.pass(PassKind::Resolve(image.desc.format))?;
        let view = image.attachment_view(&resources.device, "output", 0..1)?;
        let framebuffer =
            resources.device.framebuffer("output", pass, &[*view], image.desc.size)?;
        Ok(Self { image, pass, framebuffer, _view: view })
    }
}

/// The shader's side is `shaders/resolve.frag`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ResolveConstants {
    anaglyph: [[Vec4; 3]; 2],
    output_size: UVec2,
    interleave: IVec2,
    first: i32,
    padding: [i32; 3],
}

pub(super) struct Resolve {
    pipeline: vk::Pipeline,
    layout: vk::PipelineLayout,
    eyes: vk::DescriptorSet,
    constants: ResolveConstants,
}

impl Resolve {
    /// `odd_turn` says which eye [`Mode::Alternate`] is to show.
    pub(super) fn new(
        pipelines: &mut Pipelines,
        eyes: &EyeTarget,
        target: &ImageRef,
        output: &Output,
        odd_turn: bool,
    ) -> Result<Self> {
        let (mode, eye_size, output_size) = (output.mode, eyes.color.desc.size, target.desc.size);
        if mode.eye_size(output_size) != eye_size {
            let wanted = mode.output_size(eye_size);
            return Err(Error::Invalid(format!(
                "{mode} from eyes of {eye_size} needs an output of {wanted}, not {output_size}"
            )));
        }
        let packing = match mode {
            Mode::Anaglyph => feature::ANAGLYPH,
            Mode::Sbs => feature::SIDE_BY_SIDE,
            Mode::HalfSbs => feature::SIDE_BY_SIDE | feature::SQUEEZED,
            Mode::Tb | Mode::FramePacked => feature::TOP_AND_BOTTOM,
            Mode::HalfTb => feature::TOP_AND_BOTTOM | feature::SQUEEZED,
            Mode::Rows
            | Mode::Columns
            | Mode::Checker
            | Mode::Alternate
            | Mode::Left
            | Mode::Right => 0,
        };
        let interleave = match mode {
            Mode::Rows => IVec2::Y,
            Mode::Columns => IVec2::X,
            Mode::Checker => IVec2::ONE,
            _ => IVec2::ZERO,
        };
        let starts_odd = (output.origin & interleave).element_sum() == 1;
        let starts_right =
            starts_odd || mode == Mode::Right || (mode == Mode::Alternate && odd_turn);
        let if_raw = |format, feature| if encoding::is_raw(format) { feature } else { 0 };
        let encoding = if_raw(eyes.color.desc.format, feature::DECODE_SRGB)
            | if_raw(target.desc.format, feature::ENCODE_SRGB);
        let recipe = Recipe {
            features: packing | encoding,
            ..Recipe::covering(Shader::FullscreenVert, Shader::ResolveFrag)
        };
        Ok(Self {
            pipeline: pipelines.get(PassKind::Resolve(target.desc.format), recipe)?,
            layout: *pipelines.layouts.pipeline,
            eyes: eyes.texture(),
            constants: ResolveConstants {
                anaglyph: output.anaglyph.matrices(output.glasses).map(std140_mat3),
                output_size,
                interleave,
                first: i32::from(starts_right != output.swap_eyes),
                padding: [0; 3],
            },
        })
    }

    /// The eyes must be ready to sample. The target ends as a colour attachment.
    pub(super) fn record(&self, commands: &Commands, target: &OutputTarget) {
        let size = target.image.desc.size;
        commands.render_pass(target.pass, *target.framebuffer, size, &[], || {
            commands.set_viewport(extent(size).into(), extent(size).into());
            commands.bind_pipeline(self.pipeline);
            commands.bind_set(self.layout, set::TEXTURES, self.eyes, &[]);
            commands.push_constants(self.layout, 0, &self.constants);
            // SAFETY: all that the pipeline reads is bound, and it has no vertex input.
            unsafe { commands.device.cmd_draw(commands.raw, 3, 1, 0, 0) };
        });
    }
}
