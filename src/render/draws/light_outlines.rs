//! A saving for software drivers, which an engine need not read: at light quality, a video's
//! outlines are refined only around the objects that enter it.

use glam::{UVec3, Vec2};

use super::occlusion_mesh::{DEPTH_ONLY, outlined};
use super::{DrawBuilder, canvas};
use crate::gpu::Result;
use crate::render::backend::{Draw, PipelineState};
use crate::render::view::{PlacedCanvas, PlacedMesh, Viewpoint};
use crate::scene::Crop;
use crate::stereo::Eye;

/// The mesh goes on plainly, and then has its depth replaced where that will show.
pub fn draws(
    builder: &mut DrawBuilder,
    placed: &PlacedCanvas,
    meshes: &[PlacedMesh],
    state: PipelineState,
) -> Result<Vec<Draw>> {
    let mut draws = vec![canvas::draw(builder, placed, state)?];
    if let Some(part) = part_behind_entering(placed, meshes, builder.viewpoint) {
        let state = PipelineState { features: state.features | DEPTH_ONLY.features, ..DEPTH_ONLY };
        draws.extend(outlined(builder, placed, part, state)?);
    }
    Ok(draws)
}

/// The part of the canvas that either eye sees in line with any of `meshes` that may enter it.
fn part_behind_entering(
    placed: &PlacedCanvas,
    meshes: &[PlacedMesh],
    viewpoint: &Viewpoint,
) -> Option<Crop> {
    let to_canvas = placed.placement.inverse();
    let eyes = Eye::BOTH.map(|eye| to_canvas.transform_point3(viewpoint.views.eye(eye).position()));
    let (mut min, mut max) = (Vec2::ONE, Vec2::ZERO);
    for mesh in meshes.iter().filter(|mesh| mesh.enters) {
        let bounding_box = to_canvas * mesh.bounding_box();
        for (corner, eye) in (0..8).flat_map(|corner| eyes.map(|eye| (corner, eye))) {
            let corner = (UVec3::new(corner, corner >> 1, corner >> 2) & 1).as_vec3() - 0.5;
            let ray = bounding_box.transform_point3(corner) - eye;
            if ray.z >= 0.0 {
                return Some(Crop::WHOLE);
            }
            let place = (eye - ray * eye.z / ray.z).truncate() * Vec2::new(1.0, -1.0) + 0.5;
            (min, max) = (min.min(place), max.max(place));
        }
    }
    let (origin, end) = (min.max(Vec2::ZERO), max.min(Vec2::ONE));
    origin.cmplt(end).all().then_some(Crop { origin, size: end - origin })
}
