//! Sorts FFmpeg's pixel formats into those that go to the renderer and those that are converted.

use ffmpeg_next::ffi;
use ffmpeg_next::format::Pixel;
use glam::{UVec2, uvec2};

use crate::media::error::Cause;

/// RGBA with 16-bit samples in this machine's byte order.
pub const RGBA64: Pixel =
    if cfg!(target_endian = "big") { Pixel::RGBA64BE } else { Pixel::RGBA64LE };

/// The variants of [`Planes`](crate::frame::Planes).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Rgba,
    Gray,
    Yuv,
    Nv12,
}

/// A pixel format that the renderer takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub pixel: Pixel,
    pub family: Family,
    pub bits: u32,
    /// Luma pixels to a chroma sample.
    pub chroma_step: UVec2,
}

impl Format {
    /// `pixel` itself if the renderer takes it, or else the format that loses least.
    pub fn nearest(pixel: Pixel) -> Result<Self, Cause> {
        // Spells a native-endian alias as frames do.
        let pixel = Pixel::from(ffi::AVPixelFormat::from(pixel));
        let described = describe(pixel).ok_or("the pixel format is unknown")?;
        let is = |flag| has_flag(described, flag);
        let [first, second, third, _] = described.comp;
        let (depth, channels) = (first.depth as u32, described.nb_components);
        let chroma_step = uvec2(1 << described.log2_chroma_w, 1 << described.log2_chroma_h);
        let is_native = depth == 8 || is(ffi::AV_PIX_FMT_FLAG_BE) == cfg!(target_endian = "big");
        let is_plain = is_native && (8..=16).contains(&depth) && !is(ffi::AV_PIX_FMT_FLAG_FLOAT);
        let keep = |family, bits| Ok(Self { pixel, family, bits, chroma_step });
        let convert = |shallow, deep| Self::nearest(if depth > 8 { deep } else { shallow });

        if matches!(pixel, Pixel::RGBA | Pixel::RGBZ | Pixel::RGBA64LE | Pixel::RGBA64BE)
            && is_native
        {
            return keep(Family::Rgba, depth);
        }
        let is_rgb = is(ffi::AV_PIX_FMT_FLAG_RGB) || is(ffi::AV_PIX_FMT_FLAG_PAL);
        if is_rgb || channels == 2 || matches!(pixel, Pixel::XYZ12LE | Pixel::XYZ12BE) {
            return convert(Pixel::RGBA, RGBA64);
        }
        match (channels, second.plane, third.plane) {
            (1, ..) if is_plain => keep(Family::Gray, depth),
            (1, ..) => convert(Pixel::GRAY8, Pixel::GRAY16),
            (_, 1, 2) if is_plain && first.shift == 0 => keep(Family::Yuv, depth),
            (3, 1, 1) if is_plain && second.offset < third.offset => {
                keep(Family::Nv12, depth + first.shift as u32)
            }
            (4, ..) => convert(Pixel::YUVA444P, Pixel::YUVA444P16),
            _ => match chroma_step.to_array() {
                [2, 2] => convert(Pixel::YUV420P, Pixel::YUV420P16),
                [2, 1] => convert(Pixel::YUV422P, Pixel::YUV422P16),
                _ => convert(Pixel::YUV444P, Pixel::YUV444P16),
            },
        }
    }

    /// The format with a chroma sample for every pixel.
    pub fn unsubsampled(self) -> Pixel {
        match (self.is_ycbcr(), self.bits) {
            (false, _) => self.pixel,
            (true, 8) => Pixel::YUV444P,
            (true, _) => Pixel::YUV444P16,
        }
    }

    pub fn is_ycbcr(self) -> bool {
        self.planes() > 1
    }

    /// Whether the renderer cannot tell the two apart.
    pub fn matches(self, other: Self) -> bool {
        Self { pixel: other.pixel, ..self } == other
    }

    pub(super) fn planes(self) -> usize {
        match self.family {
            Family::Rgba | Family::Gray => 1,
            Family::Nv12 => 2,
            Family::Yuv => 3,
        }
    }

    pub(super) fn step(self, plane: usize) -> UVec2 {
        if plane == 0 { UVec2::ONE } else { self.chroma_step }
    }

    pub(super) fn texel_bytes(self, plane: usize) -> usize {
        let channels = match (self.family, plane) {
            (Family::Rgba, _) => 4,
            (Family::Nv12, 1) => 2,
            _ => 1,
        };
        channels * self.bits.div_ceil(8) as usize
    }
}

pub fn has_alpha(pixel: Pixel) -> bool {
    describe(pixel).is_some_and(|described| has_flag(described, ffi::AV_PIX_FMT_FLAG_ALPHA))
}

fn has_flag(described: &ffi::AVPixFmtDescriptor, flag: i32) -> bool {
    described.flags & flag as u64 != 0
}

fn describe(pixel: Pixel) -> Option<&'static ffi::AVPixFmtDescriptor> {
    // SAFETY: the result is null or points into a static table.
    unsafe { ffi::av_pix_fmt_desc_get(pixel.into()).as_ref() }
}
