//! Surfaces take their light from the sky, or from a probe of the scene.

use wheatstone::glam::vec3;
use wheatstone::render::Shot;
use wheatstone::scene::ImageLight;

use super::*;

const BALL: Vec3 = vec3(0.0, 0.0, -3.0);
const RADIUS: f32 = 0.9;

fn with_ball(mut scene: Scene, material: Material) -> Scene {
    let ball = Model::new(Mesh::sphere(Vec3::splat(2.0 * RADIUS), 64), material);
    scene.objects.push(Object::new(ball, BALL));
    scene
}

/// A box around the ball and the viewer. The probe is inside the ball, whose back it does not see.
fn in_a_box(color_towards: impl Fn(Vec3) -> Vec3) -> Scene {
    let mut scene = dark_scene();
    for axis in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let mut wall = glowing(color_towards(axis), 20.0, BALL + 10.0 * axis);
        wall.rotation = Quat::from_rotation_arc(Vec3::Z, -axis);
        scene.objects.push(wall);
    }
    scene.lighting.image_light = ImageLight::Probe(BALL);
    scene
}

#[test]
fn under_an_even_sky_every_white_surface_vanishes() {
    on_lavapipe(|renderer| {
        let mut scene = dark_scene();
        scene.backdrop = Backdrop::Color(vec3(0.2, 0.4, 0.6));
        scene.lighting.image_light = ImageLight::Sky;
        let sky = Pixels::plain(SIZE, [0.2, 0.4, 0.6].map(to_srgb));
        for material in [white(0.0, 1.0), white(1.0, 0.4)] {
            for eye in eyes(renderer, &Shot::new(&with_ball(scene.clone(), material)), SIZE) {
                eye.assert_within(1, &sky);
            }
        }
    });
}

#[test]
fn polished_metal_shows_each_eye_the_wall_along_its_own_reflected_ray() {
    on_both_drivers(|renderer| {
        let color_towards = |axis: Vec3| 0.4 + 0.35 * axis;
        let scene = with_ball(in_a_box(color_towards), white(1.0, 0.0));
        let drawn = eyes(renderer, &Shot::new(&scene), SIZE);
        // Each normal is halfway between the way to the viewer and the way to a wall.
        for wall in [Vec3::Z, Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y] {
            let point = BALL + RADIUS * (wall + 1.3 * Vec3::Z).normalize();
            for eye in 0..2 {
                assert_light(light_at(&drawn, eye, point), color_towards(wall), 0.02);
            }
        }
        // The ray from here is at 45 degrees for the left eye, and the right eye's goes farther left.
        let to_left_eye = |point: Vec3| (Vec3::NEG_X * INTERAXIAL / 2.0 - point).normalize();
        let mut point = BALL;
        for _ in 0..5 {
            point =
                BALL + RADIUS * (to_left_eye(point) + vec3(1.0, 0.0, 1.0).normalize()).normalize();
        }
        let [left, right] = [0, 1].map(|eye| light_at(&drawn, eye, point));
        assert!((left.x - 0.575).abs() < 0.08 && right.x < left.x - 0.08, "{left}, {right}");
    });
}

#[test]
fn a_matt_surface_takes_each_wall_by_its_form_factor_and_rough_metal_blurs_them() {
    on_lavapipe(|renderer| {
        // From a cube's centre, the face ahead has a form factor of 0.554, and each beside it 0.111.
        let lit_box = in_a_box(|axis| axis.max(Vec3::ZERO));
        let front = BALL + RADIUS * Vec3::Z;
        let mut seen = |material| {
            let drawn = eyes(renderer, &Shot::new(&with_ball(lit_box.clone(), material)), SIZE);
            [0, 1].map(|eye| light_at(&drawn, eye, front))
        };
        for found in seen(white(0.0, 1.0)) {
            assert_light(found, vec3(0.111, 0.111, 0.554), 0.04);
        }
        for roughness in [0.1, 0.5, 0.75] {
            let (found, wanted) = (seen(white(1.0, roughness))[0].z, share_ahead(roughness));
            assert!((found - wanted).abs() < 0.05, "{found} at {roughness} is not {wanted}");
        }
    });
}

/// The share of a head-on GGX reflection, weighted by the cosine, that meets a cube's face ahead.
fn share_ahead(roughness: f32) -> f32 {
    let (mut ahead, mut all) = (0.0, 0.0);
    for nth in 0..2000 {
        let share = (nth as f32 + 0.5) / 2000.0;
        let slope = roughness * roughness * (share / (1.0 - share)).sqrt();
        let facet = (Vec2::from_angle(nth as f32 * 2.4) * slope).extend(1.0).normalize();
        let ray = Vec3::NEG_Z.reflect(facet);
        all += ray.z.max(0.0);
        ahead += if ray.z > ray.x.abs().max(ray.y.abs()) { ray.z } else { 0.0 };
    }
    ahead / all
}
