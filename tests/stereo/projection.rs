//! Where each eye draws a point.

use proptest::prelude::*;
use wheatstone::glam::{Vec2, Vec3};
use wheatstone::stereo::{Camera, Eye, Rig};

use crate::{direction, distance, screen, seeded, setup};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn parallax_follows_the_formula(setup in setup(), at in screen(), depth in distance(0.3, 1e3)) {
        let [left, right] = Eye::BOTH.map(|eye| setup.views().eye(eye).project(setup.point(at, depth)));
        let expected = setup.rig.interaxial / setup.screen_width() * (1.0 - setup.rig.convergence / depth);
        prop_assert!((right.x - left.x - expected).abs() < 1e-4);
        prop_assert!((setup.rig.parallax(&setup.camera, setup.aspect, depth) - expected).abs() < 1e-5);
        prop_assert!(left.midpoint(right).truncate().distance(at) < 1e-4);
        prop_assert!(setup.views().vertical_parallax(setup.point(at, depth)).abs() < 2e-5);
    }

    #[test]
    fn toe_in_has_the_vertical_parallax_of_its_keystone(setup in setup(), at in screen(), depth in distance(1.0, 1e3)) {
        let (local, half) = (setup.local(at, depth), setup.rig.interaxial / 2.0);
        let (sin, cos) = half.atan2(setup.rig.convergence).sin_cos();
        let top = (setup.camera.fov_y.to_radians() / 2.0).tan();
        let y = |sign: f32| -local.y / (local.z * cos - sign * (local.x - sign * half) * sin) / top / 2.0;
        let views = setup.toed_in(true).views();
        prop_assert!((views.vertical_parallax(setup.world(local)) - (y(1.0) - y(-1.0))).abs() < 5e-5);
        for eye in Eye::BOTH {
            let middle = views.eye(eye).project(setup.point(Vec2::splat(0.5), setup.rig.convergence));
            prop_assert!(middle.truncate().distance(Vec2::splat(0.5)) < 1e-4);
        }
    }

    #[test]
    fn both_eyes_unproject_to_the_same_point(setup in setup(), toe_in: bool, at in screen(), depth in distance(0.5, 1e3)) {
        let point = setup.point(at, depth);
        for eye in Eye::BOTH.map(|eye| setup.toed_in(toe_in).views().eye(eye)) {
            let drawn = eye.project(point);
            prop_assert!(eye.unproject(drawn.truncate(), drawn.z).distance(point) < 1e-4 * depth);
        }
    }

    #[test]
    fn depth_is_reversed_and_has_no_far_plane(setup in setup(), at in screen(), depth in distance(0.1, 1e6)) {
        let z = |depth| setup.views().eye(Eye::Left).project(setup.point(at, depth)).z;
        prop_assert!(0.0 < z(depth * 1.01) && z(depth * 1.01) < z(depth) && z(depth) < 1.0);
    }

    #[test]
    fn a_ray_passes_through_what_is_drawn_there(setup in setup(), at in screen(), depth in distance(0.5, 1e3)) {
        let (point, camera) = (setup.point(at, depth), setup.camera);
        let ray = camera.ray(setup.aspect, at);
        prop_assert!(ray.direction.distance((point - ray.origin).normalize()) < 1e-4);
        prop_assert!(camera.project(setup.aspect, point).unwrap().distance(at) < 1e-4);
        prop_assert!((camera.depth_of(point) / depth - 1.0).abs() < 1e-4);
        prop_assert_eq!(camera.project(setup.aspect, setup.point(at, -depth)), None);
    }

    #[test]
    fn a_mirror_shows_what_is_before_it_and_clips_what_is_behind(
        setup in setup(),
        toe_in: bool,
        (normal, gap) in (direction(), 0.5f32..5.0),
        (at, depth) in (screen(), distance(0.5, 100.0)),
    ) {
        let (views, glass) = (setup.toed_in(toe_in).views(), setup.camera.position - normal * gap);
        for eye in Eye::BOTH {
            let direct = views.eye(eye);
            let image = direct.unproject(at, direct.project(setup.point(Vec2::splat(0.5), depth)).z);
            let height = (glass - image).dot(normal);
            let drawn = views.mirrored(glass, normal).eye(eye).project(image + 2.0 * height * normal);
            prop_assert!(drawn.truncate().distance(at) < 1e-3);
            prop_assert!(height.abs() < 1e-2 || (0.0..=1.0).contains(&drawn.z) == (height > 0.0));
        }
    }
}

#[test]
fn a_camera_that_looks_straight_down_still_has_two_eyes() {
    let views = Rig::new(0.06, 3.0).views(&Camera::new(Vec3::Y, Vec3::ZERO), 1.0);
    let [left, right] = Eye::BOTH.map(|eye| views.eye(eye).position());
    assert!((right - left).distance(Vec3::X * 0.06) < 1e-6);
}
