//! At light quality, a video's
//! outlines are refined only around the objects that enter it.

use glam::{UVec3, Vec2};

use crate::gpu::Result;
use crate::render::backend::PipelineState;
use crate::render::draws::occlusion::{self, DEPTH_ONLY, outlined};
use crate::render::draws::{CanvasDraws, Contents, DrawBuilder, canvas};
use crate::render::placement::{PlacedCanvas, PlacedMesh};
use crate::render::views::Viewpoint;
use crate::scene::Crop;

/// The mesh goes on plainly, and then has its depth replaced where that will show.
pub fn draws(builder: &mut DrawBuilder, contents: &Contents) -> Result<CanvasDraws> {
    // An engine's objects may be anywhere.
    if contents.over_engine || contents.canvases.iter().any(|it| it.options.keeps_filmed_depth) {
        return occlusion::draws(builder, contents);
    }
    occlusion::draws_with(builder, contents, |builder, placed, state| {
        let mut draws = vec![canvas::draw(builder, placed, state)?];
        if let Some(part) = part_behind_entering(placed, contents.meshes, builder.viewpoint) {
            let features = state.features | DEPTH_ONLY.features;
            draws.extend(outlined(
                builder,
                placed,
                part,
                PipelineState { features, ..DEPTH_ONLY },
            )?);
        }
        Ok(draws)
    })
}

/// The part of the canvas that any view sees in line with any of `meshes` that may enter it.
fn part_behind_entering(
    placed: &PlacedCanvas,
    meshes: &[PlacedMesh],
    viewpoint: &Viewpoint,
) -> Option<Crop> {
    let to_canvas = placed.placement.inverse();
    let eyes =
        viewpoint.views.iter().map(|view| to_canvas.transform_point3(view.matrices.position()));
    let eyes: Vec<_> = eyes.collect();
    let (mut min, mut max) = (Vec2::ONE, Vec2::ZERO);
    for mesh in meshes.iter().filter(|mesh| mesh.enters) {
        let bounding_box = to_canvas * mesh.bounding_box();
        for (corner, eye) in (0..8).flat_map(|corner| eyes.iter().map(move |&eye| (corner, eye))) {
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
