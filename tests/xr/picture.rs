//! What the compositor shows, against the poses and fields of view that the runtime was given.

use wheatstone::glam::{Vec2, Vec3, uvec2, vec3};

use super::monado::{Monado, quit};
use super::remote::{Devices, INTEROCULAR, pose};
use super::support::*;
use super::*;

#[test]
fn each_eye_gets_its_own_picture_on_a_cinema_screen_in_the_dark() {
    let monado = Monado::start();
    let mut program = monado.play(&format!("{} --spectator off", red_and_blue(&monado)));
    // The flat scene's view, 40 degrees high and 16:9, at its three metres.
    let half = Vec2::new(16.0 / 9.0, 1.0) * 3.0 * 20f32.to_radians().tan();
    monado.wait_to_see(&mut program, "red on the left and blue on the right", |eyes| {
        [RED, BLUE].into_iter().enumerate().all(|(eye, color)| {
            [(0.97, color), (1.03, [0; 3])].into_iter().all(|(share, wanted)| {
                [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].into_iter().all(|side| {
                    let point = (side * half * share).extend(-3.0) + Vec3::Y * 1.6;
                    let at = Devices::default().seen_at(eye, point).as_uvec2();
                    near(wanted, 2)(eyes[eye].at(at.x, at.y))
                })
            })
        })
    });
    quit(program);
}

#[test]
fn an_object_stays_in_its_place_as_the_head_moves_turns_and_rolls() {
    let mut monado = Monado::start();
    // The camera is at eye height, so the scene's floor is the room's, and the head is above the camera.
    monado.write("scene.toml", &ball_scene(vec3(10.0, 1.3, 5.0), vec3(10.2, 1.4, 3.5)));
    let mut program = monado.play("--scene scene.toml --spectator off --msaa 4");
    for (head, cant, fov) in [
        (pose([0.0, 1.6, 0.0], [0.0; 3]), 0.0, [-0.85, 0.65, 0.7, -0.8]),
        (pose([0.5, 1.1, -0.2], [0.4, 0.1, 0.5]), 0.0, [-0.6, 0.8, 0.9, -0.6]),
        (pose([-0.3, 1.8, 0.3], [-0.2, -0.3, -1.2]), 0.15, [-0.85, 0.65, 0.7, -0.8]),
    ] {
        let devices = Devices { head, cant, fov, ..Devices::default() };
        monado.set(&devices);
        monado.wait_to_see(&mut program, "the ball", ball_is_at(&devices, vec3(0.2, 1.4, -1.5)));
    }
    assert!(quit(program).contains("with depth"));
}

#[test]
fn foveation_keeps_things_in_their_places_inside_the_inset_and_outside_it() {
    let mut monado = Monado::start();
    monado.write("scene.toml", &ball_scene(Vec3::ZERO, Vec3::NEG_Z * 2.0));
    let mut program = monado.play("--scene scene.toml --spectator off --foveation inset");
    for pitch in [0.0, 0.6] {
        let head = pose([0.0, 1.6, 0.0], [0.0, pitch, 0.0]);
        let devices = Devices { head, ..Devices::default() };
        monado.set(&devices);
        monado.wait_to_see(&mut program, "the ball", ball_is_at(&devices, vec3(0.0, 1.6, -2.0)));
    }
    assert!(quit(program).contains("with depth"));
}

#[test]
fn the_eyes_resolution_can_be_halved_and_things_keep_their_places() {
    let monado = Monado::start();
    monado.write("scene.toml", &ball_scene(Vec3::ZERO, Vec3::NEG_Z * 2.0));
    let mut program = monado.play("--scene scene.toml --spectator off --eye-scale 0.5");
    let ball = ball_is_at(&Devices::default(), vec3(0.0, 1.6, -2.0));
    monado.wait_to_see(&mut program, "the ball", ball);
    let log = quit(program);
    let (recommended, halved) = (log.find("each eye is 480x540"), log.find("each eye is 240x270"));
    assert!(recommended.is_some() && recommended < halved, "{log}");
}

#[test]
fn a_videos_infinity_is_never_wider_than_the_viewers_eyes() {
    let monado = Monado::start();
    // A wall with a green patch, 5% of the width apart: 19 cm on the cinema screen.
    let (size, wall) = (uvec2(320, 180), Pixels::noise(uvec2(340, 180), 1));
    let video = Pixels::from_fn(size * uvec2(2, 1), |x, y| {
        let x = x % size.x + 16 - 16 * (x / size.x);
        let is_patch = (150..180).contains(&x) && (75..105).contains(&y);
        if is_patch { GREEN } else { [wall.at(x, y)[0]; 3] }
    });
    video.save(monado.folder.path().join("video.sbs.png"));
    let mut program = monado.play("video.sbs.png --scene flat --spectator off");
    // The eyes are parallel, so no parallax between them is infinity. A pixel is 11 mm there.
    let pixels_per_metre = 240.0 / 42.5f32.to_radians().tan() / 3.0;
    monado.wait_to_see(&mut program, "the wall at infinity", |eyes| {
        let patches = find(&eyes[0], GREEN).zip(find(&eyes[1], GREEN));
        patches.is_some_and(|(left, right)| {
            ((right.x - left.x) / pixels_per_metre).abs() < 0.1 * INTEROCULAR
        })
    });
    quit(program);
}

#[test]
fn every_built_in_scene_draws_its_frames_under_validation() {
    let monado = Monado::start();
    for scene in ["room", "lake", "study", "triptych", "valley", "cinema"] {
        let mut program =
            monado.play(&format!("--scene {scene} --spectator off --frames 2 --hud --mute"));
        assert!(program.wait_for_exit().success(), "{}", program.log());
        assert!(program.log().contains("the session is EXITING"), "{}", program.log());
    }
}

#[test]
fn what_the_lenses_hide_is_not_drawn() {
    let mut monado = Monado::start();
    let wall = "[[object]]\nshape = 'plane'\nsize = [9, 9]\nposition = [0, 0, -1]\nunlit = true\ncolor = '#00ff00'\n";
    monado.write("scene.toml", &format!("background = '#0000ff'\n{wall}"));
    // The display's own field of view, whose corners are what Monado masks.
    let devices = Devices { fov: [-0.7418, 0.7418, 0.7788, -0.7788], ..Devices::default() };
    monado.set(&devices);
    let mut program = monado.play("--scene scene.toml --spectator off");
    monado.wait_to_see(&mut program, "the wall, but for the corners", |eyes| {
        (0..2).all(|eye| {
            [(0.88, 0.95, BLUE), (-0.88, -0.95, BLUE), (0.88, 0.0, GREEN), (0.0, -0.95, GREEN)]
                .into_iter()
                .all(|(x, y, color)| {
                    let at = devices
                        .seen_at(eye, vec3(x + (eye as f32 - 0.5) * INTEROCULAR, 1.6 + y, -1.0))
                        .as_uvec2();
                    near(color, 2)(eyes[eye].at(at.x, at.y))
                })
        })
    });
    quit(program);
}

#[test]
fn subtitles_stay_on_the_screen_when_the_head_turns() {
    let mut monado = Monado::start();
    monado.write("lines.srt", "1\n00:00:00,000 --> 01:00:00,000\nHHHH\n");
    let arguments = format!("{} --subtitle lines.srt --spectator off", red_and_blue(&monado));
    let mut program = monado.play(&arguments);
    for head in [pose([0.0, 1.6, 0.0], [0.0; 3]), pose([0.4, 1.5, 0.0], [0.3, -0.1, 0.4])] {
        let devices = Devices { head, ..Devices::default() };
        monado.set(&devices);
        monado.wait_to_see(&mut program, "the line, low in the middle of the screen", |eyes| {
            (0..2).all(|eye| {
                let [top, bottom] = [0.9, 0.5].map(|y| devices.seen_at(eye, vec3(0.0, y, -3.0)));
                // The picture has no green, and the letters are white.
                let is_letter = |[_, green, _]: Rgb| green > 128;
                !eyes[eye].matching(is_letter).is_empty() && {
                    let at = eyes[eye].centroid(is_letter);
                    at.distance(top) + at.distance(bottom) < top.distance(bottom) + 0.5
                }
            })
        });
    }
    quit(program);
}

#[test]
fn a_spherical_video_lies_all_round_at_infinity() {
    let mut monado = Monado::start();
    // Each eye has a spot on the horizon, a quarter turn to the right.
    let video = Pixels::from_fn(uvec2(720, 720), |x, y| {
        let is_spot = (536..544).contains(&x) && (176..184).contains(&(y % 360));
        if !is_spot {
            [0; 3]
        } else if y < 360 {
            RED
        } else {
            BLUE
        }
    });
    video.save(monado.folder.path().join("video.png"));
    let mut program = monado.play("video.png --layout tb --projection equirect360 --spectator off");
    for head in [pose([0.0, 1.6, 0.0], [-1.4, 0.0, 0.0]), pose([0.8, 1.2, 0.5], [-1.8, 0.2, 0.5])] {
        let devices = Devices { head, ..Devices::default() };
        monado.set(&devices);
        monado.wait_to_see(&mut program, "the spot", |eyes| {
            [RED, BLUE].into_iter().enumerate().all(|(eye, color)| {
                let wanted = devices.seen_at(eye, Vec3::X * 1e5);
                find(&eyes[eye], color).is_some_and(|at| at.distance(wanted) < 1.0)
            })
        });
    }
    quit(program);
}
