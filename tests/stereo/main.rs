//! Properties of the stereo maths, over seeded random cameras and rigs.

mod comfort;
mod culling;
mod output;
mod projection;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wheatstone::glam::{Vec2, Vec3};
use wheatstone::stereo::{Camera, Rig, StereoViews};

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1838),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Copy, Debug)]
struct Setup {
    camera: Camera,
    rig: Rig,
    aspect: f32,
}

impl Setup {
    fn views(&self) -> StereoViews {
        self.rig.views(&self.camera, self.aspect)
    }

    fn toed_in(mut self, toe_in: bool) -> Self {
        self.rig.toe_in = toe_in;
        self
    }

    /// The point at `depth` that lies at `screen` for the middle camera.
    fn point(&self, screen: Vec2, depth: f32) -> Vec3 {
        self.world(self.local(screen, depth))
    }

    /// The same point as metres right, up and ahead.
    fn local(&self, screen: Vec2, depth: f32) -> Vec3 {
        let half_height = depth * (self.camera.fov_y.to_radians() / 2.0).tan();
        ((screen * 2.0 - 1.0) * Vec2::new(self.aspect, -1.0) * half_height).extend(depth)
    }

    fn world(&self, local: Vec3) -> Vec3 {
        let ahead = (self.camera.look_at - self.camera.position).normalize();
        let right = ahead.cross(Vec3::Y).normalize();
        self.camera.position + right * local.x + right.cross(ahead) * local.y + ahead * local.z
    }

    /// The width of the view at the convergence distance.
    fn screen_width(&self) -> f32 {
        2.0 * self.local(Vec2::ONE, self.rig.convergence).x
    }
}

fn vector(reach: f32) -> impl Strategy<Value = Vec3> {
    [-reach..reach, -reach..reach, -reach..reach].prop_map(Vec3::from_array)
}

fn direction() -> impl Strategy<Value = Vec3> {
    (-3.2f32..3.2, -1.4f32..1.4).prop_map(|(yaw, pitch)| {
        Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos())
    })
}

fn screen() -> impl Strategy<Value = Vec2> {
    [0f32..1.0, 0f32..1.0].prop_map(Vec2::from_array)
}

/// Spread evenly over the powers of ten, so that near things are tried as often as far ones.
fn distance(least: f32, most: f32) -> impl Strategy<Value = f32> {
    (least.ln()..most.ln()).prop_map(f32::exp)
}

prop_compose! {
    fn setup()(
        position in vector(5.0),
        ahead in direction(),
        fov_y in 20f32..90.0,
        aspect in 0.5f32..2.5,
        interaxial in 0.01f32..0.3,
        convergence in distance(1.0, 20.0),
    ) -> Setup {
        let mut camera = Camera::new(position, position + ahead);
        camera.fov_y = fov_y;
        Setup { camera, rig: Rig::new(interaxial, convergence), aspect }
    }
}
