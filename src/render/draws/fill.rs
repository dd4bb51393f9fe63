//! A fullscreen triangle that makes each view's layer from the same layer of other images.

use ash::vk;
use glam::Vec4;

use super::DrawBuilder;
use crate::gpu::Result;
use crate::render::backend::{Draw, MaterialConstants, PipelineState, Shader};

#[derive(Clone, Copy)]
pub struct Fill {
    pub shader: Shader,
    pub textures: vk::DescriptorSet,
    pub features: u32,
    /// The shader has them as `CONSTANTS`.
    pub constants: Vec4,
    /// Whether the shader writes depth too.
    pub has_depth: bool,
}

impl Fill {
    pub fn new(shader: Shader, textures: vk::DescriptorSet) -> Self {
        Self { shader, textures, features: 0, constants: Vec4::ZERO, has_depth: false }
    }

    pub fn draw(&self, builder: &mut DrawBuilder) -> Result<Draw> {
        let state = PipelineState {
            features: self.features,
            depth_test: self.has_depth.then_some(vk::CompareOp::ALWAYS),
            depth_write: self.has_depth,
            ..PipelineState::fullscreen(Shader::FillVert, self.shader)
        };
        let material = Some(MaterialConstants::of(self.constants));
        Ok(Draw { textures: self.textures, material, ..builder.single(state)? })
    }
}
