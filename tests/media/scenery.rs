//! A pair with texture and depth, from the built-in clip, and files that are made of it in memory.

use std::sync::LazyLock;

use image::imageops::{self, FilterType};
use image::{DynamicImage, RgbImage};
use wheatstone::media::{Info, Input};

use crate::kit::{Folder, open};

pub const CLIP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/clip.mp4");

static EYES: LazyLock<[DynamicImage; 2]> = LazyLock::new(|| {
    let folder = Folder::new();
    std::fs::copy(CLIP, folder.path("clip.mp4")).unwrap();
    folder.blank_box("clip.mp4", b"st3d");
    folder.ffmpeg("-i clip.mp4 -frames:v 1 -s 1024x288 pair.png");
    let pair = image::open(folder.path("pair.png")).unwrap();
    [0, 512].map(|start| pair.crop_imm(start, 0, 512, 288))
});

/// The two eyes, cropped to a shape.
pub fn eyes(width: u32, height: u32) -> [RgbImage; 2] {
    EYES.each_ref().map(|eye| eye.resize_to_fill(width, height, FilterType::Triangle).into_rgb8())
}

pub fn flat(width: u32, height: u32) -> RgbImage {
    EYES[0].resize_to_fill(width, height, FilterType::Triangle).into_rgb8()
}

pub fn beside([left, right]: &[RgbImage; 2]) -> RgbImage {
    let (width, height) = left.dimensions();
    RgbImage::from_fn(
        2 * width,
        height,
        |x, y| if x < width { left } else { right }[(x % width, y)],
    )
}

pub fn stacked([top, bottom]: &[RgbImage; 2]) -> RgbImage {
    let (width, height) = top.dimensions();
    RgbImage::from_fn(
        width,
        2 * height,
        |x, y| if y < height { top } else { bottom }[(x, y % height)],
    )
}

pub fn resized(picture: &RgbImage, width: u32, height: u32) -> RgbImage {
    DynamicImage::from(picture.clone())
        .resize_exact(width, height, FilterType::Triangle)
        .into_rgb8()
}

pub fn reversed([left, right]: [RgbImage; 2]) -> [RgbImage; 2] {
    [right, left]
}

pub fn turned(picture: &RgbImage) -> RgbImage {
    imageops::rotate180(picture)
}

pub fn ppm(picture: &RgbImage) -> Vec<u8> {
    let (width, height) = picture.dimensions();
    [format!("P6\n{width} {height}\n255\n").as_bytes(), picture.as_raw()].concat()
}

/// A photo if the name ends in `.jpg`, and otherwise a video of two frames. FFmpeg goes by the
/// contents.
pub fn file(name: &str, picture: &RgbImage) -> Input {
    Input::bytes(name, ppm(picture).repeat(if name.ends_with(".jpg") { 1 } else { 2 }))
}

pub fn info(input: &Input) -> Info {
    open(input).info().clone()
}

/// A folder whose `left.png` and `right.png` are these eyes.
pub fn folder_with_eyes(width: u32, height: u32) -> Folder {
    let folder = Folder::new();
    for (eye, name) in eyes(width, height).iter().zip(["left.png", "right.png"]) {
        eye.save(folder.path(name)).unwrap();
    }
    folder
}

/// Other scenery than the clip's: the built-in scenes as a release drew them, 240x135 for each eye.
pub fn other_pairs() -> [(&'static str, [RgbImage; 2]); 4] {
    ["lake", "room", "study", "valley"].map(|name| {
        let path = format!("{}/tests/released/{name}.png", env!("CARGO_MANIFEST_DIR"));
        let pair = image::open(path).unwrap();
        (name, [0, 240].map(|start| pair.crop_imm(start, 0, 240, 135).into_rgb8()))
    })
}

/// Two pictures on a plain mount, with a gap between them and a margin around.
pub fn mounted(pair: &[RgbImage; 2], gap: u32, [across, down]: [u32; 2]) -> RgbImage {
    let (width, height) = pair[0].dimensions();
    let color = [225, 205, 160].into();
    let mut mount = RgbImage::from_pixel(2 * (width + across) + gap, height + 2 * down, color);
    for (picture, start) in pair.iter().zip([across, across + width + gap]) {
        imageops::replace(&mut mount, picture, start.into(), down.into());
    }
    mount
}
