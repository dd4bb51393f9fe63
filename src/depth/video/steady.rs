//! Keeping depth still where the picture is still.

use crate::depth::map::Map;
use crate::depth::raster::{Image, Raster};
use crate::depth::simd::{Bytes, Simd};

/// A pixel has moved if its colour, or a neighbour's, has changed by more than this.
const MOTION: u8 = 14;
/// A change of less than this many pixels is the same surface, measured again.
const JITTER: f32 = 0.75;
/// The share of such a change that is taken.
const BLEND: f32 = 0.3;
/// How many frames running must contradict a still pixel's depth before it gives way.
const PATIENCE: u8 = 3;
/// A match this confident needs no second opinion.
const CERTAIN: u8 = 128;

/// One eye's memory of the last frame.
#[derive(Debug, Default)]
pub struct Steadier {
    image: Image,
    map: Map,
    /// For each pixel, how many frames running have contradicted it.
    doubts: Vec<u8>,
    change: Raster<1>,
}

impl Steadier {
    /// Folds in the matches of the next frame, `image`.
    pub fn update(&mut self, simd: impl Simd, matched: &Map, image: &Image, is_cut: bool) -> &Map {
        if is_cut || self.map.size != matched.size {
            self.map.clone_from(matched);
            self.doubts = vec![0; matched.parallax.len()];
        } else {
            self.measure_change(simd, image);
            simd.run(
                #[inline(always)]
                || self.blend(matched),
            );
        }
        self.image.clone_from(image);
        &self.map
    }

    fn measure_change(&mut self, simd: impl Simd, image: &Image) {
        let before = &self.image;
        self.change.fill(
            simd,
            image.size(),
            #[inline(always)]
            |x, y| {
                let mut most = Bytes::ZERO;
                for (x, y) in [(x, y), (x - 2, y), (x + 2, y), (x, y - 2), (x, y + 2)] {
                    most = simd.max(most, simd.contrast(image.vectors(x, y), before.vectors(x, y)));
                }
                [most]
            },
        );
    }

    #[inline(always)]
    fn blend(&mut self, matched: &Map) {
        let width = matched.size.x;
        for y in 0..matched.size.y {
            let (start, change) = (y * width, &self.change.row(0, y)[..width]);
            let held = &mut self.map.parallax[start..][..width];
            let doubts = &mut self.doubts[start..][..width];
            let found = &matched.parallax[start..][..width];
            let confidence = &matched.confidence[start..][..width];
            for x in 0..width {
                let (still, step) = (change[x] <= MOTION, found[x] - held[x]);
                let jitters = step.abs() < JITTER;
                let holds = still & !jitters & (doubts[x] < PATIENCE) & (confidence[x] < CERTAIN);
                let share = if still & jitters { BLEND } else { f32::from(u8::from(!holds)) };
                held[x] += step * share;
                doubts[x] = if holds { doubts[x].wrapping_add(1) } else { 0 };
            }
        }
        self.map.confidence.copy_from_slice(&matched.confidence);
    }
}
