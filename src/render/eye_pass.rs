//! The multiview pass: one render pass that draws both eyes into a 2-layer image.
//!
//! Its first subpass draws what is solid. The second reads that depth for screen-space effects and
//! draws what is transparent, so depth never has to leave a tiled GPU's on-chip memory.

use std::ffi::CStr;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};
use glam::Vec3;

use super::draw::{Draw, DrawRecorder};
use super::encoding;
use super::eye_target::{EyeTarget, Framebuffer};
use super::pipelines::set;
use crate::gpu::{Device, Owned, Result};
use crate::stereo::Eye;

/// Bit N makes every draw run with `gl_ViewIndex` N and land in layer N.
const VIEW_MASK: u32 = 0b11;
/// A hint that these views see nearly the same thing, so a driver may draw them together. It never
/// changes the picture.
const CORRELATION_MASK: u32 = 0b11;

pub(super) const SOLID_SUBPASS: u32 = 0;
pub(super) const BLEND_SUBPASS: u32 = 1;

/// What becomes of the colour samples outside the pass. Only the MSVR baseline keeps them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Samples {
    Transient,
    Stored,
    Loaded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct EyePassKind {
    pub format: vk::Format,
    pub samples: u32,
    pub keep: Samples,
    /// Off for the baselines, which draw one eye at a time.
    pub multiview: bool,
}

/// Reversed depth needs a float format to gain precision. Vulkan promises one of the two.
pub(super) fn depth_format(device: &Device) -> vk::Format {
    if device.supports(vk::Format::D32_SFLOAT, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT) {
        vk::Format::D32_SFLOAT
    } else {
        vk::Format::X8_D24_UNORM_PACK32
    }
}

pub(super) fn create_render_pass(
    device: &Arc<Device>,
    kind: EyePassKind,
) -> Result<Owned<vk::RenderPass>> {
    let reference = |attachment, layout| [vk::AttachmentReference { attachment, layout }];
    let color = reference(0, Layout::COLOR_ATTACHMENT_OPTIMAL);
    let depth = reference(1, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let read_only_depth = reference(1, Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL);
    let resolved = reference(2, Layout::COLOR_ATTACHMENT_OPTIMAL);
    let subpass = vk::SubpassDescription::default().color_attachments(&color);
    let solid = subpass.depth_stencil_attachment(&depth[0]);
    let mut blend =
        subpass.depth_stencil_attachment(&read_only_depth[0]).input_attachments(&read_only_depth);
    if kind.samples > 1 {
        blend = blend.resolve_attachments(&resolved);
    }
    let (attachments, subpasses) = (attachments(device, kind), [solid, blend]);
    let dependencies = dependencies(kind.multiview);
    let mut info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);

    // This is all that makes it a multiview pass: a view mask for each subpass.
    let mut multiview = vk::RenderPassMultiviewCreateInfo::default()
        .view_masks(&[VIEW_MASK; 2])
        .correlation_masks(&[CORRELATION_MASK]);
    if kind.multiview {
        info = info.push_next(&mut multiview);
    }
    let name = if kind.multiview { "both eyes" } else { "one eye" };
    // SAFETY: all that `info` points to is alive, and the device has multiview enabled.
    device.own(name, unsafe { device.raw.create_render_pass(&info, None) })
}

/// Colour, depth and, with MSAA, the resolved colour. Only the finished picture is stored.
fn attachments(device: &Device, kind: EyePassKind) -> Vec<vk::AttachmentDescription> {
    let transient = vk::AttachmentDescription::default()
        .samples(vk::SampleCountFlags::from_raw(kind.samples))
        .load_op(Load::CLEAR)
        .store_op(Store::DONT_CARE)
        .stencil_load_op(Load::DONT_CARE)
        .stencil_store_op(Store::DONT_CARE);
    let depth = transient
        .format(depth_format(device))
        .final_layout(Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL);
    let cleared = transient.format(kind.format).final_layout(Layout::COLOR_ATTACHMENT_OPTIMAL);
    let resolved = cleared
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(Load::DONT_CARE)
        .store_op(Store::STORE);
    let color = match kind.keep {
        Samples::Transient => cleared,
        Samples::Stored => cleared.store_op(Store::STORE),
        Samples::Loaded => {
            cleared.load_op(Load::LOAD).initial_layout(Layout::COLOR_ATTACHMENT_OPTIMAL)
        }
    };
    if kind.samples > 1 {
        vec![color, depth, resolved]
    } else {
        vec![color.store_op(Store::STORE), depth]
    }
}

fn dependencies(multiview: bool) -> [vk::SubpassDependency; 3] {
    let drawing =
        Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT;
    let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
    let reads = Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ;
    // The frame before drew to the same images, and may still be sampling or copying them.
    let after_last_frame = vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(drawing | Stage::FRAGMENT_SHADER | Stage::TRANSFER)
        .src_access_mask(writes | Access::TRANSFER_WRITE)
        .dst_stage_mask(drawing)
        .dst_access_mask(reads | writes);
    // A pixel needs only its own depth, in its own view, so neither eye waits for the other.
    let view_local =
        if multiview { vk::DependencyFlags::VIEW_LOCAL } else { vk::DependencyFlags::empty() };
    let after_solids = vk::SubpassDependency::default()
        .src_subpass(SOLID_SUBPASS)
        .src_stage_mask(drawing)
        .src_access_mask(writes)
        .dst_subpass(BLEND_SUBPASS)
        .dst_stage_mask(drawing | Stage::FRAGMENT_SHADER)
        .dst_access_mask(reads | writes | Access::INPUT_ATTACHMENT_READ)
        .dependency_flags(vk::DependencyFlags::BY_REGION | view_local);
    [
        after_last_frame.dst_subpass(SOLID_SUBPASS),
        after_last_frame.dst_subpass(BLEND_SUBPASS),
        after_solids,
    ]
}

/// One scene from one viewpoint, ready to record.
pub(super) struct EyePass {
    pub name: &'static CStr,
    pub target: Arc<EyeTarget>,
    /// Where its `ViewUniforms` are.
    pub view: u32,
    pub shadow_map: Option<vk::DescriptorSet>,
    pub background: Vec3,
    /// All that will be looked at, if that is not the whole target.
    pub scissor: Option<vk::Rect2D>,
    pub solid: Vec<Draw>,
    pub blended: Vec<Draw>,
}

impl EyePass {
    /// Records each draw once, for both eyes. The target ends as a colour attachment.
    pub(super) fn record(&self, recorder: &mut DrawRecorder) {
        self.record_into(self.target.both_eyes(), recorder, |recorder, draws| {
            recorder.draw_from(Eye::Left, draws)
        });
    }

    /// Runs the two subpasses on `framebuffer`, handing each one's draws to `draw`.
    pub(super) fn record_into(
        &self,
        framebuffer: &Framebuffer,
        recorder: &mut DrawRecorder,
        draw: impl Fn(&mut DrawRecorder, &[Draw]),
    ) {
        let commands = recorder.commands;
        let float32 = encoding::clear_color(self.target.color.desc.format, self.background);
        let color = vk::ClearColorValue { float32 };
        let infinity = vk::ClearDepthStencilValue { depth: 0.0, stencil: 0 };
        let clear = [vk::ClearValue { color }, vk::ClearValue { depth_stencil: infinity }];

        commands.render_pass(
            framebuffer.pass,
            *framebuffer.raw,
            self.target.color.desc.size,
            &clear,
            || {
                // Under multiview, no state or binding survives the start of a subpass.
                let begin_subpass = |recorder: &mut DrawRecorder| {
                    recorder.begin_subpass(self.view, self.target.color.desc.size, self.scissor);
                    if let Some(shadow_map) = self.shadow_map {
                        recorder.bind_set(set::SHADOW_MAP, shadow_map);
                    }
                };
                begin_subpass(recorder);
                draw(recorder, &self.solid);
                // SAFETY: this is the first of the pass's two subpasses.
                unsafe {
                    commands.device.cmd_next_subpass(commands.raw, vk::SubpassContents::INLINE)
                };
                if !self.blended.is_empty() {
                    begin_subpass(recorder);
                    recorder.bind_set(set::DEPTH_INPUT, framebuffer.depth_input.raw);
                    draw(recorder, &self.blended);
                }
            },
        );
    }
}
