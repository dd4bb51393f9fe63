//! What a ratio's interval allows to be said.

use super::statistics::{ENOUGH_SAMPLES, Estimate};

/// Two times count as the same if they are sure to be this close.
pub const TOLERANCE: f64 = 0.03;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// There are too few samples for an interval.
    NoInterval,
    Same,
    Different,
    /// The interval holds both 1 and a difference that matters. A run this many times as long
    /// should leave out one or the other.
    NotSettled(f64),
}

impl Verdict {
    pub fn of(Estimate { median, low, high, samples }: Estimate) -> Self {
        if samples < ENOUGH_SAMPLES {
            return Self::NoInterval;
        }
        if low >= 1.0 - TOLERANCE && high <= 1.0 + TOLERANCE {
            return Self::Same;
        }
        if low > 1.0 || high < 1.0 {
            return Self::Different;
        }
        // The interval has to shrink until it leaves out 1 or fits in the tolerance, whichever comes
        // first. It does so as the square root of the number of samples.
        let distance = (median - 1.0).abs();
        let room = distance.max(TOLERANCE - distance);
        let too_wide_by = (high - low) / 2.0 / room;
        Self::NotSettled(too_wide_by.powi(2).max(2.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(low: f64, median: f64, high: f64) -> Verdict {
        Verdict::of(Estimate { median, low, high, samples: 9 })
    }

    #[test]
    fn only_a_narrow_interval_says_that_two_times_are_the_same() {
        assert_eq!(verdict(0.98, 1.0, 1.02), Verdict::Same);
        assert_eq!(verdict(1.005, 1.01, 1.02), Verdict::Same);
        assert_eq!(verdict(1.01, 1.2, 1.5), Verdict::Different);
        // Three times the tolerance, and twice the difference.
        for (found, times) in [(verdict(0.91, 1.0, 1.09), 9.0), (verdict(0.7, 0.9, 1.1), 4.0)] {
            assert!(matches!(found, Verdict::NotSettled(it) if (it - times).abs() < 1e-9));
        }
    }
}
