//! The multiview render pass, which draws each view into its own layer of one image.
//!
//! Its first subpass draws what is opaque. The second reads that depth for screen-space effects and
//! draws what is transparent, so depth never has to leave a tiled GPU's on-chip memory. A third is
//! added only to resolve depth into an image that is kept, for which Vulkan 1.1 has no attachment.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use super::backend::subpass;
use crate::gpu::{Device, Owned, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attachment {
    pub format: vk::Format,
    pub load: Load,
    pub store: Store,
}

/// The attachments are colour, depth, and then whichever of the two are resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RenderPassDesc {
    /// Bit N makes every draw run with `gl_ViewIndex` N and land in layer N. 0 is no multiview.
    pub view_mask: u32,
    /// How many views in a row see nearly the same thing.
    pub correlated: u32,
    pub samples: u32,
    pub color: Attachment,
    pub depth: Attachment,
    /// Whether the depth image can be an input attachment.
    pub depth_input: bool,
    pub resolves_color: bool,
    pub resolved_depth: Option<vk::Format>,
}

impl RenderPassDesc {
    pub fn create(&self, device: &Arc<Device>) -> Result<Owned<vk::RenderPass>> {
        let reference = |attachment, layout| [vk::AttachmentReference { attachment, layout }];
        let color = reference(0, Layout::COLOR_ATTACHMENT_OPTIMAL);
        let depth = reference(1, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let read_only_depth = reference(1, Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL);
        let resolved_color = reference(2, Layout::COLOR_ATTACHMENT_OPTIMAL);
        let resolved_depth = depth[0].attachment(2 + u32::from(self.resolves_color));

        let drawing = vk::SubpassDescription::default().color_attachments(&color);
        let mut transparent = drawing.depth_stencil_attachment(&read_only_depth[0]);
        if self.depth_input {
            transparent = transparent.input_attachments(&read_only_depth);
        }
        if self.resolves_color {
            transparent = transparent.resolve_attachments(&resolved_color);
        }
        let mut subpasses = vec![drawing.depth_stencil_attachment(&depth[0]), transparent];
        if self.resolved_depth.is_some() {
            let reading = vk::SubpassDescription::default().input_attachments(&read_only_depth);
            subpasses.push(reading.depth_stencil_attachment(&resolved_depth));
        }
        let (attachments, dependencies) = (self.attachments(), self.dependencies());
        let mut info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);

        // This is all that makes it a multiview pass: a view mask for each subpass. A correlation
        // mask is a hint that its views see nearly the same thing, so that a driver may draw them
        // together. It never changes the picture.
        let view_masks = vec![self.view_mask; subpasses.len()];
        let correlation_masks = self.correlation_masks();
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default()
            .view_masks(&view_masks)
            .correlation_masks(&correlation_masks);
        if self.view_mask != 0 {
            info = info.push_next(&mut multiview);
        }
        let name = format!("eye pass, view mask {:#b}", self.view_mask);
        // SAFETY: all that `info` points to is alive, and the device has multiview enabled.
        device.own(&name, unsafe { device.raw.create_render_pass(&info, None) })
    }

    /// 0b11 for two eyes, and 0b0011 and 0b1100 for two eyes and their insets.
    fn correlation_masks(&self) -> Vec<u32> {
        let group = u32::MAX >> 32_u32.saturating_sub(self.correlated);
        let masks = (0..32).step_by(self.correlated as usize).map(|first| group << first);
        masks.map(|mask| mask & self.view_mask).filter(|mask| mask.count_ones() > 1).collect()
    }

    fn attachments(&self) -> Vec<vk::AttachmentDescription> {
        let describe = |Attachment { format, load, store }, samples, layout| {
            // Only an engine that has drawn already can have a stencil worth keeping.
            let is_loaded = load == Load::LOAD;
            vk::AttachmentDescription::default()
                .format(format)
                .samples(vk::SampleCountFlags::from_raw(samples))
                .load_op(load)
                .store_op(store)
                .stencil_load_op(if is_loaded { load } else { Load::DONT_CARE })
                .stencil_store_op(if is_loaded { store } else { Store::DONT_CARE })
                .initial_layout(if is_loaded { layout } else { Layout::UNDEFINED })
                .final_layout(layout)
        };
        let (color, depth) =
            (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let mut all = vec![
            describe(self.color, self.samples, color),
            describe(self.depth, self.samples, depth),
        ];
        if self.depth.store == Store::DONT_CARE {
            all[1].final_layout = Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
        }
        let resolved = |format| Attachment { format, load: Load::DONT_CARE, store: Store::STORE };
        all.extend(self.resolves_color.then(|| describe(resolved(self.color.format), 1, color)));
        all.extend(self.resolved_depth.map(|format| describe(resolved(format), 1, depth)));
        all
    }

    fn dependencies(&self) -> Vec<vk::SubpassDependency> {
        let drawing = Stage::EARLY_FRAGMENT_TESTS
            | Stage::LATE_FRAGMENT_TESTS
            | Stage::COLOR_ATTACHMENT_OUTPUT;
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let reads = Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ;
        let between = |from, to| {
            vk::SubpassDependency::default()
                .src_subpass(from)
                .src_stage_mask(drawing | Stage::FRAGMENT_SHADER)
                .src_access_mask(writes)
                .dst_subpass(to)
                .dst_stage_mask(drawing)
                .dst_access_mask(reads | writes)
        };
        // The frame before drew to the same images, and may still be sampling or copying them.
        let after_last_frame = |to| {
            between(vk::SUBPASS_EXTERNAL, to)
                .src_stage_mask(drawing | Stage::FRAGMENT_SHADER | Stage::TRANSFER)
                .src_access_mask(writes | Access::TRANSFER_WRITE)
        };
        // A pixel needs only its own depth, in its own view, so no view waits for another.
        let mut local = vk::DependencyFlags::BY_REGION;
        if self.view_mask != 0 {
            local |= vk::DependencyFlags::VIEW_LOCAL;
        }
        let after_the_subpass_before = |to| {
            between(to - 1, to)
                .dst_stage_mask(drawing | Stage::FRAGMENT_SHADER)
                .dst_access_mask(reads | writes | Access::INPUT_ATTACHMENT_READ)
                .dependency_flags(local)
        };
        let last = subpass::TRANSPARENT + u32::from(self.resolved_depth.is_some());
        let mut all = Vec::from_iter((0..=last).map(after_last_frame));
        all.extend((1..=last).map(after_the_subpass_before));
        if self.depth.store == Store::STORE {
            // Depth changes layout on the way out, and the engine's next barrier must cover that.
            all.push(between(last, vk::SUBPASS_EXTERNAL));
        }
        all
    }
}
