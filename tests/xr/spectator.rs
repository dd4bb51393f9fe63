//! The window beside the headset.

use wheatstone::glam::{UVec2, uvec2, vec3};

use super::monado::{Monado, play, quit};
use super::remote::{Devices, pose};
use super::support::*;
use super::xvfb::{Running, Xvfb};
use super::*;

const WINDOW: UVec2 = uvec2(320, 90);

#[test]
fn the_spectator_sees_the_same_eyes_in_any_mode() {
    let (monado, desktop) = (Monado::start(), Xvfb::start(WINDOW));
    let arguments = format!("{} --mode sbs --size 160x90", red_and_blue(&monado));
    let mut program = Running::start(desktop.show(&mut play(&monado.folder, &arguments)));
    desktop.wait_to_see(&mut program, "both eyes, in the same place", WINDOW, |screen| {
        let eyes = screen.halves();
        let is_centred = |eye, color| {
            find(eye, color).is_some_and(|at| at.distance(Vec2::new(80.0, 45.0)) < 1.0)
        };
        shows_red_and_blue(&eyes) && is_centred(&eyes[0], RED) && is_centred(&eyes[1], BLUE)
    });
    desktop.focus("Wheatstone").unwrap();
    desktop.xdotool("key shift+m");
    // Dubois's weights for red in the left eye and blue in the right.
    let anaglyph = near([to_srgb(0.437 - 0.007), 0, 255], 3);
    desktop.wait_to_see(&mut program, "an anaglyph", WINDOW, |screen| anaglyph(screen.at(160, 30)));
    monado.wait_to_see(&mut program, "the headset as it was", shows_red_and_blue);
    quit(program);
}

#[test]
fn a_window_that_hangs_does_not_hold_up_the_headset() {
    let (mut monado, mut desktop) = (Monado::start(), Xvfb::start(WINDOW));
    monado.write("scene.toml", &ball_scene(Vec3::ZERO, Vec3::NEG_Z * 2.0));
    let mut program = play(&monado.folder, "--scene scene.toml --mode left --size 320x90");
    let mut program = Running::start(desktop.show(&mut program));
    desktop.wait_to_see(&mut program, "the ball", WINDOW, |screen| find(screen, GREEN).is_some());

    desktop.server.signal("STOP");
    // The compositor can turn an old picture, but only a new one follows a step sideways.
    for step in 1..=8 {
        let devices =
            Devices { head: pose([0.1 * step as f32, 1.6, 0.0], [0.0; 3]), ..Devices::default() };
        monado.set(&devices);
        monado.wait_to_see(&mut program, "a new frame", ball_is_at(&devices, vec3(0.0, 1.6, -2.0)));
    }
    desktop.server.signal("CONT");
    quit(program);
}

#[test]
fn with_no_display_the_headset_plays_alone() {
    let monado = Monado::start();
    let mut program = monado.play(&format!("{} --frames 3", red_and_blue(&monado)));
    assert!(program.wait_for_exit().success(), "{}", program.log());
    assert!(program.log().contains("warning: there is no display"), "{}", program.log());
}

/// Lavapipe cannot instance into layers while the depth is read, as it is here for the mist. That
/// leaves it where a device without the layer extension always is.
#[test]
fn instancing_that_the_device_cannot_do_gives_way_to_multiview() {
    let (monado, desktop) = (Monado::start(), Xvfb::start(WINDOW));
    monado.write(
        "scene.toml",
        &(ball_scene(Vec3::ZERO, Vec3::NEG_Z * 2.0) + "[mist]\ndensity = 0.001\n"),
    );
    let arguments = "--scene scene.toml --technique instanced --mode left --size 320x90";
    let mut program = Running::start(desktop.show(&mut play(&monado.folder, arguments)));
    program.wait_to_read("so this is multiview", 1);
    desktop.focus("Wheatstone").unwrap();
    desktop.xdotool("key shift+t");
    program.wait_to_read("so this is multiview", 2);

    let ball = ball_is_at(&Devices::default(), vec3(0.0, 1.6, -2.0));
    monado.wait_to_see(&mut program, "the ball", ball);
    // The window goes on getting copies of the eyes.
    desktop.wait_to_see(&mut program, "the ball", WINDOW, |screen| find(screen, GREEN).is_some());
    quit(program);
}
