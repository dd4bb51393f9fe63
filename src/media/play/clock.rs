//! Seconds that pass with the wall clock, or stand still.

use std::time::Instant;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    time: f64,
    /// When it showed `time`, if it is running.
    since: Option<Instant>,
}

impl Clock {
    pub fn read(&self, now: Instant) -> f64 {
        self.time + self.since.map_or(0.0, |since| (now - since).as_secs_f64())
    }

    #[cfg(feature = "sound")]
    pub fn is_running(&self) -> bool {
        self.since.is_some()
    }

    pub fn set(&mut self, time: f64, running: bool, now: Instant) {
        *self = Self { time, since: running.then_some(now) };
    }
}
