//! A glow holds its share of the light, and lies where its source does in each eye.

use wheatstone::glam::{uvec2, vec3};
use wheatstone::render::Shot;

use super::*;

/// All of its light, and the centre of that.
fn glow_of(eye: &Pixels) -> (f32, Vec2) {
    let (mut sum, mut moment) = (0.0, Vec2::ZERO);
    for point in points(eye.size) {
        let light = to_linear(eye.at(point.x, point.y)[1]);
        sum += light;
        moment += light * (point.as_vec2() + 0.5);
    }
    (sum, moment / sum)
}

#[test]
fn a_glow_has_the_parallax_of_its_source_and_all_of_its_light() {
    on_both_drivers(|renderer| {
        for place in [vec3(0.03, 0.02, -1.6), vec3(-0.37, 0.1, -9.0)] {
            let (side, light) = (8.0 / pixels_per_metre(-place.z), 1.5);
            let mut scene = dark_scene();
            scene.objects.push(glowing(Vec3::splat(light), side, place));
            scene.post.bloom = 1.0;
            for (index, eye) in eyes(renderer, &Shot::new(&scene), SIZE).iter().enumerate() {
                let (sum, centre) = glow_of(eye);
                assert_at(centre, seen_at(index, place), 0.4);
                assert!((sum / (64.0 * light) - 1.0).abs() < 0.06, "it holds {sum}");
                let aside = seen_at(index, place).as_uvec2() + uvec2(12, 0);
                assert!(eye.at(aside.x, aside.y)[1] > 20, "it does not spread");
            }
        }
    });
}

#[test]
fn the_share_that_spreads_is_taken_from_its_source() {
    on_lavapipe(|renderer| {
        let mut scene = dark_scene();
        scene.objects.push(glowing(Vec3::splat(0.8), 0.2, Vec3::NEG_Z * 3.0));
        let [sharp, spread, mixed] = [0.0, 1.0, 0.25].map(|bloom| {
            scene.post.bloom = bloom;
            eyes(renderer, &Shot::new(&scene), SIZE)[0].clone()
        });
        let wanted = Pixels::from_fn(SIZE, |x, y| {
            [to_srgb(0.75 * to_linear(sharp.at(x, y)[1]) + 0.25 * to_linear(spread.at(x, y)[1])); 3]
        });
        mixed.assert_within(2, &wanted);
    });
}

#[test]
fn an_even_picture_stays_even_to_its_edges_at_any_size() {
    on_lavapipe(|renderer| {
        let mut scene = dark_scene();
        (scene.backdrop, scene.post.bloom) = (Backdrop::Color(Vec3::splat(0.3)), 1.0);
        for size in [uvec2(1, 1), uvec2(37, 91)] {
            for eye in eyes(renderer, &Shot::new(&scene), size) {
                eye.assert_within(1, &Pixels::plain(size, [to_srgb(0.3); 3]));
            }
        }
    });
}
