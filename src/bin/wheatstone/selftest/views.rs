//! Checks of what has more than two views: lamp shadows, cascades, insets and quilts.

use anyhow::Result;
use image::RgbaImage;
use wheatstone::glam::{UVec2, Vec2, Vec3, uvec2, vec2, vec3};
use wheatstone::render::{Foveation, Output, Shot};
use wheatstone::scene::{Material, PointLight, Scene};
use wheatstone::stereo::{Mode, Quilt};

use super::comparison::{Comparison, to_rgba};
use super::device::{Device, MSAA, draw};
use super::reference::*;
use super::video;

const WHITE: Rgb = [255; 3];

/// White cards are matt, and are lit by nothing yet. The others are unlit.
fn dark_scene(cards: &[Card]) -> Scene {
    let mut scene = empty_scene();
    for card in cards {
        let finish = |material: &mut Material| {
            (material.unlit, material.roughness) = (card.color != WHITE, 1.0)
        };
        scene.objects.push(card.object_with(finish));
    }
    let light = &mut scene.lighting;
    (light.sun, light.ambient_above, light.ambient_below) = (Vec3::ZERO, Vec3::ZERO, Vec3::ZERO);
    scene
}

/// A white card is black where another, nearer to the camera, stands between it and a light that
/// would make it white. `cards` are listed from the nearest.
fn with_shadows(cards: &[Card], to_light: impl Fn(Vec3) -> Vec3) -> RgbaImage {
    pair(2.5, |eye, pixel| {
        let ray = Ray::through(eye, pixel);
        match ray.first_hit(cards) {
            Some(card) if card.color == WHITE => {
                let origin = ray.at_z(card.center.z);
                let nearer = &cards[..cards.partition_point(|it| it.center.z > card.center.z)];
                let caster = Ray { origin, direction: to_light(origin) }.first_hit(nearer);
                if caster.is_some() { BLACK } else { WHITE }
            }
            other => other.map_or(BLACK, |card| card.color),
        }
    })
}

/// A lamp close to a wall, whose shadows fall in five of its faces and across their edges.
pub fn lamp_shadows(device: &Device) -> Result<Vec<Comparison>> {
    let lamp = vec3(0.1, 0.0, -3.4);
    let around = [(0.0, 0.0), (0.8, 0.1), (-0.8, -0.1), (0.1, 0.5), (-0.1, -0.5), (0.45, 0.4)];
    let caster = |(x, y)| Card::square(RED, 0.2, lamp + vec3(x, y, -0.3));
    let mut cards = Vec::from(around.map(caster));
    cards.push(Card::square(WHITE, 8.0, Vec3::NEG_Z * 4.0));
    let mut scene = dark_scene(&cards);
    scene.lighting.shadows = false;
    scene.lighting.lights.push(PointLight::new(lamp, Vec3::splat(100.0)));
    scene.lighting.lights[0].shadows = true;

    let drawn = draw(&mut device.renderer(MSAA)?, &Shot::new(&scene))?;
    Ok(vec![Comparison::new("", drawn, with_shadows(&cards, |point| lamp - point))])
}

/// A wall and a shadow in each cascade, one above the other.
pub fn cascades(device: &Device) -> Result<Vec<Comparison>> {
    let to_sun = vec3(0.8, 0.0, 0.6);
    let mut cards = Vec::new();
    for (distance, height) in [(2.5, -0.27), (8.0, -0.09), (24.0, 0.09), (70.0, 0.27)] {
        let center = vec3(0.0, height, -1.0) * distance;
        cards.push(Card::square(RED, 0.1 * distance, center + vec3(0.1, 0.0, 0.15) * distance));
        cards.push(Card { color: WHITE, size: vec2(0.8, 0.19) * distance, center });
    }
    let mut scene = dark_scene(&cards);
    (scene.lighting.to_sun, scene.lighting.sun) = (to_sun, Vec3::splat(2.0));

    let drawn = draw(&mut device.renderer(MSAA)?, &Shot::new(&scene))?;
    Ok(vec![Comparison::new("", drawn, with_shadows(&cards, |_| to_sun))])
}

/// The middle half keeps stripes of one pixel, and the rest has its colours in their places.
pub fn foveation(device: &Device) -> Result<Vec<Comparison>> {
    let is_in_middle = |pixel: Vec2| (pixel / SIZE.as_vec2() - 0.5).abs().max_element() < 0.25;
    let stripes =
        |eye, pixel: Vec2| [RED, GREEN, BLUE][((pixel.x + pixel.y) as usize + eye as usize) % 3];
    let color = |eye, pixel| {
        if is_in_middle(pixel) { stripes(eye, pixel) } else { video::bars(eye, pixel) }
    };
    let mut renderer = device.renderer(MSAA)?;
    video::upload(&mut renderer, color)?;
    let drawn = draw(&mut renderer, &Shot::new(&Scene::flat()).foveation(Foveation::Inset))?;

    let middle = |eye, pixel| is_in_middle(pixel).then(|| stripes(eye, pixel));
    let mut expected =
        pair(4.0, |eye, pixel| middle(eye, pixel).map_or(video::bars(eye, pixel), |_| [1; 3]));
    for (x, y, wanted) in expected.enumerate_pixels_mut() {
        if let Some([red, green, blue]) = middle(x / SIZE.x, uvec2(x % SIZE.x, y).as_vec2() + 0.5) {
            wanted.0 = [red, green, blue, u8::MAX];
        }
    }
    Ok(vec![Comparison::new("", drawn, expected)])
}

/// Each of 48 tiles sees an object, and a film with depth, from its own place.
pub fn quilt(device: &Device) -> Result<Vec<Comparison>> {
    const TILE: UVec2 = uvec2(80, 40);
    const TILES: UVec2 = uvec2(8, 6);
    let cone = 30_f32;
    let object = Card::square(GREEN, 0.5, vec3(0.2, 0.6, -2.0));
    let filmed = [
        Card::square(RED, 1.2, vec3(0.0, -0.35, -4.0)),
        Card::square(BLUE, 100.0, Vec3::NEG_Z * 6.0),
    ];
    let mut renderer = device.renderer(MSAA)?;
    video::film(&mut renderer, &filmed)?;
    let mut scene = empty_scene();
    (scene.canvases, scene.objects) = (vec![canvas()], vec![object.object()]);
    scene.canvases[0].fit_view = true;
    let mut output = Output::from(Mode::Quilt);
    output.quilt = Quilt::new(TILES.x, TILES.y).with_cone(cone);
    let drawn = to_rgba(renderer.render(&Shot::new(&scene), TILE, &output)?)?;

    let expected = picture_of(TILE * TILES, 2.5, |pixel| {
        let place = pixel / TILE.as_vec2();
        let view = (TILES.y as f32 - 1.0 - place.y.floor()) * TILES.x as f32 + place.x.floor();
        let share = view / (TILES.element_product() - 1) as f32 - 0.5;
        let x = CONVERGENCE * (share * cone.to_radians()).tan();
        Ray::from_side(x, place.fract_gl() * SIZE.as_vec2()).color(&[object, filmed[0], filmed[1]])
    });
    Ok(vec![Comparison::new("", drawn, expected)])
}
