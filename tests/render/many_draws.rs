//! A pass with so many draws that it is recorded in pieces.

use wheatstone::glam::vec3;
use wheatstone::render::{Renderer, Shot, Technique};
use wheatstone::scene::Alpha;

use super::support::*;
use super::*;

const CELLS: UVec2 = uvec2(48, 24);
const SIDE: f32 = 0.07;

fn color_of(cell: UVec2) -> Rgb {
    [5 * cell.x as u8, 10 * cell.y as u8, 255]
}

fn middle_of(cell: UVec2) -> Vec3 {
    vec3((cell.x as f32 - 23.5) * SIDE, 1.0 - cell.y as f32 * SIDE, -CONVERGENCE)
}

/// Cards that each have a material, and so a draw, of their own. The sun throws their shadow a
/// metre down, on a white wall that is a metre behind them.
fn mosaic(alpha: Alpha) -> Scene {
    let mut scene = empty_scene();
    // By columns, so that any row has cards of every piece.
    for cell in points(uvec2(CELLS.y, CELLS.x)).map(|cell| uvec2(cell.y, cell.x)) {
        let mut material = unlit(color_of(cell));
        material.alpha = alpha;
        let model = Model::new(Mesh::plane(Vec2::splat(SIDE)), material);
        scene.objects.push(Object::new(model, middle_of(cell)));
    }
    let mut matt = Material::default();
    matt.roughness = 1.0;
    let wall = Model::new(Mesh::plane(vec2(7.0, 4.0)), matt);
    scene.objects.push(Object::new(wall, Vec3::NEG_Z * 4.0));
    let light = &mut scene.lighting;
    (light.to_sun, light.sun, light.shadows) = (vec3(0.0, 1.0, 1.0).normalize(), Vec3::ONE, true);
    (light.ambient_above, light.ambient_below) = (Vec3::ZERO, Vec3::ZERO);
    scene
}

fn check(renderer: &mut Renderer, scene: &Scene, technique: Technique, has_shadow: bool) {
    let sunlit = [to_srgb(std::f32::consts::FRAC_1_SQRT_2); 3];
    let cards = points(CELLS).map(|cell| (middle_of(cell), color_of(cell)));
    let under = |column| vec3(middle_of(uvec2(column, 0)).x, -1.2, -4.0);
    let wall = (1..CELLS.x - 1).map(|x| (under(x), if has_shadow { BLACK } else { sunlit }));
    let wanted = Vec::from_iter(cards.chain(wall).chain([(vec3(2.3, -1.2, -4.0), sunlit)]));
    let pictures = eyes(renderer, &Shot::new(scene).technique(technique), SIZE);
    for (eye, picture) in pictures.iter().enumerate() {
        for &(point, color) in &wanted {
            let at = seen_at(eye, point).as_uvec2();
            let found = picture.at(at.x, at.y);
            assert!(near(color, 2)(found), "{technique}, eye {eye}: {found:?} at {point}");
        }
    }
}

#[test]
fn every_piece_of_a_long_pass_is_drawn_in_both_eyes() {
    let (opaque, blended) = (mosaic(Alpha::Opaque), mosaic(Alpha::Blend));
    let count = opaque.objects.len() as u64;
    on_both_drivers(|renderer| {
        check(renderer, &opaque, Technique::Multiview, true);
        assert_eq!(renderer.stats().unwrap().draws, 2 * count + 1);
        // These are in the second subpass, and use the first frame's command buffers again.
        check(renderer, &blended, Technique::Multiview, false);
    });
}

#[test]
fn the_baselines_record_long_passes_in_pieces_too() {
    let scene = mosaic(Alpha::Opaque);
    on_lavapipe(|renderer| {
        for technique in [Technique::TwoPass, Technique::Instanced, Technique::Msvr] {
            check(renderer, &scene, technique, true);
        }
    });
}
