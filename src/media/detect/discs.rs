//! Finds the two discs that a dual fisheye lens throws on a black ground.
//!
//! Places are in heights of the picture, from its top left.

use std::f32::consts::TAU;

use glam::{DMat3, DVec3, Vec2, vec2};

use super::gray::{BLACK, Gray};

/// How many directions the rim is looked for in, and in how many it must be seen. The rest may be
/// dark, or off the picture.
const RAYS: usize = 96;
const LEAST_ON_RIM: usize = RAYS / 3;
/// How far from a circle a place may lie and be on it, in pixels.
const TOLERANCE: f32 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub middle: Vec2,
    pub radius: f32,
}

/// The disc in each half of a picture with the shape `aspect`, if they are of one size.
pub fn find(picture: &Gray, aspect: f32) -> Option<[Disc; 2]> {
    let pixel = (vec2(aspect, 1.0) / picture.size.as_vec2()).max_element();
    let [first, second] = [0.25, 0.75].map(|across| {
        let middle = vec2(across * aspect, 0.5);
        let directions = (0..RAYS).map(|ray| Vec2::from_angle(TAU * ray as f32 / RAYS as f32));
        let rim: Vec<_> =
            directions.filter_map(|way| last_light(picture, aspect, middle, way, pixel)).collect();
        best_circle(&rim, TOLERANCE * pixel)
    });
    let (first, second) = (first?, second?);
    ((first.radius / second.radius - 1.0).abs() < 0.03).then_some([first, second])
}

/// Where the light ends along a ray from a half's `middle`, if it does so inside that half.
fn last_light(picture: &Gray, aspect: f32, middle: Vec2, way: Vec2, pixel: f32) -> Option<Vec2> {
    const STEPS_TO_A_PIXEL: usize = 8;
    let place = |step: usize| middle + way * pixel * step as f32 / STEPS_TO_A_PIXEL as f32;
    let value = |step| picture.sample(place(step) / vec2(aspect, 1.0));
    let room = (vec2(aspect / 4.0, 0.5) / way.abs()).min_element();
    let last = (room / pixel) as usize * STEPS_TO_A_PIXEL;
    let lit = (0..=last).rev().find(|&step| value(step) > BLACK).filter(|&step| step < last)?;
    // An edge lies where it is half as bright as just inside, however bright that is.
    let inside = lit.saturating_sub(2 * STEPS_TO_A_PIXEL);
    let half = value(inside) / 2.0;
    (inside..=last).find(|&step| value(step) < half).map(place)
}

/// The circle that most of `rim` lies on. Dark things may leave places inside it, but few outside.
fn best_circle(rim: &[Vec2], tolerance: f32) -> Option<Disc> {
    let beyond = |disc: Disc, place: &Vec2| place.distance(disc.middle) - disc.radius;
    let on = |disc: Disc| -> Vec<Vec2> {
        rim.iter().filter(|place| beyond(disc, place).abs() < tolerance).copied().collect()
    };
    let triples = [3, 5, 8].into_iter().flat_map(|share| {
        let step = rim.len() / share;
        (0..rim.len()).map(move |first| [0, 1, 2].map(|it| rim[(first + it * step) % rim.len()]))
    });
    let held = triples.filter_map(|three| circle_through(&three)).map(on).max_by_key(Vec::len)?;
    let disc = circle_through(&held)?;
    let outside = rim.iter().filter(|place| beyond(disc, place) > 3.0 * tolerance).count();
    (held.len() >= LEAST_ON_RIM && outside <= RAYS / 8).then_some(disc)
}

/// The circle that fits best, by least squares on x² + y² = a x + b y + c (Kåsa's method).
fn circle_through(places: &[Vec2]) -> Option<Disc> {
    let (mut products, mut sums) = (DMat3::ZERO, DVec3::ZERO);
    for place in places.iter().map(|it| it.as_dvec2()) {
        let terms = place.extend(1.0);
        products += DMat3::from_cols(terms * terms.x, terms * terms.y, terms);
        sums += terms * place.length_squared();
    }
    let solved = (products.try_inverse()? * sums).as_vec3();
    let middle = solved.truncate() / 2.0;
    let radius = (solved.z + middle.length_squared()).sqrt();
    radius.is_finite().then_some(Disc { middle, radius })
}
