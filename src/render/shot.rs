//! What one frame shows.

use super::OverlayMesh;
use crate::gpu::{Error, Result};
use crate::scene::Scene;
use crate::stereo::StereoViews;

named_enum! {
    /// How the two eyes get drawn. All share the same shaders, culling and draws.
    pub enum Technique {
        /// One render pass draws both.
        #[default]
        Multiview = "multiview",
        /// One render pass an eye.
        TwoPass = "two-pass",
        /// Multi-pass Stereoscopic Video Rendering, by Schild, Seele and Masuch. Every canvas
        /// counts as flat.
        Msvr = "msvr",
        /// The same without its parallax correction, which leaves a black border beside a canvas.
        MsvrUncorrected = "msvr-uncorrected",
    }
}

impl Technique {
    /// Whether it is the paper's method, with or without its correction.
    pub fn is_msvr(self) -> bool {
        matches!(self, Self::Msvr | Self::MsvrUncorrected)
    }
}

named_enum! {
    /// A diagnostic laid over the picture, from each eye's depth buffer.
    pub enum Inspect {
        /// None.
        #[default]
        Off = "off",
        /// Magenta where things are too near for comfort, blue where too far, and yellow where the
        /// frame cuts something that is in front of the screen.
        Comfort = "comfort",
        /// Yellow where the eyes see a point at different heights; solid at four pixels.
        VerticalParallax = "vertical-parallax",
        /// The fractional part of each pixel's world position, as linear RGB.
        Position = "position",
    }
}

/// A scene at one moment, and how to draw it.
#[derive(Clone, Copy, Debug)]
pub struct Shot<'a> {
    pub(super) scene: &'a Scene,
    pub(super) time: f64,
    pub(super) views: Option<StereoViews>,
    pub(super) technique: Technique,
    pub(super) inspect: Inspect,
    pub(super) overlay: &'a [OverlayMesh],
}

impl<'a> Shot<'a> {
    /// `scene` at time 0, through its own camera and rig, by multiview.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            time: 0.0,
            views: None,
            technique: Technique::default(),
            inspect: Inspect::default(),
            overlay: &[],
        }
    }

    /// Sets the time in seconds, which moves the objects that have a motion.
    pub fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Uses these eyes instead of the scene's camera and rig.
    pub fn views(self, views: StereoViews) -> Self {
        Self { views: Some(views), ..self }
    }

    /// Sets how the eyes are drawn.
    pub fn technique(self, technique: Technique) -> Self {
        Self { technique, ..self }
    }

    /// Lays a diagnostic over the picture.
    pub fn inspect(self, inspect: Inspect) -> Self {
        Self { inspect, ..self }
    }

    /// Draws flat meshes over everything, in order.
    pub fn overlay(self, overlay: &'a [OverlayMesh]) -> Self {
        Self { overlay, ..self }
    }

    pub(super) fn stereo_views(&self, aspect: f32) -> Result<StereoViews> {
        let Scene { camera, rig, screen_width, .. } = self.scene;
        let positive = |value: f32| value > 0.0 && value.is_finite();
        let checks = [
            (
                camera.position.is_finite() && camera.look_at.is_finite(),
                "the camera must be at a finite place",
            ),
            (
                positive(camera.fov_y) && camera.fov_y < 180.0,
                "the field of view must be between 0 and 180 degrees",
            ),
            (
                positive(rig.interaxial) || rig.interaxial == 0.0,
                "the interaxial distance must be 0 or more",
            ),
            (positive(rig.convergence), "the convergence distance must be more than 0"),
            (screen_width.is_none_or(positive), "the screen's width must be more than 0"),
            (self.time.is_finite(), "the time must be a finite number"),
        ];
        if let Some((_, rule)) = checks.iter().find(|(holds, _)| !holds) {
            return Err(Error::Invalid((*rule).into()));
        }
        Ok(self.views.unwrap_or_else(|| self.scene.effective_rig(aspect).views(camera, aspect)))
    }
}
