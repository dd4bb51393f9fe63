//! The one pipeline layout, and render passes and pipelines made when first needed.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::{self, DescriptorType};

use super::eye_pass::{self, EyePassKind};
use super::shaders::{Shader, Shaders};
use super::vertex_input::Input;
use super::{resolve, shadow};
use crate::gpu::{self, Blend, DescriptorLayout, Device, Owned, PipelineDesc, Result};

/// The sets' numbers, as the shaders have them.
pub(super) mod set {
    pub const UNIFORMS: u32 = 0;
    pub const TEXTURES: u32 = 1;
    pub const SHADOW_MAP: u32 = 2;
    pub const DEPTH_INPUT: u32 = 3;
}

pub(super) struct Layouts {
    /// The view, and one draw's own uniforms.
    pub uniforms: DescriptorLayout,
    /// A material's four maps, or a video's luma, chroma and depth.
    pub textures: DescriptorLayout,
    pub shadow_map: DescriptorLayout,
    pub depth_input: DescriptorLayout,
    pub pipeline: Owned<vk::PipelineLayout>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PassKind {
    Shadow,
    Eyes(EyePassKind),
    Resolve(vk::Format),
}

/// All that sets one pipeline apart from another in the same pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub vertex: Shader,
    pub fragment: Option<Shader>,
    pub features: u32,
    pub input: Input,
    pub subpass: u32,
    pub cull: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    pub blend: Blend,
}

impl Recipe {
    /// Covers what is there: no vertex buffers, culling, depth or blending.
    pub(super) const fn covering(vertex: Shader, fragment: Shader) -> Self {
        Self {
            vertex,
            fragment: Some(fragment),
            features: 0,
            input: Input::None,
            subpass: eye_pass::SOLID_SUBPASS,
            cull: vk::CullModeFlags::NONE,
            front_face: vk::FrontFace::COUNTER_CLOCKWISE,
            depth_test: None,
            depth_write: false,
            blend: Blend::Replace,
        }
    }

    /// Hides and is hidden. Depth is reversed, so greater is nearer.
    pub(super) const fn solid(vertex: Shader, fragment: Shader, input: Input) -> Self {
        Self {
            input,
            depth_test: Some(vk::CompareOp::GREATER),
            depth_write: true,
            ..Self::covering(vertex, fragment)
        }
    }
}

pub(super) struct Pipelines {
    pub layouts: Layouts,
    shaders: Shaders,
    passes: HashMap<PassKind, Owned<vk::RenderPass>>,
    pipelines: HashMap<(PassKind, Recipe), Owned<vk::Pipeline>>,
    device: Arc<Device>,
}

impl Pipelines {
    pub(super) fn new(device: &Arc<Device>) -> Result<Self> {
        let layout = |name, kind, count| DescriptorLayout::new(device, name, kind, count);
        let uniforms = layout("uniforms", DescriptorType::UNIFORM_BUFFER_DYNAMIC, 2)?;
        let textures = layout("textures", DescriptorType::COMBINED_IMAGE_SAMPLER, 4)?;
        let shadow_map = layout("shadow map", DescriptorType::COMBINED_IMAGE_SAMPLER, 1)?;
        let depth_input = layout("depth input", DescriptorType::INPUT_ATTACHMENT, 1)?;
        let pipeline = gpu::pipeline_layout(
            device,
            "every pipeline",
            &[&uniforms, &textures, &shadow_map, &depth_input],
        )?;
        Ok(Self {
            layouts: Layouts { uniforms, textures, shadow_map, depth_input, pipeline },
            shaders: Shaders::built(),
            passes: HashMap::new(),
            pipelines: HashMap::new(),
            device: device.clone(),
        })
    }

    pub(super) fn pass(&mut self, kind: PassKind) -> Result<vk::RenderPass> {
        if let Some(pass) = self.passes.get(&kind) {
            return Ok(**pass);
        }
        let pass = match kind {
            PassKind::Shadow => shadow::create_render_pass(&self.device)?,
            PassKind::Eyes(kind) => eye_pass::create_render_pass(&self.device, kind)?,
            PassKind::Resolve(format) => resolve::create_render_pass(&self.device, format)?,
        };
        Ok(**self.passes.entry(kind).or_insert(pass))
    }

    pub(super) fn get(&mut self, kind: PassKind, recipe: Recipe) -> Result<vk::Pipeline> {
        if let Some(pipeline) = self.pipelines.get(&(kind, recipe)) {
            return Ok(**pipeline);
        }
        let pass = self.pass(kind)?;
        let pipeline = PipelineDesc {
            vertex: self.shaders.code(recipe.vertex),
            fragment: recipe.fragment.map(|shader| self.shaders.code(shader)),
            specialization: recipe.features,
            input: recipe.input.layout(),
            layout: *self.layouts.pipeline,
            pass,
            subpass: recipe.subpass,
            samples: if let PassKind::Eyes(kind) = kind { kind.samples } else { 1 },
            cull: recipe.cull,
            front_face: recipe.front_face,
            depth_test: recipe.depth_test,
            depth_write: recipe.depth_write,
            blend: recipe.blend,
        }
        .build(
            &self.device,
            &format!(
                "{} {:#x}",
                recipe.fragment.unwrap_or(recipe.vertex).file_name(),
                recipe.features
            ),
        )?;
        Ok(**self.pipelines.entry((kind, recipe)).or_insert(pipeline))
    }

    /// Swaps in new shaders. Pipelines are then made again as they are needed.
    #[cfg(feature = "hot-reload")]
    pub(super) fn replace_shaders(&mut self, shaders: Shaders, retired: &mut super::pool::Retired) {
        self.shaders = shaders;
        retired.push(std::mem::take(&mut self.pipelines));
    }
}
