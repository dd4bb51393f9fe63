//! Reads a frame's colour tags, and guesses those that it lacks.

use ffmpeg_next::format::Pixel;
use ffmpeg_next::{chroma, color, frame};
use glam::{UVec2, Vec2, vec2};

use super::Format;
use crate::frame::{Color, Matrix, Primaries, Transfer};
use crate::media::input::StoredAs;

/// A picture's colour, but for a matrix that waits on the size of one eye.
#[derive(Clone, Copy, Debug)]
pub struct ColorTags {
    color: Color,
    matrix: Option<Matrix>,
    /// Where a chroma sample lies, from the first (0) to the last (1) luma pixel that it covers.
    siting: Vec2,
}

impl ColorTags {
    pub fn of(frame: &frame::Video, peak_nits: Option<f32>) -> Self {
        use color::{Space, TransferCharacteristic as Curve};
        let is_jpeg = matches!(
            frame.format(),
            Pixel::YUVJ420P | Pixel::YUVJ422P | Pixel::YUVJ444P | Pixel::YUVJ440P | Pixel::YUVJ411P
        );
        let format = Format::nearest(frame.format()).ok();
        let limited_range = match (format, frame.color_range()) {
            (Some(Format { family: super::Family::Rgba, .. }), _) | (_, color::Range::JPEG) => {
                false
            }
            (_, color::Range::MPEG) => !is_jpeg,
            _ => !is_jpeg && format.is_some_and(Format::is_ycbcr),
        };
        let transfer = match frame.color_transfer_characteristic() {
            Curve::SMPTE2084 => Transfer::Pq,
            Curve::ARIB_STD_B67 => Transfer::Hlg,
            _ => Transfer::Sdr,
        };
        let matrix = match frame.color_space() {
            Space::BT709 | Space::SMPTE240M => Some(Matrix::Bt709),
            Space::BT470BG | Space::SMPTE170M | Space::FCC => Some(Matrix::Bt601),
            Space::BT2020NCL | Space::BT2020CL => Some(Matrix::Bt2020),
            _ if transfer != Transfer::Sdr => Some(Matrix::Bt2020),
            _ => (frame.color_primaries() == color::Primaries::BT2020).then_some(Matrix::Bt2020),
        };
        let primaries = match frame.color_primaries() {
            color::Primaries::BT2020 => Primaries::Bt2020,
            color::Primaries::SMPTE431 | color::Primaries::SMPTE432 => Primaries::P3,
            color::Primaries::Unspecified if matrix == Some(Matrix::Bt2020) => Primaries::Bt2020,
            _ => Primaries::Bt709,
        };
        let siting = match frame.chroma_location() {
            chroma::Location::Center => vec2(0.5, 0.5),
            chroma::Location::TopLeft => vec2(0.0, 0.0),
            chroma::Location::Top => vec2(0.5, 0.0),
            chroma::Location::BottomLeft => vec2(0.0, 1.0),
            chroma::Location::Bottom => vec2(0.5, 1.0),
            _ => vec2(0.0, 0.5),
        };
        let mut color = Color { limited_range, transfer, primaries, ..Color::default() };
        color.peak_nits = peak_nits.unwrap_or(color.peak_nits);
        Self { color, matrix, siting }
    }

    /// Takes in what is known of pixels that FFmpeg did not decode.
    pub fn with(mut self, stored_as: Option<StoredAs>) -> Self {
        if let Some(StoredAs { primaries, transfer, .. }) = stored_as {
            (self.color.primaries, self.color.transfer) = (primaries, transfer);
        }
        self
    }

    /// The name of a frame's matrix, if it is one that [`Self::of`] has to guess past.
    pub fn unknown_matrix(frame: &frame::Video) -> Option<&'static str> {
        use color::Space::*;
        match frame.color_space() {
            RGB | Unspecified | Reserved | BT709 | SMPTE240M | BT470BG | SMPTE170M | FCC
            | BT2020NCL | BT2020CL => None,
            other => other.name(),
        }
    }

    /// The colour of an eye that is shown at `eye_size`, if that is known.
    pub fn color_at(&self, eye_size: Option<UVec2>) -> Color {
        let matrix = self.matrix.or(eye_size.map(guess_matrix)).unwrap_or_default();
        Color { matrix, ..self.color }
    }

    /// The tags after conversion to RGB.
    pub(super) fn as_rgb(mut self) -> Self {
        self.color.limited_range = false;
        self
    }

    /// The tags after conversion by a profile.
    pub(super) fn as_srgb(mut self) -> Self {
        self.color.primaries = Primaries::Bt709;
        self
    }

    /// The centre of the first chroma sample, in luma pixels.
    pub(super) fn chroma_origin(&self, step: UVec2) -> Vec2 {
        0.5 + self.siting * (step.as_vec2() - 1.0)
    }
}

/// Untagged video is BT.601 at standard definition and BT.709 above.
pub fn guess_matrix(eye_size: UVec2) -> Matrix {
    let is_high_definition = eye_size.max_element() >= 1280 || eye_size.min_element() > 576;
    if is_high_definition { Matrix::Bt709 } else { Matrix::Bt601 }
}
