//! The host's side of `shaders/lib/video.glsl`.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec4};

use super::video_binding::{EyeMapping, VideoBinding};
use crate::frame::Transfer;
use crate::render::backend::constants::VIDEO_WHITE_NITS;
use crate::render::backend::{affine_rows, std140_mat3};
use crate::scene::Canvas;
use crate::stereo::Eye;

/// How to read a video as one canvas shows it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct VideoConstants {
    unread: Vec4,
    /// Five matrices an eye, of three padded columns each.
    eyes: [[[Vec4; 3]; 5]; 2],
    to_srgb_primaries: [Vec4; 3],
    offset: f32,
    gain: f32,
    peak: f32,
    last_layer: f32,
    features: u32,
    has_depth: u32,
    padding: [u32; 2],
}

impl VideoConstants {
    pub fn new(canvas: &Canvas, video: &VideoBinding, offset: f32) -> Self {
        let columns = |map: Affine2| {
            [map.x_axis, map.y_axis, map.translation].map(|column| column.extend(0.0).extend(0.0))
        };
        let eye = |eye: Eye| {
            let EyeMapping { shown_to_luma, shown_to_chroma, texels_to_rgb, row_warp } =
                video.eyes[eye.index()];
            let terms: [f32; 12] = std::array::from_fn(|at| row_warp.get(at).map_or(0.0, |it| *it));
            [
                columns(canvas.window(eye)),
                columns(shown_to_luma),
                columns(shown_to_chroma),
                affine_rows(texels_to_rgb),
                bytemuck::cast(terms),
            ]
        };
        let white_nits = VIDEO_WHITE_NITS as f32;
        let peak_nits = match video.color.transfer {
            Transfer::Sdr => white_nits,
            Transfer::Pq => video.color.peak_nits,
            // That of the display which the shader decodes for.
            Transfer::Hlg => 1000.0,
        };
        Self {
            unread: Vec4::ZERO,
            eyes: Eye::BOTH.map(eye),
            to_srgb_primaries: std140_mat3(video.color.primaries.to_srgb()),
            offset,
            gain: canvas.gain,
            peak: peak_nits / white_nits,
            last_layer: video.layers as f32 - 1.0,
            features: video.features,
            has_depth: video.has_depth.into(),
            padding: [0; 2],
        }
    }
}
