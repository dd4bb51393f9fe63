//! RGBA to 8-bit planar Y'CbCr, several times as fast as swscale.
//!
//! A pixel is handled as two pairs of 16-bit lanes, red with blue and green with alpha, in loops
//! simple enough for the compiler to vectorise. Chroma is the mean of the pixels that it covers,
//! so it never crosses a seam between the eyes that lies on an even pixel.

use ffmpeg_next::frame;
use glam::Vec3;
use rayon::prelude::*;

use crate::frame::Color;

/// The fractional bits of the weights. Four pixels' sum times a weight still fits 32 bits.
const SHIFT: u32 = 15;
/// The rows of one parallel task. It is even, so that no chroma row is shared.
const BAND: usize = 64;
const LANES: u32 = 0x00ff_00ff;

type Pixel = [u8; 4];

/// One output channel, as a fixed-point function of R'G'B'.
#[derive(Clone, Copy)]
struct Weights {
    rgb: [i16; 3],
    bias: i32,
}

impl Weights {
    /// Those of Y', Cb and Cr.
    fn of(color: Color) -> [Self; 3] {
        let to_code = color.code_to_rgb(8, true).inverse();
        let one = (1 << SHIFT) as f32;
        [0, 1, 2].map(|channel| Self {
            rgb: (Vec3::from(to_code.matrix3.row(channel)) * one / 255.0)
                .round()
                .as_i16vec3()
                .into(),
            bias: ((to_code.translation[channel] + 0.5) * one) as i32,
        })
    }

    /// The code for the mean of `1 << count_bits` pixels, given their summed lanes.
    #[inline(always)]
    fn apply(self, [red_blue, green_alpha]: [u32; 2], count_bits: u32) -> u8 {
        let term = |sum: u32, weight: i16| i32::from(sum as i16).wrapping_mul(weight.into());
        let sum = term(red_blue, self.rgb[0])
            .wrapping_add(term(green_alpha, self.rgb[1]))
            .wrapping_add(term(red_blue >> 16, self.rgb[2]))
            .wrapping_add(self.bias << count_bits);
        (sum >> (SHIFT + count_bits)).clamp(0, 255) as u8
    }
}

#[inline(always)]
fn lanes(pixel: Pixel) -> [u32; 2] {
    let word = u32::from_le_bytes(pixel);
    [word & LANES, word >> 8 & LANES]
}

#[inline(always)]
fn sum(block: [Pixel; 4]) -> [u32; 2] {
    let add = |[a, b]: [u32; 2], [c, d]: [u32; 2]| [a.wrapping_add(c), b.wrapping_add(d)];
    add(add(lanes(block[0]), lanes(block[1])), add(lanes(block[2]), lanes(block[3])))
}

/// Some rows of the picture, and where they go.
struct Band<'a> {
    pixels: &'a [Pixel],
    planes: [&'a mut [u8]; 3],
    strides: [usize; 3],
    width: usize,
    is_subsampled: bool,
    weights: [Weights; 3],
}

/// Fills a 4:2:0 or 4:4:4 frame from tightly packed pixels of the same size.
pub fn convert(rgba: &[u8], frame: &mut frame::Video, color: Color) {
    let width = frame.width() as usize;
    let is_subsampled = frame.format().descriptor().is_some_and(|it| it.log2_chroma_h() == 1);
    let chroma_band = if is_subsampled { BAND / 2 } else { BAND };
    let (strides, weights) = ([0, 1, 2].map(|plane| frame.stride(plane)), Weights::of(color));
    let planes = [0, 1, 2].map(|plane| std::ptr::from_mut(frame.data_mut(plane)));
    // SAFETY: the planes do not overlap, and the frame stays borrowed while they are in use.
    let [luma, blue, red] = planes.map(|plane| unsafe { &mut *plane });
    let bands = (
        rgba.as_chunks().0.par_chunks(BAND * width),
        luma.par_chunks_mut(BAND * strides[0]),
        blue.par_chunks_mut(chroma_band * strides[1]),
        red.par_chunks_mut(chroma_band * strides[2]),
    );
    bands.into_par_iter().for_each(|(pixels, luma, blue, red)| {
        let band =
            Band { pixels, planes: [luma, blue, red], strides, width, is_subsampled, weights };
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            return unsafe { band.convert_with_avx2() };
        }
        band.convert();
    });
}

impl Band<'_> {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn convert_with_avx2(self) {
        self.convert();
    }

    #[inline(always)]
    fn convert(self) {
        let Self { pixels, planes: [luma, blue, red], strides, width, is_subsampled, weights } =
            self;
        let rows_per_chroma = if is_subsampled { 2 } else { 1 };
        let luma = luma.chunks_mut(rows_per_chroma * strides[0]);
        let chroma = blue.chunks_mut(strides[1]).zip(red.chunks_mut(strides[2]));
        for ((rows, luma), (blue, red)) in
            pixels.chunks(rows_per_chroma * width).zip(luma).zip(chroma)
        {
            for (row, luma) in rows.chunks(width).zip(luma.chunks_mut(strides[0])) {
                whole_row(row, luma, weights[0]);
            }
            if is_subsampled {
                // An odd last row stands for both of its block's.
                let pair = [&rows[..width], &rows[rows.len() - width..]];
                halved_rows(pair, [blue, red], [weights[1], weights[2]]);
            } else {
                whole_row(rows, blue, weights[1]);
                whole_row(rows, red, weights[2]);
            }
        }
    }
}

#[inline(always)]
fn whole_row(row: &[Pixel], codes: &mut [u8], weights: Weights) {
    for (code, &pixel) in codes.iter_mut().zip(row) {
        *code = weights.apply(lanes(pixel), 0);
    }
}

#[inline(always)]
fn halved_rows([upper, lower]: [&[Pixel]; 2], [blue, red]: [&mut [u8]; 2], weights: [Weights; 2]) {
    let ((upper, odd_upper), (lower, odd_lower)) = (upper.as_chunks(), lower.as_chunks());
    let codes = blue.iter_mut().zip(red.iter_mut());
    for ((blue, red), (&[a, b], &[c, d])) in codes.zip(upper.iter().zip(lower)) {
        let block = sum([a, b, c, d]);
        (*blue, *red) = (weights[0].apply(block, 2), weights[1].apply(block, 2));
    }
    if let (&[a], &[c]) = (odd_upper, odd_lower) {
        let block = sum([a, a, c, c]);
        (blue[upper.len()], red[upper.len()]) =
            (weights[0].apply(block, 2), weights[1].apply(block, 2));
    }
}
