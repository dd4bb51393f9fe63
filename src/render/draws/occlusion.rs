//! How canvases hide things, which comes down to the order that they are drawn in.
//!
//! A canvas with depth takes three steps. Its occlusion mesh goes first, at the depth where the
//! filmed things are seen. Objects that may enter the video are tested against that. Then the
//! canvas's own plane is written to the depth buffer, so that all else, the wall included, stays out.

use glam::Mat4;

use super::canvas::{self, PICTURE};
use super::occlusion_mesh::{DEPTH_ONLY, OCCLUSION_MESH, outlined};
use super::{DrawBuilder, light_outlines};
use crate::gpu::Result;
use crate::render::backend::{Draw, PipelineState, constants as feature};
use crate::render::view::{PlacedCanvas, PlacedMesh};
use crate::scene::{Crop, Occlusion};

/// A viewpoint's canvases, by when they must be drawn.
#[derive(Default)]
pub struct CanvasDraws {
    /// Before every object: occlusion meshes, and hidden planes, which hide only what follows them.
    pub first: Vec<Draw>,
    /// After the objects that may enter a video: flat canvases, and the planes of the others.
    pub planes: Vec<Draw>,
    /// World space to the unit square of each canvas that objects can enter.
    pub portals: Vec<Mat4>,
    pub any_hidden: bool,
}

impl CanvasDraws {
    /// `over_engine` says that the depth buffer starts with an engine's objects in it.
    pub fn new(
        builder: &mut DrawBuilder,
        canvases: &[PlacedCanvas],
        meshes: &[PlacedMesh],
        over_engine: bool,
    ) -> Result<Self> {
        let viewpoint = builder.viewpoint;
        let mut visible: Vec<_> =
            canvases.iter().filter(|placed| viewpoint.sees(placed.bounds())).collect();
        visible.sort_by(|a, b| a.clearance(viewpoint).total_cmp(&b.clearance(viewpoint)));
        let (deep, flat): (Vec<&PlacedCanvas>, Vec<_>) = visible.iter().partition(|placed| {
            placed.canvas.occlusion == Occlusion::Depth
                && placed.video.has_depth
                && placed.clearance(viewpoint) > 0.0
        });
        let hidden: Vec<_> = visible.iter().filter(|placed| placed.is_hidden()).collect();
        let mut draws = Self { any_hidden: !hidden.is_empty(), ..Self::default() };

        // Which canvas shows at a pixel goes by their planes, not by what is filmed on them. So
        // where several may overlap, their pictures are drawn flat and their depth written after.
        // That would wipe out an engine's depth, so over an engine the nearest filmed thing wins.
        let goes_by_planes = !over_engine && !deep.is_empty() && deep.len() + hidden.len() > 1;
        if goes_by_planes {
            for placed in hidden {
                draws.first.push(canvas::plane(builder, placed)?);
            }
            for placed in deep.iter().filter(|placed| !placed.is_hidden()) {
                let state = PipelineState { features: feature::DISPLACED, ..PICTURE };
                draws.first.push(canvas::draw(builder, placed, state)?);
            }
        }
        for placed in deep.into_iter().rev() {
            let mut state = match (goes_by_planes, placed.is_hidden()) {
                (true, _) => DEPTH_ONLY,
                (false, true) => PipelineState { depth_test: PICTURE.depth_test, ..DEPTH_ONLY },
                (false, false) => OCCLUSION_MESH,
            };
            if viewpoint.mirror_plane.is_some() {
                state.features |= feature::REFLECTED;
            }
            draws.first.extend(if over_engine || builder.backend.quality.outlines_everywhere {
                outlined(builder, placed, Crop::WHOLE, state)?
            } else {
                light_outlines::draws(builder, placed, meshes, state)?
            });
            draws.planes.push(canvas::plane(builder, placed)?);
            draws.portals.push(placed.placement.inverse().into());
        }
        for placed in flat {
            if placed.is_hidden() {
                draws.first.push(canvas::plane(builder, placed)?);
            } else {
                draws.planes.push(canvas::picture(builder, placed)?);
            }
        }
        Ok(draws)
    }
}
