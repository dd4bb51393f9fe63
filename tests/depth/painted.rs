//! Stereo pairs of textured cards in front of a wall.

use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{UVec2, Vec2, Vec3, uvec2, vec2, vec3};
use wheatstone::stereo::Eye;

/// From 0 to 1.
pub fn random(x: i32, y: i32, seed: u32) -> f32 {
    let mixed = (x as u32).wrapping_mul(0x9e37_79b1) ^ (y as u32).wrapping_mul(0x85eb_ca77);
    let mixed = mixed.wrapping_add(seed.wrapping_mul(0xc2b2_ae3d));
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0x297a_2d39);
    (mixed >> 8) as f32 / (1 << 24) as f32
}

/// Smooth, so that it can be shifted by part of a pixel. From 0 to 1.
fn texture(at: Vec2, seed: u32) -> f32 {
    let octave = |size: f32| {
        let at = at / size + 4096.0;
        let (x, y) = (at.x as i32, at.y as i32);
        let part = at - vec2(x as f32, y as f32);
        let part = part * part * (3.0 - 2.0 * part);
        let row = |y| random(x, y, seed) * (1.0 - part.x) + random(x + 1, y, seed) * part.x;
        row(y) * (1.0 - part.y) + row(y + 1) * part.y
    };
    0.35 * octave(2.7) + 0.3 * octave(9.1) + 0.35 * octave(37.0)
}

/// An ellipse facing the camera. All is in pixels, as seen from between the eyes.
#[derive(Clone, Copy)]
pub struct Card {
    pub middle: Vec2,
    pub radii: Vec2,
    pub parallax: f32,
}

#[derive(Clone)]
pub struct Scene {
    pub size: UVec2,
    /// The wall's parallax in pixels.
    pub wall: f32,
    /// The nearest comes first.
    pub cards: Vec<Card>,
    pub seed: u32,
}

impl Scene {
    pub fn wall(width: u32, height: u32, parallax: f32) -> Self {
        Self { size: uvec2(width, height), wall: parallax, cards: Vec::new(), seed: 1 }
    }

    /// Adds a card in front, placed in fractions of the picture.
    pub fn with_card(mut self, middle: [f32; 2], radii: [f32; 2], parallax: f32) -> Self {
        let [middle, radii] = [middle, radii].map(|it| Vec2::from(it) * self.size.as_vec2());
        self.cards.insert(0, Card { middle, radii, parallax });
        self
    }

    /// A wall, and a card in the middle that covers a fifth of it.
    pub fn portrait(width: u32, height: u32, subject: f32, wall: f32) -> Self {
        Self::wall(width, height, wall).with_card([0.5, 0.5], [0.2, 0.33], subject)
    }

    /// The parallax and the colour that an eye sees at a place in pixels.
    pub fn look(&self, eye: Eye, at: Vec2) -> (f32, Vec3) {
        let on = |parallax: f32| at - Vec2::X * eye.sign() * parallax / 2.0;
        for (seed, card) in (self.seed + 100..).zip(&self.cards) {
            let at = on(card.parallax) - card.middle;
            if (at / card.radii).length_squared() < 1.0 {
                return (card.parallax, vec3(0.3, 0.1, 0.05) + 0.6 * texture(at, seed));
            }
        }
        (self.wall, vec3(0.05, 0.15, 0.3) + 0.6 * texture(on(self.wall), self.seed))
    }

    pub fn paint(&self) -> Pair {
        Pair::paint(self.size, |eye, at| self.look(eye, at).1)
    }

    /// The true parallax at each pixel.
    pub fn truth(&self, eye: Eye) -> Vec<f32> {
        pixels(self.size).map(|at| self.look(eye, at).0).collect()
    }
}

/// The middle of each pixel, row by row.
pub fn pixels(size: UVec2) -> impl Iterator<Item = Vec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y).as_vec2() + 0.5))
}

/// The share of `items` that are true.
pub fn share(items: impl Iterator<Item = bool>) -> f32 {
    let (passed, all) = items.fold((0, 0), |(passed, all), it| (passed + u32::from(it), all + 1));
    passed as f32 / all as f32
}

/// Two RGBA pictures.
#[derive(Clone)]
pub struct Pair {
    pub size: UVec2,
    pub eyes: [Vec<[u8; 4]>; 2],
}

impl Pair {
    pub fn paint(size: UVec2, color: impl Fn(Eye, Vec2) -> Vec3) -> Self {
        let bytes = |color: Vec3| color.extend(1.0).to_array().map(|it| (it * 255.0 + 0.5) as u8);
        let eyes = Eye::BOTH.map(|eye| pixels(size).map(|at| bytes(color(eye, at))).collect());
        Self { size, eyes }
    }

    /// Adds noise of up to `amount` code values, different in each eye.
    pub fn with_noise(mut self, amount: f32, seed: u32) -> Self {
        for (index, byte) in self.eyes.iter_mut().flatten().flatten().enumerate() {
            let noise = (2.0 * random(index as i32, 7, seed) - 1.0) * amount;
            *byte = (f32::from(*byte) + noise + 0.5) as u8;
        }
        self
    }

    pub fn picture(&self, eye: Eye) -> Picture<'_> {
        let (bytes, UVec2 { x, y }) = (self.eyes[eye.index()].as_flattened(), self.size);
        Picture::new(Planes::Rgba(Plane::new(bytes, x, y, 4 * x as usize)), 8).unwrap()
    }

    pub fn frame(&self) -> StereoFrame<'_> {
        StereoFrame::new(self.picture(Eye::Left), self.picture(Eye::Right)).unwrap()
    }

    pub fn mono(&self) -> StereoFrame<'_> {
        StereoFrame::mono(self.picture(Eye::Left))
    }
}

/// The share of an eye's disparities that are within a pixel of the truth.
pub fn accuracy(disparity: &wheatstone::depth::Disparity, scene: &Scene, eye: Eye) -> f32 {
    assert_eq!(disparity.size(), scene.size);
    let pixels = disparity.eye(eye).iter().zip(scene.truth(eye));
    share(pixels.map(|(disparity, parallax)| (disparity + parallax).abs() <= 1.0))
}
