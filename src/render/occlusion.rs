//! How canvases hide things, which comes down to the order that they are drawn in.
//!
//! A *film*, a canvas whose occlusion follows its picture, takes three steps. It goes first, at the
//! depth where the filmed things are seen. Objects that may enter it are tested against that. Then
//! its own plane *seals* the depth buffer, so that everything else, the wall included, stays out.

use ash::vk;
use glam::Mat4;

use super::canvas::{PICTURE, PlacedCanvas};
use super::constants as feature;
use super::draw::Draw;
use super::pipelines::Recipe;
use super::resources::Resources;
use super::shaders::Shader;
use super::viewpoint::Viewpoint;
use crate::gpu::{Blend, Result};
use crate::scene::Occlusion;

const FILM: Recipe = Recipe {
    vertex: Shader::CanvasDisplacedVert,
    fragment: Some(Shader::CanvasDisplacedFrag),
    features: feature::DISPLACED,
    depth_test: Some(vk::CompareOp::ALWAYS),
    ..PICTURE
};

/// A viewpoint's canvases, by when they must be drawn.
#[derive(Default)]
pub(super) struct CanvasDraws {
    /// Before every object: films, and hidden planes, which hide only what is drawn after them.
    pub first: Vec<Draw>,
    /// After the objects that may enter: seals, and flat canvases.
    pub sealed: Vec<Draw>,
    /// World space to the unit square of each film.
    pub films: Vec<Mat4>,
    pub any_hidden: bool,
}

impl CanvasDraws {
    pub(super) fn new(
        resources: &mut Resources,
        viewpoint: &Viewpoint,
        canvases: &[PlacedCanvas],
    ) -> Result<Self> {
        let mut visible: Vec<_> =
            canvases.iter().filter(|placed| viewpoint.sees(placed.bounds())).collect();
        visible.sort_by(|a, b| a.clearance(viewpoint).total_cmp(&b.clearance(viewpoint)));
        let (films, planes): (Vec<&PlacedCanvas>, Vec<_>) = visible.iter().partition(|placed| {
            placed.canvas.occlusion == Occlusion::Depth
                && placed.showing.has_depth
                && placed.clearance(viewpoint) > 0.0
        });
        let hidden: Vec<_> = visible.iter().filter(|placed| placed.is_hidden()).collect();
        let mut draws = Self { any_hidden: !hidden.is_empty(), ..Self::default() };

        // Which canvas shows at a pixel goes by their planes, not by what is filmed on them. So a
        // film that is not alone has its picture drawn flat, and its depth written afterwards.
        let is_alone = films.len() == 1 && hidden.is_empty();
        if !is_alone && !films.is_empty() {
            for placed in hidden {
                draws.first.push(placed.occlusion_mesh(resources, viewpoint)?);
            }
            for placed in films.iter().filter(|placed| !placed.is_hidden()) {
                draws.first.push(placed.draw(
                    resources,
                    viewpoint,
                    Recipe { features: FILM.features, ..PICTURE },
                )?);
            }
        }
        let mut film = if is_alone {
            FILM
        } else {
            Recipe { blend: Blend::Keep, features: FILM.features | feature::BLANK, ..FILM }
        };
        if viewpoint.mirror_plane.is_some() {
            film.features |= feature::REFLECTED;
        }
        for placed in films.into_iter().rev() {
            draws.first.push(placed.draw(resources, viewpoint, film)?);
            draws.sealed.push(placed.occlusion_mesh(resources, viewpoint)?);
            draws.films.push(placed.placement.inverse().into());
        }
        for placed in planes {
            if placed.is_hidden() {
                draws.first.push(placed.occlusion_mesh(resources, viewpoint)?);
            } else {
                draws.sealed.push(placed.picture(resources, viewpoint)?);
            }
        }
        Ok(draws)
    }
}
