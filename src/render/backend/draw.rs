//! A draw call as plain data.

use std::ops::Range;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// Indexed triangles in a buffer. A null buffer means the frame's own.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Geometry {
    pub buffer: vk::Buffer,
    pub vertex_offset: u64,
    pub index_offset: u64,
    pub index_count: u32,
}

/// The push constants that follow `first_eye`. The shader's side is `shaders/lib/view.glsl`.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct MaterialConstants {
    pub base_color: [f32; 4],
    pub emissive: Vec3,
    pub alpha_cutoff: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
}

/// What a deformed mesh is bent by. The numbers are push constants too.
#[derive(Clone, Copy)]
pub struct PoseBinding {
    pub deformers: vk::DescriptorSet,
    pub first_joint: u32,
    pub first_morph: u32,
    pub morph_count: u32,
}

/// Everything in it exists already, so recording it cannot fail.
#[derive(Clone)]
pub struct Draw {
    pub pipeline: vk::Pipeline,
    /// Null if its shaders read none.
    pub textures: vk::DescriptorSet,
    /// Where its own uniforms are, if it has any.
    pub uniforms: Option<u32>,
    pub material: Option<MaterialConstants>,
    /// `None` is the fullscreen triangle.
    pub geometry: Option<Geometry>,
    pub pose: Option<PoseBinding>,
    pub instances: Range<u32>,
}

impl Draw {
    pub fn fullscreen(pipeline: vk::Pipeline, instances: Range<u32>) -> Self {
        Self {
            pipeline,
            textures: vk::DescriptorSet::null(),
            uniforms: None,
            material: None,
            geometry: None,
            pose: None,
            instances,
        }
    }
}
