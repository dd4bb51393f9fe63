//! How long things are timed for, and in which order they take turns.
//!
//! A run is cut into stints, and each stint has new renderers. Where a renderer's memory lies can
//! change its speed for as long as it lives, so its frames are not independent samples. Stints are.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::RangeInclusive;
use std::time::Instant;

use super::statistics::ENOUGH_SAMPLES;

const LEAST_STINTS: u32 = ENOUGH_SAMPLES as u32;
/// A number of frames is shared out among stints of about this many.
pub const FRAMES_IN_A_STINT: u32 = 10;
/// A longer run has more stints and not longer ones, because that is what narrows an interval.
const LONGEST_STINT_SECONDS: f64 = 0.6;

/// A number of frames for each technique, or else a time for them all.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub frames: Option<u32>,
    pub seconds: f64,
}

impl Schedule {
    /// Each stint's own schedule, for as long as the run should go on.
    pub fn stints(self) -> impl Iterator<Item = Self> {
        let count = self.frames.map(|frames| match frames {
            ..LEAST_STINTS => 1,
            _ => (frames / FRAMES_IN_A_STINT).max(LEAST_STINTS),
        });
        let seconds = LONGEST_STINT_SECONDS.min(self.seconds / f64::from(LEAST_STINTS));
        Self { frames: count, ..self }.rounds(LEAST_STINTS..=u32::MAX).map(move |stint| {
            let frames = self.frames.zip(count).map(|(frames, count)| (frames + stint) / count);
            Self { frames, seconds }
        })
    }

    /// One for each of its frames, or else as many as fit in its time and in `limits`.
    pub fn rounds(self, limits: RangeInclusive<u32>) -> impl Iterator<Item = u32> {
        let (started, limits) = (Instant::now(), self.frames.map_or(limits, |count| count..=count));
        (0..*limits.end()).take_while(move |round| {
            round < limits.start() || started.elapsed().as_secs_f64() < self.seconds
        })
    }

    /// With half the time.
    pub fn halved(self) -> Self {
        Self { seconds: self.seconds / 2.0, ..self }
    }
}

/// A new order each round, the same in every run, so that none always follows the same other.
pub fn order(round: u32, count: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|index| BuildHasherDefault::<DefaultHasher>::new().hash_one((round, index)));
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frames_that_are_asked_for_are_shared_among_enough_stints() {
        for frames in 1..200 {
            let stints = Schedule { frames: Some(frames), seconds: 0.0 }.stints();
            let shares: Vec<_> = stints.map(|stint| stint.frames.unwrap()).collect();
            assert_eq!(shares.iter().sum::<u32>(), frames);
            assert!(!shares.contains(&0) && (frames < 6 || shares.len() >= 6), "{shares:?}");
        }
        assert_eq!(Schedule { frames: None, seconds: 0.0 }.stints().count(), 6);
    }
}
