//! How canvases hide things, which comes down to the order that they are drawn in.
//!
//! A canvas with depth takes three steps. Its occlusion mesh goes first, at the depth where the
//! filmed things are seen. Objects that may enter the video are tested against that. Then the
//! canvas's own plane is written to the depth buffer, so that all else, the wall included, stays out.

use ash::vk::CompareOp;

use super::canvas::{self, PICTURE, PLANE};
use super::{CanvasDraws, Contents, DrawBuilder};
use crate::gpu::{Blend, Result};
use crate::render::backend::{Draw, PipelineState, Shader, constants as feature};
use crate::render::placement::PlacedCanvas;
use crate::render::views::Viewpoint;
use crate::scene::Crop;

const OCCLUSION_MESH: PipelineState = PipelineState {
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

pub fn draws(builder: &mut DrawBuilder, contents: &Contents) -> Result<CanvasDraws> {
    draws_with(builder, contents, |builder, placed, state| {
        outlined(builder, placed, Crop::WHOLE, state)
    })
}

/// `mesh` makes the draws of one occlusion mesh.
pub fn draws_with(
    builder: &mut DrawBuilder,
    &Contents { canvases, over_engine, .. }: &Contents,
    mesh: impl Fn(&mut DrawBuilder, &PlacedCanvas, PipelineState) -> Result<Vec<Draw>>,
) -> Result<CanvasDraws> {
    let viewpoint = builder.viewpoint;
    let visible = in_sight(canvases, viewpoint);
    let (deep, flat): (Vec<&PlacedCanvas>, Vec<_>) =
        visible.iter().partition(|placed| placed.has_depth() && placed.clearance(viewpoint) > 0.0);
    let hidden: Vec<_> = visible.iter().filter(|placed| placed.is_hidden()).collect();
    let mut draws = CanvasDraws { any_hidden: !hidden.is_empty(), ..CanvasDraws::default() };

    // Which canvas shows at a pixel goes by their planes, not by what is filmed on them. So
    // where several may overlap, their pictures are drawn flat and their depth written after.
    // That would wipe out an engine's depth, so over an engine the nearest filmed thing wins.
    let goes_by_planes = !over_engine && !deep.is_empty() && deep.len() + hidden.len() > 1;
    if goes_by_planes {
        for placed in hidden {
            draws.first.push(canvas::draw(builder, placed, canvas::hidden(placed, PLANE))?);
        }
        for placed in deep.iter().filter(|placed| !placed.is_hidden()) {
            let state = PipelineState { features: feature::DISPLACED, ..PICTURE };
            draws.first.push(canvas::draw(builder, placed, state)?);
        }
    }
    for placed in deep.into_iter().rev() {
        let mut state = match (goes_by_planes, placed.is_hidden()) {
            (true, _) => DEPTH_ONLY,
            (false, true) => {
                canvas::hidden(placed, PipelineState { depth_test: PLANE.depth_test, ..DEPTH_ONLY })
            }
            (false, false) => OCCLUSION_MESH,
        };
        if viewpoint.mirror_plane.is_some() {
            state.features |= feature::REFLECTED;
        }
        draws.first.extend(mesh(builder, placed, state)?);
        if !placed.options.keeps_filmed_depth {
            draws.planes.push(canvas::plane(builder, placed)?);
            draws.portals.push(placed.placement.inverse().into());
        }
    }
    for placed in flat {
        if placed.is_hidden() {
            draws.first.push(canvas::draw(builder, placed, canvas::hidden(placed, PLANE))?);
        } else {
            draws.planes.push(canvas::picture(builder, placed)?);
        }
    }
    Ok(draws)
}

/// Nearest first.
pub fn in_sight<'a>(
    canvases: &'a [PlacedCanvas<'a>],
    viewpoint: &Viewpoint,
) -> Vec<&'a PlacedCanvas<'a>> {
    let mut seen: Vec<_> = canvases.iter().filter(|it| viewpoint.sees(it.bounds())).collect();
    seen.sort_by(|a, b| a.clearance(viewpoint).total_cmp(&b.clearance(viewpoint)));
    seen
}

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
