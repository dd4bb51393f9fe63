//! What is where, as plain data. Colours are in linear light.

mod canvas;
mod environment;
mod material;
mod mesh;
mod object;
mod source;

use std::collections::BTreeMap;

use glam::Vec3;

pub use canvas::{Canvas, Crop, Occlusion, Surface};
pub use environment::{Backdrop, Lighting, Mirror, Mist, PointLight, Sky};
pub use material::{Alpha, Material, Texture, Wrap};
pub use mesh::{Mesh, Model, Part, Vertex};
pub use object::{Motion, Object};
pub use source::{SceneSource, Source, VideoSource};

use crate::stereo::{Camera, Rig};

/// Something that cannot be part of a scene.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Everything that one picture shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The point of view.
    pub camera: Camera,
    /// The eyes.
    pub rig: Rig,
    /// Asks whoever plays the scene to keep setting `rig.convergence` from what is in view.
    pub auto_convergence: bool,
    /// The real screen's width in metres, if known, which limits the parallax.
    pub screen_width: Option<f32>,
    /// What lies behind everything.
    pub backdrop: Backdrop,
    /// The light.
    pub lighting: Lighting,
    /// Mist that gathers low down.
    pub mist: Option<Mist>,
    /// What canvases can show, by name. The names of videos are shared with every scene inside.
    pub sources: BTreeMap<String, Source>,
    /// The screens.
    pub canvases: Vec<Canvas>,
    /// The solid things.
    pub objects: Vec<Object>,
    /// The mirrors.
    pub mirrors: Vec<Mirror>,
}

impl Scene {
    /// The source that the built-in scenes show, and that a scene file may use without declaring.
    pub const INPUT: &str = "input";

    /// A plain player: [`Self::INPUT`] fitted to the view at screen depth, on black.
    pub fn flat() -> Self {
        let canvas = Canvas { fit_view: true, auto_offset: false, ..Canvas::new(Self::INPUT) };
        Self { backdrop: Backdrop::Color(Vec3::ZERO), canvases: vec![canvas], ..Self::default() }
    }

    /// The rig that is drawn with: `rig`, limited to `screen_width`.
    pub fn effective_rig(&self, aspect: f32) -> Rig {
        match self.screen_width {
            Some(width) => self.rig.limited_to_screen(&self.camera, aspect, width),
            None => self.rig,
        }
    }
}
