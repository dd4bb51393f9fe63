//! Replacing the eyes' matrices between recording and submitting.
//!
//! Draws read them from the frame's buffer, which stays mapped, so no command has to change.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use crate::gpu::{Error, Result};
use crate::render::backend::{Arena, DepthConvention};
use crate::render::eye_pass::Role;
use crate::render::frame::Pass;
use crate::render::shot::{check_apart, checked};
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
    /// Why the frame cannot take late poses, if it cannot.
    refusal: Option<&'static str>,
    needs_two_places: bool,
    /// Each view of each pass: what the pass is for, the view, its layer, and its offset.
    places: Vec<(Role, View, u32, usize)>,
}

impl LateLatch {
    pub fn new(
        arena: &mut Arena,
        viewpoint: &Viewpoint,
        convention: DepthConvention,
        needs_two_places: bool,
    ) -> Self {
        let [left, right] = viewpoint.outermost().map(|view| convert_depth(view, convention));
        let engine_views = StereoViews::new(left, right);
        Self {
            engine_uniforms: arena.push_uniforms(&EngineUniforms::new(&engine_views)),
            engine_views,
            convention,
            refusal: (!viewpoint.is_pair).then_some("only a frame of two eyes can take late poses"),
            needs_two_places,
            places: Vec::new(),
        }
    }

    pub fn add_passes(&mut self, passes: &[Pass]) {
        for pass in passes {
            match pass {
                // The reflections so far were in that scene, which has eyes of its own.
                Pass::Views(pass) if pass.role == Role::SceneOnCanvas => self.places.clear(),
                // These are looked up by their own matrices, wherever the eyes have gone.
                Pass::Views(pass) if matches!(pass.role, Role::Probe | Role::Normals) => {}
                Pass::Views(pass) => {
                    for batch in &pass.batches {
                        self.add(pass.role, batch.uniforms, &pass.views, batch.views.clone());
                    }
                }
                _ => {}
            }
        }
        // MSVR's canvases are placed for the eyes that it was planned with.
        if !self.places.iter().any(|(role, ..)| *role == Role::Eyes) {
            self.refusal.get_or_insert("MSVR cannot take late poses");
        }
    }

    /// Notes a block that `uniforms::push` has written.
    pub fn add(
        &mut self,
        role: Role,
        block: u32,
        views: &[View],
        layers: impl IntoIterator<Item = u32>,
    ) {
        let first = block as usize + size_of::<SceneUniforms>();
        let offsets = (first..).step_by(size_of::<ViewUniforms>());
        for (layer, offset) in layers.into_iter().zip(offsets) {
            self.places.push((role, views[layer as usize], layer, offset));
        }
    }

    pub fn write(&self, arena: &mut Arena, slot: usize, views: &StereoViews) -> Result<()> {
        if let Some(refusal) = self.refusal {
            return Err(Error::Invalid(refusal.into()));
        }
        let eyes = checked(&Eye::BOTH.map(|eye| views.eye(eye)), self.convention)?;
        let pair = StereoViews::new(eyes[0], eyes[1]);
        if self.needs_two_places {
            check_apart(&View::of_eye(&pair, Eye::Left))?;
        }
        arena.overwrite(slot, self.engine_uniforms as usize, &EngineUniforms::new(views));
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
