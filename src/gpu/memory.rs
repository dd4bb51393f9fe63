//! Device memory that goes back to the allocator on drop.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::{Device, Error, Result};

/// Memory that the CPU can see is always coherent here, so it never needs flushing.
pub(super) struct Memory {
    pub(super) allocation: Allocation,
    device: Arc<Device>,
}

impl Memory {
    pub(super) fn new(
        device: &Arc<Device>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        check_size(device, name, requirements.size)?;
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let mut allocator = device.allocator();
        let allocation = allocator.allocate(&desc).map_err(|error| {
            log::debug!("allocating {name}: {error}");
            let in_use = allocator.generate_report().total_allocated_bytes;
            let [needed, in_use] = [requirements.size, in_use].map(|bytes| bytes.div_ceil(1 << 20));
            Error::OutOfMemory(format!(
                "the GPU has too little memory for {name}, which takes {needed} MiB on top of \
                 {in_use}. A smaller picture or less MSAA needs less"
            ))
        })?;
        Ok(Self { allocation, device: device.clone() })
    }

    /// What to bind a buffer or image to.
    pub(super) fn binding(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: the handle is used only to bind, never to free or map.
        (unsafe { self.allocation.memory() }, self.allocation.offset())
    }
}

pub(super) fn check_size(device: &Device, name: &str, bytes: u64) -> Result<()> {
    let limit = device.physical.max_allocation_bytes;
    if bytes > limit {
        let (needed, limit) = (bytes.div_ceil(1 << 20), limit >> 20);
        return Err(Error::Unsupported(format!(
            "{name} would take {needed} MiB, past this device's limit of {limit}"
        )));
    }
    Ok(())
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Err(error) = self.device.allocator().free(std::mem::take(&mut self.allocation)) {
            log::error!("freeing GPU memory: {error}");
        }
    }
}
