//! Whether a frame would look like the last one, so that there is no need to draw it.

use std::sync::Arc;

use wheatstone::render::{Foveation, Inspect, Output, OverlayMesh, Technique};
use wheatstone::scene::{Canvas, Scene};
use wheatstone::stereo::{Camera, Rig};

use crate::hud::View;

/// What moves a scene's picture, other than uploads and loading it again.
#[derive(Default, PartialEq)]
pub struct Appearance {
    /// The scene's time, if it has anything that could move.
    time: Option<f64>,
    /// For the scene, and for each scene inside it.
    views: Vec<(Camera, Rig, Vec<Canvas>)>,
    settings: Option<(Output, Technique, Foveation, Inspect)>,
}

impl Appearance {
    pub fn of(scene: &mut Scene, view: &View, aspect: f32, time: f64) -> Self {
        let settings = Some((view.output, view.technique, view.foveation, view.inspect));
        let mut appearance = Self { settings, ..Self::default() };
        scene.visit_mut(&mut |scene| {
            // Automatic values ease towards their goals for far longer than that can be seen.
            let (mut rig, mut canvases) = (scene.effective_rig(aspect), scene.canvases.clone());
            let coarse = |value: &mut f32| *value = (*value * 20_000.0).round();
            canvases.iter_mut().for_each(|canvas| coarse(&mut canvas.offset));
            rig.convergence = rig.convergence.ln();
            coarse(&mut rig.convergence);
            coarse(&mut rig.interaxial);
            appearance.views.push((scene.camera, rig, canvases));
            appearance.time = appearance.time.or((!scene.objects.is_empty()).then_some(time));
        });
        appearance
    }

    pub fn follows_time(&self) -> bool {
        self.time.is_some()
    }
}

pub fn is_same_overlay(a: &[OverlayMesh], b: &[OverlayMesh]) -> bool {
    let is_same = |(a, b): (&OverlayMesh, &OverlayMesh)| {
        (a.clip, a.parallax, &a.vertices, &a.indices)
            == (b.clip, b.parallax, &b.vertices, &b.indices)
            && a.texture.as_ref().map(Arc::as_ptr) == b.texture.as_ref().map(Arc::as_ptr)
    };
    a.len() == b.len() && a.iter().zip(b).all(is_same)
}
