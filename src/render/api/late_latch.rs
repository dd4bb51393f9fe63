//! Replacing the eyes' matrices between recording and submitting.
//!
//! Draws read them from the frame's buffer, which stays mapped, so no command has to change.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use crate::gpu::{Error, Result};
use crate::render::backend::{Arena, DepthConvention};
use crate::render::eye_pass::Role;
use crate::render::frame::Pass;
use crate::render::uniforms::{SceneUniforms, ViewUniforms};
use crate::render::views::{View, Viewpoint, convert_depth};
use crate::stereo::{Eye, StereoViews};

/// What an engine's own shaders may read. Its layout is public, and in `EyePassInfo`'s docs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct EngineUniforms {
    view_projections: [Mat4; 2],
    positions: [Vec4; 2],
}

impl EngineUniforms {
    fn new(views: &StereoViews) -> Self {
        let eyes = Eye::BOTH.map(|eye| views.eye(eye));
        Self {
            view_projections: eyes.map(|eye| eye.view_projection()),
            positions: eyes.map(|eye| eye.position().extend(1.0)),
        }
    }
}

/// Everywhere that a frame's eyes were written.
pub struct LateLatch {
    /// The eyes as the engine has them, and where they are for its shaders.
    pub engine_views: StereoViews,
    pub engine_uniforms: u32,
    convention: DepthConvention,
    is_pair: bool,
    /// Each view of each pass: what the pass is for, the view, its layer, and its offset.
    places: Vec<(Role, View, u32, usize)>,
}

impl LateLatch {
    pub fn new(
        arena: &mut Arena,
        passes: &[Pass],
        viewpoint: &Viewpoint,
        convention: DepthConvention,
    ) -> Self {
        let mut places = Vec::new();
        for pass in passes {
            match pass {
                // The reflections so far were in that scene, which has eyes of its own.
                Pass::Views(pass) if pass.role == Role::SceneOnCanvas => places.clear(),
                Pass::Views(pass) => {
                    for batch in &pass.batches {
                        let first = batch.uniforms as usize + size_of::<SceneUniforms>();
                        let offsets = (first..).step_by(size_of::<ViewUniforms>());
                        let layers = batch.views.clone().zip(offsets);
                        places.extend(layers.map(|(layer, offset)| {
                            (pass.role, pass.views[layer as usize], layer, offset)
                        }));
                    }
                }
                _ => {}
            }
        }
        let [left, right] = viewpoint.outermost().map(|view| convert_depth(view, convention));
        let engine_views = StereoViews::new(left, right);
        let engine_uniforms = arena.push_uniforms(&EngineUniforms::new(&engine_views));
        Self { engine_views, engine_uniforms, convention, is_pair: viewpoint.is_pair, places }
    }

    pub fn write(&self, arena: &mut Arena, slot: usize, views: &StereoViews) -> Result<()> {
        if !self.is_pair {
            return Err(Error::Invalid("only a frame of two eyes can take late poses".into()));
        }
        // MSVR's canvases are placed for the eyes that it was planned with.
        if !self.places.iter().any(|(role, ..)| *role == Role::Eyes) {
            return Err(Error::Invalid("MSVR cannot take late poses".into()));
        }
        arena.overwrite(slot, self.engine_uniforms as usize, &EngineUniforms::new(views));
        let [left, right] = Eye::BOTH.map(|eye| convert_depth(views.eye(eye), self.convention));
        let pair = StereoViews::new(left, right);
        for &(role, View { eye, zoom, .. }, layer, offset) in &self.places {
            let mut view = View { zoom, ..View::of_eye(&pair, eye) };
            if let Role::Reflection(mirror) = role {
                view = view.reflected_in(&mirror);
            }
            arena.overwrite(slot, offset, &ViewUniforms::new(&view, layer));
        }
        Ok(())
    }
}
