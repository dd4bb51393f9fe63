//! The headset, against a real OpenXR runtime: Monado, from Debian 13. `.ci/check-xr` runs these.

mod controls;
mod example;
mod life_cycle;
mod monado;
mod other_runtimes;
mod picture;
mod remote;
mod spectator;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/xvfb.rs"]
mod xvfb;

use support::{Pixels, Rgb, near};
use wheatstone::glam::{Vec2, Vec3, uvec2};

use monado::Monado;

const RED: Rgb = [255, 0, 0];
const GREEN: Rgb = [0, 255, 0];
const BLUE: Rgb = [0, 0, 255];

/// Saves a red left eye and a blue right one, and returns the arguments that play them.
fn red_and_blue(monado: &Monado) -> &'static str {
    for (name, color) in [("left.png", RED), ("right.png", BLUE)] {
        Pixels::plain(uvec2(160, 90), color).save(monado.folder.path().join(name));
    }
    "left.png right.png --scene flat"
}

fn shows_red_and_blue(eyes: &[Pixels; 2]) -> bool {
    eyes.iter().zip([RED, BLUE]).all(|(eye, color)| near(color, 2)(eye.under(Vec2::splat(0.5))))
}

/// A scene file with a small green ball, and a camera that looks down -Z.
fn ball_scene(camera: Vec3, ball: Vec3) -> String {
    let ahead = camera - Vec3::Z;
    format!(
        "background = '#000000'\n[camera]\nposition = {camera}\nlook_at = {ahead}\n\
         [stereo]\ninteraxial = 0.5\n\
         [[object]]\nshape = 'sphere'\nsize = 0.1\nposition = {ball}\nunlit = true\ncolor = '#00ff00'\n"
    )
}

/// The middle of all that is of about this colour.
fn find(eye: &Pixels, color: Rgb) -> Option<Vec2> {
    let is_it = near(color, 70);
    (!eye.matching(is_it).is_empty()).then(|| eye.centroid(is_it))
}

/// Whether each eye has the green ball within a pixel of where it should see a point in the room.
fn ball_is_at(devices: &remote::Devices, point: Vec3) -> impl Fn(&[Pixels; 2]) -> bool + use<> {
    let wanted = [0, 1].map(|eye| devices.seen_at(eye, point));
    move |eyes| {
        (0..2).all(|eye| find(&eyes[eye], GREEN).is_some_and(|at| at.distance(wanted[eye]) < 1.0))
    }
}
