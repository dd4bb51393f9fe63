//! Secondary command buffers, which are kept from one frame to the next.

use std::cell::{Cell, RefCell};

use ash::prelude::VkResult;
use ash::vk::{self, CommandBufferUsageFlags as Usage};

/// Where in a render pass a secondary command buffer will run.
#[derive(Clone, Copy)]
pub(crate) struct Inheritance {
    pub pass: vk::RenderPass,
    pub subpass: u32,
    pub framebuffer: vk::Framebuffer,
}

/// They belong to a submission's pool, which resets and frees them.
pub(crate) struct Secondaries {
    pool: vk::CommandPool,
    buffers: RefCell<Vec<vk::CommandBuffer>>,
    used: Cell<usize>,
    /// Vulkan reports a primary's failure when it ends. This does the same for these.
    failure: Cell<Option<vk::Result>>,
}

impl Secondaries {
    pub(super) fn new(pool: vk::CommandPool) -> Self {
        Self { pool, buffers: RefCell::default(), used: Cell::new(0), failure: Cell::new(None) }
    }

    /// Has `record` fill the next one. After a failure it is `None`, and [`Self::finish`] says why.
    pub(super) fn record(
        &self,
        device: &ash::Device,
        inside: Inheritance,
        record: impl FnOnce(vk::CommandBuffer),
    ) -> Option<vk::CommandBuffer> {
        let recorded = self.begin(device, inside).and_then(|buffer| {
            record(buffer);
            // SAFETY: it is recording.
            unsafe { device.end_command_buffer(buffer) }.map(|()| buffer)
        });
        recorded.inspect_err(|&result| self.failure.set(Some(result))).ok()
    }

    /// Ends a frame's use of them. The pool must be reset before the next.
    pub(super) fn finish(&self) -> VkResult<()> {
        self.used.set(0);
        self.failure.take().map_or(Ok(()), Err)
    }

    fn begin(&self, device: &ash::Device, inside: Inheritance) -> VkResult<vk::CommandBuffer> {
        let (mut buffers, index) = (self.buffers.borrow_mut(), self.used.get());
        if index == buffers.len() {
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(self.pool)
                .level(vk::CommandBufferLevel::SECONDARY)
                .command_buffer_count(1);
            // SAFETY: the pool outlives this, and only the thread that records uses it.
            buffers.extend(unsafe { device.allocate_command_buffers(&info) }?);
        }
        self.used.set(index + 1);
        let inheritance = vk::CommandBufferInheritanceInfo::default()
            .render_pass(inside.pass)
            .subpass(inside.subpass)
            .framebuffer(inside.framebuffer);
        let info = vk::CommandBufferBeginInfo::default()
            .flags(Usage::ONE_TIME_SUBMIT | Usage::RENDER_PASS_CONTINUE)
            .inheritance_info(&inheritance);
        // SAFETY: it is new, or has been reset with its pool and not begun since.
        unsafe { device.begin_command_buffer(buffers[index], &info) }.map(|()| buffers[index])
    }
}
