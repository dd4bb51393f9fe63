//! One command buffer, with the fence that says when it can be used again.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::{Commands, Context, Device, Owned, Result, Secondaries};

/// Past this, the device counts as hung. A software driver can need many seconds for one frame.
const FENCE_TIMEOUT: Duration = Duration::from_secs(120);

pub(crate) struct Submission {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    secondaries: Secondaries,
    fence: Owned<vk::Fence>,
    in_flight: bool,
}

impl Submission {
    pub(crate) fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.queue_family);
        // SAFETY: the device has this queue family.
        let pool = device.own(name, unsafe { device.raw.create_command_pool(&info, None) })?;
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
        // SAFETY: the pool is new, and frees the buffer when it goes.
        let buffer = unsafe { device.raw.allocate_command_buffers(&info) }
            .context("allocate a command buffer")?[0];
        device.register(buffer, name);
        // SAFETY: the default fence is valid.
        let fence =
            device.own(name, unsafe { device.raw.create_fence(&Default::default(), None) })?;
        Ok(Self { secondaries: Secondaries::new(*pool), pool, buffer, fence, in_flight: false })
    }

    /// Waits for the last submission, if it is still in flight.
    pub(crate) fn wait(&mut self) -> Result<()> {
        if self.in_flight {
            let (device, timeout) = (&self.pool.device, FENCE_TIMEOUT.as_nanos() as u64);
            // SAFETY: the fence was submitted.
            unsafe { device.raw.wait_for_fences(&[*self.fence], true, timeout) }
                .context("wait for a frame")?;
            self.in_flight = false;
        }
        Ok(())
    }

    /// Records and submits. `semaphores` are one to wait for before writing colour, and one to
    /// signal at the end.
    pub(crate) fn submit<T>(
        &mut self,
        semaphores: Option<[vk::Semaphore; 2]>,
        record: impl FnOnce(&Commands) -> T,
    ) -> Result<T> {
        self.wait()?;
        let device = &*self.pool.device;
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the wait above means that the GPU has finished with the fence and the buffer.
        let commands = unsafe {
            device.raw.reset_fences(&[*self.fence]).context("reset a fence")?;
            device
                .raw
                .reset_command_pool(*self.pool, Default::default())
                .context("reset a command pool")?;
            device
                .raw
                .begin_command_buffer(self.buffer, &begin)
                .context("begin a command buffer")?;
            Commands::new(device, self.buffer)
        };
        let recorded = record(&commands.with_secondaries(&self.secondaries));
        self.secondaries.finish().context("record a long list of draws")?;
        // SAFETY: it is recording, outside a render pass.
        unsafe { device.raw.end_command_buffer(self.buffer) }.context("end a command buffer")?;

        let buffers = [self.buffer];
        let mut info = vk::SubmitInfo::default().command_buffers(&buffers);
        if let Some(semaphores) = &semaphores {
            info = info
                .wait_semaphores(&semaphores[..1])
                .wait_dst_stage_mask(&[vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT])
                .signal_semaphores(&semaphores[1..]);
        }
        let queue = device.queue();
        // SAFETY: the queue is locked, the buffer is complete and the fence is unsignalled.
        unsafe { device.raw.queue_submit(*queue, &[info], *self.fence) }
            .context("submit a frame")?;
        self.in_flight = true;
        Ok(recorded)
    }
}

impl Drop for Submission {
    fn drop(&mut self) {
        if self.in_flight {
            self.pool.device.wait_idle();
        }
    }
}
