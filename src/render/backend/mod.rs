//! What every draw is made of: pipelines, shaders, samplers and this frame's buffer.

mod arena;
mod draw;
mod draw_recorder;
mod pipelines;
mod routing;
#[cfg(feature = "hot-reload")]
pub mod shader_variants;
mod shaders;
mod vertex_input;

use std::sync::Arc;

pub use arena::{Arena, ArenaBinding, UNIFORM_WINDOW};
pub use draw::{Draw, DrawList, Geometry, MaterialConstants, PoseBinding};
pub use draw_recorder::{DrawPhase, DrawRecorder, EngineDraws, SubpassBindings};
pub use pipelines::{
    DepthConvention, Layouts, PassInfo, PipelineState, Pipelines, Writes, set, subpass,
};
pub use routing::Routing;
#[cfg(feature = "hot-reload")]
pub use shaders::Shaders;
pub use shaders::{Shader, constants};
pub use vertex_input::{DetailedVertex, Input, Instance, OverlayVertex, affine_rows, std140_mat3};

use super::software::clip_workaround::Workaround;
use super::software::quality::QualityProfile;
pub use crate::gpu::lifetimes::FRAMES_IN_FLIGHT;
use crate::gpu::{DeletionQueue, Device, Result, Samplers};

pub struct Backend {
    pub device: Arc<Device>,
    pub quality: QualityProfile,
    pub frames_in_flight: usize,
    /// Which passes need the clip workaround on this driver.
    pub clip_workaround: Workaround,
    pub pipelines: Pipelines,
    pub samplers: Samplers,
    pub arena: Arena,
    pub deletion_queue: DeletionQueue,
}

impl Backend {
    pub fn new(
        device: &Arc<Device>,
        quality: QualityProfile,
        frames_in_flight: usize,
    ) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            quality,
            frames_in_flight,
            clip_workaround: Workaround::Never,
            pipelines: Pipelines::new(device)?,
            samplers: Samplers::new(device),
            arena: Arena::new(device, frames_in_flight),
            deletion_queue: DeletionQueue::default(),
        })
    }
}
