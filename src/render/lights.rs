//! What the passes before an eye pass have drawn for it to light its meshes with.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec4};

use super::light_views::SunProjection;
use crate::gpu::Descriptor;
use crate::scene::Canvas;

#[derive(Clone, Copy, Default)]
pub struct Lights {
    /// What every shader of the pass is built with.
    pub features: u32,
    pub shadows: Option<Shadows>,
    pub openness: Option<Descriptor>,
    pub world_to_openness: [Mat4; 2],
    pub canvas_tiles: Option<Descriptor>,
    pub canvas_count: u32,
    pub canvases: [CanvasLight; Canvas::MAX_LIGHTS],
    pub image: Option<Descriptor>,
}

impl Lights {
    /// The meshes' set of textures, or `None` for a pass with no meshes.
    pub fn maps(&self) -> Option<[Descriptor; 5]> {
        let Shadows { sun_maps, lamp_maps, unread, .. } = self.shadows?;
        let [openness, canvas_tiles, image] =
            [self.openness, self.canvas_tiles, self.image].map(|map| map.unwrap_or(unread));
        Some([sun_maps, lamp_maps, openness, canvas_tiles, image])
    }
}

#[derive(Clone, Copy)]
pub struct Shadows {
    pub sun_maps: Descriptor,
    pub lamp_maps: Descriptor,
    /// A shader names its maps even where their feature is off. This is for those.
    pub unread: Descriptor,
    pub sun: SunProjection,
    pub lamp_map_side: u32,
}

/// The shader's side is `shaders/lib/view.glsl`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct CanvasLight {
    middle_and_strength: Vec4,
    across: Vec4,
    down: Vec4,
}

impl CanvasLight {
    /// `placement` is that of a unit square around the origin.
    pub fn new(placement: &Affine3A, strength: f32) -> Self {
        Self {
            middle_and_strength: placement.translation.extend(strength),
            across: placement.x_axis.extend(0.0),
            down: -placement.y_axis.extend(0.0),
        }
    }
}
