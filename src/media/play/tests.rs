//! The playhead and the mixer, against a clock that the tests move.

use std::time::{Duration, Instant};

use super::playhead::Playhead;
use crate::media::{Frame, Input, Video};

const FRAMES: usize = 10;

/// A playhead with a decoder that is never late, on a clip of one second.
struct Bench {
    playhead: Playhead,
    frames: Vec<Frame>,
    /// Frames pushed, counting through the laps.
    pushed: usize,
    now: Instant,
}

impl Bench {
    fn new() -> Self {
        let clip = "YUV4MPEG2 W2 H2 F10:1 Cmono\n".to_owned() + &"FRAME\n0000".repeat(FRAMES);
        let mut video = Video::open(&Input::bytes("clip.y4m", clip.into_bytes())).unwrap();
        let frames = std::iter::from_fn(|| video.next_frame().unwrap()).collect();
        let mut bench =
            Self { playhead: Playhead::default(), frames, pushed: 0, now: Instant::now() };
        bench.playhead.length = Some(1.0);
        bench.pass(0);
        bench
    }

    fn pass(&mut self, milliseconds: u32) {
        for step in 0..=milliseconds {
            self.now += Duration::from_millis(step.min(1).into());
            while self.playhead.make_room(self.now) {
                let frame = self.frames[self.pushed % FRAMES].clone();
                self.playhead.push((self.pushed / FRAMES) as u32, frame, self.now);
                self.pushed += 1;
            }
        }
    }

    /// The number of the frame that is given after so long.
    fn poll_after(&mut self, milliseconds: u32) -> Option<usize> {
        self.pass(milliseconds);
        self.playhead.poll(self.now).map(|frame| (frame.time() * 10.0).round() as usize)
    }
}

#[test]
fn each_frame_is_given_once_when_it_is_due_and_across_the_loop() {
    let mut bench = Bench::new();
    assert_eq!(bench.poll_after(5000), Some(0), "the clock waits for the first frame");
    for frame in 1..35 {
        assert_eq!(bench.poll_after(98), None);
        assert_eq!(bench.poll_after(2), Some(frame % FRAMES));
    }
}

#[test]
fn a_slow_caller_loses_frames_and_keeps_time() {
    let mut bench = Bench::new();
    let given = [0, 750, 1500, 2300].map(|wait| bench.poll_after(wait));
    assert_eq!(given, [0, 7, 2, 5].map(Some));
    assert!((bench.playhead.time(bench.now) - 0.55).abs() < 1e-6);
}

#[test]
fn a_slow_decoder_holds_the_clock_back() {
    let mut bench = Bench::new();
    bench.poll_after(0);
    bench.now += Duration::from_secs(30);
    bench.playhead.push(0, bench.frames[4].clone(), bench.now);
    assert!((bench.playhead.clock(bench.now) - 0.4).abs() < 1e-6);
}

#[test]
fn pausing_stops_the_clock() {
    let mut bench = Bench::new();
    assert_eq!([0, 250].map(|wait| bench.poll_after(wait)), [Some(0), Some(2)]);
    bench.playhead.set_paused(true, bench.now);
    assert_eq!(bench.poll_after(3000), None);
    bench.playhead.set_paused(false, bench.now);
    assert_eq!([45, 5].map(|wait| bench.poll_after(wait)), [None, Some(3)]);
}

#[test]
fn without_looping_it_stops_at_the_end_of_the_current_lap() {
    let mut bench = Bench::new();
    assert_eq!([0, 1500].map(|wait| bench.poll_after(wait)), [Some(0), Some(5)]);
    bench.playhead.set_looping(false, bench.now);
    assert_eq!([4000, 100].map(|wait| bench.poll_after(wait)), [Some(9), None]);
    assert!(bench.playhead.has_ended(bench.now));
    assert_eq!(bench.playhead.time(bench.now), 1.0);
    bench.playhead.set_looping(true, bench.now);
    assert_eq!([0, 100].map(|wait| bench.poll_after(wait)), [Some(0), Some(1)]);
}

#[cfg(feature = "sound")]
mod sound {
    use super::super::mixer::{Chunk, Mixer};
    use super::Bench;

    /// Sound at 1 kHz whose samples count from `first`.
    fn chunk(lap: u32, first: i32, length: i32) -> Chunk {
        let samples = (first..first + length).map(|sample| sample as f32).collect();
        Chunk { lap, time: f64::from(first) / 1000.0, samples }
    }

    #[test]
    fn sound_is_cut_to_each_lap_and_gaps_are_silent() {
        let (bench, mut mixer) = (Bench::new(), Mixer::new(1000, 1));
        mixer.chunks.extend([chunk(0, 990, 20), chunk(1, -2, 5), chunk(1, 5, 9)]);
        let mut buffer = [0.0; 10];
        mixer.fill(&mut buffer, 0.997, &bench.playhead);
        assert_eq!(buffer, [997.0, 998.0, 999.0, 0.0, 1.0, 2.0, 0.0, 0.0, 5.0, 6.0]);
        assert_eq!(mixer.chunks.len(), 1);
    }

    /// The clock after 20 s of a device that takes `samples` every 10 ms at a nominal 10 kHz.
    fn clock_with_device(samples: usize) -> f64 {
        let (mut bench, mut mixer) = (Bench::new(), Mixer::new(10_000, 1));
        bench.poll_after(0);
        for _ in 0..2000 {
            mixer.follow(&mut bench.playhead, samples, 0.03, bench.now).unwrap();
            bench.pass(10);
        }
        bench.playhead.clock(bench.now)
    }

    #[test]
    fn the_clock_follows_a_device_unless_that_keeps_no_time() {
        assert!((clock_with_device(102) - 20.4).abs() < 0.01);
        assert!((clock_with_device(98) - 19.6).abs() < 0.01);
        assert!((clock_with_device(1000) - 20.0).abs() < 0.01);
    }

    #[test]
    fn live_sound_plays_in_turn() {
        let mut mixer = Mixer::new(1000, 1);
        mixer.chunks.extend([chunk(0, 7, 3), chunk(0, 500, 2)]);
        let mut buffers = [[0.0; 4]; 2];
        buffers.iter_mut().for_each(|buffer| mixer.fill_in_turn(buffer));
        assert_eq!(buffers, [[7.0, 8.0, 9.0, 500.0], [501.0, 0.0, 0.0, 0.0]]);
    }
}
