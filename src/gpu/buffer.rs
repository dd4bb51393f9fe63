//! Buffers.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::memory::{self, Memory};
use super::{Context, Device, Owned, Result};

pub(crate) struct Buffer {
    raw: Owned<vk::Buffer>,
    memory: Memory,
    len: usize,
}

impl Buffer {
    pub(crate) fn new(
        device: &Arc<Device>,
        name: &str,
        len: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        memory::check_size(device, name, len as u64)?;
        let info = vk::BufferCreateInfo::default().size(len.max(1) as u64).usage(usage);
        // SAFETY: the size is neither zero nor past the device's limit.
        let raw = device.own(name, unsafe { device.raw.create_buffer(&info, None) })?;
        // SAFETY: the buffer is this device's.
        let requirements = unsafe { device.raw.get_buffer_memory_requirements(*raw) };
        let memory = Memory::new(device, name, requirements, location, true)?;
        let (block, offset) = memory.binding();
        // SAFETY: the memory meets the buffer's requirements, and the buffer has none yet.
        unsafe { device.raw.bind_buffer_memory(*raw, block, offset) }.context("bind a buffer")?;
        Ok(Self { raw, memory, len })
    }

    /// A buffer that the CPU fills and the GPU copies from.
    pub(crate) fn staging(device: &Arc<Device>, name: &str, len: usize) -> Result<Self> {
        // Despite its name this location is plain system memory. `CpuToGpu` would use up the small
        // window of video memory that a discrete GPU shows the CPU.
        Self::new(device, name, len, vk::BufferUsageFlags::TRANSFER_SRC, MemoryLocation::GpuToCpu)
    }

    pub(crate) fn raw(&self) -> vk::Buffer {
        *self.raw
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The contents of a buffer that the CPU can see, while the GPU is not using it.
    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        let mapped = self.memory.allocation.mapped_slice_mut();
        &mut mapped.expect("only buffers made for the CPU are mapped")[..self.len]
    }
}
