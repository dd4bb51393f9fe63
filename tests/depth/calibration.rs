use wheatstone::depth::{AutoOffset, AutoScale, Depth, Tracker};
use wheatstone::glam::{Vec2, Vec3, vec2};
use wheatstone::stereo::Eye;

use crate::painted::{Pair, Scene};

const WIDTH: f32 = 320.0;
const FRAME: f32 = 1.0 / 25.0;

fn portrait(subject: f32, wall: f32) -> Scene {
    Scene::portrait(WIDTH as u32, 180, subject, wall)
}

fn first(scene: &Scene) -> Depth {
    Tracker::new().track(&scene.paint().frame())
}

/// The depth of a frame that follows one just like it.
fn continued(pair: &Pair) -> Depth {
    let mut tracker = Tracker::new();
    tracker.track(&pair.frame());
    tracker.track(&pair.frame())
}

/// In pixels, for the whole picture, with `limit` pixels allowed behind the canvas.
fn update(auto: &mut AutoOffset, depth: &Depth, limit: f32) -> f32 {
    auto.update(depth, Vec2::ZERO, Vec2::ONE, limit / WIDTH, FRAME) * WIDTH
}

#[track_caller]
fn assert_near(found: f32, wanted: f32, tolerance: f32) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not within {tolerance} of {wanted}");
}

#[test]
fn a_known_shift_of_full_hd_video_is_recovered() {
    for shift in [-37.0, 14.5, 3.25] {
        let depth = first(&Scene::wall(1920, 240, shift));
        let offset = AutoOffset::default().update(&depth, Vec2::ZERO, Vec2::ONE, 0.03, 0.0);
        assert_near(offset * 1920.0, -shift, 0.2);
        assert_near(depth.offset_at(Eye::Right, vec2(0.3, 0.6)) * 1920.0, -shift, 0.3);
    }
}

#[test]
fn the_subject_lands_on_the_canvas_unless_the_background_would_diverge() {
    let depth = first(&portrait(-6.0, 10.0));
    let offset = |limit| update(&mut AutoOffset::default(), &depth, limit);
    assert_near(offset(20.0), 6.0, 0.2);
    // The wall comes to just within the limit.
    assert_near(10.0 + offset(10.0), 9.5, 0.4);
    // No offset can fit this range, and the subject comes out no more than the limit.
    assert_near(-6.0 + offset(3.0), -2.85, 0.2);
    assert_near(update(&mut AutoOffset::default(), &depth.with_scale(0.5), 10.0), 3.0, 0.1);
}

#[test]
fn each_crop_and_each_click_has_its_own_offset() {
    let scene = Scene::wall(320, 180, 9.0).with_card([0.25, 0.5], [0.15, 0.35], -5.0);
    let depth = first(&scene.with_card([0.75, 0.5], [0.15, 0.35], 3.0));
    for (x, wanted) in [(0.0, 5.0), (0.5, -3.0)] {
        let offset = AutoOffset::default().update(&depth, vec2(x, 0.0), vec2(0.5, 1.0), 1.0, 0.0);
        assert_near(offset * WIDTH, wanted, 0.2);
        assert_near(depth.offset_at(Eye::Left, vec2(x + 0.25, 0.5)) * WIDTH, wanted, 0.2);
    }
    assert_near(depth.offset_at(Eye::Right, vec2(0.5, 0.1)) * WIDTH, -9.0, 0.2);
}

#[test]
fn a_change_is_eased_without_overshoot_and_a_cut_is_not() {
    let mut auto = AutoOffset::default();
    let mut offset = update(&mut auto, &first(&portrait(-2.0, 6.0)), 30.0);
    let nearer = continued(&portrait(-10.0, 6.0).paint());
    for _ in 0..100 {
        let next = update(&mut auto, &nearer, 30.0);
        assert!((0.0..0.4).contains(&(next - offset)), "from {offset} to {next}");
        offset = next;
    }
    assert_near(offset, 10.0, 0.2);
    assert_near(update(&mut auto, &first(&portrait(4.0, 9.0)), 30.0), -4.0, 0.2);
}

#[test]
fn two_things_vying_for_attention_do_not_pump() {
    let [small, large] = [0.085, 0.15].map(|radius| {
        continued(&Scene::wall(320, 180, 6.0).with_card([0.5, 0.5], [radius, 0.25], -6.0).paint())
    });
    let alone = |depth| update(&mut AutoOffset::default(), depth, 30.0);
    assert_near(alone(&small), -6.0, 0.2);
    assert_near(alone(&large), 6.0, 0.2);
    let mut auto = AutoOffset::default();
    for frame in 0..100 {
        let depth = if frame / 20 % 2 == 0 { &large } else { &small };
        assert_near(update(&mut auto, depth, 30.0), 6.0, 0.2);
    }
}

#[test]
fn mono_black_and_featureless_frames_hold_the_last_value() {
    let (pair, mut tracker) = (portrait(-5.0, 3.0).paint(), Tracker::new());
    let (mut auto, mut auto_scale) = (AutoOffset::default(), AutoScale::default());
    let mut show = |frame: &_| {
        let depth = tracker.track(frame);
        (update(&mut auto, &depth, 30.0), auto_scale.update(&depth, 4.0 / WIDTH, FRAME))
    };
    let good = show(&pair.frame());
    assert_near(good.0, 5.0, 0.2);
    let black = Pair::paint(pair.size, |_, _| Vec3::ZERO);
    let grain = Pair::paint(pair.size, |_, _| Vec3::splat(0.4)).with_noise(12.0, 1);
    let bars = Pair::paint(pair.size, |_, at| Vec3::splat((at.y / 5.0).sin().abs()));
    let same_twice = portrait(0.0, 0.0).paint().with_noise(1.0, 1);
    for frame in [pair.mono(), black.frame(), grain.frame(), bars.frame(), same_twice.frame()] {
        assert_eq!(show(&frame), good);
    }
}

#[test]
fn the_automatic_scale_fits_the_budget_and_returns_to_exactly_one() {
    let mut auto = AutoScale::default();
    let scale = auto.update(&first(&portrait(-12.0, 8.0)), 10.0 / WIDTH, FRAME);
    assert_near(scale, 0.5, 0.02);
    let shallow = continued(&portrait(-2.0, 3.0).paint());
    let scales: Vec<f32> = (0..150).map(|_| auto.update(&shallow, 10.0 / WIDTH, FRAME)).collect();
    assert!(scales.is_sorted() && scales[0] < scale + 0.02);
    assert_eq!(scales[149], 1.0);
}
