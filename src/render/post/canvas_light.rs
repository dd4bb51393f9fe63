//! Canvases as area lights. One pass shrinks their pictures, in linear light, and the meshes'
//! shader lights by those: see `shaders/lib/canvas_light.glsl`.
//!
//! It has three views. A reflection shows its own eye's picture, and so has the film's depth. Matt
//! surfaces take the third, a mix of both, because they must look alike to both eyes.

use glam::{Vec4, uvec2};

use super::high_range_image;
use crate::gpu::{Filter, Result};
use crate::render::backend::constants::{self as feature, CANVAS_LIGHT_SIDE};
use crate::render::backend::{Draw, Input, MaterialConstants, PipelineState, Shader};
use crate::render::draws::DrawBuilder;
use crate::render::draws::canvas::{CanvasUniforms, video_features};
use crate::render::lights::{CanvasLight, Lights};
use crate::render::placement::PlacedCanvas;
use crate::render::plan::Planner;
use crate::render::views::Viewpoint;
use crate::scene::Canvas;

const SHRINK: PipelineState = PipelineState {
    input: Input::Canvas,
    ..PipelineState::fullscreen(Shader::CanvasLightVert, Shader::CanvasLightFrag)
};

pub fn plan(
    planner: &mut Planner,
    viewer: &Viewpoint,
    canvases: &[PlacedCanvas],
    lights: &mut Lights,
) -> Result<()> {
    let shining = canvases.iter().filter(|placed| placed.canvas.light > 0.0);
    let shining: Vec<_> = shining.take(Canvas::MAX_LIGHTS).collect();
    if shining.is_empty() {
        return Ok(());
    }
    // A square tile for each, side by side.
    let count = shining.len() as u32;
    let image = high_range_image(uvec2(count, 1) * CANVAS_LIGHT_SIDE, 3).mipmapped();
    let three_views = viewer.of_light(&[viewer.views[0].matrices; 3]);
    let tiles = planner.filter_with(c"canvas light", &three_views, image, |builder| {
        (0..).zip(&shining).map(|(tile, placed)| shrink(builder, placed, tile, count)).collect()
    })?;

    lights.features |= feature::CANVAS_LIGHTS;
    lights.canvas_tiles = Some(tiles.filtered(&mut planner.state.backend, Filter::Mipmapped)?);
    lights.canvas_count = count;
    for (light, placed) in lights.canvases.iter_mut().zip(shining) {
        *light = CanvasLight::new(&placed.placement, placed.canvas.light);
    }
    Ok(())
}

fn shrink(builder: &mut DrawBuilder, placed: &PlacedCanvas, tile: u32, count: u32) -> Result<Draw> {
    let state = PipelineState { features: video_features(builder, placed), ..SHRINK };
    let uniforms = CanvasUniforms::new(builder, placed, placed.canvas.limited_offset());
    let square = builder.resources.shapes.square.clone();
    Ok(Draw {
        textures: placed.video.textures,
        uniforms: Some(builder.uniforms(&uniforms)),
        material: Some(MaterialConstants::of(Vec4::new(tile as f32, count as f32, 0.0, 0.0))),
        geometry: Some(builder.geometry(&square)?),
        ..builder.single(state)?
    })
}
