//! Picking, selecting and measuring. The camera is at the origin and looks down -Z.

use proptest::prelude::*;
use wheatstone::frame::{DepthFrame, DepthTexel};
use wheatstone::glam::{UVec2, Vec2, Vec3, vec2, vec3};
use wheatstone::scene::{Hit, Scene, Target};

use crate::{Folder, assert_near, scene, seeded};

const MIDDLE: Vec2 = Vec2::splat(0.5);

fn pick(scene: &Scene, point: [f32; 3]) -> Option<Hit> {
    scene.snapshot(2.0, 0.0).pick(scene.camera.project(2.0, point.into()).unwrap())
}

fn even_depth(parallax: f32) -> DepthFrame {
    let map = vec![DepthTexel::new(parallax)];
    DepthFrame::new(UVec2::ONE, map.clone(), map).unwrap()
}

#[test]
fn rays_meet_a_fine_ellipsoid_where_algebra_says() {
    let scene = scene(
        "object = [{ shape = 'sphere', segments = 256, size = 2, scale = [2, 1, 1], position = [0, 0, -4] }]",
    );
    let snapshot = scene.snapshot(2.0, 0.0);
    proptest!(seeded(1000), |(x in 0f32..1.0, y in 0f32..1.0)| {
        let ray = scene.camera.ray(2.0, vec2(x, y)).direction;
        let (origin, direction) = (Vec3::Z * 4.0, ray / vec3(2.0, 1.0, 1.0));
        let (a, half_b) = (direction.length_squared(), origin.dot(direction));
        let discriminant = half_b * half_b - a * (origin.length_squared() - 1.0);
        let hit = snapshot.pick(vec2(x, y));
        if discriminant > 0.02 {
            prop_assert!(hit.unwrap().point.distance(ray * (-half_b - discriminant.sqrt()) / a) < 2e-3);
        }
        prop_assert!(discriminant > 0.0 || hit.is_none());
    });
}

#[test]
fn a_pick_goes_through_holes_and_backs_to_the_nearest_surface() {
    let scene = scene(
        "object = [
            { shape = 'box', size = [9, 9, 2], position = [0, 0, -9] },
            { shape = 'torus', size = [2, 0.5, 2], position = [0, 0, -5], rotation = [90, 0, 0] },
            { shape = 'plane', size = 9, position = [0, 0, -3], rotation = [0, 180, 0] },
            { shape = 'plane', position = [0, 0.5, -2], texture = 'glow', alpha = 'blend', billboard = true },
        ]",
    );
    assert_near(pick(&scene, [0.0, 0.0, -1.0]).unwrap().point, [0.0, 0.0, -8.0]);
    assert_eq!(pick(&scene, [0.75, 0.0, -5.0]).unwrap().target, Target::Object(1));
    assert_eq!(pick(&scene, [0.0, 0.5, -2.0]).unwrap().target, Target::Object(3));
    assert_eq!(pick(&scene, [0.7, 0.0, -1.0]), None);
}

#[test]
fn a_canvas_gives_the_place_on_its_picture() {
    let scene = scene("canvas = [{ source = 'input', width = 1, crop = [0.5, 0, 0.5, 1] }]");
    let at = scene.camera.project(2.0, vec3(0.25, 0.25, -3.0)).unwrap();
    let hit = scene.snapshot(2.0, 0.0).with_video("input", 2.0, None).pick(at).unwrap();
    let Target::Canvas { index: 0, picture } = hit.target else { panic!("{hit:?}") };
    assert_near(picture.extend(hit.depth), [0.875, 0.25, 3.0]);
}

#[test]
fn a_filmed_point_is_where_the_eyes_rays_meet() {
    for (parallax, offset) in [(0.0, 0.0), (0.016, 0.0), (-0.032, 0.0), (0.01, -0.01), (0.0, 0.02)]
    {
        let scene = scene(&format!("canvas = [{{ source = 'input', offset = {offset} }}]"));
        let depth = even_depth(parallax);
        let hit =
            scene.snapshot(2.0, 0.0).with_video("input", 2.0, Some(&depth)).pick(vec2(0.6, 0.4));
        let apart = 2.0 * (parallax + offset) / (1.0 - f32::abs(offset));
        assert!((hit.unwrap().depth - 3.0 * 0.064 / (0.064 - apart)).abs() < 1e-2);
    }
}

#[test]
fn only_an_object_that_enters_is_found_inside_a_film() {
    let at_six_metres = even_depth(0.016);
    for (occlusion, enters, z, is_found) in [
        ("depth", true, -5, true),
        ("depth", true, -8, false),
        ("depth", false, -5, false),
        ("plane", true, -5, false),
    ] {
        let scene = scene(&format!(
            "canvas = [{{ source = 'input', occlusion = '{occlusion}' }}]
            object = [{{ shape = 'box', position = [0, 0, {z}], enters = {enters} }}, {{ shape = 'plane', position = [0, 0, -3.5] }}]"
        ));
        let hit = scene
            .snapshot(2.0, 0.0)
            .with_video("input", 2.0, Some(&at_six_metres))
            .pick(MIDDLE)
            .unwrap();
        assert_eq!(hit.target == Target::Object(0), is_found);
        assert_near(hit.point, Vec3::Z * if is_found { -4.5 } else { -6.0 });
    }
}

#[test]
fn a_scene_that_matches_its_canvas_is_seen_as_through_a_window() {
    let folder = Folder::new();
    folder.write("inner.toml", "object = [{ shape = 'plane', position = [0, 0, -7] }]");
    let width = 2.0 * 3.0 * 20f32.to_radians().tan();
    let file = folder.load(format!("source.tv = {{ scene = 'inner.toml', size = [8, 8] }}\ncanvas = [{{ source = 'tv', width = {width} }}]"));
    assert_near(file.scene().snapshot(2.0, 0.0).pick(MIDDLE).unwrap().point, [0.0, 0.0, -7.0]);
}

#[test]
fn a_reflection_lies_behind_the_glass() {
    let scene = scene(
        "mirror = [{ position = [0, 0, -3] }]\nobject = [{ shape = 'box', position = [0, 0, 2] }]",
    );
    let hit = pick(&scene, [0.0, 0.0, -1.0]).unwrap();
    assert_eq!((hit.target, hit.depth), (Target::Mirror(0), 7.5));
}

#[test]
fn a_marquee_selects_at_any_depth_in_front() {
    let scene = scene(
        "object = [{ shape = 'box', position = [1, 0, 10], repeat = { count = 5, step = [0, 0, -7] } }]",
    );
    // They are at z = 10, 3, -4, -11 and -18, and the one at -4 is too far to the side.
    assert_eq!(scene.snapshot(2.0, 0.0).select(vec2(0.6, 0.6), vec2(0.4, 0.4)), [3, 4]);
}

#[test]
fn a_label_sits_over_its_object_and_not_behind_it() {
    let scene = scene("object = [{ shape = 'box', position = [0, 0, -5] }]");
    assert_near(scene.snapshot(2.0, 0.0).label_anchor(0).unwrap(), [0.0, 0.45, -4.5]);
    assert_eq!(scene.snapshot(2.0, 0.0).label_anchor(1), None);
}

#[test]
fn depths_cover_the_view() {
    let scene = scene("object = [{ shape = 'plane', size = 20, position = [-10, 0, -4] }]");
    let snapshot = scene.snapshot(2.0, 0.0);
    for row in snapshot.depths().chunks(32) {
        assert!(row[..16].iter().all(|depth| (depth - 4.0).abs() < 1e-4));
        assert_eq!(row[16..], [f32::INFINITY; 16]);
    }
    let range = snapshot.depth_range();
    assert!((range.start() - 4.0).abs() < 1e-4 && range.end().is_infinite());
}

#[test]
fn only_what_is_cut_in_front_of_the_screen_violates_the_window() {
    // The screen is at 3 m. At 1.5 m the view reaches 1.092 m to each side, 16 mm more or less
    // for each eye, and 0.546 m up.
    let scene = scene(
        "object = [
            { shape = 'sphere', size = 0.2, position = [1.09, 0, -1.5] },
            { shape = 'sphere', size = 0.2, position = [0, 0.55, -1.5] },
            { shape = 'sphere', size = 0.01, position = [-1.092, 0, -1.5] },
            { shape = 'sphere', size = 0.2, position = [0.9, 0, -1.5] },
            { shape = 'sphere', size = 0.2, position = [1.3, 0, -1.5] },
            { shape = 'sphere', size = 0.2, position = [4.37, 0, -6] },
            { shape = 'plane', size = [20, 0, 20], position = [0, -0.5, 0] },
            { shape = 'box', size = [0.1, 3, 20], position = [-1.5, 0, 0] },
        ]",
    );
    assert_eq!(scene.snapshot(2.0, 0.0).window_violations(), [0, 1, 2]);
}
