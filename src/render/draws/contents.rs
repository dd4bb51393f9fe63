//! All that one eye pass shows.

use ash::vk;
use glam::{Mat4, Vec2};

use super::{DrawBuilder, Fill, Inspect, OverlayMesh, Surround};
use crate::gpu::Result;
use crate::render::backend::Draw;
use crate::render::placement::{PlacedCanvas, PlacedMesh};
use crate::scene::{Light, Mirror};

#[derive(Clone, Copy, Default)]
pub struct Contents<'a> {
    pub meshes: &'a [PlacedMesh<'a>],
    /// In world space, and at most [`Light::MAX_COUNT`].
    pub model_lights: &'a [Light],
    pub canvases: &'a [PlacedCanvas<'a>],
    pub surrounds: &'a [Surround<'a>],
    /// Each with its reflection.
    pub mirrors: &'a [(Mirror, vk::DescriptorSet)],
    pub has_sky: bool,
    pub has_mist: bool,
    pub inspect: Inspect,
    pub overlay: &'a [OverlayMesh],
    pub hidden_area: [&'a [Vec2]; 2],
    /// What an earlier pass drew, to go under all else.
    pub fill: Option<Fill>,
    /// Whether the target starts with an engine's objects in it.
    pub over_engine: bool,
}

/// Usually `occlusion::draws`.
pub type DrawCanvases = fn(&mut DrawBuilder, &Contents) -> Result<CanvasDraws>;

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
