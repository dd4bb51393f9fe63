//! Every effect at once, by every way of drawing.

use wheatstone::glam::{uvec2, vec3};
use wheatstone::render::{Foveation, Quality, Settings, Shot, Technique};
use wheatstone::scene::{ImageLight, Mirror, PointLight, ToneMap};

use super::*;

const SMALL: UVec2 = uvec2(120, 60);

fn plain_scene() -> Scene {
    let mut scene = dark_scene();
    scene.backdrop = Backdrop::Color(Vec3::splat(0.2));
    scene.lighting.ambient_above = Vec3::splat(0.3);
    scene.canvases.push(canvas_at(5.0, 2.0));
    scene.mirrors.push(Mirror::new(vec3(2.2, 0.0, -5.0), Vec2::splat(1.6)));
    let ball = Model::new(Mesh::sphere(Vec3::splat(0.6), 16), white(1.0, 0.3));
    scene.objects = vec![
        square(white(1.0, 0.3), 12.0, vec3(0.0, -0.8, -3.0), Vec3::Y),
        Object::new(ball, vec3(1.6, -0.5, -4.0)),
        glowing(Vec3::splat(3.0), 0.4, vec3(-1.8, 0.3, -4.0)),
    ];
    scene
}

fn with_effects() -> Scene {
    let mut scene = plain_scene();
    (scene.post.ambient_occlusion, scene.post.bloom) = (1.0, 0.2);
    (scene.post.tone_map, scene.canvases[0].light) = (ToneMap::Neutral, 2.0);
    scene.lighting.image_light = ImageLight::Probe(Vec3::NEG_Z * 2.0);
    scene
}

fn film() -> [Pixels; 2] {
    [[250, 200, 40], [240, 210, 60]].map(|color| Pixels::plain(uvec2(32, 16), color))
}

#[test]
fn every_technique_and_foveation_give_the_picture_of_multiview() {
    on_lavapipe(|renderer| {
        upload(renderer, Scene::INPUT, &film());
        let scene = with_effects();
        let shot = Shot::new(&scene);
        let wanted = eyes(renderer, &shot, SMALL);
        for (other, levels) in [
            (shot.technique(Technique::TwoPass), 0.01),
            (shot.technique(Technique::Instanced), 0.1),
            (shot.technique(Technique::Msvr), 0.1),
            (shot.foveation(Foveation::Inset), 2.0),
        ] {
            for (eye, wanted) in eyes(renderer, &other, SMALL).iter().zip(&wanted) {
                let apart = eye.mean_difference(wanted);
                assert!(
                    apart <= levels,
                    "{} is {apart} from {}",
                    eye.keep("got"),
                    wanted.keep("wanted")
                );
            }
        }
    });
}

#[test]
fn light_quality_leaves_them_out_only_where_the_scene_allows_that() {
    with_renderer(LAVAPIPE, &Settings::default().quality(Quality::Light), |_, renderer| {
        upload(renderer, Scene::INPUT, &film());
        let mut scene = with_effects();
        let [plain, _] = eyes(renderer, &Shot::new(&plain_scene()), SMALL);
        assert!(eyes(renderer, &Shot::new(&scene), SMALL)[0].mean_difference(&plain) > 5.0);
        scene.post.optional = true;
        eyes(renderer, &Shot::new(&scene), SMALL)[0].assert_within(0, &plain);
    });
}

#[test]
fn a_plain_scene_has_no_lamps_and_its_matt_things_keep_lamberts_law() {
    with_renderer(LAVAPIPE, &Settings::default().quality(Quality::Light), |_, renderer| {
        let mut scene = dark_scene();
        scene.objects.push(square(white(0.0, 0.2), 2.0, Vec3::NEG_Z * 3.0, Vec3::Z));
        let lighting = &mut scene.lighting;
        (lighting.to_sun, lighting.sun) = (vec3(0.6, 0.0, 0.8), Vec3::splat(0.5));
        lighting.ambient_above = Vec3::splat(0.2);
        lighting.lights.push(PointLight::new(Vec3::NEG_Z * 2.0, Vec3::ONE));
        scene.post.optional = true;
        let drawn = eyes(renderer, &Shot::new(&scene), SIZE);
        assert_light(light_at(&drawn, 1, Vec3::NEG_Z * 3.0), Vec3::splat(0.1 + 0.5 * 0.8), 0.01);
    });
}

#[test]
fn a_strength_that_is_no_number_is_refused() {
    on_lavapipe(|renderer| {
        type Spoil = fn(&mut Scene);
        let faults: [(Spoil, &str); 5] = [
            (|scene| scene.post.ambient_occlusion = f32::NAN, "ambient occlusion"),
            (|scene| scene.post.occlusion_radius = 0.0, "radius"),
            (|scene| scene.post.bloom = 1.5, "bloom"),
            (|scene| scene.post.exposure = f32::INFINITY, "exposure"),
            (|scene| scene.canvases[0].light = -1.0, "light of a canvas"),
        ];
        for (spoil, word) in faults {
            let mut scene = plain_scene();
            spoil(&mut scene);
            let error = renderer.draw(&Shot::new(&scene), SMALL, &Default::default()).unwrap_err();
            assert!(error.to_string().contains(word), "{error}");
        }
    });
}
