//! Any number of views, and quilts of them.

use wheatstone::frame::{DepthFrame, DepthTexel};
use wheatstone::glam::{Mat4, Quat, uvec2, vec3};
use wheatstone::render::{Foveation, Output, Shot, Technique};
use wheatstone::scene::Mirror;
use wheatstone::stereo::{Camera, Eye, EyeView, Mode, Quilt};

use super::multiview::clipped_scene;
use super::support::*;
use super::*;

const TILE: UVec2 = uvec2(48, 24);

fn quilt_of(columns: u32, rows: u32) -> Output {
    let mut output = Output::from(Mode::Quilt);
    output.quilt = Quilt::new(columns, rows);
    output
}

/// In the order of the views, from the bottom left.
fn tiles_of(quilt: &Pixels, size: UVec2, tiles: UVec2) -> Vec<Pixels> {
    let tile = |at: UVec2| {
        let corner = uvec2(at.x, tiles.y - 1 - at.y) * size;
        Pixels::from_fn(size, |x, y| quilt.at(corner.x + x, corner.y + y))
    };
    points(tiles).map(tile).collect()
}

/// No device takes 49 views in a pass, and no limit divides them, so the last pass overlaps.
#[test]
fn a_quilt_past_the_limit_equals_its_views_drawn_one_at_a_time() {
    on_both_drivers(|renderer| {
        let (mut scene, output) = (clipped_scene(), quilt_of(7, 7));
        scene.lighting.shadows = false;
        let quilt = Pixels::from(renderer.render(&Shot::new(&scene), TILE, &output).unwrap());
        let tiles = tiles_of(&quilt, TILE, uvec2(7, 7));
        assert!(tiles[0].mean_difference(&tiles[48]) > 5.0, "the views must differ");
        let views = output.quilt.views(&scene.camera, CONVERGENCE, 2.0);
        let shot = Shot::new(&scene).many_views(&views).technique(Technique::TwoPass);
        let apart = renderer.render_views(&shot, TILE).unwrap();
        assert_eq!(apart.len(), 49);
        tiles.iter().zip(apart).for_each(|(tile, apart)| tile.assert_within(1, &apart.into()));
    });
}

#[test]
fn a_mirror_shows_in_the_views_that_are_in_front_of_it() {
    on_lavapipe(|renderer| {
        let mut scene = empty_scene();
        let mirror = scene.mirrors.push_mut(Mirror::new(vec3(0.5, 0.0, -3.0), vec2(2.0, 1.0)));
        (mirror.rotation, mirror.color) = (Quat::from_rotation_y(-90f32.to_radians()), Vec3::ONE);
        scene.objects.push(card(RED, 40.0, Vec3::NEG_Z * 9.0));
        scene.objects.push(card(GREEN, 20.0, vec3(-9.6, 0.0, -5.0)));
        let quilt = renderer.render(&Shot::new(&scene), SIZE, &quilt_of(2, 1)).unwrap();
        // The left view sees the green card in the glass, where it would see the red one without.
        let in_glass = vec2(0.5 + 0.5 * pixels_per_metre(CONVERGENCE) / SIZE.x as f32, 0.5);
        assert_eq!(Pixels::from(quilt).halves()[0].under(in_glass), GREEN);
    });
}

#[test]
fn a_film_shows_its_nearer_eye_until_it_has_depth_and_then_a_view_of_its_own() {
    on_both_drivers(|renderer| {
        let (mut scene, output) = (empty_scene(), quilt_of(4, 2));
        scene.canvases.push(canvas_at(CONVERGENCE, 1.0));
        scene.canvases[0].fit_view = true;
        // A bar, with eight pixels of parallax. Each eye has a ground of its own.
        let eye = |(middle, ground): (u32, Rgb)| {
            Pixels::from_fn(SIZE, |x, _| {
                if (middle - 10..middle + 10).contains(&x) { WHITE } else { ground }
            })
        };
        let film = [(116, RED), (124, BLUE)].map(eye);
        upload(renderer, Scene::INPUT, &film);
        let draw = |renderer: &mut wheatstone::render::Renderer| {
            let quilt = renderer.render(&Shot::new(&scene), SIZE, &output).unwrap();
            tiles_of(&quilt.into(), SIZE, uvec2(4, 2))
        };
        for (view, tile) in draw(renderer).iter().enumerate() {
            tile.assert_within(1, &film[view / 4]);
        }

        let map = || vec![DepthTexel::new(8.0 / SIZE.x as f32); SIZE.element_product() as usize];
        let depth = DepthFrame::new(SIZE, map(), map()).unwrap();
        renderer.upload_depth(Scene::INPUT, Some(&depth)).unwrap();
        for (view, tile) in draw(renderer).iter().enumerate() {
            let x = CONVERGENCE * ((view as f32 / 7.0 - 0.5) * 40f32.to_radians()).tan();
            let wanted = vec2(120.0 + 8.0 * x / INTERAXIAL, 60.0);
            assert_at(tile.centroid(|color| color[1] > 187), wanted, 0.6);
        }
    });
}

#[test]
fn a_cube_maps_mirrored_faces_each_see_their_own_side() {
    on_both_drivers(|renderer| {
        let directions = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
        let colors = [RED, GREEN, BLUE, WHITE, [255, 255, 0], [0, 255, 255]];
        let mut scene = empty_scene();
        for (direction, color) in directions.into_iter().zip(colors) {
            // It has only a front, which faces the middle.
            let card = scene.objects.push_mut(card(color, 1.0, direction * 2.0));
            card.rotation = Quat::from_rotation_arc(Vec3::Z, -direction);
        }
        let face = |direction| {
            let mut camera = Camera::new(Vec3::ZERO, direction);
            camera.fov_y = 90.0;
            let eye = Rig::new(0.0, 1.0).views(&camera, 1.0).eye(Eye::Left);
            EyeView::new(eye.view, Mat4::from_scale(vec3(-1.0, 1.0, 1.0)) * eye.projection)
        };
        let faces = directions.map(face);
        let drawn = renderer.render_views(&Shot::new(&scene).many_views(&faces), UVec2::splat(32));
        for (picture, color) in drawn.unwrap().into_iter().zip(colors) {
            let is_card = |x, y| (12..20).contains(&x) && (12..20).contains(&y);
            let wanted =
                Pixels::from_fn(UVec2::splat(32), |x, y| if is_card(x, y) { color } else { BLACK });
            Pixels::from(picture).assert_within(0, &wanted);
        }
    });
}

#[test]
fn views_that_cannot_be_drawn_are_refused_with_the_cause() {
    on_lavapipe(|renderer| {
        let scene = empty_scene();
        let good = scene.rig.views(&scene.camera, 1.0).eye(Eye::Left);
        let changed = |by: Mat4| EyeView::new(good.view, by * good.projection);
        let cases = [
            (vec![], "0 views"),
            (vec![good; 5000], "5000 views"),
            (vec![good, EyeView::new(good.view, Mat4::IDENTITY)], "view 1 has no perspective"),
            (vec![changed(Mat4::NAN)], "view 0 has a number that is not finite"),
            (
                vec![good, changed(Mat4::from_scale(vec3(-1.0, 1.0, 1.0)))],
                "view 1 is a mirror image",
            ),
        ];
        for (views, cause) in cases {
            let error =
                renderer.render_views(&Shot::new(&scene).many_views(&views), TILE).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
        let (plain, three) = (Shot::new(&scene), [good; 3]);
        for (shot, size, output, cause) in [
            (plain.many_views(&three), TILE, Output::default(), "two views, not 3"),
            (plain, uvec2(4000, 8), quilt_of(8, 6), "32000x48"),
            (plain, UVec2::ONE, quilt_of(100, 100), "10000 views"),
            (plain.foveation(Foveation::Inset), TILE, quilt_of(2, 1), "foveation is for two eyes"),
            (plain.technique(Technique::Msvr), TILE, quilt_of(2, 1), "MSVR"),
        ] {
            let error = renderer.render(&shot, size, &output).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    });
}
