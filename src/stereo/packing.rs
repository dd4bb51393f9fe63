//! The ways two eyes share one picture: [`Layout`] coming in, [`Mode`] going out.

use glam::{UVec2, Vec2};

use super::{Glasses, Quilt};

/// A name that is not one of an enum's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{given:?} is not one of {}", .known.join(", "))]
pub struct UnknownName {
    pub(crate) given: String,
    pub(crate) known: &'static [&'static str],
}

named_enum! {
    /// How a source holds its eyes. The left eye comes first unless the eyes are swapped.
    #[doc(alias = "StereoMode", alias = "frame packing", alias = "st3d")]
    pub enum Layout {
        /// One picture for both eyes.
        #[default]
        Mono = "mono",
        /// Side by side, each eye at full width.
        #[doc(alias = "side by side", alias = "left-right")]
        Sbs = "sbs",
        /// Side by side, each eye squeezed to half its width.
        HalfSbs = "half-sbs",
        /// Top and bottom, each eye at full height.
        #[doc(alias = "over-under", alias = "TAB")]
        Tb = "tb",
        /// Top and bottom, each eye squeezed to half its height.
        HalfTb = "half-tb",
        /// Interleaved rows.
        Rows = "rows",
        /// Interleaved columns.
        Columns = "columns",
        /// One frame an eye, in turn.
        #[doc(alias = "frame sequential")]
        Alternate = "alternate",
        /// Top and bottom with HDMI's gap between the eyes.
        FramePacked = "frame-packed",
        /// A picture with its depth map beside it.
        #[doc(alias = "RGBD", alias = "2D plus depth")]
        ColorDepth = "color-depth",
        /// A picture and its depth map, each squeezed to half its width.
        HalfColorDepth = "half-color-depth",
        /// An anaglyph for red-cyan glasses.
        AnaglyphRedCyan = "anaglyph-red-cyan",
        /// An anaglyph for green-magenta glasses.
        AnaglyphGreenMagenta = "anaglyph-green-magenta",
        /// An anaglyph for amber-blue glasses.
        AnaglyphAmberBlue = "anaglyph-amber-blue",
        /// A video track for each eye, in one file. It can be asked for, and is reported as
        /// [`Self::Mono`], which is what each track holds.
        Tracks = "tracks",
    }
}

impl Layout {
    /// The layout of an anaglyph for `glasses`.
    pub const fn anaglyph(glasses: Glasses) -> Self {
        match glasses {
            Glasses::RedCyan => Self::AnaglyphRedCyan,
            Glasses::GreenMagenta => Self::AnaglyphGreenMagenta,
            Glasses::AmberBlue => Self::AnaglyphAmberBlue,
        }
    }

    /// The glasses that it is for, if it is an anaglyph.
    pub fn glasses(self) -> Option<Glasses> {
        Glasses::ALL.iter().copied().find(|&glasses| Self::anaglyph(glasses) == self)
    }
}

named_enum! {
    /// How the two rendered eyes become one output picture.
    pub enum Mode {
        /// Mixed by colour, for tinted glasses.
        #[default]
        Anaglyph = "anaglyph",
        /// Side by side, at twice an eye's width.
        Sbs = "sbs",
        /// Side by side, squeezed into an eye's width.
        HalfSbs = "half-sbs",
        /// Top and bottom, at twice an eye's height.
        Tb = "tb",
        /// Top and bottom, squeezed into an eye's height.
        HalfTb = "half-tb",
        /// The left eye on even rows.
        Rows = "rows",
        /// The left eye on even columns.
        Columns = "columns",
        /// The left eye where x + y is even.
        Checker = "checker",
        /// Top and bottom with HDMI's gap between the eyes.
        FramePacked = "frame-packed",
        /// One picture an eye, in turn.
        Alternate = "alternate",
        /// The left eye alone.
        Left = "left",
        /// The right eye alone.
        Right = "right",
        /// A grid of many views, for a light-field display. The sizes here are for the default
        /// [`Quilt`]; [`Output`](crate::render::Output) has them for any.
        Quilt = "quilt",
    }
}

/// HDMI's blank rows between the eyes: 45 at 1080p and 30 at 720p.
const ROWS_PER_GAP_ROW: u32 = 24;

impl Mode {
    /// The size of the output picture for eyes of the given size.
    ///
    /// ```
    /// # use wheatstone::{glam::uvec2, stereo::Mode};
    /// assert_eq!(Mode::FramePacked.output_size(uvec2(1920, 1080)), uvec2(1920, 2205));
    /// ```
    pub fn output_size(self, eye: UVec2) -> UVec2 {
        let twice = eye.saturating_add(eye);
        match self {
            Mode::Sbs => eye.with_x(twice.x),
            Mode::Tb => eye.with_y(twice.y),
            Mode::FramePacked => eye.with_y(twice.y.saturating_add(eye.y / ROWS_PER_GAP_ROW)),
            Mode::Quilt => eye.saturating_mul(Quilt::default().tiles()),
            _ => eye,
        }
    }

    /// The largest eye whose output fits in `output`, and at least one pixel.
    pub fn eye_size(self, output: UVec2) -> UVec2 {
        let eye = match self {
            Mode::Sbs => output.with_x(output.x / 2),
            Mode::Tb => output.with_y(output.y / 2),
            Mode::FramePacked => {
                let block = 2 * ROWS_PER_GAP_ROW + 1;
                let rest = (output.y % block / 2).min(ROWS_PER_GAP_ROW - 1);
                output.with_y(output.y / block * ROWS_PER_GAP_ROW + rest)
            }
            Mode::Quilt => output / Quilt::default().tiles(),
            _ => output,
        };
        eye.max(UVec2::ONE)
    }

    /// The screen position within an eye that a screen position on the output shows.
    pub fn position_in_eye(self, on_output: Vec2) -> Vec2 {
        let fold = |at: f32, share: f32| {
            let start = if at < 0.5 { 0.0 } else { 1.0 - share };
            (at - start) / share
        };
        let packed_share = ROWS_PER_GAP_ROW as f32 / (2 * ROWS_PER_GAP_ROW + 1) as f32;
        match self {
            Mode::Sbs | Mode::HalfSbs => on_output.with_x(fold(on_output.x, 0.5)),
            Mode::Tb | Mode::HalfTb => on_output.with_y(fold(on_output.y, 0.5)),
            Mode::FramePacked => on_output.with_y(fold(on_output.y, packed_share)),
            Mode::Quilt => (on_output * Quilt::default().tiles().as_vec2()).fract(),
            _ => on_output,
        }
    }
}
