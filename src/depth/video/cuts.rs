//! Telling a cut from motion.

use glam::USizeVec2;

use crate::depth::raster::Image;

pub const THUMBNAIL: USizeVec2 = USizeVec2::new(32, 18);
/// How far the camera may pan between frames, in the thumbnail's pixels.
const REACH: USizeVec2 = USizeVec2::new(3, 2);
/// Unrelated pictures differ by about 0.6.
const LEAST_CHANGE: f32 = 0.35;
/// A cut is also this many times the change before it, which sustained fast motion is not.
const LEAST_SURPRISE: f32 = 1.8;
/// In code values. It keeps noise in a blank picture from counting as change.
const NOISE: f32 = 2.0;

#[derive(Debug, Default)]
pub struct CutDetector {
    last: Option<(USizeVec2, Vec<f32>)>,
    last_change: f32,
}

impl CutDetector {
    /// Whether `image` starts a new shot. The first does, and so does one of another size.
    pub fn is_cut(&mut self, image: &Image) -> bool {
        let now = thumbnail(image);
        let last = self.last.take().filter(|(size, _)| *size == image.size());
        let change = last.map(|(_, last)| change(&last, &now));
        let is_cut = change
            .is_none_or(|change| change > LEAST_CHANGE.max(LEAST_SURPRISE * self.last_change));
        (self.last, self.last_change) = (Some((image.size(), now)), change.unwrap_or(0.0));
        is_cut
    }
}

/// Brightness less its mean, so that a change of exposure is no cut.
fn thumbnail(image: &Image) -> Vec<f32> {
    let mut cells = Vec::with_capacity(THUMBNAIL.element_product());
    for index in 0..THUMBNAIL.element_product() {
        let cell = USizeVec2::new(index % THUMBNAIL.x, index / THUMBNAIL.x);
        let from = cell * image.size() / THUMBNAIL;
        let to = ((cell + 1) * image.size() / THUMBNAIL).max(from + 1);
        let rows = (from.y..to.y).flat_map(|y| [0, 1, 2].map(|plane| image.row(plane, y)));
        let sum: u32 = rows.flat_map(|row| &row[from.x..to.x]).map(|&value| u32::from(value)).sum();
        cells.push(sum as f32 / (3 * (to - from).element_product()) as f32);
    }
    let mean = cells.iter().sum::<f32>() / cells.len() as f32;
    cells.iter().map(|cell| cell - mean).collect()
}

/// The difference between two thumbnails at the best pan, as a share of their contrast.
fn change(before: &[f32], after: &[f32]) -> f32 {
    let (compared, pans) = (THUMBNAIL - 2 * REACH, 2 * REACH + 1);
    let at_pan = |pan: usize| {
        let (mut difference, mut contrast) = (0.0, NOISE * compared.element_product() as f32);
        for y in 0..compared.y {
            let before = &before[(y + REACH.y) * THUMBNAIL.x + REACH.x..][..compared.x];
            let after = &after[(y + pan / pans.x) * THUMBNAIL.x + pan % pans.x..];
            for (before, after) in before.iter().zip(after) {
                difference += (before - after).abs();
                contrast += before.abs() + after.abs();
            }
        }
        difference / contrast
    };
    (0..pans.element_product()).map(at_pan).fold(f32::MAX, f32::min)
}
