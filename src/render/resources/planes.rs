//! A picture's planes as textures: one for luma or RGB, and one for both kinds of chroma.

use ash::vk::{Format, FormatFeatureFlags as Feature, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use super::staging::PlaneDesc;
use crate::frame::{Picture, Plane, Planes, StereoFrame};
use crate::gpu::{Device, ImageDesc};
use crate::stereo::Eye;

const NARROW_FORMATS: [Format; 3] = [Format::R8_UNORM, Format::R8G8_UNORM, Format::R8G8B8A8_UNORM];
const WIDE_FORMATS: [Format; 3] =
    [Format::R16_UNORM, Format::R16G16_UNORM, Format::R16G16B16A16_UNORM];

/// Each mipmap level costs a barrier, and one this small is never seen.
const LEVELS_LEFT_OUT: u32 = 3;

/// Vulkan promises only the 8-bit formats. Without the others, deep video is cut to 8 bits.
fn has_wide_formats(device: &Device) -> bool {
    WIDE_FORMATS.iter().all(|&format| can_hold_video(device, format))
}

pub fn can_hold_video(device: &Device, format: Format) -> bool {
    let needed = Feature::SAMPLED_IMAGE_FILTER_LINEAR | Feature::BLIT_SRC | Feature::BLIT_DST;
    device.supports(format, needed)
}

pub fn texture(size: UVec2, format: Format, layers: u32, texel_bytes: usize) -> PlaneDesc {
    let full = ImageDesc::new(size, format, ImageUsage::SAMPLED).mipmapped();
    let levels = full.levels.saturating_sub(LEVELS_LEFT_OUT).max(1);
    PlaneDesc { image: ImageDesc { layers, levels, ..full }, texel_bytes, cpu_mipmaps: false }
}

/// They have a layer for each eye, or one if the frame is mono.
pub fn textures(device: &Device, frame: &StereoFrame, cpu_mipmaps: bool) -> Vec<PlaneDesc> {
    let (picture, layers) = (frame.eye(Eye::Left), if frame.is_mono() { 1 } else { 2 });
    let wide = picture.bits > 8 && has_wide_formats(device);
    let (formats, sample_bytes) = if wide { (WIDE_FORMATS, 2) } else { (NARROW_FORMATS, 1) };
    let desc = |(plane, channels): (&Plane, usize)| PlaneDesc {
        cpu_mipmaps: cpu_mipmaps && !wide,
        ..texture(plane.size, formats[channels / 2], layers, channels * sample_bytes)
    };
    picture.planes().iter().zip([picture.channels(0), 2]).map(desc).collect()
}

pub fn are_wide(textures: &[PlaneDesc]) -> bool {
    WIDE_FORMATS.contains(&textures[0].image.format)
}

/// Fills every layer of a frame's [`textures`].
pub fn pack(frame: &StereoFrame, textures: &[PlaneDesc], mut layers: Vec<&mut [u8]>) {
    for (texture, layers) in layers.chunks_mut(textures[0].image.layers as usize).enumerate() {
        for (eye, layer) in Eye::BOTH.into_iter().zip(layers) {
            pack_layer(frame.eye(eye), texture, are_wide(textures), layer);
        }
    }
}

/// Cb and Cr are woven together on the way, which costs no more than copying them and saves each
/// pixel a read.
pub fn pack_layer(picture: &Picture, texture: usize, wide: bool, packed: &mut [u8]) {
    let row_bytes = packed.len() / picture.planes()[texture].size.y as usize;
    let narrow = |sample: &[u8; 2]| (u16::from_ne_bytes(*sample) >> (picture.bits - 8)) as u8;
    let is_woven = texture == 1 && matches!(picture.planes, Planes::Yuv(_));
    for (y, target) in (0..).zip(packed.chunks_exact_mut(row_bytes)) {
        let samples = |plane| picture.row(plane, y).as_chunks::<2>().0.iter();
        match (is_woven, wide, picture.bits > 8) {
            (false, false, true) => fill(target, samples(texture).map(|sample| [narrow(sample)])),
            (false, ..) => target.copy_from_slice(picture.row(texture, y)),
            (true, true, _) => fill(
                target,
                samples(1).zip(samples(2)).map(|(cb, cr)| [cb[0], cb[1], cr[0], cr[1]]),
            ),
            (true, false, true) => {
                fill(target, samples(1).zip(samples(2)).map(|(cb, cr)| [narrow(cb), narrow(cr)]))
            }
            (true, false, false) => fill(
                target,
                picture.row(1, y).iter().zip(picture.row(2, y)).map(|(cb, cr)| [*cb, *cr]),
            ),
        }
    }
}

fn fill<const BYTES: usize>(row: &mut [u8], texels: impl Iterator<Item = [u8; BYTES]>) {
    row.as_chunks_mut().0.iter_mut().zip(texels).for_each(|(target, texel)| *target = texel);
}
