//! Telling whether the eyes are swapped.
//!
//! A swapped pair matches just as well, with its depth inside out. Two things give that away:
//! what only one eye sees looks like the nearer surface instead of the farther, and the bottom of
//! the picture, usually the ground, recedes.

use glam::Vec3;

use crate::depth::Disparity;
use crate::depth::raster::Image;
use crate::depth::statistics::median;
use crate::stereo::Eye;

named_enum! {
    /// Which way round a pair's eyes look.
    pub enum EyeOrder {
        /// The left picture is the left eye's.
        Normal = "normal",
        /// The left picture is the right eye's.
        Swapped = "swapped",
        /// The picture has too little depth to tell, or its cues disagree.
        #[default]
        Unsure = "unsure",
    }
}

/// The least step in disparity, in pixels, that hides enough to have a colour.
const LEAST_STEP: f32 = 3.0;
/// Each cue runs from -1 for swapped to 1 for normal. A verdict takes this much of their sum.
const VERDICT: f32 = 0.3;
/// Ceilings and close-ups mislead, so the ground counts for less, and never decides alone.
const GROUND_WEIGHT: f32 = 0.25;

pub fn judge(disparity: &Disparity, images: &[Image; 2]) -> EyeOrder {
    match occlusion_cue(disparity, images) + GROUND_WEIGHT * ground_cue(disparity) {
        evidence if evidence > VERDICT => EyeOrder::Normal,
        evidence if evidence < -VERDICT => EyeOrder::Swapped,
        _ => EyeOrder::Unsure,
    }
}

/// Each gap between matches that a step in disparity explains votes by the side it resembles.
fn occlusion_cue(disparity: &Disparity, images: &[Image; 2]) -> f32 {
    let size = images[0].size();
    // Starting with abstentions keeps a handful of votes from deciding.
    let (mut balance, mut votes) = (0.0, size.y as f32 / 4.0);
    for (eye, y) in Eye::BOTH.into_iter().flat_map(|eye| (0..size.y).map(move |y| (eye, y))) {
        let row = &disparity.eye(eye)[y * size.x..][..size.x];
        let confidence = &disparity.confidence(eye)[y * size.x..][..size.x];
        let color = |from: usize, to: usize| {
            (from..to).map(|x| images[eye.index()].color(x, y)).sum::<Vec3>() / (to - from) as f32
        };
        let matched: Vec<usize> =
            (3..size.x.saturating_sub(3)).filter(|&x| confidence[x] > 0).collect();
        for &[before, after] in matched.array_windows() {
            // The left eye alone sees what lies just left of a nearer thing.
            let (step, gap) =
                ((row[before] - row[after]) * eye.sign(), (after - before - 1) as f32);
            if step < LEAST_STEP || gap < 0.6 * step || gap > 1.5 * step + 3.0 {
                continue;
            }
            let hidden = color(before + 1, after);
            let sides = [color(before - 3, before), color(after + 1, after + 4)];
            let [from_left, from_right] = sides.map(|side| side.distance(hidden));
            balance += eye.sign() * (from_left - from_right) / (from_left + from_right + 0.02);
            votes += 1.0;
        }
    }
    (2.0 * balance / votes).clamp(-1.0, 1.0)
}

/// How much nearer the bottom third is than the top, as a share of half the range.
fn ground_cue(disparity: &Disparity) -> f32 {
    let (values, confidence) = (disparity.eye(Eye::Left), disparity.confidence(Eye::Left));
    let third = |index: usize| {
        let pixels = index * values.len() / 3..(index + 1) * values.len() / 3;
        median(pixels.filter(|&at| confidence[at] > 0).map(|at| values[at]))
    };
    let (Some(top), Some(bottom), Some(range)) = (third(0), third(2), disparity.range()) else {
        return 0.0;
    };
    (2.0 * (bottom - top) / (range.end() - range.start()).max(LEAST_STEP)).clamp(-1.0, 1.0)
}
