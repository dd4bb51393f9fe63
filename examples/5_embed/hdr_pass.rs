//! The engine's own pass: dynamic rendering to a floating-point target with 4x MSAA.

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout, ImageUsageFlags as Usage};
use glam::UVec2;

use super::engine::{Engine, Result, transition};
use super::pipeline::Target;

pub const COLOR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
pub const SAMPLES: u32 = 4;
pub const RESOLVED_USAGE: Usage = Usage::from_raw(
    Usage::COLOR_ATTACHMENT.as_raw() | Usage::SAMPLED.as_raw() | Usage::TRANSFER_SRC.as_raw(),
);

pub struct HdrPass {
    device: ash::Device,
    size: UVec2,
    view_mask: u32,
    /// The samples of colour and of depth, and the resolved colour.
    attachments: [(vk::Image, vk::ImageView); 3],
}

impl HdrPass {
    pub fn new(engine: &mut Engine, size: UVec2, view_mask: u32) -> Result<Self> {
        let layers = view_mask.max(1).ilog2() + 1;
        let mut attachment = |format, samples, usage, aspect| -> Result<_> {
            let image = engine.image(size, format, [layers, samples], usage)?;
            Ok((image, engine.view(image, format, aspect)?))
        };
        let attachments = [
            attachment(COLOR, SAMPLES, Usage::COLOR_ATTACHMENT, Aspect::COLOR)?,
            attachment(DEPTH, SAMPLES, Usage::DEPTH_STENCIL_ATTACHMENT, Aspect::DEPTH)?,
            attachment(COLOR, 1, RESOLVED_USAGE, Aspect::COLOR)?,
        ];
        Ok(Self { device: engine.device.clone(), size, view_mask, attachments })
    }

    /// What the pass leaves, as a colour attachment.
    pub fn resolved(&self) -> vk::Image {
        self.attachments[2].0
    }

    /// For the engine's pipelines. Depth is reversed.
    pub fn target(&self, set_layout: vk::DescriptorSetLayout) -> Target {
        Target {
            render_pass: vk::RenderPass::null(),
            subpass: 0,
            formats: [COLOR, DEPTH],
            view_mask: self.view_mask,
            samples: vk::SampleCountFlags::from_raw(SAMPLES),
            depth_test: vk::CompareOp::GREATER,
            set_layout,
        }
    }

    /// Clears to black, and runs `draw` inside the pass.
    ///
    /// # Safety
    /// `commands` must be recording, outside a render pass.
    pub unsafe fn record(&self, commands: vk::CommandBuffer, draw: impl FnOnce()) {
        let (device, [color, depth, resolved]) = (&self.device, self.attachments);
        let (for_color, for_depth) =
            (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let cleared = vk::RenderingAttachmentInfo::default()
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(vk::AttachmentStoreOp::DONT_CARE);
        let colors = [cleared
            .image_view(color.1)
            .image_layout(for_color)
            .resolve_mode(vk::ResolveModeFlags::AVERAGE)
            .resolve_image_view(resolved.1)
            .resolve_image_layout(for_color)];
        let depths = cleared.image_view(depth.1).image_layout(for_depth);
        let area = vk::Extent2D { width: self.size.x, height: self.size.y }.into();
        let info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .view_mask(self.view_mask)
            .color_attachments(&colors)
            .depth_attachment(&depths);
        let viewport = vk::Viewport::default().width(self.size.x as f32).height(self.size.y as f32);
        // SAFETY: the images are put in these layouts first, and the pass is ended.
        unsafe {
            transition(device, commands, (color.0, Aspect::COLOR), [Layout::UNDEFINED, for_color]);
            transition(device, commands, (depth.0, Aspect::DEPTH), [Layout::UNDEFINED, for_depth]);
            transition(
                device,
                commands,
                (resolved.0, Aspect::COLOR),
                [Layout::UNDEFINED, for_color],
            );
            device.cmd_begin_rendering(commands, &info);
            device.cmd_set_viewport(commands, 0, &[viewport.max_depth(1.0)]);
            device.cmd_set_scissor(commands, 0, &[area]);
            draw();
            device.cmd_end_rendering(commands);
        }
    }
}
