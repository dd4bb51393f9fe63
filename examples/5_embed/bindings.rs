//! The engine's own descriptor set, with one copy for each frame in flight. Binding 0 is the eyes'
//! matrices, 1 is a block of constants, and any textures follow.

use ash::vk::{self, DescriptorType};
use glam::Mat4;

use super::engine::{Engine, Result};

/// The room for each block. It is a multiple of any device's alignment.
const BLOCK: usize = 1024;
const UNIFORMS: DescriptorType = DescriptorType::UNIFORM_BUFFER;
const TEXTURE: DescriptorType = DescriptorType::COMBINED_IMAGE_SAMPLER;

pub struct Bindings {
    device: ash::Device,
    pub layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    /// Each with its two blocks, mapped. The first is this frame's.
    sets: Vec<(vk::DescriptorSet, *mut u8)>,
}

impl Bindings {
    /// Ask only for textures that will be written: Mesa 22's lavapipe crashes on an empty one.
    pub fn new(engine: &mut Engine, textures: usize) -> Result<Self> {
        let (device, frames) = (engine.device.clone(), engine.frames_in_flight());
        let types = [vec![UNIFORMS; 2], vec![TEXTURE; textures]].concat();
        let binding = vk::DescriptorSetLayoutBinding::default()
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::ALL_GRAPHICS);
        let bindings: Vec<_> = (0..)
            .zip(&types)
            .map(|(index, &ty)| binding.binding(index).descriptor_type(ty))
            .collect();
        let size = |&ty| vk::DescriptorPoolSize { ty, descriptor_count: frames as u32 };
        let sizes: Vec<_> = types.iter().map(size).collect();
        // SAFETY: each call gets what those before it made.
        let (layout, pool, raw_sets) = unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let layouts = vec![device.create_descriptor_set_layout(&info, None)?; frames];
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(frames as u32);
            let pool = device.create_descriptor_pool(&info.pool_sizes(&sizes), None)?;
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool);
            (layouts[0], pool, device.allocate_descriptor_sets(&info.set_layouts(&layouts))?)
        };
        let mut sets = Vec::new();
        for set in raw_sets {
            let (range, usage) = (BLOCK as u64, vk::BufferUsageFlags::UNIFORM_BUFFER);
            let (buffer, mapped) = engine.mapped_buffer(2 * range, usage)?;
            let blocks =
                [0, range].map(|offset| vk::DescriptorBufferInfo { buffer, offset, range });
            let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(UNIFORMS);
            // SAFETY: the set is new, and starts with two uniform buffers.
            unsafe { device.update_descriptor_sets(&[write.buffer_info(&blocks)], &[]) };
            sets.push((set, mapped));
        }
        Ok(Self { device, layout, pool, sets })
    }

    /// Takes the next frame's set, and gives it these eyes.
    ///
    /// # Safety
    /// Call it at most once a frame, inside [`Engine::frame`], and only while the engine lives.
    pub unsafe fn next(&mut self, view_projections: [Mat4; 2]) -> vk::DescriptorSet {
        self.sets.rotate_left(1);
        let (set, mapped) = self.sets[0];
        // SAFETY: the block has room, and the last frame that read it has finished.
        unsafe { mapped.cast::<[Mat4; 2]>().write_unaligned(view_projections) };
        set
    }

    /// Fills in the rest of this frame's set.
    ///
    /// # Safety
    /// It must have these textures and not be bound yet, and they must last the frame.
    pub unsafe fn write(&mut self, constants: &[u8], textures: [vk::DescriptorImageInfo; 3]) {
        assert!(constants.len() <= BLOCK);
        let (set, mapped) = self.sets[0];
        let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(2);
        let write = write.descriptor_type(TEXTURE).image_info(&textures);
        // SAFETY: the second block has room, and nothing uses the set yet.
        unsafe {
            mapped.add(BLOCK).copy_from(constants.as_ptr(), constants.len());
            self.device.update_descriptor_sets(&[write], &[]);
        }
    }
}

impl Drop for Bindings {
    fn drop(&mut self) {
        // SAFETY: the GPU is waited for first, and each object is destroyed once.
        unsafe {
            let _ = self.device.device_wait_idle();
            self.device.destroy_descriptor_pool(self.pool, None);
            self.device.destroy_descriptor_set_layout(self.layout, None);
        }
    }
}
