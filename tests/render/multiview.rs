//! Multiview draws what two passes draw.

use wheatstone::glam::{Quat, Vec2, Vec3, uvec2, vec2, vec3};
use wheatstone::render::{
    MultiviewSupport, OverlayMesh, OverlayVertex, Quality, Renderer, Settings, Shot, Technique,
    Workaround,
};
use wheatstone::scene::{
    Alpha, Backdrop, Material, Mesh, Mirror, Mist, Model, Object, PointLight, Scene, SceneSource,
    Source, Surface,
};
use wheatstone::stereo::Mode;

use super::support::*;
use super::*;

/// Every kind of draw, each crossing an edge of the view or the near plane.
pub fn clipped_scene() -> Scene {
    let mut scene = empty_scene();
    scene.backdrop = Backdrop::default();
    scene.mist = Some(Mist::default());
    let solid =
        |size, position| Object::new(Model::new(Mesh::cuboid(size), Material::default()), position);
    let mut glass = unlit(GREEN);
    (glass.base_color.w, glass.alpha) = (0.5, Alpha::Blend);
    scene.objects = vec![
        solid(vec3(40.0, 0.1, 40.0), vec3(0.0, -1.0, 0.0)),
        solid(vec3(0.3, 5.0, 0.3), vec3(-0.6, 0.0, -2.0)),
        solid(Vec3::splat(0.3), vec3(0.3, -0.3, -2.5)),
        Object::new(Model::new(Mesh::plane(Vec2::ONE), glass), vec3(-1.4, 0.5, -2.0)),
    ];
    let mut canvas = canvas_at(4.0, 3.0);
    canvas.position += vec3(2.0, 1.0, 0.0);
    scene.canvases.push(canvas);
    let mut mirror = Mirror::new(vec3(-2.5, 0.0, -4.0), vec2(3.0, 2.0));
    mirror.rotation = Quat::from_rotation_y(0.9);
    scene.mirrors.push(mirror);
    scene
}

pub fn clipped_overlay() -> [OverlayMesh; 1] {
    let corner = |x, y| OverlayVertex::new(vec2(x, y), Vec2::ZERO, [200, 0, 200, 255]);
    let mut overlay =
        OverlayMesh::new(vec![corner(0.8, 0.8), corner(1.3, 0.9), corner(0.9, 1.3)], vec![0, 1, 2]);
    overlay.parallax = -0.05;
    [overlay]
}

/// The scene through `technique`, on a renderer that has drawn nothing else.
fn drawn(driver: &str, settings: &Settings, technique: Technique) -> [Pixels; 2] {
    with_renderer(driver, settings, |_, renderer| draw(renderer, technique))
}

fn draw(renderer: &mut Renderer, technique: Technique) -> [Pixels; 2] {
    upload(renderer, Scene::INPUT, &[1, 2].map(|seed| Pixels::noise(uvec2(32, 16), seed)));
    let (scene, overlay) = (clipped_scene(), clipped_overlay());
    let shot = Shot::new(&scene).overlay(&overlay).technique(technique);
    Pixels::from(renderer.render(&shot, SIZE, &Mode::Sbs.into()).unwrap()).halves()
}

#[test]
fn multiview_equals_two_passes_with_clipped_triangles() {
    for (driver, samples) in DRIVERS.into_iter().flat_map(|driver| [(driver, 1), (driver, 4)]) {
        let settings = full_quality().msaa(samples);
        let multiview = with_renderer(driver, &settings, |_, renderer| {
            assert_ne!(renderer.multiview_support(), MultiviewSupport::Broken);
            draw(renderer, Technique::Multiview)
        });
        let two_pass = drawn(driver, &settings, Technique::TwoPass);
        assert!(two_pass[0].mean_difference(&two_pass[1]) > 3.0, "the eyes must differ");
        multiview[0].assert_within(1, &two_pass[0]);
        multiview[1].assert_within(1, &two_pass[1]);
    }
}

#[test]
fn light_quality_is_close_to_full() {
    let [full, light] = [Quality::Full, Quality::Light].map(|quality| {
        with_renderer(LAVAPIPE, &Settings::default().quality(quality), |_, renderer| {
            let samples = if quality == Quality::Full { 4 } else { 1 };
            assert_eq!((renderer.quality(), renderer.msaa()), (quality, samples));
            let ramp = |shift| {
                Pixels::from_fn(uvec2(512, 288), |x, y| {
                    [((x + shift) / 3) as u8, (y / 2) as u8, 90]
                })
            };
            upload(renderer, Scene::INPUT, &[0, 40].map(ramp));
            let mut room = Scene::room();
            // Its effects are optional, and are tested with that.
            (room.post, room.lighting.image_light) = Default::default();
            room.canvases[0].light = 0.0;
            [room, Scene::flat(), clipped_scene()]
                .map(|scene| eyes(renderer, &Shot::new(&scene), SIZE))
        })
    });
    for (full, light) in full.as_flattened().iter().zip(light.as_flattened()) {
        let difference = light.mean_difference(full);
        assert!(difference < 4.0, "{difference}: {}, {}", light.keep("light"), full.keep("full"));
    }
}

#[test]
fn auto_quality_is_light_on_a_software_driver_until_msaa_is_asked_for() {
    for (settings, wanted) in
        [(Settings::default(), Quality::Light), (Settings::default().msaa(4), Quality::Full)]
    {
        assert_eq!(with_renderer(LAVAPIPE, &settings, |_, renderer| renderer.quality()), wanted);
    }
}

/// Lavapipe chooses a layer in the vertex shader, but not in the misty scene on the canvas.
/// SwiftShader always draws double-wide.
#[test]
fn instanced_stereo_equals_two_passes_on_fresh_targets() {
    let (mut scene, overlay) = (clipped_scene(), clipped_overlay());
    scene.mist = None;
    let mut hidden = canvas_at(1.5, 0.5);
    // It writes depth alone, across the edge where the halves of a double-wide target meet.
    (hidden.surface, hidden.position.x) = (Surface::Hidden, 1.1);
    let mut live = Canvas::new("live");
    (live.position, live.width) = (vec3(0.0, 0.5, -2.5), 0.8);
    let mut inner = clipped_scene();
    inner.canvases.clear();
    let inner = SceneSource::new(inner, uvec2(64, 32));
    scene.sources.insert("live".into(), Source::Scene(inner));
    scene.canvases.extend([hidden, live]);
    for (driver, samples) in DRIVERS.into_iter().flat_map(|driver| [(driver, 1), (driver, 4)]) {
        let [instanced, two_pass] = [Technique::Instanced, Technique::TwoPass].map(|technique| {
            with_renderer(driver, &full_quality().msaa(samples), |_, renderer| {
                upload(
                    renderer,
                    Scene::INPUT,
                    &[RED, BLUE].map(|color| Pixels::plain(SIZE, color)),
                );
                let shot = Shot::new(&scene).overlay(&overlay).technique(technique);
                let found =
                    Pixels::from(renderer.render(&shot, SIZE, &Mode::Sbs.into()).unwrap()).halves();
                let passes = renderer.stats().unwrap().passes.iter().map(|pass| pass.0);
                let is_copied =
                    passes.skip_while(|&name| name != "eyes").any(|name| name.contains("copy"));
                assert_eq!(is_copied, technique == Technique::Instanced && driver == SWIFTSHADER);
                found
            })
        });
        for (found, wanted) in instanced.iter().zip(&two_pass) {
            // Halving x rounds a few edges the other way.
            let wrong = found.differences(wanted).into_iter().filter(|&levels| levels > 2).count();
            let allowed = SIZE.element_product() as usize / 1000;
            assert!(
                wrong <= allowed,
                "{wrong}: {} is not {}",
                found.keep("found"),
                wanted.keep("wanted")
            );
        }
    }
}

#[test]
fn without_the_workaround_only_an_old_lavapipe_goes_wrong_and_the_probe_knows() {
    for driver in DRIVERS {
        let settings = full_quality().clip_workaround(Workaround::Never);
        let two_pass = drawn(driver, &settings, Technique::TwoPass);
        with_renderer(driver, &settings, |gpu, renderer| {
            let is_old = gpu.info().driver.contains("Mesa 22.");
            let multiview = draw(renderer, Technique::Multiview);
            assert_eq!(multiview[1].mean_difference(&two_pass[1]) > 5.0, is_old);
            assert_eq!(renderer.multiview_support() == MultiviewSupport::NeedsWorkaround, is_old);
        });
    }
}

#[test]
fn the_hidden_area_of_each_eye_is_left_clear() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        scene.objects.push(card(RED, 9.0, Vec3::NEG_Z));
        let left = [vec2(0.0, 0.0), vec2(0.5, 0.0), vec2(0.0, 0.5)];
        let right = [left.map(|corner| 1.0 - corner), left.map(|at| at.with_x(1.0 - at.x))];
        let shot = Shot::new(&scene).hidden_area([&left, right.as_flattened()]);
        let corners = [vec2(0.1, 0.1), vec2(0.9, 0.9), vec2(0.9, 0.1), vec2(0.5, 0.5)];
        let found = eyes(renderer, &shot, SIZE).map(|eye| corners.map(|at| eye.under(at)));
        assert_eq!(found, [[BLACK, RED, RED, RED], [RED, BLACK, BLACK, RED]]);
    });
}

#[test]
fn multiview_records_each_draw_once_for_each_light_and_once_for_the_eyes() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        let cube = |x| {
            Object::new(
                Model::new(Mesh::cuboid(Vec3::splat(0.2)), Material::default()),
                vec3(x, 0.0, -3.0),
            )
        };
        scene.objects = [-0.5, 0.0, 0.5].map(cube).into();
        scene.lighting.lights = vec![PointLight::new(vec3(0.0, 2.0, -3.0), Vec3::ONE)];
        scene.lighting.lights[0].shadows = true;
        // Each cube is in both eyes, all four cascades and one of the lamp's faces.
        for (technique, draws_a_cube) in
            [(Technique::Multiview, 3), (Technique::TwoPass, 2 + 4 + 1)]
        {
            eyes(renderer, &Shot::new(&scene).technique(technique), SIZE);
            assert_eq!(renderer.stats().unwrap().draws, 3 * draws_a_cube + 1, "and the composite");
        }
    });
}

#[test]
fn copies_of_one_model_are_one_draw() {
    on_both_drivers(|renderer| {
        let (mut scene, model) = (empty_scene(), card(RED, 0.1, Vec3::ZERO).model);
        let places = [-0.8, 0.0, 0.8].map(|x| vec3(x, 0.0, -3.0));
        scene.objects = places.map(|place| Object::new(model.clone(), place)).into();
        let [left, _] = eyes(renderer, &Shot::new(&scene), SIZE);
        assert_eq!(places.map(|place| left.under(seen_at(0, place) / SIZE.as_vec2())), [RED; 3]);
        assert_eq!(renderer.stats().unwrap().draws, 2, "the objects, and the composite");
    });
}

#[test]
fn culling_keeps_what_only_one_eye_sees() {
    on_both_drivers(|renderer| {
        let mut scene = empty_scene();
        // Nearer than the eyes are apart, and well outside the middle camera's view.
        let only_right = vec3(0.22, 0.0, -0.15);
        scene.objects = vec![
            card(RED, 0.02, only_right),
            card(GREEN, 0.5, Vec3::Z),
            card(GREEN, 0.5, vec3(9.0, 0.0, -3.0)),
        ];
        let [left, right] = eyes(renderer, &Shot::new(&scene), SIZE);
        left.assert_within(0, &Pixels::plain(SIZE, BLACK));
        assert_at(right.centroid(near(RED, 0)), seen_at(1, only_right), 1.0);
        assert_eq!(renderer.stats().unwrap().culled, 2);
    });
}
