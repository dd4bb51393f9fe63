//! What a picture's numbers mean.

use glam::{Affine3A, Mat3, Vec3};

named_enum! {
    /// How Y'CbCr was made from R'G'B'.
    #[doc(alias = "colorspace", alias = "matrix coefficients")]
    pub enum Matrix {
        /// Standard-definition video and JPEG.
        Bt601 = "bt601",
        /// High-definition video.
        #[default]
        Bt709 = "bt709",
        /// Ultra-high-definition video, with non-constant luminance.
        Bt2020 = "bt2020",
    }
}

named_enum! {
    /// How light was turned into code values.
    #[doc(alias = "gamma", alias = "EOTF", alias = "HDR")]
    pub enum Transfer {
        /// Any standard-range curve. It counts as sRGB, so code values pass through unchanged.
        #[default]
        Sdr = "sdr",
        /// SMPTE ST 2084, tone-mapped unless it is drawn to a floating-point target.
        Pq = "pq",
        /// Hybrid log-gamma, likewise.
        Hlg = "hlg",
    }
}

named_enum! {
    /// Which red, green and blue are meant.
    #[doc(alias = "gamut")]
    pub enum Primaries {
        /// Those of sRGB, and near enough those of standard-definition video.
        #[default]
        Bt709 = "bt709",
        /// The wide gamut of ultra-high-definition video.
        Bt2020 = "bt2020",
        /// Display P3.
        P3 = "p3",
    }
}

/// A picture's colour encoding. The default is BT.709 at full range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Color {
    /// Unused for RGB and grey.
    pub matrix: Matrix,
    /// Whether black and white are 16 and 235, scaled to the bit depth.
    pub limited_range: bool,
    /// The transfer curve.
    pub transfer: Transfer,
    /// The gamut.
    pub primaries: Primaries,
    /// The brightest a PQ picture gets, in nits.
    pub peak_nits: f32,
}

impl Default for Color {
    fn default() -> Self {
        Self {
            matrix: Matrix::default(),
            limited_range: false,
            transfer: Transfer::default(),
            primaries: Primaries::default(),
            peak_nits: 1000.0,
        }
    }
}

impl Color {
    /// Code values of `bits` bits to R'G'B' between 0 and 1.
    pub(crate) fn code_to_rgb(&self, bits: u32, is_ycbcr: bool) -> Affine3A {
        let step = (1u32 << (bits - 8)) as f32;
        let top = ((1u32 << bits) - 1) as f32;
        let (black, luma_span, chroma_span) = if self.limited_range {
            (16.0 * step, 219.0 * step, 224.0 * step)
        } else {
            (0.0, top, top)
        };
        if !is_ycbcr {
            return Affine3A::from_scale(Vec3::splat(luma_span.recip()))
                * Affine3A::from_translation(Vec3::splat(-black));
        }
        let [red, blue] = self.matrix.luma_shares();
        let green = 1.0 - red - blue;
        let from_cb = Vec3::new(0.0, -blue / green, 1.0) * 2.0 * (1.0 - blue);
        let from_cr = Vec3::new(1.0, -red / green, 0.0) * 2.0 * (1.0 - red);
        let matrix =
            Mat3::from_cols(Vec3::ONE / luma_span, from_cb / chroma_span, from_cr / chroma_span);
        Affine3A::from_mat3(matrix)
            * Affine3A::from_translation(-Vec3::new(black, 128.0 * step, 128.0 * step))
    }
}

impl Matrix {
    /// The shares of red and of blue in luma.
    pub(crate) fn luma_shares(self) -> [f32; 2] {
        match self {
            Matrix::Bt601 => [0.299, 0.114],
            Matrix::Bt709 => [0.2126, 0.0722],
            Matrix::Bt2020 => [0.2627, 0.0593],
        }
    }
}

impl Primaries {
    /// Linear light in these primaries to linear light in those of sRGB.
    pub(crate) fn to_srgb(self) -> Mat3 {
        let rows = match self {
            Primaries::Bt709 => return Mat3::IDENTITY,
            Primaries::Bt2020 => {
                [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
            }
            Primaries::P3 => {
                [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0983]]
            }
        };
        Mat3::from_cols_array_2d(&rows).transpose()
    }
}
