//! Resamples a picture by a table, for lenses that the renderer has no formula for.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::{Family, Image, View, allocate};
use crate::frame::{Orientation, Plane};
use crate::media::error::Cause;

/// The source of a pixel that has none, and is black.
const NOWHERE: [u16; 2] = [u16::MAX; 2];
/// The number that stands for a picture's right or bottom edge.
const EDGE: f32 = 65534.0;

/// Where each pixel of a new picture comes from.
pub struct Warp {
    size: UVec2,
    /// Row by row, from [`Self::source`].
    pub sources: Vec<[u16; 2]>,
}

/// How one plane is read and written.
struct PlaneWarp<'a> {
    from: Plane<'a>,
    /// A source times the first, plus the second, is a place in the plane's own samples.
    to_sample: [Vec2; 2],
    /// Pixels to a sample.
    step: UVec2,
    black: u16,
}

impl Warp {
    /// One whose pixels come from nowhere yet.
    pub fn new(size: UVec2) -> Self {
        Self { size, sources: vec![NOWHERE; size.as_usizevec2().element_product()] }
    }

    /// A position from 0 to 1, as it is kept.
    pub fn source(position: Vec2) -> [u16; 2] {
        (position.clamp(Vec2::ZERO, Vec2::ONE) * EDGE + 0.5).as_u16vec2().into()
    }

    /// The new picture, in the format of `view`, which is taken as it is stored.
    pub fn apply(&self, view: &View) -> Result<View, Cause> {
        let (picture, format) = (view.picture(), view.image.format);
        let mut frame = allocate(format.pixel, self.size)?;
        for (index, &from) in picture.planes().iter().enumerate() {
            let step = format.step(index);
            let (origin, black) = match index {
                0 if picture.color().limited_range => (Vec2::splat(0.5), 16),
                0 => (Vec2::splat(0.5), 0),
                _ => (picture.chroma_origin, 128),
            };
            let to_sample = [view.size().as_vec2() / EDGE, -origin].map(|it| it / step.as_vec2());
            let plane = PlaneWarp { from, to_sample, step, black: black << (format.bits - 8) };
            let fill = match (format.family, index, format.bits) {
                (Family::Rgba, _, 8) => Self::fill::<1, 4>,
                (Family::Rgba, ..) => Self::fill::<2, 4>,
                (Family::Nv12, 1, 8) => Self::fill::<1, 2>,
                (Family::Nv12, 1, _) => Self::fill::<2, 2>,
                (.., 8) => Self::fill::<1, 1>,
                _ => Self::fill::<2, 1>,
            };
            let stride = frame.stride(index);
            let rows = frame.data_mut(index).par_chunks_mut(stride).enumerate();
            rows.for_each(|(y, row)| fill(self, &plane, y, row));
        }
        let orientation = Orientation::default();
        let image = Image { frame, pixel_aspect: 1.0, orientation, ..*view.image };
        // Each chroma sample was taken where its first pixel is.
        Ok(View::whole(Arc::new(image)).with_chroma_origin(Vec2::splat(0.5)))
    }

    /// Writes row `y` of a plane, by bilinear filtering.
    fn fill<const BYTES: usize, const CHANNELS: usize>(
        &self,
        plane: &PlaneWarp,
        y: usize,
        row: &mut [u8],
    ) {
        let PlaneWarp { from, to_sample: [scale, shift], step, black } = *plane;
        let (width, last) = (self.size.x as usize, (from.size - 1).as_usizevec2());
        let sources = self.sources[y * step.y as usize * width..][..width].iter();
        let texels = row.chunks_exact_mut(BYTES * CHANNELS);
        for (&source, texel) in sources.step_by(step.x as usize).zip(texels) {
            let at = Vec2::new(source[0].into(), source[1].into()) * scale + shift;
            let near = at.as_usizevec2().min(last);
            let (far, share) = ((near + 1).min(last), (at - near.as_vec2()).max(Vec2::ZERO));
            for (channel, sample) in texel.chunks_exact_mut(BYTES).enumerate() {
                let read = |x: usize, y: usize| {
                    let start = y * from.stride + (x * CHANNELS + channel) * BYTES;
                    match BYTES {
                        1 => f32::from(from.data[start]),
                        _ => u16::from_ne_bytes([from.data[start], from.data[start + 1]]).into(),
                    }
                };
                let across = |y| read(near.x, y) + (read(far.x, y) - read(near.x, y)) * share.x;
                let value = if source == NOWHERE {
                    black
                } else {
                    let (above, below) = (across(near.y), across(far.y));
                    (above + (below - above) * share.y + 0.5) as u16
                };
                match BYTES {
                    1 => sample[0] = value as u8,
                    _ => sample.copy_from_slice(&value.to_ne_bytes()),
                }
            }
        }
    }
}
