//! Replacing the eyes' matrices between recording and submitting.
//!
//! Draws read them from the frame's buffer, which stays mapped, so no command has to change.

use glam::Vec3;

use super::backend::{Arena, DepthConvention};
use super::plan::ScenePlan;
use super::technique::Framebuffers;
use super::view::{EngineViewUniforms, EyeUniforms, convert_depth};
use crate::gpu::{Error, Result};
use crate::scene::Mirror;
use crate::stereo::StereoViews;

/// Everywhere that a frame's eyes were written.
pub struct LateLatch {
    /// The eyes as the engine has them, and where they are for its shaders.
    pub engine_views: StereoViews,
    pub engine_uniforms: u32,
    convention: DepthConvention,
    /// `None` under MSVR, whose canvases are placed for the eyes that it was planned with.
    eyes: Option<u32>,
    reflections: Vec<(Mirror, u32)>,
}

impl LateLatch {
    pub fn new(arena: &mut Arena, scene: &ScenePlan) -> Self {
        let convention = scene.eyes.target.engine.convention;
        let engine_views = convert_depth(scene.views, convention);
        let offsets = scene.reflections.iter().map(|reflection| reflection.pass.view);
        let is_msvr = matches!(scene.eyes.framebuffers, Framebuffers::Msvr(_));
        Self {
            engine_views,
            engine_uniforms: arena.push_uniforms(&EngineViewUniforms::new(&engine_views)),
            convention,
            eyes: (!is_msvr).then_some(scene.eyes.pass.view),
            reflections: scene.mirrors.iter().copied().zip(offsets).collect(),
        }
    }

    pub fn write(&self, arena: &mut Arena, slot: usize, views: &StereoViews) -> Result<()> {
        let eyes = self.eyes.ok_or_else(|| Error::Invalid("MSVR cannot take late poses".into()))?;
        arena.overwrite(slot, self.engine_uniforms, &EngineViewUniforms::new(views));
        let views = convert_depth(*views, self.convention);
        arena.overwrite(slot, eyes + EyeUniforms::OFFSET, &EyeUniforms::both(&views));
        for (mirror, offset) in &self.reflections {
            let mirrored = views.mirrored(mirror.position, mirror.rotation * Vec3::Z);
            arena.overwrite(slot, offset + EyeUniforms::OFFSET, &EyeUniforms::both(&mirrored));
        }
        Ok(())
    }
}
