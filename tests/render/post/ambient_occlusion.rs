//! Corners lose the light that the maths says, and lose the same in both eyes.

use std::f32::consts::PI;

use wheatstone::glam::vec3;
use wheatstone::render::Shot;
use wheatstone::scene::Mirror;

use super::*;

const RADIUS: f32 = 0.8;
const AMBIENT: f32 = 0.8;

/// A white wall four metres off in even light, and another that stands out from it at `x`, facing the middle.
fn corner(x: f32) -> Scene {
    let mut scene = dark_scene();
    scene.lighting.ambient_above = Vec3::splat(AMBIENT);
    scene.lighting.ambient_below = Vec3::splat(AMBIENT);
    (scene.post.ambient_occlusion, scene.post.occlusion_radius) = (1.0, RADIUS);
    scene.objects.push(square(white(0.0, 1.0), 20.0, Vec3::NEG_Z * 4.0, Vec3::Z));
    scene.objects.push(square(white(0.0, 1.0), 7.0, vec3(x, 0.0, -4.0), Vec3::X * -x.signum()));
    scene
}

/// Of a point this far from a right-angled corner. Weighted by the cosine, the directions above a
/// surface are a disc, and those that meet the wall within a reach are a segment of it. That is
/// averaged over all reaches up to the radius.
fn openness(away: f32) -> f32 {
    let segment = |t: f32| (t.acos() - t * (1.0 - t * t).sqrt()) / PI;
    let reaches = (0..200).map(|step| RADIUS * (step as f32 + 0.5) / 200.0);
    1.0 - reaches.map(|reach| segment((away / reach).min(1.0))).sum::<f32>() / 200.0
}

#[test]
fn a_corner_loses_the_light_that_its_wall_blocks_and_an_open_wall_none() {
    on_both_drivers(|renderer| {
        let drawn = eyes(renderer, &Shot::new(&corner(1.5)), SIZE);
        for eye in 0..2 {
            for away in [0.1, 0.2, 0.4] {
                let found = light_at(&drawn, eye, vec3(1.5 - away, 0.1, -4.0));
                assert_light(found, Vec3::splat(AMBIENT * openness(away)), 0.03);
            }
            let open = Pixels::from_fn(uvec2(100, 120), |x, y| drawn[eye].at(x, y));
            open.assert_within(1, &Pixels::plain(open.size, [to_srgb(AMBIENT); 3]));
        }
    });
}

#[test]
fn a_point_is_equally_dark_in_both_eyes_and_there_is_no_noise() {
    on_lavapipe(|renderer| {
        let mut scene = corner(1.5);
        let ball = Model::new(Mesh::sphere(Vec3::splat(0.8), 24), white(0.0, 1.0));
        scene.objects.push(Object::new(ball, vec3(-0.5, 0.0, -3.6)));
        let drawn = eyes(renderer, &Shot::new(&scene), SIZE);
        for step in 0..40 {
            let around = Vec2::from_angle(step as f32 * PI / 20.0) * 0.6;
            let by_the_ball = (Vec2::new(-0.55, 0.0) + around).extend(-4.0);
            let in_the_corner = |x| vec3(x, step as f32 * 0.03, -4.0);
            for point in [by_the_ball, in_the_corner(1.35)] {
                assert_light(light_at(&drawn, 0, point), light_at(&drawn, 1, point), 0.008);
            }
            let [here, first] = [in_the_corner(1.35), vec3(1.35, 0.0, -4.0)];
            assert_light(light_at(&drawn, 0, here), light_at(&drawn, 0, first), 0.015);
        }
        assert!(light_at(&drawn, 0, vec3(-0.55, 0.5, -4.0)).x < 0.95 * AMBIENT);
    });
}

#[test]
fn a_wall_just_out_of_both_eyes_sight_still_darkens_their_edge() {
    on_lavapipe(|renderer| {
        // The left eye's view ends at -2.86 and the right's at -2.96.
        let drawn = eyes(renderer, &Shot::new(&corner(-3.0)), SIZE);
        for eye in 0..2 {
            let found = light_at(&drawn, eye, vec3(-2.8, 0.0, -4.0));
            assert_light(found, Vec3::splat(AMBIENT * openness(0.2)), 0.03);
        }
    });
}

#[test]
fn a_corner_is_as_dark_in_a_mirror_and_sunlight_still_reaches_it() {
    on_lavapipe(|renderer| {
        // The same corner, behind the viewer, so that its image lies where it was.
        let mut scene = corner(1.5);
        scene.objects[0] = square(white(0.0, 1.0), 20.0, Vec3::Z, Vec3::NEG_Z);
        scene.objects[1] = square(white(0.0, 1.0), 4.0, vec3(1.5, 0.0, 1.0), Vec3::NEG_X);
        scene.mirrors.push(Mirror::new(Vec3::NEG_Z * 1.5, Vec2::splat(4.0)));
        scene.mirrors[0].color = Vec3::ONE;
        (scene.lighting.to_sun, scene.lighting.sun) = (Vec3::NEG_Z, Vec3::splat(0.2));
        let drawn = eyes(renderer, &Shot::new(&scene), SIZE);
        for eye in 0..2 {
            let found = light_at(&drawn, eye, vec3(1.35, 0.1, -4.0));
            assert_light(found, Vec3::splat(AMBIENT * openness(0.15) + 0.2), 0.03);
        }
    });
}
