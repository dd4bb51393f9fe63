//! Keeps a live source level with the wall clock.

use std::time::{Duration, Instant};

use ffmpeg_next::format::context::Input;

/// Once decoding is this many seconds behind the source, packets are dropped.
const MAX_LAG: f64 = 1.0;
/// A read that takes this long had to wait, so nothing newer exists.
const WAITED: Duration = Duration::from_millis(5);

pub struct Pacer {
    /// Whether the source delivers faster than real time, and has to be held back.
    holds_back: bool,
    /// A packet's time, and when it was new.
    anchor: Option<(f64, Instant)>,
    dropping: bool,
}

impl Pacer {
    pub fn new(source: &Input) -> Self {
        // One that knows its length is a file in a pipe.
        let holds_back =
            matches!(source.format().name(), "lavfi" | "hls" | "dash") || source.duration() > 0;
        Self { holds_back, anchor: None, dropping: false }
    }

    /// Whether to decode a packet, which took `read_for` to read. It may wait until it is due.
    pub fn admit(&mut self, time: f64, is_key: bool, read_for: Duration) -> bool {
        let (start, started) = *self.anchor.get_or_insert((time, Instant::now()));
        let mut lag = started.elapsed().as_secs_f64() - (time - start);
        if self.holds_back && (-10.0..MAX_LAG).contains(&lag) {
            std::thread::sleep(Duration::from_secs_f64((-lag).max(0.0)));
        } else if lag < 0.0 || read_for >= WAITED {
            (self.anchor, lag) = (Some((time, Instant::now())), 0.0);
        }
        if lag > MAX_LAG {
            self.dropping = true;
        } else if is_key && lag < MAX_LAG / 4.0 {
            self.dropping = false;
        }
        !self.dropping
    }
}
