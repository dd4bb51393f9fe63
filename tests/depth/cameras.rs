use wheatstone::depth::{Analysis, AutoAlignment, EyeOrder};
use wheatstone::glam::{Mat2, Vec2, Vec3, vec3};
use wheatstone::stereo::Eye;

use crate::painted::{Pair, Scene};

const GAIN: Vec3 = vec3(1.2, 1.1, 1.05);
const BIAS: Vec3 = vec3(-0.03, 0.0, 0.02);

fn scene() -> Scene {
    Scene::portrait(400, 260, -12.0, 5.0)
}

/// The right camera's picture is `lower` pixels down, turned clockwise, and off colour.
fn misaligned(lower: f32, degrees: f32) -> Pair {
    let (scene, middle) = (scene(), scene().size.as_vec2() / 2.0);
    let back = Mat2::from_angle(-degrees.to_radians());
    Pair::paint(scene.size, |eye, at| match eye {
        Eye::Left => scene.look(eye, at).1,
        Eye::Right => {
            (scene.look(eye, back * (at - middle - Vec2::Y * lower) + middle).1 - BIAS) / GAIN
        }
    })
}

#[test]
fn shift_roll_and_colour_are_measured() {
    for (lower, degrees) in [(0.0, 0.0), (0.4, -0.2), (-7.3, 0.8), (14.0, -2.0)] {
        let analysis = Analysis::of(&misaligned(lower, degrees).with_noise(2.0, 1).frame());
        let found = analysis.alignment.unwrap();
        assert!((found.vertical * 260.0 - lower).abs() < 0.1, "{found:?} for {lower}");
        assert!((found.roll - degrees).abs() < 0.05, "{found:?} for {degrees}");
        assert!(
            found.gain.abs_diff_eq(GAIN, 0.03) && found.bias.abs_diff_eq(BIAS, 0.015),
            "{found:?}"
        );

        // The correction enlarges the picture by up to a tenth.
        let range = analysis.disparity.unwrap();
        assert!(
            (-6.2..-4.5).contains(range.start()) && (11.5..13.7).contains(range.end()),
            "{range:?}"
        );
    }
}

#[test]
fn swapped_eyes_are_noticed_and_a_flat_picture_is_no_evidence() {
    let pair = scene().paint().with_noise(2.0, 1);
    assert_eq!(Analysis::of(&pair.frame()).eye_order, EyeOrder::Normal);
    assert_eq!(Analysis::of(&pair.frame().swapped()).eye_order, EyeOrder::Swapped);
    let flat = Scene::wall(400, 260, 9.0).paint();
    assert_eq!(Analysis::of(&flat.frame()).eye_order, EyeOrder::Unsure);
}

#[test]
fn nothing_is_claimed_of_mono_blank_or_unrelated_pictures() {
    let mut unrelated = scene().paint();
    unrelated.eyes[1] = Scene { seed: 5, ..Scene::wall(400, 260, 0.0) }.paint().eyes[1].clone();
    let blank = Pair::paint(unrelated.size, |_, _| Vec3::splat(0.5));
    for frame in [unrelated.mono(), blank.frame(), unrelated.frame()] {
        let Analysis { alignment, disparity, eye_order, .. } = Analysis::of(&frame);
        assert_eq!((alignment, disparity, eye_order), (None, None, EyeOrder::Unsure));
    }
}

#[test]
fn video_alignment_starts_at_once_eases_and_holds() {
    let (before, after) = (misaligned(3.0, 0.0), misaligned(6.0, 0.0));
    let mut auto = AutoAlignment::default();
    let first = auto.update(&before.frame(), 0.0);
    assert!((first.vertical * 260.0 - 3.0).abs() < 0.1);
    // The frame's own correction must not hide the error that it corrects.
    let mut lower = |frame, seconds| auto.update(&frame, seconds).vertical * 260.0;
    assert!((3.3..4.5).contains(&lower(after.frame().with_alignment(first), 0.5)));
    assert!((lower(after.frame(), 10.0) - 6.0).abs() < 0.1);
    assert!((lower(after.mono(), 10.0) - 6.0).abs() < 0.1);
}
