//! Copying a picture to where the CPU can read it.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::{Buffer, Commands, Device, ImageDesc, ImageRef, Result, Usage};

/// A buffer for every layer of an image with four bytes a pixel.
pub(crate) struct Readback {
    pub desc: ImageDesc,
    buffer: Buffer,
}

impl Readback {
    pub(crate) fn new(device: &Arc<Device>, desc: &ImageDesc) -> Result<Self> {
        let len = 4 * desc.size.x as usize * desc.size.y as usize * desc.layers as usize;
        let buffer = Buffer::new(
            device,
            "read-back",
            len,
            vk::BufferUsageFlags::TRANSFER_DST,
            MemoryLocation::GpuToCpu,
        )?;
        Ok(Self { desc: *desc, buffer })
    }

    /// What records the copy of `image`, which was last used as `from`. This must outlive the frame.
    pub(crate) fn copier(&self, image: ImageRef, from: Usage) -> impl Fn(&Commands) + use<> {
        assert_eq!(self.desc, image.desc);
        let buffer = self.buffer.raw();
        move |commands| {
            commands.transition(&[image], from, Usage::COPY_SOURCE);
            let (layout, region) = (Usage::COPY_SOURCE.layout, [image.buffer_copy(0, 0)]);
            let Commands { device, raw, .. } = *commands;
            // SAFETY: the buffer was sized for this image, which is now in this layout.
            unsafe { device.cmd_copy_image_to_buffer(raw, image.raw, layout, buffer, &region) };
            // A fence alone does not make the GPU's writes visible to the CPU.
            commands.after_buffer_copies(vk::PipelineStageFlags::HOST, vk::AccessFlags::HOST_READ);
        }
    }

    /// The pixels, once the frame has finished.
    pub(crate) fn bytes(&mut self) -> &[u8] {
        self.buffer.bytes()
    }
}
