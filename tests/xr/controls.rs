//! The controllers and the keyboard.

use std::process::Command;
use std::time::Duration;

use wheatstone::glam::{Affine3A, Quat, Vec2, Vec3, uvec2, vec3};

use super::monado::{COMPOSITOR, Monado, play, quit};
use super::remote::{Devices, Hand, pose};
use super::support::*;
use super::xvfb::{Running, Xvfb};
use super::*;

/// Holds a button until the program has said `words` for the so-manyth time, and lets go.
fn press(monado: &mut Monado, program: &mut Running, hand: Hand, words: &str, times: usize) {
    let aim = hand.aim.or(Some(Affine3A::IDENTITY));
    monado.set(&Devices { right_hand: Hand { aim, ..hand }, ..Devices::default() });
    program.wait_to_read(words, times);
    monado.set(&Devices { right_hand: Hand { aim, ..Hand::default() }, ..Devices::default() });
}

/// Plays a video whose grey level is its time in seconds, in a spectator window too.
fn playing_a_clock(monado: &Monado, desktop: &Xvfb) -> Running {
    let source = "nullsrc=s=32x18:r=1:d=250,format=gbrp,geq=r=T:g=T:b=T";
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", source, "-c:v", "png", "clock.mkv"]);
    output_of(ffmpeg.current_dir(&monado.folder));
    let arguments = "clock.mkv --layout mono --scene flat --start 50 --size 160x90";
    let mut program = Running::start(desktop.show(&mut play(&monado.folder, arguments)));
    monado.wait_to_see(&mut program, "the video playing", |eyes| time_in(eyes) > 50);
    program
}

fn time_in(eyes: &[Pixels; 2]) -> u8 {
    eyes[0].under(Vec2::splat(0.5))[1]
}

/// Waits until the picture has stood still for longer than one of its frames lasts.
fn paused_time(monado: &Monado) -> u8 {
    let now = || time_in(&monado.display.screenshot(COMPOSITOR).halves());
    let still = |_| {
        let before = now();
        std::thread::sleep(Duration::from_millis(1500));
        (now() == before).then_some(before)
    };
    (0..10).find_map(still).expect("it plays on")
}

#[test]
fn a_controller_and_the_keyboard_both_pause_and_seek() {
    let (mut monado, desktop) = (Monado::start(), Xvfb::start(uvec2(160, 90)));
    let mut program = playing_a_clock(&monado, &desktop);
    press(&mut monado, &mut program, Hand { a: true, ..Hand::default() }, "paused", 1);
    // The picture also stands still while the notice's pipeline is compiled, so that is waited out.
    paused_time(&monado);
    let paused = paused_time(&monado);

    press(&mut monado, &mut program, Hand { stick: Vec2::NEG_X, ..Hand::default() }, " / 4:10", 1);
    monado.wait_to_see(&mut program, "an earlier time", |eyes| time_in(eyes) < paused);
    let sought = paused_time(&monado);
    // A frame is chosen for when it will be seen, so the paused one may be just ahead of the clock.
    assert!((paused - sought) % 5 <= 1 && paused - sought >= 5, "from {paused} to {sought}");

    desktop.focus("Wheatstone").unwrap();
    desktop.xdotool("key Right");
    monado.wait_to_see(&mut program, "five seconds on", |eyes| time_in(eyes) == sought + 5);
    desktop.xdotool("key space");
    monado.wait_to_see(&mut program, "it playing again", |eyes| time_in(eyes) > sought + 5);
    desktop.xdotool("key Escape");
    assert!(program.wait_for_exit().success(), "{}", program.log());
}

#[test]
fn a_controller_and_the_keyboard_both_recentre() {
    let (mut monado, desktop) = (Monado::start(), Xvfb::start(uvec2(160, 90)));
    monado.write("scene.toml", &ball_scene(Vec3::ZERO, vec3(0.3, 0.2, -2.0)));
    let mut program = play(&monado.folder, "--scene scene.toml --size 160x90");
    let mut program = Running::start(desktop.show(&mut program));
    monado.wait_to_see(
        &mut program,
        "the ball",
        ball_is_at(&Devices::default(), vec3(0.3, 1.8, -2.0)),
    );
    desktop.focus("Wheatstone").unwrap();

    for (place, yaw, by_controller) in
        [([1.0, 1.2, 0.5], 2.0, true), ([-1.0, 1.9, 0.0], -0.7, false)]
    {
        let mut devices = Devices { head: pose(place, [yaw, 0.2, 0.3]), ..Devices::default() };
        monado.set(&devices);
        let ball = ball_is_at(
            &devices,
            pose(place, [yaw, 0.0, 0.0]).transform_point3(vec3(0.3, 0.2, -2.0)),
        );
        monado.wait_to_see(&mut program, "the ball gone", |eyes| find(&eyes[0], GREEN).is_none());
        if by_controller {
            devices.right_hand =
                Hand { aim: Some(Affine3A::IDENTITY), stick_click: true, ..Hand::default() };
            monado.set(&devices);
        } else {
            desktop.xdotool("key BackSpace");
        }
        monado.wait_to_see(&mut program, "the ball ahead again", ball);
    }
    quit(program);
}

#[test]
fn a_controller_opens_the_panel_and_drags_its_seek_bar() {
    let (mut monado, desktop) = (Monado::start(), Xvfb::start(uvec2(160, 90)));
    let mut program = playing_a_clock(&monado, &desktop);
    // The sheet is 1.2 m ahead. This is three quarters along the bar near its bottom: 187 seconds.
    let (hand, target) = (vec3(0.2, 1.3, -0.3), vec3(0.334, 1.6 - 0.3, -1.2));
    let aim = Quat::from_rotation_arc(Vec3::NEG_Z, (target - hand).normalize());
    let aim = Some(Affine3A::from_rotation_translation(aim, hand));
    let mut devices =
        Devices { right_hand: Hand { aim, b: true, ..Hand::default() }, ..Devices::default() };
    monado.set(&devices);
    monado.wait_to_see(&mut program, "the cursor in both eyes", |eyes| {
        (0..2).all(|eye| {
            let at = devices.seen_at(eye, target).as_uvec2();
            eyes[eye].at(at.x, at.y)[0] > 200
        })
    });
    assert!(time_in(&monado.display.screenshot(COMPOSITOR).halves()) < 180);
    devices.right_hand = Hand { aim, trigger: true, ..Hand::default() };
    monado.set(&devices);
    monado.wait_to_see(&mut program, "the time that was pointed at", |eyes| {
        (186..195).contains(&time_in(eyes))
    });
    quit(program);
}
