//! A model placed in the scene, and how it moves.

use std::sync::Arc;

use glam::{Affine3A, Mat3, Quat, Vec3, Vec4};

use super::Model;

/// Movement as a function of the scene's time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Degrees a second about an axis through the object: the vector's length and direction.
    pub spin: Vec3,
    /// Degrees a second about an axis through `orbit_center`.
    pub orbit: Vec3,
    /// The point that it orbits.
    pub orbit_center: Vec3,
}

/// A thing in the scene. To move it yourself, change its fields between frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias("entity", "instance", "actor"))]
pub struct Object {
    /// What it is called when it is picked.
    pub name: String,
    /// Text to show above it, at its depth.
    pub label: Option<String>,
    /// Its shape and surface.
    pub model: Arc<Model>,
    /// Where it is at time 0.
    pub position: Vec3,
    /// How it is turned at time 0.
    pub rotation: Quat,
    /// How it is stretched.
    pub scale: Vec3,
    /// What its base colour and alpha are multiplied by.
    pub color: Vec4,
    /// How it moves.
    pub motion: Motion,
    /// Which of [`Model::animations`] plays, in a loop by the scene's time: at first, number 0.
    /// With `None`, or a number that the model does not have, it stands at rest.
    pub animation: Option<usize>,
    /// Whether its XY plane is kept parallel to the view plane. Turning it towards each eye
    /// instead would show the eyes different shapes.
    pub billboard: bool,
    /// Whether it may reach into a video's depth. Other objects behind a canvas are hidden by it.
    pub enters: bool,
    /// Whether it casts a shadow.
    pub casts_shadow: bool,
}

impl Object {
    /// A still object at `position`.
    pub fn new(model: impl Into<Arc<Model>>, position: Vec3) -> Self {
        Self {
            name: String::new(),
            label: None,
            model: model.into(),
            position,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            color: Vec4::ONE,
            motion: Motion::default(),
            animation: Some(0),
            billboard: false,
            enters: false,
            casts_shadow: true,
        }
    }

    /// Model space to world space at `time` seconds. `view_axes` turns billboards: see
    /// [`Camera::axes`](crate::stereo::Camera::axes).
    #[inline(always)]
    pub fn transform(&self, time: f64, view_axes: &Mat3) -> Affine3A {
        let Motion { spin, orbit, orbit_center } = self.motion;
        let (mut position, mut rotation) = (self.position, self.rotation);
        if let Some(spin) = turned(spin, time) {
            rotation = spin * rotation;
        }
        if let Some(orbit) = turned(orbit, time) {
            (position, rotation) =
                (orbit_center + orbit * (position - orbit_center), orbit * rotation);
        }
        if self.billboard {
            rotation = Quat::from_mat3(view_axes);
        }
        Affine3A::from_scale_rotation_translation(self.scale, rotation, position)
    }
}

/// `None` if it does not turn.
#[inline]
fn turned(degrees_per_second: Vec3, time: f64) -> Option<Quat> {
    let speed = Some(degrees_per_second.length_squared()).filter(|it| it.is_normal())?.sqrt();
    // Wrapped in double precision, or motion would judder two hours into a video.
    let turns = f64::from(speed) * (time / 360.0);
    let part_of_a_turn = (turns - turns as i64 as f64) as f32;
    Some(Quat::from_axis_angle(degrees_per_second / speed, part_of_a_turn * std::f32::consts::TAU))
}
