use wheatstone::depth::{Depth, MapRange, Tracker};
use wheatstone::frame::{DepthFrame, StereoFrame};
use wheatstone::glam::{Vec2, Vec3, vec2};
use wheatstone::stereo::Eye;

use crate::painted::{Pair, Scene, pixels, share};

const WIDTH: f32 = 300.0;
const NEAR: f32 = -12.0;
const FAR: f32 = 8.0;

fn scene(scale: f32) -> Scene {
    Scene::portrait(WIDTH as u32, 200, NEAR * scale, FAR * scale)
}

fn range() -> MapRange {
    let mut range = MapRange::default();
    (range.near, range.far) = (NEAR / WIDTH, FAR / WIDTH);
    range
}

/// White where the left eye sees `scene`'s card.
fn map(scene: &Scene) -> Pair {
    let on_card = |at| scene.look(Eye::Left, at).1.x > scene.look(Eye::Left, at).1.z;
    Pair::paint(scene.size, |_, at| Vec3::splat(f32::from(u8::from(on_card(at)))))
}

fn with_map(frame: &StereoFrame, map: &Pair, range: MapRange) -> Depth {
    Tracker::new().track_map(frame, &map.picture(Eye::Left), range)
}

/// Checks that taking colours from `filmed` as `frame` says gives what a camera would have seen of
/// `wanted`, and that no part of the card is left on the wall.
fn assert_synthesises(frame: &DepthFrame, filmed: &Scene, wanted: &Scene) {
    for eye in Eye::BOTH {
        let results: Vec<_> = pixels(wanted.size)
            .map(|at| {
                let texel = frame.at(eye, at / wanted.size.as_vec2());
                let shown = filmed.look(eye, at + Vec2::X * texel.shift * WIDTH).1;
                (texel.parallax * WIDTH, shown, wanted.look(eye, at))
            })
            .collect();
        let each = || results.iter();
        let depths = share(each().map(|(found, _, (truth, _))| (found - truth).abs() <= 1.0));
        let colors = share(each().map(|(_, shown, (_, truth))| shown.distance(*truth) < 0.04));
        let ghosts =
            share(each().map(|(_, shown, (_, truth))| shown.x > shown.z && truth.x < truth.z));
        assert!(depths > 0.98 && colors > 0.93 && ghosts < 0.002, "{depths} {colors} {ghosts}");
    }
}

#[test]
fn both_eyes_are_synthesised_from_a_picture_and_its_map() {
    let (flat, picture) = (scene(0.0), scene(0.0).paint());
    let depth = with_map(&picture.mono(), &map(&flat), range());
    assert_synthesises(&depth.to_frame(), &flat, &scene(1.0));
    assert_synthesises(&depth.with_scale(0.5).to_frame(), &flat, &scene(0.5));
}

#[test]
fn a_maps_sense_can_be_reversed_and_its_size_is_free() {
    let (picture, mut range) = (scene(0.0).paint(), range());
    range.white_is_far = true;
    let frame =
        with_map(&picture.mono(), &map(&Scene::portrait(75, 50, 0.0, 0.0)), range).to_frame();
    assert!((frame.at(Eye::Left, Vec2::splat(0.5)).parallax * WIDTH - FAR).abs() < 1e-3);
    assert!((frame.at(Eye::Left, Vec2::splat(0.1)).parallax * WIDTH - NEAR).abs() < 1e-3);
}

#[test]
fn a_stereo_frames_map_replaces_matching() {
    let (scene, black) = (scene(1.0), Pair::paint(scene(1.0).size, |_, _| Vec3::ZERO));
    let frame = with_map(&black.frame(), &map(&scene), range()).to_frame();
    for eye in Eye::BOTH {
        for (texel, truth) in frame.eye(eye).iter().zip(scene.truth(eye)) {
            assert!((texel.parallax * WIDTH - truth).abs() < 1e-3 && texel.shift == 0.0);
        }
    }
}

#[test]
fn scaling_shows_what_closer_or_wider_cameras_would_have_filmed() {
    let depth = Tracker::new().track(&scene(1.0).paint().frame());
    for scale in [0.0, 0.5, 1.5] {
        assert_synthesises(&depth.clone().with_scale(scale).to_frame(), &scene(1.0), &scene(scale));
    }
    let untouched = depth.clone().with_scale(1.0).to_frame();
    assert!(Eye::BOTH.iter().flat_map(|&eye| untouched.eye(eye)).all(|texel| texel.shift == 0.0));
    let offset = depth.with_scale(0.5).offset_at(Eye::Left, vec2(0.5, 0.5));
    assert!((offset * WIDTH + NEAR / 2.0).abs() < 0.1);
}

#[test]
fn absurd_ranges_and_scales_give_finite_maps() {
    let (picture, map) = (scene(0.0).paint(), map(&scene(0.0)));
    for value in [f32::NAN, f32::INFINITY, -1e30, 0.0] {
        let mut range = range();
        (range.near, range.far) = (value, value);
        let depth = with_map(&picture.mono(), &map, range).with_scale(value);
        let frame = depth.to_frame();
        assert!(frame.eye(Eye::Right).iter().all(|it| (it.parallax + it.shift).is_finite()));
        assert!(depth.offset_at(Eye::Left, Vec2::splat(value)).is_finite());
    }
}
