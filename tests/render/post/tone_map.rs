//! Exposure and the tone map act on the scene's light, and on nothing else.

use wheatstone::frame::{SphericalMapping, StereoFrame};
use wheatstone::glam::{uvec2, vec2, vec3};
use wheatstone::render::{OverlayMesh, OverlayVertex, Shot};
use wheatstone::scene::{Alpha, Mirror, ToneMap};
use wheatstone::stereo::Projection;

use super::*;

/// The shoulder of Khronos's PBR Neutral curve, as its specification gives it.
fn neutral(light: Vec3) -> Vec3 {
    let peak = light.max_element();
    if peak <= 0.76 {
        return light;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    light * (new_peak / peak) * kept + new_peak * (1.0 - kept)
}

#[test]
fn light_is_multiplied_by_the_exposure_and_then_rolled_off_or_clipped() {
    on_both_drivers(|renderer| {
        let lights = [vec3(0.01, 0.1, 0.3), vec3(0.5, 0.3, 0.1), vec3(1.0, 2.0, 6.0)];
        let places = [-1.0, 0.0, 1.0].map(|x| vec3(x, 0.0, -4.0));
        let mut scene = dark_scene();
        scene.backdrop = Backdrop::Color(Vec3::splat(0.45));
        scene.objects.extend(lights.iter().zip(places).map(|(&it, at)| glowing(it, 0.6, at)));
        scene.post.exposure = 2.0;
        let clipped: fn(Vec3) -> Vec3 = |light| light;
        for (tone_map, curve) in [(ToneMap::Neutral, neutral as _), (ToneMap::None, clipped)] {
            scene.post.tone_map = tone_map;
            let shown = |light: Vec3| near(curve(2.0 * light).to_array().map(to_srgb), 1);
            for (index, eye) in eyes(renderer, &Shot::new(&scene), SIZE).iter().enumerate() {
                assert!(shown(Vec3::splat(0.45))(eye.at(3, 3)), "{:?}", eye.at(3, 3));
                for (light, place) in lights.into_iter().zip(places) {
                    let found = eye.under(seen_at(index, place) / SIZE.as_vec2());
                    assert!(shown(light)(found), "{tone_map} shows {light} as {found:?}");
                }
            }
        }
    });
}

fn with_every_effect(mut scene: Scene) -> Scene {
    let post = &mut scene.post;
    (post.exposure, post.tone_map) = (5.0, ToneMap::Neutral);
    (post.bloom, post.ambient_occlusion) = (0.5, 2.0);
    scene
}

#[test]
fn a_film_and_an_overlay_keep_their_code_values() {
    on_both_drivers(|renderer| {
        let film = [1, 2].map(|seed| Pixels::noise(SIZE, seed));
        upload(renderer, Scene::INPUT, &film);
        let mut scene = with_every_effect(Scene::flat());
        for (eye, filmed) in eyes(renderer, &Shot::new(&scene), SIZE).iter().zip(&film) {
            eye.assert_within(1, filmed);
        }

        scene.objects.push(glowing(Vec3::splat(50.0), 0.2, vec3(0.0, 0.0, -2.0)));
        let corner = |x, y| OverlayVertex::new(vec2(x, y), Vec2::ZERO, [255, 128, 20, 255]);
        let corners = vec![corner(0.3, 0.3), corner(0.7, 0.3), corner(0.5, 0.7)];
        let overlay = [OverlayMesh::new(corners, vec![0, 1, 2])];
        let drawn = eyes(renderer, &Shot::new(&scene).overlay(&overlay), SIZE);
        for (eye, filmed) in drawn.iter().zip(&film) {
            assert!(near([255, 128, 20], 1)(eye.at(120, 50)), "{:?}", eye.at(120, 50));
            assert!(near(filmed.at(120, 95), 1)(eye.at(120, 95)), "the glow is on the film");
        }
    });
}

#[test]
fn a_film_stays_as_filmed_in_a_mirror_and_through_clear_glass() {
    on_lavapipe(|renderer| {
        let color = [250, 240, 30];
        upload(renderer, Scene::INPUT, &[color; 2].map(|it| Pixels::plain(uvec2(16, 16), it)));
        let mut scene = with_every_effect(dark_scene());
        scene.canvases.push(canvas_at(-1.0, 4.0));
        scene.canvases[0].rotation = Quat::from_rotation_y(std::f32::consts::PI);
        scene.mirrors.push(Mirror::new(Vec3::NEG_Z * 3.0, Vec2::splat(2.0)));
        scene.mirrors[0].color = Vec3::ONE;
        let mut glass = unlit(WHITE);
        (glass.alpha, glass.base_color.w) = (Alpha::Blend, 0.0);
        scene.objects.push(square(glass, 1.0, Vec3::NEG_Z * 2.0, Vec3::Z));
        for eye in eyes(renderer, &Shot::new(&scene), SIZE) {
            assert!(near(color, 1)(eye.at(120, 60)), "{:?}", eye.at(120, 60));
        }
    });
}

#[test]
fn so_does_a_film_that_surrounds_the_viewer() {
    on_lavapipe(|renderer| {
        let film = Pixels::plain(uvec2(32, 16), [255, 250, 30]);
        let mut scene = with_every_effect(Scene::flat());
        scene.canvases[0].surround = true;
        for projection in [Projection::Equirect360, Projection::Equirect180] {
            let mapping = SphericalMapping::new(projection);
            let frame = StereoFrame::mono(film.picture()).with_spherical(mapping);
            renderer.upload(Scene::INPUT, &frame).unwrap();
            for eye in eyes(renderer, &Shot::new(&scene), film.size) {
                eye.assert_within(1, &film);
            }
        }
    });
}
