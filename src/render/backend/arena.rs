//! The data that is new each frame: uniforms, instances, poses and overlay triangles, in one buffer.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;
use glam::Vec4;
use gpu_allocator::MemoryLocation;

use super::{Instance, Layouts};
use crate::gpu::{Buffer, Descriptor, DescriptorSet, Device, Error, Result};

/// How much of the buffer a uniform binding sees from its offset.
pub const UNIFORM_WINDOW: usize = 12 << 10;
/// Large enough that a panel opening does not grow it.
const LEAST_BYTES: usize = 1 << 20;

/// Where a frame's data went.
#[derive(Clone, Copy, Default)]
pub struct ArenaBinding {
    pub buffer: vk::Buffer,
    pub set: vk::DescriptorSet,
}

pub struct Arena {
    bytes: Vec<u8>,
    uniform_alignment: usize,
    /// How much of the buffer a storage binding can see.
    storage_range: usize,
    /// For each frame in flight.
    buffers: Vec<Option<(DescriptorSet, Buffer)>>,
    device: Arc<Device>,
}

impl Arena {
    pub fn new(device: &Arc<Device>, frames_in_flight: usize) -> Self {
        let uniform_alignment =
            device.physical.properties.limits.min_uniform_buffer_offset_alignment;
        Self {
            bytes: Vec::new(),
            uniform_alignment: uniform_alignment as usize,
            storage_range: device.physical.properties.limits.max_storage_buffer_range as usize,
            buffers: (0..frames_in_flight).map(|_| None).collect(),
            device: device.clone(),
        }
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    /// Returns the dynamic offset to bind.
    pub fn push_uniforms<T: Pod>(&mut self, uniforms: &T) -> u32 {
        const { assert!(size_of::<T>() <= UNIFORM_WINDOW) };
        self.push(bytemuck::bytes_of(uniforms), self.uniform_alignment) as u32
    }

    /// Returns the instances' indices, counted from the start of the buffer. Each is written
    /// `copies` times, and the first index is a multiple of that.
    #[inline(always)]
    pub fn push_instances(
        &mut self,
        instances: impl Iterator<Item = Instance>,
        copies: usize,
    ) -> Range<u32> {
        let first = self.push(&[], copies * size_of::<Instance>());
        for instance in instances {
            (0..copies).for_each(|_| self.bytes.extend_from_slice(bytemuck::bytes_of(&instance)));
        }
        (first / size_of::<Instance>()) as u32..(self.bytes.len() / size_of::<Instance>()) as u32
    }

    /// Returns the first one's index in the storage binding.
    pub fn push_storage(&mut self, values: impl Iterator<Item = Vec4>) -> Result<u32> {
        let first = self.push(&[], size_of::<Vec4>());
        values.for_each(|value| self.bytes.extend_from_slice(bytemuck::bytes_of(&value)));
        if self.bytes.len() > self.storage_range {
            let limit = self.storage_range >> 20;
            return Err(Error::Unsupported(format!(
                "the frame's poses are past this device's {limit} MiB"
            )));
        }
        Ok((first / size_of::<Vec4>()) as u32)
    }

    /// Returns the byte offset.
    #[inline]
    pub fn push(&mut self, bytes: &[u8], alignment: usize) -> usize {
        let offset = self.bytes.len().next_multiple_of(alignment);
        self.bytes.resize(offset, 0);
        self.bytes.extend_from_slice(bytes);
        offset
    }

    /// Copies everything to the buffer of a frame slot that the GPU has finished with.
    pub fn flush(&mut self, layouts: &Layouts, slot: usize) -> Result<ArenaBinding> {
        let needed = self.bytes.len() + UNIFORM_WINDOW;
        let (set, buffer) = match &mut self.buffers[slot] {
            Some(found) if found.1.len() >= needed => found,
            entry => {
                let usage = Usage::UNIFORM_BUFFER
                    | Usage::VERTEX_BUFFER
                    | Usage::INDEX_BUFFER
                    | Usage::STORAGE_BUFFER;
                let len = needed.next_power_of_two().max(LEAST_BYTES);
                let buffer =
                    Buffer::new(&self.device, "frame data", len, usage, MemoryLocation::CpuToGpu)?;
                let uniforms = Descriptor::Uniforms(buffer.raw(), UNIFORM_WINDOW);
                let poses = Descriptor::Storage(buffer.raw(), 0, len.min(self.storage_range));
                let set = layouts.uniforms.set("frame data", &[uniforms, uniforms, poses])?;
                entry.insert((set, buffer))
            }
        };
        buffer.bytes()[..self.bytes.len()].copy_from_slice(&self.bytes);
        Ok(ArenaBinding { buffer: buffer.raw(), set: set.raw })
    }

    /// Replaces uniforms that have been flushed to `slot`, which the GPU must not have begun on.
    pub fn overwrite(&mut self, slot: usize, offset: usize, uniforms: &impl Pod) {
        if let Some((_, buffer)) = &mut self.buffers[slot] {
            let bytes = bytemuck::bytes_of(uniforms);
            buffer.bytes()[offset..][..bytes.len()].copy_from_slice(bytes);
        }
    }
}
