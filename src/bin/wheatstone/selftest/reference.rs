//! What should be drawn, from similar triangles and the standards' formulas. It shares no code with
//! the renderer, so a fault there cannot cancel out.

use image::{Rgba, RgbaImage};
use wheatstone::glam::{UVec2, Vec2, Vec3, vec2};
use wheatstone::scene::{Backdrop, Canvas, Material, Mesh, Model, Object, Scene};
use wheatstone::stereo::Rig;

/// One eye.
pub const SIZE: UVec2 = UVec2::new(240, 120);

pub type Rgb = [u8; 3];

pub const BLACK: Rgb = [0; 3];
pub const RED: Rgb = [255, 0, 0];
pub const GREEN: Rgb = [0, 255, 0];
pub const BLUE: Rgb = [0, 0, 255];

/// Wider than a face, so that parallax spans many pixels.
pub const INTERAXIAL: f32 = 0.3;
pub const CONVERGENCE: f32 = 3.0;
const FOV_Y_DEGREES: f32 = 40.0;

/// Nothing, on black, seen from the origin down -Z.
pub fn empty_scene() -> Scene {
    let mut scene = Scene::default();
    scene.camera.fov_y = FOV_Y_DEGREES;
    scene.rig = Rig::new(INTERAXIAL, CONVERGENCE);
    scene.backdrop = Backdrop::Color(Vec3::ZERO);
    scene
}

/// A canvas for the uploaded video, with no offset.
pub fn canvas() -> Canvas {
    let mut canvas = Canvas::new(Scene::INPUT);
    canvas.auto_offset = false;
    canvas
}

/// The size of the view at the convergence distance, in metres.
pub fn screen_size() -> Vec2 {
    let height = 2.0 * CONVERGENCE * (FOV_Y_DEGREES / 2.0).to_radians().tan();
    SIZE.as_vec2() * height / SIZE.y as f32
}

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

impl Ray {
    /// From eye 0 or 1 through a place on the screen, in pixels.
    pub fn through(eye: u32, pixel: Vec2) -> Self {
        Self::from_side((eye as f32 - 0.5) * INTERAXIAL, pixel)
    }

    /// The same from `x` metres to the right of the camera.
    pub fn from_side(x: f32, pixel: Vec2) -> Self {
        let origin = Vec3::X * x;
        let on_screen = (pixel / SIZE.as_vec2() - 0.5) * vec2(1.0, -1.0) * screen_size();
        Self { origin, direction: on_screen.extend(-CONVERGENCE) - origin }
    }

    pub fn at_z(self, z: f32) -> Vec3 {
        self.origin + self.direction * (z - self.origin.z) / self.direction.z
    }

    /// The first of `cards` that it meets. They are listed from the nearest.
    pub fn first_hit(self, cards: &[Card]) -> Option<&Card> {
        cards.iter().find(|card| {
            (self.at_z(card.center.z) - card.center).truncate().abs().cmplt(card.size / 2.0).all()
        })
    }

    pub fn color(self, cards: &[Card]) -> Rgb {
        self.first_hit(cards).map_or(BLACK, |card| card.color)
    }
}

/// An unlit rectangle that faces the camera.
#[derive(Clone, Copy)]
pub struct Card {
    pub color: Rgb,
    pub size: Vec2,
    pub center: Vec3,
}

impl Card {
    pub fn square(color: Rgb, side: f32, center: Vec3) -> Self {
        Self { color, size: Vec2::splat(side), center }
    }

    pub fn object(&self) -> Object {
        self.object_with(|_| {})
    }

    pub fn object_with(&self, change: impl FnOnce(&mut Material)) -> Object {
        let mut material = Material::default();
        material.base_color = Vec3::from(self.color.map(to_linear)).extend(1.0);
        material.unlit = true;
        change(&mut material);
        Object::new(Model::new(Mesh::plane(self.size), material), self.center)
    }
}

/// One picture from the colour at each place, in pixels. A pixel with an edge within `margin` of
/// its centre is left transparent, since filtering and sample positions are the device's to choose.
pub fn picture(margin: f32, color: impl Fn(Vec2) -> Rgb) -> RgbaImage {
    picture_of(SIZE, margin, color)
}

/// The same at any size.
pub fn picture_of(size: UVec2, margin: f32, color: impl Fn(Vec2) -> Rgb) -> RgbaImage {
    RgbaImage::from_fn(size.x, size.y, |x, y| {
        let center = vec2(x as f32, y as f32) + 0.5;
        let found @ [red, green, blue] = color(center);
        let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(-1.0, 1.0), vec2(1.0, 1.0)];
        let is_even = corners.iter().all(|corner| color(center + corner * margin) == found);
        Rgba([red, green, blue, if is_even { u8::MAX } else { 0 }])
    })
}

/// The same for eyes 0 and 1, side by side.
pub fn pair(margin: f32, color: impl Fn(u32, Vec2) -> Rgb) -> RgbaImage {
    let eyes = [0, 1].map(|eye| picture(margin, |pixel| color(eye, pixel)));
    RgbaImage::from_fn(2 * SIZE.x, SIZE.y, |x, y| eyes[(x / SIZE.x) as usize][(x % SIZE.x, y)])
}

pub fn to_linear(code: u8) -> f32 {
    let encoded = f32::from(code) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

pub fn to_srgb(light: f32) -> u8 {
    let light = light.clamp(0.0, 1.0);
    let encoded =
        if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (encoded * 255.0).round() as u8
}
