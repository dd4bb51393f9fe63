//! Fills the sound device's buffers, and makes the clock follow the device.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::microphones::Microphones;
use super::playhead::Playhead;
use crate::media::sound::ambisonics::Ambisonics;

/// Seconds of sound that are decoded ahead, and the most that live sound may be late.
const BUFFERED: f64 = 0.5;
/// A device that is this many seconds from the clock has skipped or stalled, and is not followed.
const MAX_DRIFT: f64 = 0.2;
/// The share of the drift that each buffer takes out of the clock. Callbacks come unevenly.
const PULL: f64 = 0.05;
/// The seconds for which a device must keep time before the clock follows it.
const TRIAL: f64 = 0.5;

/// Interleaved samples, already brought to speed, which start at `time` in the video.
pub struct Chunk {
    pub lap: u32,
    pub time: f64,
    pub samples: Vec<f32>,
}

/// What the chunks were decoded for. They are of no use once any of it changes.
#[derive(Clone, Copy, PartialEq)]
pub struct Cue {
    /// The playhead's count of seeks.
    pub seeks: u64,
    pub speed: f64,
    pub track: Option<usize>,
}

pub struct Mixer {
    pub rate: u32,
    pub speakers: usize,
    /// The chunks' channels, which are the speakers' unless there are microphones.
    pub channels: usize,
    pub microphones: Option<Microphones>,
    pub cue: Cue,
    pub chunks: VecDeque<Chunk>,
    /// The time on the clock of the next sample, and since when samples have followed each other.
    run: Option<(f64, Instant)>,
}

impl Mixer {
    pub fn new(rate: u32, speakers: usize) -> Self {
        let cue = Cue { seeks: 0, speed: 1.0, track: None };
        let chunks = VecDeque::new();
        Self { rate, speakers, channels: speakers, microphones: None, cue, chunks, run: None }
    }

    /// `field` describes the chunks to come, if they are ambisonic.
    pub fn restart(&mut self, cue: Cue, field: Option<Ambisonics>) {
        self.channels = field.as_ref().map_or(self.speakers, Ambisonics::channels);
        self.microphones = field.map(|field| Microphones::new(field, self.speakers));
        (self.cue, self.run) = (cue, None);
        self.chunks.clear();
    }

    pub fn is_full(&self) -> bool {
        let samples: usize = self.chunks.iter().map(|chunk| chunk.samples.len()).sum();
        self.seconds(samples) >= BUFFERED
    }

    /// Where on the clock a buffer starts that will be heard after `latency`, or `None` if it
    /// is to be silent.
    pub fn follow(
        &mut self,
        playhead: &mut Playhead,
        samples: usize,
        latency: Duration,
        now: Instant,
    ) -> Option<f64> {
        let run = self.run.take();
        let (speed, heard) = (self.cue.speed, now + latency);
        let is_current = playhead.seeks == self.cue.seeks && playhead.speed() == speed;
        if !is_current || !playhead.is_running(heard) {
            return None;
        }
        let expected = playhead.clock(heard);
        let keeps_time = |(time, _): &(f64, Instant)| (time - expected).abs() < MAX_DRIFT * speed;
        let (start, since) = run.filter(keeps_time).unwrap_or((expected, now));
        if (now - since).as_secs_f64() > TRIAL {
            playhead.adjust_clock(PULL * (start - expected));
        }
        self.run = Some((start + self.seconds(samples) * speed, since));
        Some(start)
    }

    /// Copies in the sound from `start` on, leaving gaps as they are.
    pub fn fill(&mut self, buffer: &mut [f32], start: f64, playhead: &Playhead) {
        let (rate, channels) = (f64::from(self.rate) / self.cue.speed, self.channels as i64);
        let index = |time: f64| (((time - start) * rate).round() as i64).saturating_mul(channels);
        self.chunks.retain(|chunk| {
            let Some(lap_start) = playhead.lap_start(chunk.lap) else { return true };
            let first = index(lap_start + chunk.time);
            let lap_end = playhead.lap_start(chunk.lap + 1).map_or(i64::MAX, index);
            let end = first.saturating_add(chunk.samples.len() as i64).min(lap_end);
            let (from, to) = (first.max(index(lap_start)).max(0), end.min(buffer.len() as i64));
            if from < to {
                let source = &chunk.samples[(from - first) as usize..(to - first) as usize];
                buffer[from as usize..to as usize].copy_from_slice(source);
            }
            end > buffer.len() as i64 && first < lap_end
        });
    }

    /// Copies in the oldest sound, whatever its time, as a live source needs.
    pub fn fill_in_turn(&mut self, mut buffer: &mut [f32]) {
        while let Some(chunk) = self.chunks.front_mut().filter(|_| !buffer.is_empty()) {
            let count = chunk.samples.len().min(buffer.len());
            let (filled, rest) = buffer.split_at_mut(count);
            filled.copy_from_slice(chunk.samples.drain(..count).as_slice());
            buffer = rest;
            self.chunks.pop_front_if(|chunk| chunk.samples.is_empty());
        }
    }

    fn seconds(&self, samples: usize) -> f64 {
        (samples / self.channels) as f64 / f64::from(self.rate)
    }
}
