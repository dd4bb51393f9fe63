//! The draws of a shadow pass.
//!
//! Multiview sends every draw to every view, though an object touches few of a lamp's faces. So each
//! instance carries a mask of the views that it touches, and in the others the vertex shader puts all
//! its vertices on one point. That costs no draw and no buffer, and spares the skinning.

use ash::vk;
use glam::{Vec4, Vec4Swizzles};

use super::{Batches, DrawBuilder, objects};
use crate::gpu::{Blend, Result};
use crate::render::backend::{DrawList, Input, Instance, PipelineState, Shader};
use crate::render::placement::PlacedMesh;
use crate::scene::Alpha;
use crate::stereo::Sphere;

const ALPHA_TESTED: PipelineState = PipelineState {
    depth_test: Some(vk::CompareOp::LESS),
    blend: Blend::NoAttachment,
    ..PipelineState::opaque(Shader::ShadowVert, Shader::ShadowFrag, Input::Mesh)
};

/// Those of `casters` that any of the builder's views sees.
pub fn draws(builder: &mut DrawBuilder, casters: &[&PlacedMesh]) -> Result<DrawList> {
    let sides: Vec<[Vec4; 4]> = (builder.viewpoint.views.iter())
        .map(|view| view.matrices.view_projection().transpose())
        .map(|rows| {
            [rows.x_axis, -rows.x_axis, rows.y_axis, -rows.y_axis].map(|it| rows.w_axis + it)
        })
        .map(|planes| planes.map(|plane| plane / plane.xyz().length()))
        .collect();
    let touched_views = |Sphere { center, radius }| {
        let is_inside = |plane: &Vec4| plane.dot(center.extend(1.0)) >= -radius;
        let touched = (0..).zip(&sides).filter(|(_, planes)| planes.iter().all(is_inside));
        touched.fold(0u32, |mask, (view, _)| mask | 1 << view)
    };

    let seen = casters.iter().copied().filter(|part| touched_views(part.bounds) != 0);
    let mut draws = Vec::new();
    for batch in Batches::new(seen.collect()).iter_mut() {
        let has_holes = batch[0].material.alpha != Alpha::Opaque;
        let fragment = ALPHA_TESTED.fragment.filter(|_| has_holes);
        let state = objects::fitted_to(batch[0], PipelineState { fragment, ..ALPHA_TESTED });
        // A shadow has no colour, so the mask takes the place of red.
        let instances = batch.iter().map(|part| {
            Instance::new(part.transform, part.color.with_x(touched_views(part.bounds) as f32))
        });
        let draw = builder.instanced(state, batch, instances)?;
        draws.push(objects::with_mesh(builder.backend, builder.resources, draw, batch[0])?);
    }
    Ok(draws.into())
}
