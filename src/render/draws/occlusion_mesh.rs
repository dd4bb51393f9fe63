//! A canvas that is drawn at the depth of what was filmed.

use ash::vk::CompareOp;

use super::DrawBuilder;
use super::canvas::{self, PICTURE};
use crate::gpu::{Blend, Result};
use crate::render::backend::{Draw, PipelineState, Shader, constants as feature};
use crate::render::view::PlacedCanvas;
use crate::scene::Crop;

pub const OCCLUSION_MESH: PipelineState = PipelineState {
    vertex: Shader::CanvasDisplacedVert,
    fragment: Some(Shader::CanvasDisplacedFrag),
    features: feature::DISPLACED,
    depth_test: Some(CompareOp::GREATER_OR_EQUAL),
    ..PICTURE
};

/// The mesh's depth in place of its plane's.
pub const DEPTH_ONLY: PipelineState = PipelineState {
    blend: Blend::Keep,
    features: feature::DISPLACED | feature::BLANK,
    depth_test: Some(CompareOp::ALWAYS),
    ..OCCLUSION_MESH
};

/// `part` of the mesh, with outlines that follow the picture. With MSAA, a second draw gives the
/// nearer side of an outline its share of the samples.
pub fn outlined(
    builder: &mut DrawBuilder,
    placed: &PlacedCanvas,
    part: Crop,
    state: PipelineState,
) -> Result<Vec<Draw>> {
    let state = PipelineState { features: state.features | feature::OUTLINES, ..state };
    let mut draws = vec![canvas::draw_part(builder, placed, part, state)?];
    if builder.pass.samples > 1 {
        let near_layer = PipelineState { fragment: Some(Shader::CanvasOutlineFrag), ..state };
        draws.push(canvas::draw_part(builder, placed, part, near_layer)?);
    }
    Ok(draws)
}
