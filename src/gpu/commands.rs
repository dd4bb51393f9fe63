//! A command buffer being recorded: barriers, passes and mipmaps.

use std::ffi::CStr;
use std::ops::Range;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::UVec2;

use super::{Device, ImageRef, Inheritance, Secondaries, Timestamps, extent};

/// One way of using an image: the two sides of a barrier are each one of these.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub stages: Stage,
    pub access: Access,
    pub layout: Layout,
}

impl Usage {
    pub const COPY_TARGET: Self =
        Self::new(Stage::TRANSFER, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
    pub const COPY_SOURCE: Self =
        Self::new(Stage::TRANSFER, Access::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);
    pub const SAMPLED: Self =
        Self::new(Stage::FRAGMENT_SHADER, Access::SHADER_READ, Layout::SHADER_READ_ONLY_OPTIMAL);
    pub const COLOR_TARGET: Self = Self::new(
        Stage::COLOR_ATTACHMENT_OUTPUT,
        Access::from_raw(
            Access::COLOR_ATTACHMENT_READ.as_raw() | Access::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    pub const DEPTH_TARGET: Self = Self::new(
        Stage::from_raw(Stage::EARLY_FRAGMENT_TESTS.as_raw() | Stage::LATE_FRAGMENT_TESTS.as_raw()),
        Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    );

    const fn new(stages: Stage, access: Access, layout: Layout) -> Self {
        Self { stages, access, layout }
    }

    /// The same use, after which the contents are not needed.
    pub(crate) fn discarded(self) -> Self {
        Self { layout: Layout::UNDEFINED, ..self }
    }
}

/// Whoever makes one promises that the command buffer is recording, outside a render pass unless
/// it is only drawn to, and that what is recorded stays alive until the GPU has run it.
pub(crate) struct Commands<'a> {
    pub raw: vk::CommandBuffer,
    pub device: &'a ash::Device,
    owner: &'a Device,
    timestamps: Option<&'a Timestamps>,
    /// An engine's command buffer comes with none.
    secondaries: Option<&'a Secondaries>,
}

impl<'a> Commands<'a> {
    /// # Safety
    /// See the type.
    pub(crate) unsafe fn new(owner: &'a Device, raw: vk::CommandBuffer) -> Self {
        Self { raw, device: &owner.raw, owner, timestamps: None, secondaries: None }
    }

    pub(super) fn with_secondaries(self, secondaries: &'a Secondaries) -> Self {
        Self { secondaries: Some(secondaries), ..self }
    }

    pub(crate) fn has_secondaries(&self) -> bool {
        self.secondaries.is_some()
    }

    pub(crate) fn timed<'b>(&'b self, timestamps: Option<&'b Timestamps>) -> Commands<'b> {
        Commands { timestamps, ..*self }
    }

    /// Labels what `record` records, and times it. Both happen outside any render pass, because
    /// in a multiview pass a query takes one slot for each view.
    pub(crate) fn section<T>(&self, name: &'static CStr, record: impl FnOnce() -> T) -> T {
        if let Some(debug_utils) = &self.owner.debug_utils {
            let label = vk::DebugUtilsLabelEXT::default().label_name(name);
            // SAFETY: the command buffer is recording.
            unsafe { debug_utils.cmd_begin_debug_utils_label(self.raw, &label) };
        }
        let result = record();
        if let Some(debug_utils) = &self.owner.debug_utils {
            // SAFETY: this closes the label opened above.
            unsafe { debug_utils.cmd_end_debug_utils_label(self.raw) };
        }
        if let Some(timestamps) = self.timestamps {
            timestamps.mark(self.raw, name);
        }
        result
    }

    /// Runs `record` inside a render pass.
    pub(crate) fn render_pass(
        &self,
        pass: vk::RenderPass,
        framebuffer: vk::Framebuffer,
        size: UVec2,
        clear: &[vk::ClearValue],
        record: impl FnOnce(),
    ) {
        self.render_pass_of(vk::SubpassContents::INLINE, pass, framebuffer, size, clear, record);
    }

    /// The same, for a first subpass with these `contents`.
    pub(crate) fn render_pass_of(
        &self,
        contents: vk::SubpassContents,
        pass: vk::RenderPass,
        framebuffer: vk::Framebuffer,
        size: UVec2,
        clear: &[vk::ClearValue],
        record: impl FnOnce(),
    ) {
        let area = extent(size).into();
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(pass)
            .framebuffer(framebuffer)
            .render_area(area)
            .clear_values(clear);
        // SAFETY: the framebuffer was made for this pass at this size.
        unsafe { self.device.cmd_begin_render_pass(self.raw, &info, contents) };
        record();
        // SAFETY: `record` has moved on to the last subpass.
        unsafe { self.device.cmd_end_render_pass(self.raw) };
    }

    pub(crate) fn next_subpass(&self, contents: vk::SubpassContents) {
        // SAFETY: the caller is inside a render pass that has another subpass.
        unsafe { self.device.cmd_next_subpass(self.raw, contents) };
    }

    /// Runs what `record` records to a secondary command buffer, where nothing is bound at first.
    pub(crate) fn secondary(&self, inside: Inheritance, record: impl FnOnce(&Commands)) {
        let secondaries = self.secondaries.expect("the caller has asked `has_secondaries`");
        let fill = |raw| record(&Commands { raw, timestamps: None, secondaries: None, ..*self });
        if let Some(buffer) = secondaries.record(self.device, inside, fill) {
            // SAFETY: it is complete, and the caller is in that subpass, begun for secondaries.
            unsafe { self.device.cmd_execute_commands(self.raw, &[buffer]) };
        }
    }

    pub(crate) fn set_viewport(&self, area: vk::Rect2D, scissor: vk::Rect2D) {
        self.set_viewport_and_depth_range(area, scissor, [0.0, 1.0]);
    }

    pub(crate) fn set_viewport_and_depth_range(
        &self,
        area: vk::Rect2D,
        scissor: vk::Rect2D,
        [min_depth, max_depth]: [f32; 2],
    ) {
        let viewport = vk::Viewport {
            x: area.offset.x as f32,
            y: area.offset.y as f32,
            width: area.extent.width as f32,
            height: area.extent.height as f32,
            min_depth,
            max_depth,
        };
        // SAFETY: both are dynamic in every pipeline, and the area lies inside the framebuffer.
        unsafe {
            self.device.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device.cmd_set_scissor(self.raw, 0, &[scissor]);
        }
    }

    pub(crate) fn bind_pipeline(&self, pipeline: vk::Pipeline) {
        // SAFETY: every pipeline here is a graphics pipeline.
        unsafe {
            self.device.cmd_bind_pipeline(self.raw, vk::PipelineBindPoint::GRAPHICS, pipeline)
        };
    }

    /// One barrier for every level of some images.
    pub(crate) fn transition(&self, images: &[ImageRef], from: Usage, to: Usage) {
        self.transition_levels(images, 0..u32::MAX, from, to);
    }

    pub(crate) fn transition_levels(
        &self,
        images: &[ImageRef],
        levels: Range<u32>,
        from: Usage,
        to: Usage,
    ) {
        let barriers: Vec<_> = images
            .iter()
            .filter(|image| levels.start < image.desc.levels)
            .map(|image| {
                vk::ImageMemoryBarrier::default()
                    .image(image.raw)
                    .subresource_range(image.range(levels.start..levels.end.min(image.desc.levels)))
                    .src_access_mask(from.access)
                    .dst_access_mask(to.access)
                    .old_layout(from.layout)
                    .new_layout(to.layout)
                    .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            })
            .collect();
        if barriers.is_empty() {
            return;
        }
        let flags = vk::DependencyFlags::empty();
        // SAFETY: this is outside a render pass, and each range lies inside its image.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.raw,
                from.stages,
                to.stages,
                flags,
                &[],
                &[],
                &barriers,
            )
        };
    }

    /// Makes what copies have written to buffers visible to a later stage.
    pub(crate) fn after_buffer_copies(&self, stages: Stage, access: Access) {
        let barrier = [vk::MemoryBarrier::default()
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_access_mask(access)];
        let flags = vk::DependencyFlags::empty();
        // SAFETY: this is outside a render pass.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.raw,
                Stage::TRANSFER,
                stages,
                flags,
                &barrier,
                &[],
                &[],
            )
        };
    }

    /// Copies from a buffer to an image that is a copy target.
    pub(crate) fn copy_to_image(
        &self,
        buffer: vk::Buffer,
        image: &ImageRef,
        regions: &[vk::BufferImageCopy],
    ) {
        let layout = Usage::COPY_TARGET.layout;
        // SAFETY: the caller sized the buffer for the image, and aligned the offset to a texel.
        unsafe {
            self.device.cmd_copy_buffer_to_image(self.raw, buffer, image.raw, layout, regions)
        };
    }

    /// Copies from an image that is a copy source to one that is a copy target.
    pub(crate) fn copy_image(&self, from: vk::Image, to: vk::Image, region: vk::ImageCopy) {
        let (source, target) = (Usage::COPY_SOURCE.layout, Usage::COPY_TARGET.layout);
        // SAFETY: the caller passes images that match in texel size and samples, and a region that
        // fits both.
        unsafe { self.device.cmd_copy_image(self.raw, from, source, to, target, &[region]) };
    }

    /// Shrinks each level into the next. The images start as copy targets and end as `then`.
    pub(crate) fn fill_mipmaps(&self, images: &[ImageRef], then: Usage) {
        let (source, target) = (Usage::COPY_SOURCE, Usage::COPY_TARGET);
        let (images, single): (Vec<_>, Vec<_>) = images.iter().partition(|it| it.desc.levels > 1);
        self.transition(&single, target, then);
        for level in 0..images.iter().map(|image| image.desc.levels).max().unwrap_or(0) {
            self.transition_levels(&images, level..level + 1, target, source);
            for image in images.iter().filter(|image| level + 1 < image.desc.levels) {
                let corners = |level: u32| {
                    let size = image.desc.level_size(level).as_ivec2();
                    [vk::Offset3D::default(), vk::Offset3D { x: size.x, y: size.y, z: 1 }]
                };
                let blit = [vk::ImageBlit {
                    src_subresource: image.level(level),
                    src_offsets: corners(level),
                    dst_subresource: image.level(level + 1),
                    dst_offsets: corners(level + 1),
                }];
                let (raw, filter) = (image.raw, vk::Filter::LINEAR);
                // SAFETY: the levels are in these layouts, and only formats that blit get mipmaps.
                unsafe {
                    self.device.cmd_blit_image(
                        self.raw,
                        raw,
                        source.layout,
                        raw,
                        target.layout,
                        &blit,
                        filter,
                    )
                };
            }
        }
        self.transition(&images, source, then);
    }
}
