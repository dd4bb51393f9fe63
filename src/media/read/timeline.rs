//! Repairs timestamps.

/// Makes one stream's times run on where its timestamps are missing or jump, as in joined files.
#[derive(Clone, Copy)]
pub struct Timeline {
    longest_gap: f64,
    shift: f64,
    /// The start and the end of the item before.
    previous: Option<(f64, f64)>,
}

impl Timeline {
    /// A gap of more than `longest_gap` seconds counts as a jump.
    pub(super) fn new(longest_gap: f64) -> Self {
        Self { longest_gap, shift: 0.0, previous: None }
    }

    /// The time of the next item.
    pub fn place(&mut self, stamp: Option<f64>, duration: f64) -> f64 {
        let time = match (stamp.map(|stamp| stamp + self.shift), self.previous) {
            (time, None) => time.unwrap_or(0.0),
            (None, Some((_, end))) => end,
            (Some(time), Some((start, end))) => {
                if time < start - 2.0 * duration || time > end + self.longest_gap {
                    self.shift += end - time;
                    end
                } else if time <= start {
                    start.midpoint(end)
                } else {
                    time
                }
            }
        };
        self.previous = Some((time, time + duration));
        time
    }

    /// Whether times no longer equal timestamps, so that the demuxer cannot seek to them.
    pub fn has_jumped(&self) -> bool {
        self.shift != 0.0
    }
}
