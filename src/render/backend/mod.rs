//! What every draw is made of: pipelines, shaders, samplers and this frame's buffer.
//!
//! Two files here exist only for software drivers, and an engine need not read them:
//! `clip_workaround.rs`, and `quality.rs` with its `cpu_mipmaps.rs`.

mod arena;
mod clip_workaround;
pub mod cpu_mipmaps;
mod deletion_queue;
mod draw;
mod draw_list;
mod draw_recorder;
pub mod encoding;
mod pipelines;
mod pool;
mod quality;
mod samplers;
#[cfg(feature = "hot-reload")]
pub mod shader_variants;
mod shaders;
mod vertex_input;

use std::sync::Arc;

pub use arena::{Arena, ArenaBinding};
pub use clip_workaround::{ClipWorkaround, Workaround};
pub use deletion_queue::{DeletionQueue, FRAMES_IN_FLIGHT};
pub use draw::{Draw, Geometry, MaterialConstants, PoseBinding};
pub use draw_list::DrawList;
pub use draw_recorder::{DrawPhase, DrawRecorder, SubpassBindings};
pub use pipelines::{
    DepthConvention, Instancing, Layouts, PassInfo, PipelineState, Pipelines, set, subpass,
};
pub use pool::Pool;
pub use quality::{Quality, QualityProfile};
pub use samplers::Samplers;
#[cfg(feature = "hot-reload")]
pub use shaders::Shaders;
pub use shaders::{Shader, constants};
pub use vertex_input::{
    Input, Instance, NormalMappedVertex, OverlayVertex, affine_rows, std140_mat3,
};

use crate::gpu::{Device, Result};

pub struct Backend {
    pub device: Arc<Device>,
    pub quality: QualityProfile,
    /// Which passes need the clip workaround on this driver.
    pub clip_workaround: Workaround,
    pub pipelines: Pipelines,
    pub samplers: Samplers,
    pub arena: Arena,
    pub deletion_queue: DeletionQueue,
}

impl Backend {
    pub fn new(device: &Arc<Device>, quality: QualityProfile) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            quality,
            clip_workaround: Workaround::Never,
            pipelines: Pipelines::new(device)?,
            samplers: Samplers::new(device),
            arena: Arena::new(device),
            deletion_queue: DeletionQueue::default(),
        })
    }

    /// Hands the frame's uniforms and instances to a slot that the GPU has finished with.
    pub fn flush_arena(&mut self, slot: usize) -> Result<ArenaBinding> {
        self.arena.flush(&self.device, &self.pipelines.layouts.uniforms, slot)
    }
}
