//! A picture to make, upload and measure.

use std::path::Path;

use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{UVec2, Vec2, uvec2};
use wheatstone::render::{Image, Renderer};

pub type Rgb = [u8; 3];

#[derive(Clone, PartialEq)]
pub struct Pixels {
    pub size: UVec2,
    rgba: Vec<[u8; 4]>,
}

impl From<Image> for Pixels {
    fn from(image: Image) -> Self {
        Self::from_fn(image.size, |x, y| image.pixel(x, y))
    }
}

impl Pixels {
    pub fn from_fn(size: UVec2, color: impl Fn(u32, u32) -> Rgb) -> Self {
        let rgba =
            points(size).map(|point| color(point.x, point.y)).map(|[r, g, b]| [r, g, b, 255]);
        Self { size, rgba: rgba.collect() }
    }

    pub fn plain(size: UVec2, color: Rgb) -> Self {
        Self::from_fn(size, |_, _| color)
    }

    /// Every pixel unlike its neighbours, and the same for the same seed.
    pub fn noise(size: UVec2, seed: u32) -> Self {
        Self::from_fn(size, |x, y| {
            let mix = |value: u32| (value ^ value >> 15).wrapping_mul(0x2c1b_3c6d);
            let [_, r, g, b] =
                mix(mix(mix(seed + 1).wrapping_add(x)).wrapping_add(y)).to_le_bytes();
            [r, g, b]
        })
    }

    pub fn open(path: impl AsRef<Path>) -> Self {
        let image = image::open(path).unwrap().into_rgb8();
        Self::from_fn(image.dimensions().into(), |x, y| image.get_pixel(x, y).0)
    }

    pub fn save(&self, path: impl AsRef<Path>) {
        let pixel = |x, y| image::Rgb(self.at(x, y));
        image::RgbImage::from_fn(self.size.x, self.size.y, pixel).save(path).unwrap();
    }

    pub fn at(&self, x: u32, y: u32) -> Rgb {
        assert!(x < self.size.x, "{x} is past the right edge");
        let [r, g, b, _] = self.rgba[(y * self.size.x + x) as usize];
        [r, g, b]
    }

    /// The pixel under a position from 0 to 1.
    pub fn under(&self, position: Vec2) -> Rgb {
        let pixel = (position * self.size.as_vec2()).as_uvec2();
        self.at(pixel.x, pixel.y)
    }

    pub fn halves(&self) -> [Self; 2] {
        let size = self.size / uvec2(2, 1);
        [0, size.x].map(|start| Self::from_fn(size, |x, y| self.at(start + x, y)))
    }

    pub fn picture(&self) -> Picture<'_> {
        let UVec2 { x, y } = self.size;
        Picture::new(Planes::Rgba(Plane::new(self.rgba.as_flattened(), x, y, 4 * x as usize)), 8)
            .unwrap()
    }

    pub fn matching(&self, wanted: impl Fn(Rgb) -> bool) -> Vec<UVec2> {
        points(self.size).filter(|point| wanted(self.at(point.x, point.y))).collect()
    }

    /// The middle of the matching pixels, where the first pixel's is (0.5, 0.5).
    pub fn centroid(&self, wanted: impl Fn(Rgb) -> bool) -> Vec2 {
        let found = self.matching(wanted);
        assert!(!found.is_empty(), "no pixel matches in {}", self.keep("searched"));
        found.iter().sum::<UVec2>().as_vec2() / found.len() as f32 + 0.5
    }

    /// Each channel's distance from another picture's.
    pub fn differences(&self, other: &Self) -> Vec<u8> {
        assert_eq!(self.size, other.size);
        let pairs = self.rgba.iter().zip(&other.rgba);
        pairs.flat_map(|(a, b)| [0, 1, 2].map(|channel| a[channel].abs_diff(b[channel]))).collect()
    }

    pub fn mean_difference(&self, other: &Self) -> f32 {
        let differences = self.differences(other);
        differences.iter().map(|&levels| f32::from(levels)).sum::<f32>() / differences.len() as f32
    }

    /// Fails, keeping both pictures, if any channel is more than `levels` out.
    #[track_caller]
    pub fn assert_within(&self, levels: u8, wanted: &Self) {
        let worst = self.differences(wanted).into_iter().max().unwrap();
        assert!(
            worst <= levels,
            "{} is {worst} levels from {}",
            self.keep("got"),
            wanted.keep("wanted")
        );
    }

    /// Saves a failing picture, and says where.
    pub fn keep(&self, role: &str) -> String {
        let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
        let path = format!("{}/{test}-{role}.png", env!("CARGO_TARGET_TMPDIR"));
        self.save(&path);
        path
    }
}

pub fn upload(renderer: &mut Renderer, source: &str, [left, right]: &[Pixels; 2]) {
    renderer.upload(source, &StereoFrame::new(left.picture(), right.picture()).unwrap()).unwrap();
}

pub fn points(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y)))
}

/// Matches colours within `levels` of `color` in every channel.
pub fn near(color: Rgb, levels: u8) -> impl Fn(Rgb) -> bool + Copy {
    move |found| found.iter().zip(color).all(|(found, wanted)| found.abs_diff(wanted) <= levels)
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
