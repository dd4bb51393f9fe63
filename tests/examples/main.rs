//! Each example's picture, on both drivers and under validation. `cargo test` builds the examples.
#![cfg(feature = "ffmpeg")]

#[path = "../support/mod.rs"]
mod support;
#[cfg(feature = "cli")]
mod window;
#[cfg(feature = "cli")]
#[path = "../support/xvfb.rs"]
mod xvfb;

use std::process::{Command, ExitStatus};

use support::*;
use wheatstone::glam::{UVec2, Vec2, Vec3, uvec2, vec2, vec3};

/// An example on one driver, under validation.
fn example_on(driver: &str, example: &str) -> Command {
    let tests = std::env::current_exe().unwrap();
    let mut command =
        Command::new(tests.ancestors().nth(2).unwrap().join("examples").join(example));
    command.env("VK_ICD_FILENAMES", manifest(driver).unwrap()).envs([
        ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
        ("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"),
        ("VK_LOADER_DEBUG", "layer"),
    ]);
    command
}

#[track_caller]
fn assert_validated(status: ExitStatus, said: &str) {
    assert!(status.success() && said.contains("libVkLayer_khronos_validation"), "{said}");
    assert!(!said.contains("Validation Error"), "{said}");
}

/// Runs an example, on a side-by-side film if there is one, and checks its picture.
fn check(example: &str, film: Option<&Pixels>, check: impl Fn(Pixels)) {
    let folder = tempfile::tempdir().unwrap();
    film.inspect(|film| film.save(folder.path().join("film.sbs.png")));
    for driver in DRIVERS {
        let mut command = example_on(driver, example);
        command.current_dir(&folder).arg("out.png").args(film.map(|_| "film.sbs.png"));
        let output = command.output().expect("`cargo build --examples` makes it");
        let said = [output.stdout, output.stderr].concat();
        assert_validated(output.status, &String::from_utf8_lossy(&said));
        check(Pixels::open(folder.path().join("out.png")));
    }
}

fn stacked(picture: &Pixels, size: UVec2, index: u32) -> Pixels {
    Pixels::from_fn(size, |x, y| picture.at(x, index * size.y + y))
}

#[test]
fn one_draw_call_gives_each_triangle_its_parallax() {
    check("1_multiview", None, |picture| {
        let [left, right] = [0, 1].map(|eye| stacked(&picture, uvec2(480, 270), eye));
        let separation = 0.064 * 270.0 / (6.0 * 20f32.to_radians().tan());
        for (color, depth) in [([255, 0, 0], 1.5), ([0, 255, 0], 3.0), ([0, 0, 255], 6.0)] {
            let parallax = right.centroid(near(color, 0)) - left.centroid(near(color, 0));
            assert!(
                parallax.abs_diff_eq(Vec2::X * separation * (1.0 - 3.0 / depth), 0.3),
                "{parallax} at {depth} m"
            );
        }
    });
}

#[test]
fn the_canvas_shows_the_film_as_an_anaglyph() {
    let only_left = Pixels::from_fn(uvec2(128, 36), |x, _| [if x < 64 { 255 } else { 0 }; 3]);
    check("2_video_canvas", Some(&only_left), |picture| {
        assert_eq!(picture.under(vec2(0.4, 0.4)), [255, 0, 0])
    });
    assert!(include_str!("../../examples/2_video_canvas.rs").lines().count() < 40);
}

#[test]
fn the_halves_of_two_live_sources_hang_apart() {
    check("3_split_canvases", None, |picture| {
        let above =
            picture.halves().map(|eye| Pixels::from_fn(uvec2(640, 175), |x, y| eye.at(x, y)));
        let parallax =
            |bar| above[1].centroid(near(bar, 40)).x - above[0].centroid(near(bar, 40)).x;
        let (yellow, red) = ([255, 255, 0], [255, 0, 0]);
        assert!(parallax(yellow).abs() < 0.5);
        // The canvas's own depth, and its offset of 0.02 in a window 0.48 wide and 0.8 m across.
        let per_metre = |depth: f32| 360.0 / (2.0 * depth * 20f32.to_radians().tan());
        let wanted =
            0.064 * per_metre(3.0) * (1.0 - 3.0 / 4.0) + 0.02 / 0.48 * 0.8 * per_metre(4.0);
        assert!((parallax(red) - wanted).abs() < 1.0, "{}, not {wanted}", parallax(red));
        let below = Pixels::from_fn(uvec2(640, 175), |x, y| picture.at(x, 185 + y));
        assert!(below.matching(near([0, 255, 255], 60)).len() > 500);
    });
}

#[test]
fn the_bar_passes_behind_the_subject_and_before_the_background() {
    let (size, grey) = (uvec2(320, 180), |[level, ..]: Rgb| [level; 3]);
    let [subject, wall] = [1, 2].map(|seed| Pixels::noise(size + 8, seed));
    let film = Pixels::from_fn(size * uvec2(2, 1), |x, y| {
        let (eye, x) = (x / size.x, x % size.x);
        grey(if (110..210).contains(&x) && (30..150).contains(&y) {
            subject.at(x, y)
        } else {
            wall.at(x + 4 - 4 * eye, y)
        })
    });
    check("4_inside_the_film", Some(&film), |picture| {
        for eye in picture.halves() {
            let is_gold =
                [0.25, 0.5, 0.75].map(|x| near([255, to_srgb(0.6), 0], 1)(eye.under(vec2(x, 0.5))));
            assert_eq!(is_gold, [true, false, true]);
        }
    });
}

#[test]
fn an_engines_cube_and_glass_enter_the_video_and_its_curved_screen_shows_it() {
    check("5_embed", None, |picture| {
        let [left, right] = picture.halves();
        for (eye, color, x, leftmost) in
            [(left, [255, 0, 0], -0.032, -1.0), (right, [0, 0, 255], 0.032, -0.8)]
        {
            let at = |point: Vec3| {
                let slope = (point.truncate() - vec2(x, 0.0)) / -point.z;
                eye.under(vec2(slope.x - leftmost, 0.9 - slope.y) / 1.8)
            };
            let halved = |color: Rgb| color.map(|code| to_srgb(to_linear(code) / 2.0));
            let square = at(vec3(0.0, 0.0, -3.0));
            // Each cube's face runs from 0.4 to 1 m at 4.2 m. The square's edge is at 0.7 m there.
            let wanted = [
                (vec3(-0.8, 0.5, -3.0), color),
                (vec3(0.9, 0.4, -4.2), [0, 255, 0]),
                (vec3(0.5, 0.4, -4.2), square),
                (vec3(-0.9, -0.4, -4.2), halved([color[0], 255, color[2]])),
                (vec3(-0.5, -0.4, -4.2), square),
                (vec3(3.0 * 0.4f32.sin(), 1.6, -3.0 * 0.4f32.cos()), halved(color)),
                (vec3(0.0, 1.6, -3.0), halved(square)),
            ];
            assert!(!near(color, 30)(square));
            for (point, color) in wanted {
                assert!(near(color, 3)(at(point)), "at {point} in {}", eye.keep("eye"));
            }
        }
    });
}

/// Looks directions up as the Vulkan specification's table of cube map faces has it.
#[test]
fn one_pass_draws_a_cube_map_with_each_direction_in_its_place() {
    check("8_cube_map", None, |cross| {
        let texel = |direction: Vec3| {
            let Vec3 { x, y, z } = direction / direction.abs().max_element();
            let (tile, on_face) = match (x, y, z) {
                (1.0, ..) => (vec2(2.0, 1.0), vec2(-z, -y)),
                (-1.0, ..) => (vec2(0.0, 1.0), vec2(z, -y)),
                (_, 1.0, _) => (vec2(1.0, 0.0), vec2(x, z)),
                (_, -1.0, _) => (vec2(1.0, 2.0), vec2(x, -z)),
                (.., 1.0) => (vec2(1.0, 1.0), vec2(x, -y)),
                _ => (vec2(3.0, 1.0), vec2(-x, -y)),
            };
            cross.under((tile + on_face / 2.0 + 0.5) / vec2(4.0, 3.0))
        };
        for cell in (0..27).filter(|&cell| cell != 13) {
            let centre = Vec3::from([cell % 3, cell / 3 % 3, cell / 9].map(|it| it as f32 - 1.0));
            let color = (centre * 0.45 + 0.5).to_array().map(to_srgb);
            // A little way into each of the faces that it lies across.
            for axis in Vec3::AXES.into_iter().filter(|axis| axis.dot(centre) != 0.0) {
                assert!(near(color, 1)(texel(centre * (1.0 + 0.08 * axis))), "{centre}, {axis}");
            }
        }
        assert_eq!(texel(vec3(0.5, 0.5, 1.0)), [0; 3]);
    });
}
