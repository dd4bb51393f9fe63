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

#[test]
fn a_picture_is_chosen_for_when_it_will_be_shown() {
    let (mut bench, lead) = (Bench::new(), Duration::from_millis(60));
    let first = bench.now + lead;
    assert_eq!(bench.playhead.poll(first).unwrap().time(), 0.0);
    assert_eq!(bench.playhead.time(bench.now), 0.0, "the clock waits for it to be seen");
    let due = bench.playhead.next_due(bench.now).unwrap();
    assert_eq!((due - first).as_millis(), 100);
    bench.pass(98);
    assert!(bench.playhead.poll(bench.now + lead).is_none());
    bench.pass(2);
    assert_eq!(bench.playhead.poll(bench.now + lead).unwrap().time(), 0.1);
    let queued: Vec<_> = bench.playhead.queued().map(|it| (it.time() * 10.0).round()).collect();
    assert_eq!(queued, [2.0, 3.0, 4.0, 5.0, 6.0]);
    bench.playhead.set_paused(true, bench.now);
    assert_eq!(bench.playhead.next_due(bench.now), None);
}

#[test]
fn a_new_speed_counts_from_when_it_is_set() {
    let mut bench = Bench::new();
    assert_eq!([0, 200].map(|wait| bench.poll_after(wait)), [Some(0), Some(2)]);
    bench.playhead.set_speed(2.0, bench.now);
    assert_eq!([45, 5, 150].map(|wait| bench.poll_after(wait)), [None, Some(3), Some(6)]);
    bench.playhead.set_speed(0.25, bench.now);
    assert_eq!([390, 10].map(|wait| bench.poll_after(wait)), [None, Some(7)]);
}

#[cfg(feature = "sound")]
mod sound {
    use std::f32::consts::TAU;
    use std::time::Duration;

    use glam::Quat;

    use super::super::device::clipped;
    use super::super::microphones::Microphones;
    use super::super::mixer::{Chunk, Mixer};
    use super::super::tempo::Tempo;
    use super::Bench;
    use crate::media::sound::ambisonics::Ambisonics;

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
        let latency = Duration::from_millis(30);
        for _ in 0..2000 {
            mixer.follow(&mut bench.playhead, samples, latency, bench.now).unwrap();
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
    fn samples_past_full_scale_are_clipped_and_never_wrap() {
        let samples = [-3.0, -0.5, 1.0, 1.7, f32::NAN];
        assert_eq!(samples.map(clipped::<i16>), [-32768, -16384, 32767, 32767, 0]);
        let wide = samples.map(|sample| clipped::<cpal::I24>(sample).inner());
        assert_eq!(wide, [-(1 << 23), -(1 << 22), (1 << 23) - 1, (1 << 23) - 1, 0]);
        assert!(samples.map(clipped::<f32>).iter().all(|sample| sample.abs() <= 1.0));
    }

    #[test]
    fn another_speed_keeps_the_pitch_and_the_time() {
        const RATE: usize = 16_000;
        // Five seconds in stereo from 10 s on, with 500 Hz from 12 s to 14 s.
        let tone = |at: usize| (TAU * (at % 32) as f32 / 32.0).sin();
        let sample = |at| if (2 * RATE..4 * RATE).contains(&at) { tone(at) } else { 0.0 };
        let sound: Vec<f32> = (0..5 * RATE).flat_map(|at| [sample(at); 2]).collect();
        for speed in [0.25, 0.75, 1.0, 1.5, 4.0] {
            let (mut tempo, mut heard) = (Tempo::new(RATE as u32, 2, speed), Vec::new());
            for (index, packet) in sound.chunks(2 * 800).enumerate() {
                let (time, samples) =
                    tempo.apply(10.0 + 0.05 * index as f64, packet.into()).unwrap();
                let due = 10.0 + heard.len() as f64 * speed / RATE as f64;
                assert!((time - due).abs() < 1e-6, "{time} is not {due}");
                heard.extend(samples.into_iter().step_by(2));
            }
            let is_loud = |sample: &f32| sample.abs() > 0.5;
            let (start, end) = (heard.iter().position(is_loud), heard.iter().rposition(is_loud));
            let (start, end) = (start.unwrap(), end.unwrap());
            for (found, wanted) in [(start, 2.0), (end, 4.0)] {
                let late = found as f64 / RATE as f64 - wanted / speed;
                assert!(late.abs() * speed.min(1.0) < 0.045, "{late} s late at {speed}");
            }
            let middle = &heard[start.midpoint(end) - RATE / 10..][..RATE / 5];
            let cycles = middle.windows(2).filter(|pair| pair[0] < 0.1 && pair[1] >= 0.1).count();
            assert!(cycles.abs_diff(100) <= 1, "{cycles} cycles in 0.2 s at {speed}");
        }
    }

    #[test]
    fn ambisonic_sound_stays_in_its_place_as_the_head_turns_and_head_locked_sound_does_not() {
        let [ahead, left, above] = [3, 1, 2].map(|channel| {
            let mut field = [1.0, 0.0, 0.0, 0.0, 0.0, 0.25];
            field[channel] = 1.0;
            field
        });
        let (to_the_right, tilted_left) =
            (Quat::from_rotation_y(-TAU / 4.0), Quat::from_rotation_z(TAU / 4.0));
        let microphones = || Microphones::new(Ambisonics::new((0..6).collect()).unwrap(), 2);
        for (field, listener, wanted) in [
            (ahead, Quat::IDENTITY, [0.25, 0.375]),
            (left, Quat::IDENTITY, [0.5, 0.125]),
            (ahead, to_the_right, [0.5, 0.125]),
            (left, to_the_right * to_the_right, [0.0, 0.625]),
            (above, tilted_left, [0.0, 0.625]),
        ] {
            let mut heard = [0.0; 2];
            microphones().mix(&field, listener, &mut heard);
            assert!(glam::Vec2::from(heard).abs_diff_eq(wanted.into(), 1e-6), "{heard:?}");
        }

        let (mut microphones, mut heard) = (microphones(), [0.0; 8]);
        for listener in [Quat::IDENTITY, to_the_right] {
            microphones.mix(&ahead.repeat(4), listener, &mut heard);
        }
        assert_eq!([0, 2, 4, 6].map(|at| (16.0 * heard[at]).round()), [5.0, 6.0, 7.0, 8.0]);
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
