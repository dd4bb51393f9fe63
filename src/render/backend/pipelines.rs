//! The pipeline layout, and pipelines that are built when first needed.

use std::path::Path;
use std::sync::Arc;

use ash::vk::{self, CompareOp, DescriptorType};
use rustc_hash::FxHashMap;

use super::shaders::{Shader, Shaders, Variant, constants};
use super::{Input, Routing};
use crate::gpu::{
    self, Blend, DescriptorLayout, Device, ForeignPass, Owned, PipelineCache, PipelineDesc, Result,
    encoding,
};

/// The descriptor sets' numbers, as the shaders have them.
pub mod set {
    pub const UNIFORMS: u32 = 0;
    pub const TEXTURES: u32 = 1;
    pub const LIGHT_MAPS: u32 = 2;
    pub const DEPTH_INPUT: u32 = 3;
    /// Vulkan promises only four sets. Effects are drawn before any mesh of their subpass.
    pub const DEFORMERS: u32 = DEPTH_INPUT;
}

/// The eye pass's subpasses. Other passes have only the first.
pub mod subpass {
    pub const OPAQUE: u32 = 0;
    pub const TRANSPARENT: u32 = 1;
    /// Only where an engine's depth image cannot be drawn to directly.
    pub const DEPTH_RESOLVE: u32 = 2;
}

/// Which end of a depth buffer is near.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("reverse-z", "reversed-z"))]
pub enum DepthConvention {
    /// 1 at the near plane, and 0 at the far plane or at infinity.
    #[default]
    Reversed,
    /// 0 at the near plane, and 1 at the far plane or at infinity.
    Standard,
}

impl DepthConvention {
    /// What a depth buffer is cleared to.
    pub fn far(self) -> f32 {
        if self == Self::Reversed { 0.0 } else { 1.0 }
    }

    /// The depth test that lets a nearer fragment through.
    pub fn compare_op(self) -> CompareOp {
        self.translate(CompareOp::GREATER)
    }

    /// A test that was written for reversed depth.
    fn translate(self, reversed: CompareOp) -> CompareOp {
        match (self, reversed) {
            (Self::Standard, CompareOp::GREATER) => CompareOp::LESS,
            (Self::Standard, CompareOp::GREATER_OR_EQUAL) => CompareOp::LESS_OR_EQUAL,
            _ => reversed,
        }
    }
}

pub struct Layouts {
    /// The view, one draw's own uniforms, and the frame's poses.
    pub uniforms: DescriptorLayout,
    /// A material's five maps, or a video's luma, chroma and depth.
    pub textures: DescriptorLayout,
    /// Shadow maps, and all else that lights a mesh: see `lights.rs`.
    pub light_maps: DescriptorLayout,
    pub depth_input: DescriptorLayout,
    /// A mesh's skin and morph targets.
    pub deformers: DescriptorLayout,
    pub pipeline: Owned<vk::PipelineLayout>,
    /// For meshes that bend. It differs only in its last set, so the others stay bound.
    pub deforming_pipeline: Owned<vk::PipelineLayout>,
}

/// Which of their writes a pass's draws make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Writes {
    Both,
    Depth,
    /// Where the same draws may have written their depth already.
    Color,
}

impl Writes {
    fn limit(self, state: PipelineState) -> PipelineState {
        match self {
            Self::Both => state,
            Self::Depth => PipelineState { blend: Blend::Keep, ..state },
            Self::Color => PipelineState {
                features: state.features | constants::AFTER_DEPTH,
                depth_test: Some(CompareOp::GREATER_OR_EQUAL),
                depth_write: false,
                ..state
            },
        }
    }
}

/// What a pipeline must know of the render pass that it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PassInfo {
    /// One of ours lasts as long as the pipelines do, so its handle is never another's.
    pub raw: vk::RenderPass,
    /// Its number from [`Pipelines::add_foreign`], if it is not one of ours.
    pub foreign: Option<u32>,
    pub writes: Writes,
    pub color_format: vk::Format,
    pub samples: u32,
    pub routing: Routing,
    /// How many it draws.
    pub views: u32,
    pub depth: DepthConvention,
    /// Those that all its shaders have, besides the ones that its attachments ask for.
    pub features: u32,
}

impl PassInfo {
    /// A pass with one view and one sample.
    pub fn plain(raw: vk::RenderPass, color_format: vk::Format) -> Self {
        Self {
            raw,
            foreign: None,
            writes: Writes::Both,
            color_format,
            samples: 1,
            routing: Routing::PassPerView,
            views: 1,
            depth: DepthConvention::Reversed,
            features: 0,
        }
    }

    /// What every shader in the pass has to do for the sake of its attachments.
    fn attachment_features(&self) -> u32 {
        let encodes = encoding::is_unorm(self.color_format);
        let flips = self.depth == DepthConvention::Standard;
        (u32::from(encodes) * constants::ENCODE_SRGB)
            | (u32::from(flips) * constants::STANDARD_DEPTH)
    }
}

/// All that sets one pipeline apart from another in the same pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PipelineState {
    pub vertex: Shader,
    pub fragment: Option<Shader>,
    /// The shaders' specialization constant.
    pub features: u32,
    pub input: Input,
    pub subpass: u32,
    pub cull: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub depth_test: Option<CompareOp>,
    pub depth_write: bool,
    pub blend: Blend,
    pub clip_workaround: bool,
}

impl PipelineState {
    /// No vertex buffers, culling, depth or blending.
    pub const fn fullscreen(vertex: Shader, fragment: Shader) -> Self {
        Self {
            vertex,
            fragment: Some(fragment),
            features: 0,
            input: Input::None,
            subpass: subpass::OPAQUE,
            cull: vk::CullModeFlags::NONE,
            front_face: vk::FrontFace::COUNTER_CLOCKWISE,
            depth_test: None,
            depth_write: false,
            blend: Blend::Replace,
            clip_workaround: false,
        }
    }

    /// Tests and writes depth. That is reversed, so greater is nearer.
    pub const fn opaque(vertex: Shader, fragment: Shader, input: Input) -> Self {
        Self {
            input,
            depth_test: Some(CompareOp::GREATER),
            depth_write: true,
            ..Self::fullscreen(vertex, fragment)
        }
    }
}

pub struct Pipelines {
    pub layouts: Arc<Layouts>,
    shaders: Shaders,
    built: FxHashMap<(PassInfo, PipelineState), Owned<vk::Pipeline>>,
    /// By number. One that has been given up leaves `None` for the next.
    foreign: Vec<Option<Arc<ForeignPass>>>,
    /// Takes the place of the device's.
    cache: Option<PipelineCache>,
    device: Arc<Device>,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let layout = |name, kind, count| DescriptorLayout::new(device, name, &vec![kind; count]);
        let (dynamic, storage) =
            (DescriptorType::UNIFORM_BUFFER_DYNAMIC, DescriptorType::STORAGE_BUFFER);
        let uniforms = DescriptorLayout::new(device, "uniforms", &[dynamic, dynamic, storage])?;
        let deformers = layout("deformers", storage, 2)?;
        let textures = layout("textures", DescriptorType::COMBINED_IMAGE_SAMPLER, 5)?;
        let light_maps = layout("light maps", DescriptorType::COMBINED_IMAGE_SAMPLER, 5)?;
        let depth_input = layout("depth input", DescriptorType::INPUT_ATTACHMENT, 1)?;
        let ending_in = |name, last| {
            gpu::pipeline_layout(device, name, &[&uniforms, &textures, &light_maps, last])
        };
        let pipeline = ending_in("most pipelines", &depth_input)?;
        let deforming_pipeline = ending_in("deformed meshes", &deformers)?;
        Ok(Self {
            layouts: Arc::new(Layouts {
                uniforms,
                textures,
                light_maps,
                depth_input,
                deformers,
                pipeline,
                deforming_pipeline,
            }),
            foreign: Vec::new(),
            shaders: Shaders::built(),
            built: FxHashMap::default(),
            cache: None,
            device: device.clone(),
        })
    }

    pub fn cache_in(&mut self, folder: &Path) -> Result<()> {
        self.cache = Some(self.device.load_pipeline_cache(folder)?);
        Ok(())
    }

    /// Returns the number by which a [`PassInfo`] names it.
    pub fn add_foreign(&mut self, pass: &Arc<ForeignPass>) -> u32 {
        let number = self.foreign.iter().position(Option::is_none).unwrap_or(self.foreign.len());
        self.foreign.resize(self.foreign.len().max(number + 1), None);
        self.foreign[number] = Some(pass.clone());
        number as u32
    }

    /// Gives up the pipelines of each foreign pass that nobody else holds any more.
    pub fn release_unused(&mut self, deletion_queue: &mut gpu::DeletionQueue) {
        for (number, pass) in (0..).zip(&mut self.foreign) {
            if pass.take_if(|pass| Arc::strong_count(pass) == 1).is_some() {
                let built = self.built.extract_if(|(pass, _), _| pass.foreign == Some(number));
                built.for_each(|(_, pipeline)| deletion_queue.push(pipeline));
            }
        }
    }

    pub fn get(&mut self, pass: PassInfo, state: PipelineState) -> Result<vk::Pipeline> {
        let state = pass.writes.limit(state);
        if let Some(pipeline) = self.built.get(&(pass, state)) {
            return Ok(**pipeline);
        }
        let features = state.features | pass.features | pass.attachment_features();
        let name = format!("{} {features:#x}", state.fragment.unwrap_or(state.vertex).file_name());
        let is_multisampled = state.subpass != subpass::DEPTH_RESOLVE;
        let variant = match pass.routing {
            Routing::Layered => Variant::Layered,
            Routing::DoubleWide => Variant::DoubleWide,
            _ if state.clip_workaround => Variant::ClipWorkaround,
            _ => Variant::Plain,
        };
        // `shaders/lib/double_wide.glsl` says why even a draw of depth alone needs one.
        let fragment =
            state.fragment.or(matches!(variant, Variant::DoubleWide).then_some(Shader::ProbeFrag));
        let Layouts { pipeline: usual, deforming_pipeline, .. } = &*self.layouts;
        let desc = PipelineDesc {
            vertex: self.shaders.code(state.vertex, variant),
            fragment: fragment.map(|shader| self.shaders.code(shader, variant)),
            specialization: [features, pass.views],
            input: state.input.layout(),
            layout: **if state.vertex.deforms() { deforming_pipeline } else { usual },
            pass: pass.raw,
            foreign: pass.foreign.and_then(|number| self.foreign[number as usize].as_deref()),
            subpass: state.subpass,
            samples: if is_multisampled { pass.samples } else { 1 },
            cull: state.cull,
            front_face: state.front_face,
            depth_test: state.depth_test.map(|test| pass.depth.translate(test)),
            depth_write: state.depth_write,
            blend: state.blend,
        };
        let pipeline = desc.build(&self.device, &name, self.cache.as_ref())?;
        Ok(**self.built.entry((pass, state)).or_insert(pipeline))
    }

    /// Swaps in new shaders. Pipelines are then built again as they are needed.
    #[cfg(feature = "hot-reload")]
    pub fn replace_shaders(&mut self, shaders: Shaders, deletion_queue: &mut gpu::DeletionQueue) {
        self.shaders = shaders;
        deletion_queue.push(std::mem::take(&mut self.built));
    }
}

impl Drop for Pipelines {
    fn drop(&mut self) {
        if let Some(cache) = self.cache.take() {
            cache.save_and_destroy(&self.device.raw);
        }
    }
}
