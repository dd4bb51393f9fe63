//! Where things land in each eye.

use wheatstone::glam::{Vec2, Vec3, vec2, vec3};
use wheatstone::render::{Inspect, OverlayMesh, OverlayVertex, Shot};
use wheatstone::scene::{Backdrop, Sky};
use wheatstone::stereo::{Eye, Rig, StereoViews};

use super::support::*;
use super::*;

fn separation_in_pixels() -> f32 {
    INTERAXIAL * pixels_per_metre(CONVERGENCE)
}

#[test]
fn parallax_follows_the_formula_and_is_never_vertical() {
    on_both_drivers(|renderer| {
        for depth in [1.0, 1.5, CONVERGENCE, 6.0, 300.0] {
            let mut scene = empty_scene();
            scene.objects.push(card(WHITE, 0.08 * depth, vec3(0.3, 0.2, -1.0) * depth));
            let [left, right] =
                eyes(renderer, &Shot::new(&scene), SIZE).map(|eye| eye.centroid(near(WHITE, 0)));
            let wanted = separation_in_pixels() * (1.0 - CONVERGENCE / depth);
            assert!(
                (right.x - left.x - wanted).abs() <= 1.0,
                "{left} and {right} at {depth} m, not {wanted} apart"
            );
            assert_eq!(left.y, right.y);
            assert_at(left, seen_at(0, scene.objects[0].position), 0.6);
        }
    });
}

#[test]
fn an_engines_own_views_take_the_place_of_the_scenes() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        let place = vec3(0.2, 0.1, -1.5);
        scene.objects.push(card(WHITE, 0.1, place));
        let views = scene.rig.views(&scene.camera, 2.0);
        scene.rig = Rig::new(0.0, 1.0);
        let crossed = StereoViews::new(views.eye(Eye::Right), views.eye(Eye::Left));
        let [left, _] = eyes(renderer, &Shot::new(&scene).views(crossed), SIZE);
        assert_at(left.centroid(near(WHITE, 0)), seen_at(1, place), 0.6);
    });
}

#[test]
fn toe_in_adds_vertical_parallax_which_is_measured_and_shown() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        let corner = vec3(1.6, 0.9, -CONVERGENCE);
        scene.objects.push(card(BLUE, 0.15, corner));
        let yellow = |renderer: &mut _, scene: &_| {
            eyes(renderer, &Shot::new(scene).inspect(Inspect::VerticalParallax), SIZE)[0]
                .matching(|[red, ..]| red > 100)
                .len()
        };
        assert_eq!(yellow(renderer, &scene), 0);

        scene.rig.interaxial = 0.8;
        scene.rig.toe_in = true;
        let [left, right] =
            eyes(renderer, &Shot::new(&scene), SIZE).map(|eye| eye.centroid(near(BLUE, 0)));
        // Each eye's depth is along its own turned axis, and the height shrinks with it.
        let height = |side: f32| {
            let eye = Vec3::X * side * 0.4;
            corner.y
                * pixels_per_metre(
                    (corner - eye).dot((Vec3::NEG_Z * CONVERGENCE - eye).normalize()),
                )
        };
        let wanted = height(-1.0) - height(1.0);
        assert!(
            wanted.abs() > 5.0 && (right.y - left.y - wanted).abs() <= 1.0,
            "{left}, {right}, {wanted}"
        );
        let measured =
            scene.rig.views(&scene.camera, 2.0).vertical_parallax(corner) * SIZE.y as f32;
        assert!((measured - wanted).abs() < 0.01, "{measured}, not {wanted}");
        assert!(yellow(renderer, &scene) > 1000);
    });
}

#[test]
fn the_sky_lies_at_infinity_and_fills_both_views() {
    on_both_drivers(|renderer| {
        let (mut scene, mut sky) = (empty_scene(), Sky::default());
        (sky.zenith, sky.horizon, sky.ground) = (Vec3::Z, Vec3::Z, Vec3::Z);
        scene.backdrop = Backdrop::Sky(sky);
        (scene.lighting.to_sun, scene.lighting.sun) = (vec3(0.2, 0.15, -1.0), Vec3::X);
        for (index, eye) in eyes(renderer, &Shot::new(&scene), SIZE).iter().enumerate() {
            assert_eq!(eye.matching(|[.., blue]| blue < 255), []);
            assert_at(
                eye.centroid(|[red, ..]| red == 255),
                seen_at(index, scene.lighting.to_sun * 1e6),
                0.6,
            );
        }
    });
}

#[test]
fn a_billboard_has_the_same_shape_in_both_eyes() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        scene.camera.look_at = vec3(1.0, -0.4, -1.0);
        let (axes, side, depth) = (scene.camera.axes(), 0.4, 1.5);
        scene.objects.push(card(WHITE, side, axes * vec3(0.6, 0.2, -depth)));
        scene.objects[0].billboard = true;
        for eye in eyes(renderer, &Shot::new(&scene), SIZE) {
            let found = eye.matching(near(WHITE, 0));
            let extent = found[found.len() - 1] - found[0] + 1;
            assert_eq!(
                extent.element_product() as usize,
                found.len(),
                "it must be an upright rectangle"
            );
            assert_at(extent.as_vec2(), Vec2::splat(side * pixels_per_metre(depth)), 1.0);
        }
    });
}

#[test]
fn an_overlay_lies_at_screen_depth_or_at_the_depth_that_it_is_given() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        scene.objects.push(card(RED, 5.0, Vec3::NEG_Z));
        let corners = [(0.4, 0.4), (0.6, 0.4), (0.4, 0.6), (0.9, 0.9)];
        let vertices =
            corners.map(|(x, y)| OverlayVertex::new(vec2(x, y), Vec2::ZERO, [0, 128, 0, 255]));
        for depth in [CONVERGENCE, 1.5, 12.0] {
            let mut mesh = OverlayMesh::new(vertices.into(), vec![0, 1, 2, 2, 1, 3]);
            mesh.clip = [Vec2::splat(0.4), Vec2::splat(0.6)];
            mesh.parallax = scene.rig.parallax(&scene.camera, 2.0, depth);
            for (index, eye) in
                eyes(renderer, &Shot::new(&scene).overlay(&[mesh]), SIZE).iter().enumerate()
            {
                assert_at(
                    eye.centroid(near([0, 128, 0], 1)),
                    seen_at(index, Vec3::NEG_Z * depth),
                    0.51,
                );
            }
        }
    });
}
