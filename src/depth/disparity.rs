//! What the matcher finds.

use std::ops::RangeInclusive;

use glam::UVec2;

use super::map::Map;
use crate::stereo::Eye;

/// The share of the confident pixels at each end that a range leaves out as strays.
const STRAYS: f32 = 0.005;

/// For each pixel of each eye as shown, its x in the left eye minus its x in the right, in pixels.
/// This is Middlebury's convention: nearer is larger, and behind the screen is negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disparity {
    /// With their parallax negated.
    pub(super) maps: [Map; 2],
}

impl Disparity {
    /// The size of each eye's map.
    pub fn size(&self) -> UVec2 {
        self.maps[0].size.as_uvec2()
    }

    /// One eye's disparities, row by row from the top. All are finite.
    pub fn eye(&self, eye: Eye) -> &[f32] {
        &self.maps[eye.index()].parallax
    }

    /// How clearly each of [`Self::eye`]'s matches beat its rivals. It is 0 for a pixel that has
    /// no match, being hidden from the other eye or featureless, and was filled from around it.
    pub fn confidence(&self, eye: Eye) -> &[u8] {
        &self.maps[eye.index()].confidence
    }

    /// The range that holds 99% of the left eye's matched pixels, or `None` if there are none.
    pub fn range(&self) -> Option<RangeInclusive<f32>> {
        let pixels = self.eye(Eye::Left).iter().zip(self.confidence(Eye::Left));
        let mut matched: Vec<f32> =
            pixels.filter(|(_, confidence)| **confidence > 0).map(|(value, _)| *value).collect();
        let last = matched.len().checked_sub(1)?;
        let strays = (matched.len() as f32 * STRAYS) as usize;
        let mut ranked = |rank| *matched.select_nth_unstable_by(rank, f32::total_cmp).1;
        Some(ranked(strays)..=ranked(last - strays))
    }
}
