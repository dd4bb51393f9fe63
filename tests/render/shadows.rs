//! Shadows fall where they should, stay there, and never on the surface that casts them.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use wheatstone::glam::{Vec3, uvec2, vec3};
use wheatstone::render::{Quality, Renderer, Shot, Technique};
use wheatstone::scene::{Material, Mesh, Model, Object, PointLight, Scene};
use wheatstone::stereo::Eye;

use super::support::*;
use super::*;

const RADIUS: f32 = 0.1;

/// Counts the floor's pixels that shadows darken, away from where the ball's own shadow falls.
fn stray_shadow(renderer: &mut Renderer, ball: Vec3, to_sun: Vec3) -> usize {
    let (mut scene, size) = (empty_scene(), uvec2(160, 90));
    (scene.camera.position, scene.camera.look_at) = (Vec3::Y * 1.6, ball);
    scene.lighting.to_sun = to_sun;
    let object = |mesh, at| Object::new(Model::new(mesh, Material::default()), at);
    scene.objects = vec![
        object(Mesh::cuboid(vec3(200.0, 0.1, 200.0)), Vec3::NEG_Y * 0.05),
        object(Mesh::sphere(Vec3::splat(2.0 * RADIUS), 24), ball),
    ];
    let [shadowed, _] = eyes(renderer, &Shot::new(&scene), size);
    scene.lighting.shadows = false;
    let [plain, _] = eyes(renderer, &Shot::new(&scene), size);

    let view = scene.rig.views(&scene.camera, 16.0 / 9.0).eye(Eye::Left);
    let from_line = |start: Vec3, along: Vec3| (ball - start).reject_from(along).length();
    let (mut stray, mut cast) = (0, 0);
    for at in points(size).filter(|at| !near(plain.at(at.x, at.y), 2)(shadowed.at(at.x, at.y))) {
        let ray = view.unproject((at.as_vec2() + 0.5) / size.as_vec2(), 0.5) - view.position();
        let on_floor = view.position() - ray * view.position().y / ray.y;
        let distance = from_line(on_floor, to_sun).min(from_line(on_floor, ray));
        *if distance > 2.0 * RADIUS { &mut stray } else { &mut cast } += 1;
    }
    assert!(cast > 0, "the ball casts no shadow in {}", shadowed.keep("shadowed"));
    stray
}

#[test]
fn a_floor_has_no_acne_under_any_sun() {
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut runner = TestRunner::new_with_rng(Config::default(), rng);
    let cases =
        (-2f32..2.0, -4f32..-1.5, 0f32..6.3, 0.25f32..1.5).prop_map(|(x, z, turn, rise)| {
            (vec3(x, RADIUS, z), vec3(turn.sin() * rise.cos(), rise.sin(), turn.cos() * rise.cos()))
        });
    let mut cases: Vec<_> =
        (0..6).map(|_| cases.new_tree(&mut runner).unwrap().current()).collect();
    cases.push((vec3(0.5, RADIUS, -2.0), vec3(0.0, 1.0, 1.0)));
    for (driver, quality) in [(LAVAPIPE, Quality::Full), (LAVAPIPE, Quality::Light)] {
        with_renderer(driver, &full_quality().quality(quality), |_, renderer| {
            for &(ball, to_sun) in &cases {
                assert_eq!(stray_shadow(renderer, ball, to_sun), 0, "{quality}: {ball}, {to_sun}");
            }
        });
    }
}

/// A room around a lamp, with a ball towards each wall. It is seen from a corner, past two walls.
fn lamplit_room(lamp: Vec3, towards: f32) -> (Scene, [Vec3; 6]) {
    let mut scene = empty_scene();
    scene.camera.position = lamp + towards * vec3(-1.7, -1.6, -1.8);
    (scene.camera.look_at, scene.camera.fov_y) = (lamp, 90.0);
    let mut matt = Material::default();
    (matt.roughness, matt.double_sided) = (1.0, true);
    scene.objects.push(Object::new(Model::new(Mesh::cuboid(Vec3::splat(4.0)), matt), lamp));
    let balls = [0, 1, 2, 3, 4, 5].map(|face| lamp + Vec3::AXES[face / 2] * [0.8, -0.8][face % 2]);
    let ball = |at| Object::new(Model::new(Mesh::sphere(Vec3::splat(0.3), 16), unlit(RED)), at);
    scene.objects.extend(balls.map(ball));
    let light = &mut scene.lighting;
    (light.sun, light.ambient_above, light.ambient_below) = (Vec3::ZERO, Vec3::ZERO, Vec3::ZERO);
    light.shadows = false;
    // The one that casts shadows is not the first, and neither has the first maps.
    let lamps = [(0.0, false), (0.0, true), (100.0, true)];
    light.lights = lamps.map(|(strength, _)| PointLight::new(lamp, Vec3::splat(strength))).into();
    light.lights[1].position += 0.5;
    light.lights.iter_mut().zip(lamps).for_each(|(lamp, (_, shadows))| lamp.shadows = shadows);
    (scene, balls)
}

#[test]
fn a_lamp_casts_shadows_in_all_six_faces_and_multiview_equals_a_pass_for_each() {
    let lamp = vec3(3.0, 1.0, -2.0);
    for (driver, quality) in [(LAVAPIPE, Quality::Light), (SWIFTSHADER, Quality::Full)] {
        with_renderer(driver, &full_quality().quality(quality).msaa(1), |_, renderer| {
            for towards in [1.0, -1.0] {
                let (scene, balls) = lamplit_room(lamp, towards);
                let [together, _] = eyes(renderer, &Shot::new(&scene), SIZE);
                let view = scene.rig.views(&scene.camera, 2.0).eye(Eye::Left);
                let seen = |point| together.under(view.project(point).truncate());
                for (axis, ball) in balls.into_iter().enumerate() {
                    let on_wall = lamp + (ball - lamp) * 2.5;
                    if (ball - lamp).element_sum() * towards > 0.0 {
                        let beside = on_wall + towards * 0.9 * Vec3::AXES[(axis / 2 + 1) % 3];
                        assert_eq!(
                            [seen(on_wall), seen(beside)],
                            [BLACK, WHITE],
                            "{}",
                            together.keep("lamp")
                        );
                    }
                }
                for technique in [Technique::TwoPass, Technique::Instanced] {
                    let [apart, _] = eyes(renderer, &Shot::new(&scene).technique(technique), SIZE);
                    let wrong =
                        together.differences(&apart).into_iter().filter(|&it| it > 1).count();
                    assert!(
                        wrong <= if technique == Technique::TwoPass { 0 } else { 30 },
                        "{technique}"
                    );
                }
            }
        });
    }
}

/// The eyes are given, so that only the shadows can follow the scene's camera.
#[test]
fn cascades_equal_a_pass_for_each_and_hold_still_as_the_camera_turns() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        (scene.camera.position, scene.camera.look_at) = (vec3(0.0, 0.5, 0.0), vec3(0.0, 0.0, -1.0));
        scene.camera.fov_y = 6.0;
        scene.lighting.to_sun = vec3(0.5, 0.8, 0.2);
        let object = |mesh, at| Object::new(Model::new(mesh, Material::default()), at);
        scene.objects = vec![
            object(Mesh::cuboid(vec3(200.0, 0.1, 200.0)), Vec3::NEG_Y * 0.05),
            object(Mesh::sphere(Vec3::splat(0.08), 16), vec3(0.19, 0.3, -0.925)),
        ];
        scene.rig.interaxial = 0.01;
        let views = scene.rig.views(&scene.camera, 2.0);
        let mut draw = |scene: &Scene, technique| {
            let shot = Shot::new(scene).views(views).head_tracked(true).technique(technique);
            let [left, _] = eyes(renderer, &shot, SIZE);
            left
        };
        // A texel is several pixels wide here, so a slide of part of one would show.
        let first = draw(&scene, Technique::Multiview);
        assert!(first.matching(|color| color[0] < 170).len() > 500, "{}", first.keep("no shadow"));
        first.assert_within(1, &draw(&scene, Technique::TwoPass));
        scene.camera.look_at += vec3(0.137, 0.061, 0.0);
        scene.rig.convergence = 3.7;
        // Rounding may move one of a pixel's four taps to the next texel.
        let changes = first.differences(&draw(&scene, Technique::Multiview));
        let changed = changes.into_iter().filter(|&levels| levels > 2).count();
        assert!(changed < 30, "{changed}");
    });
}
