//! Turns distances, disparities and floats into the 16-bit brightness that depth maps are read as.

use ffmpeg_next::format::Pixel;
use ffmpeg_next::{color, ffi, frame};
use glam::uvec2;

use crate::depth::MapRange;
use crate::frame::DepthKind;
use crate::media::error::Cause;
use crate::media::image::allocate;

/// This share of a map's distances may be stray points, which would squeeze the rest together.
const OUTLIERS: f32 = 0.001;
/// A 16-bit map that stays below this has not been stretched to fill its range.
const UNSTRETCHED: f32 = 50_000.0;
/// KITTI stores disparity in 16 bits, of which 8 are a fraction.
const FIXED_POINT: f32 = 256.0;

/// Follows one track of depth maps.
pub struct DepthMapReader {
    kind: Option<DepthKind>,
    /// Why the kind was guessed, in words that can follow "because".
    reason: Option<&'static str>,
    /// The least and greatest nearness so far. It only grows, so that a video's depth holds still.
    span: [f32; 2],
}

/// The first channel of a picture, as it is stored.
struct Samples {
    values: Vec<f32>,
    width: usize,
    is_float: bool,
}

impl DepthMapReader {
    /// With no `kind`, the first map decides.
    pub fn new(kind: Option<DepthKind>) -> Self {
        Self { kind, reason: None, span: [f32::INFINITY, f32::NEG_INFINITY] }
    }

    pub fn kind(&self) -> DepthKind {
        self.kind.unwrap_or_default()
    }

    /// Why the kind was guessed, unless it was given or there was no doubt.
    pub fn reason(&self) -> Option<&'static str> {
        self.reason
    }

    /// The map as brightness, and the parallax of its ends if the map itself says which is near.
    pub fn read(&mut self, frame: frame::Video) -> Result<(frame::Video, Option<MapRange>), Cause> {
        let is_deep_gray = matches!(frame.format(), Pixel::GRAY16LE | Pixel::GRAY16BE);
        if float_bits(&frame).is_none()
            && self.kind.map_or(!is_deep_gray, |it| it == DepthKind::Relative)
        {
            self.kind = Some(DepthKind::Relative);
            return Ok((frame, None));
        }
        let samples = Samples::of(&frame).ok_or("the depth map's pixel format is unknown")?;
        if self.kind.is_none() {
            (self.kind, self.reason) = Some(samples.guess_kind()).unzip();
            return self.read(frame);
        }
        let (kind, width) = (self.kind(), samples.width);
        let mut nearness = samples.into_nearness(kind);
        let [low, high] =
            span_of(&nearness, if kind == DepthKind::Distance { OUTLIERS } else { 0.0 });
        self.span = [self.span[0].min(low), self.span[1].max(high)];
        let [low, high] = if self.span[0] <= self.span[1] { self.span } else { [0.0; 2] };

        let mut gray = allocate(Pixel::GRAY16, uvec2(frame.width(), frame.height()))?;
        gray.set_color_range(color::Range::JPEG);
        let stride = gray.stride(0);
        for (to, from) in gray.data_mut(0).chunks_mut(stride).zip(nearness.chunks_mut(width)) {
            fill_holes(from, low);
            for (to, value) in to.as_chunks_mut().0.iter_mut().zip(from) {
                let level = if high > low { (*value - low) / (high - low) } else { 0.5 };
                *to = ((level * 65535.0).round() as u16).to_ne_bytes();
            }
        }
        let range = match kind {
            DepthKind::Relative => None,
            DepthKind::Distance => Some(MapRange::default()),
            DepthKind::Disparity => {
                let [far, near] = [low, high].map(|pixels| -pixels / width as f32);
                Some(MapRange { near, far, ..MapRange::default() })
            }
        };
        Ok((gray, range))
    }
}

/// How wide its samples are, if they are floats.
fn float_bits(frame: &frame::Video) -> Option<i32> {
    // SAFETY: a format's description is static.
    let described = unsafe { &*frame.format().descriptor()?.as_ptr() };
    (described.flags & ffi::AV_PIX_FMT_FLAG_FLOAT as u64 != 0).then_some(described.comp[0].depth)
}

impl Samples {
    fn of(frame: &frame::Video) -> Option<Self> {
        let (format, width, float_bits) =
            (frame.format(), frame.width() as usize, float_bits(frame));
        let (described, mut codes) =
            (format.descriptor()?, vec![0u32; width * frame.height() as usize]);
        for (y, row) in (0..).zip(codes.chunks_mut(width)) {
            // SAFETY: the row lies in the frame, which has this format, and `row` is as wide.
            unsafe {
                let raw = &*frame.as_ptr();
                let (planes, strides) = (raw.data.as_ptr() as _, raw.linesize.as_ptr() as _);
                let (to, has_palette) = (row.as_mut_ptr().cast(), (format == Pixel::PAL8).into());
                let format = described.as_ptr();
                ffi::av_read_image_line2(
                    to,
                    planes,
                    strides,
                    format,
                    0,
                    y,
                    0,
                    raw.width,
                    has_palette,
                    4,
                );
            }
        }
        let value = |code: u32| match float_bits {
            Some(16) => half::f16::from_bits(code as u16).into(),
            Some(_) => f32::from_bits(code),
            None => code as f32,
        };
        let values = codes.into_iter().map(value).collect();
        Some(Self { values, width, is_float: float_bits.is_some() })
    }

    fn guess_kind(&self) -> (DepthKind, &'static str) {
        let known = || self.values.iter().filter(|value| value.is_finite());
        // Some sensors mark what is out of range with the highest code.
        let is_stretched = |value: &f32| (UNSTRETCHED..65535.0).contains(value);
        match self.is_float {
            true if known().all(|value| (0.0..=1.0).contains(value))
                && known().any(|&it| it == 1.0) =>
            {
                (DepthKind::Relative, "its floats run up to 1")
            }
            true if known().any(|value| value.abs() > self.width as f32 / 2.0) => {
                (DepthKind::Relative, "its floats are too large for disparity")
            }
            true => (DepthKind::Disparity, "it has floats that could be pixels"),
            false if known().any(is_stretched) || known().all(|value| value % 257.0 == 0.0) => {
                (DepthKind::Relative, "its 16 bits run from black to white")
            }
            false => (DepthKind::Distance, "its 16 bits stay far below white, as millimetres do"),
        }
    }

    /// Values that rise evenly with disparity, and are not a number where that is unknown.
    fn into_nearness(mut self, kind: DepthKind) -> Vec<f32> {
        let width = self.width as f32;
        let is_fixed_point = !self.is_float && self.values.iter().any(|&it| it > width.max(255.0));
        for value in &mut self.values {
            let nearness = match kind {
                DepthKind::Relative => Some(*value),
                DepthKind::Distance => (value.is_finite() && *value > 0.0).then(|| value.recip()),
                DepthKind::Disparity if self.is_float => {
                    Some(*value).filter(|it| it.abs() <= width)
                }
                DepthKind::Disparity if *value == 0.0 => None,
                DepthKind::Disparity if is_fixed_point => Some(*value / FIXED_POINT),
                DepthKind::Disparity => Some(*value),
            };
            *value = nearness.filter(|it| it.is_finite()).unwrap_or(f32::NAN);
        }
        self.values
    }
}

/// The least and greatest known value, but for a share at each end.
fn span_of(values: &[f32], outliers: f32) -> [f32; 2] {
    let mut known: Vec<_> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let Some(last) = known.len().checked_sub(1) else { return [f32::INFINITY, f32::NEG_INFINITY] };
    let skipped = (last as f32 * outliers) as usize;
    [skipped, last - skipped].map(|rank| *known.select_nth_unstable_by(rank, f32::total_cmp).1)
}

/// Gives each unknown run the farther of its two neighbours, since a sensor's holes are mostly
/// shadows on the background. A row with nothing known is `farthest`.
fn fill_holes(row: &mut [f32], farthest: f32) {
    let (mut start, mut before) = (0, f32::NAN);
    for x in 0..row.len() {
        let value = row[x];
        if !value.is_nan() {
            row[start..x].fill(value.min(before));
            (start, before) = (x + 1, value);
        }
    }
    row[start..].fill(if before.is_nan() { farthest } else { before });
}
