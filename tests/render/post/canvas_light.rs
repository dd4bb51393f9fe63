//! A canvas lights the floor as a screen would, and shows in it at the right depth.

use std::f32::consts::PI;

use wheatstone::glam::{uvec2, vec2, vec3};
use wheatstone::render::Shot;

use super::*;

const FLOOR: f32 = -0.7;
const MIDDLE: Vec3 = vec3(0.0, 0.0, -5.0);
const WIDTH: f32 = 2.0;
const FILM: UVec2 = uvec2(64, 32);

fn cinema(floor: Material, light: f32) -> Scene {
    let mut scene = dark_scene();
    scene.canvases.push(canvas_at(-MIDDLE.z, WIDTH));
    scene.canvases[0].light = light;
    scene.objects.push(square(floor, 30.0, Vec3::Y * FLOOR, Vec3::Y));
    scene
}

/// What a white floor gives back at `point`: the sum over the film's pixels of light, times both
/// cosines, over pi times the squared distance.
fn lit_by(film: &Pixels, point: Vec3) -> Vec3 {
    let side = WIDTH / FILM.x as f32;
    let of_pixel = |pixel: UVec2| {
        let on_canvas = (pixel.as_vec2() + 0.5 - FILM.as_vec2() / 2.0) * vec2(side, -side);
        let to_pixel = MIDDLE + on_canvas.extend(0.0) - point;
        let share =
            to_pixel.y * -to_pixel.z * side * side / (PI * to_pixel.length_squared().powi(2));
        Vec3::from(film.at(pixel.x, pixel.y).map(to_linear)) * share.max(0.0)
    };
    points(FILM).map(of_pixel).sum()
}

#[test]
fn each_part_of_the_picture_lights_the_floor_before_it() {
    on_both_drivers(|renderer| {
        let film = Pixels::from_fn(FILM, |x, _| if x < 32 { RED } else { [0, 128, 255] });
        upload(renderer, Scene::INPUT, &[film.clone(), film.clone()]);
        let drawn = eyes(renderer, &Shot::new(&cinema(white(0.0, 1.0), 5.0)), SIZE);
        for point in [vec3(-0.7, FLOOR, -4.0), vec3(0.7, FLOOR, -4.0), vec3(0.2, FLOOR, -2.8)] {
            let wanted = 5.0 * lit_by(&film, point);
            for eye in 0..2 {
                assert_light(light_at(&drawn, eye, point), wanted, 0.05 * wanted.max_element());
            }
        }
        assert_eq!(light_at(&drawn, 0, vec3(2.5, FLOOR, -7.0)), Vec3::ZERO, "its back is dark");
    });
}

#[test]
fn a_matt_floor_takes_the_mean_of_both_eyes_and_is_steady_under_grain() {
    on_lavapipe(|renderer| {
        let (scene, point) = (cinema(white(0.0, 1.0), 5.0), vec3(0.0, FLOOR, -3.8));
        let mut floor_under = |film: [Pixels; 2]| {
            upload(renderer, Scene::INPUT, &film);
            let drawn = eyes(renderer, &Shot::new(&scene), SIZE);
            [0, 1].map(|eye| light_at(&drawn, eye, point))
        };
        let [red, green] = [RED, GREEN].map(|color| Pixels::plain(FILM, color));
        let wanted = 2.5 * (lit_by(&red, point) + lit_by(&green, point));
        for found in floor_under([red, green]) {
            assert_light(found, wanted, 0.05 * wanted.x);
        }
        let grain = |seed| [seed, seed + 1].map(|seed| Pixels::noise(uvec2(512, 256), seed));
        let [first, second] = [0, 2].map(|seed| floor_under(grain(seed))[0]);
        assert_light(first, second, 0.02 * first.x);
    });
}

#[test]
fn a_glossy_floor_shows_each_eye_its_own_picture_as_far_below_as_the_canvas_is_above() {
    on_both_drivers(|renderer| {
        // A spot in the film, which lies elsewhere for each eye.
        let spots = [vec2(24.0, 20.0), vec2(36.0, 20.0)];
        let film = spots.map(|spot| {
            let is_spot = |x, y| (uvec2(x, y).as_vec2() + 0.5 - spot).abs().max_element() < 4.0;
            Pixels::from_fn(FILM, |x, y| if is_spot(x, y) { WHITE } else { BLACK })
        });
        upload(renderer, Scene::INPUT, &film);
        let mut brightest = Vec::new();
        for roughness in [0.08, 0.3] {
            let drawn = eyes(renderer, &Shot::new(&cinema(white(1.0, roughness), 1.0)), SIZE);
            for (index, spot) in spots.into_iter().enumerate() {
                let on_canvas = (spot - FILM.as_vec2() / 2.0) * WIDTH / FILM.x as f32;
                let image = MIDDLE + vec3(on_canvas.x, 2.0 * FLOOR + on_canvas.y, 0.0);
                let floor =
                    Pixels::from_fn(
                        SIZE,
                        |x, y| if y > 84 { drawn[index].at(x, y) } else { BLACK },
                    );
                let peak = points(SIZE).map(|at| floor.at(at.x, at.y)[0]).max().unwrap();
                let (found, wanted) =
                    (floor.centroid(|it| it[0] > peak / 4 * 3), seen_at(index, image));
                if roughness < 0.1 {
                    assert_at(found, wanted, 0.7);
                } else {
                    assert!((found.x - wanted.x).abs() < 2.5, "it is at {found}, not {wanted}");
                }
                brightest.push(peak);
            }
        }
        assert!(brightest[0] > 240 && brightest[2] < 180, "roughness blurs it: {brightest:?}");
    });
}
