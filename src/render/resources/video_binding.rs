//! What a shader must know to read a video's textures.

use ash::vk;
use glam::{Affine2, Affine3A, UVec2, Vec2, Vec3};

use crate::frame::{Color, Planes, Primaries, SphericalMapping, StereoFrame, Transfer};
use crate::render::backend::constants as feature;
use crate::stereo::Eye;

/// How to read one eye's picture. Positions run from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct EyeMapping {
    pub shown_to_luma: Affine2,
    pub shown_to_chroma: Affine2,
    pub texels_to_rgb: Affine3A,
    /// What is added to y first, as the terms of a cubic.
    pub row_warp: [f32; 10],
}

/// What a canvas needs to know of its source.
#[derive(Clone, Copy, Default)]
pub struct VideoBinding {
    pub aspect: f32,
    pub size: UVec2,
    pub layers: u32,
    pub features: u32,
    pub color: Color,
    pub eyes: [EyeMapping; 2],
    pub spherical: Option<SphericalMapping>,
    pub has_depth: bool,
    /// Whether the depth has a layer for each view, and not for each eye.
    pub has_map_for_each_view: bool,
    /// Whether both eyes see all the colours of an anaglyph.
    pub is_whole_anaglyph: bool,
    /// A scale and a bias, where the depth is a depth buffer and not a map of parallax.
    pub depth_to_parallax: Option<Vec2>,
    pub textures: vk::DescriptorSet,
    pub mipmapped_textures: vk::DescriptorSet,
}

impl VideoBinding {
    /// All but the descriptor sets. `wide` says whether the textures have 16 bits a sample.
    pub fn of_frame(frame: &StereoFrame, wide: bool) -> Self {
        let first = frame.eye(Eye::Left);
        let code_of_full_texel = if wide { 65535.0 } else { (255 << (first.bits - 8)) as f32 };
        let mapping = |eye| {
            let picture = frame.eye(eye);
            let chroma_size = picture.planes().last().map_or(picture.size(), |plane| plane.size);
            let grid = (picture.chroma_step, picture.chroma_origin);
            EyeMapping {
                row_warp: frame.row_warp(eye).0,
                shown_to_luma: frame.shown_to_stored(eye),
                shown_to_chroma: luma_to_chroma(picture.size(), chroma_size, grid)
                    * frame.shown_to_stored(eye),
                texels_to_rgb: frame.code_to_rgb(eye)
                    * Affine3A::from_scale(Vec3::splat(code_of_full_texel)),
            }
        };
        let eyes = Eye::BOTH.map(mapping);
        let warp = if eyes.iter().any(|eye| eye.row_warp != [0.0; 10]) {
            feature::VIDEO_ROW_WARP
        } else {
            0
        };
        let planes = match first.planes {
            Planes::Rgba(_) => 0,
            Planes::Gray(_) => feature::VIDEO_GRAY,
            Planes::Yuv(_) | Planes::Nv12(_) => feature::VIDEO_YUV,
        };
        Self {
            aspect: frame.aspect(),
            size: frame.size(),
            layers: if frame.is_mono() { 1 } else { 2 },
            features: planes | warp | color_features(&first.color),
            color: first.color,
            eyes,
            spherical: frame.spherical(),
            ..Self::default()
        }
    }

    /// Whether the textures' left and right edges meet.
    pub fn wraps(&self) -> bool {
        let is_upright = self.eyes[0].shown_to_luma.x_axis.y.abs() < 1e-3;
        is_upright && self.spherical.is_some_and(|mapping| mapping.wraps())
    }

    /// Two layers that an eye pass has drawn.
    pub fn of_render_target(size: UVec2, textures: vk::DescriptorSet) -> Self {
        Self {
            aspect: size.x as f32 / size.y as f32,
            size,
            layers: 2,
            features: feature::VIDEO_LINEAR,
            textures,
            mipmapped_textures: textures,
            ..Self::default()
        }
    }
}

/// From a place on the luma plane to the same on the chroma plane, whose samples lie `step` luma
/// pixels apart, from `origin`.
pub fn luma_to_chroma(luma: UVec2, chroma: UVec2, (step, origin): (Vec2, Vec2)) -> Affine2 {
    Affine2::from_scale(chroma.as_vec2().recip())
        * Affine2::from_translation(Vec2::splat(0.5) - origin / step)
        * Affine2::from_scale(luma.as_vec2() / step)
}

pub fn color_features(color: &Color) -> u32 {
    let transfer = match color.transfer {
        Transfer::Sdr => 0,
        Transfer::Pq => feature::VIDEO_PQ,
        Transfer::Hlg => feature::VIDEO_HLG,
    };
    transfer | if color.primaries == Primaries::Bt709 { 0 } else { feature::VIDEO_WIDE_GAMUT }
}

#[cfg(test)]
mod tests {
    use super::super::planes;
    use super::*;
    use crate::frame::{Picture, Plane};

    #[test]
    fn deep_samples_keep_their_meaning_on_a_device_with_only_8_bit_formats() {
        let black_and_white = [64u16, 940];
        let plane = Plane::new(bytemuck::cast_slice(&black_and_white), 2, 1, 4);
        let color = Color { limited_range: true, ..Default::default() };
        let picture = Picture::new(Planes::Gray(plane), 10).unwrap().with_color(color);
        let mut packed = [0; 2];
        planes::pack_layer(&picture, 0, false, &mut packed);
        let to_rgb =
            VideoBinding::of_frame(&StereoFrame::mono(picture), false).eyes[0].texels_to_rgb;
        for (texel, wanted) in packed.into_iter().zip([0.0, 1.0]) {
            let rgb = to_rgb.transform_point3(Vec3::splat(f32::from(texel) / 255.0));
            assert!(rgb.abs_diff_eq(Vec3::splat(wanted), 1e-5), "{rgb}");
        }
    }
}
