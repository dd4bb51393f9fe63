//! The thread that decodes sound ahead of the clock, for the device to take.

use std::sync::{Arc, Mutex, Once};
use std::time::{Duration, Instant};

use super::device::Device;
use super::mixer::{Chunk, Mixer};
use super::{Shared, State};
use crate::media::error::Cause;
use crate::media::sound::{SoundDecoder, SoundReader, SoundTracks};
use crate::media::{Video, lock};

/// How often a live source is asked for more sound.
const LIVE_POLL: Duration = Duration::from_millis(5);
/// Packets that start this many seconds before a seek's target prime the decoder.
const LEAD_IN: f64 = 0.5;

struct Speaker {
    shared: Arc<Shared>,
    /// Locked after the shared state, where both are.
    mixer: Arc<Mutex<Mixer>>,
    sound: SoundTracks,
    origin: f64,
}

/// Plays the video's sound, if it has any, until the player is dropped or a live source is lost.
pub fn start(shared: &Arc<Shared>, video: &Video) {
    let Some((sound, origin)) = video.sound.clone() else { return };
    let (shared, is_live) = (shared.clone(), sound.is_live());
    let run = move || {
        let opened = Device::find().and_then(|device| {
            let mixer = Arc::new(Mutex::new(Mixer::new(device.rate(), device.channels())));
            let (state, source) = (shared.clone(), mixer.clone());
            let stream = device.play(move |buffer, latency| {
                fill(&mut state.lock(), &mut lock(&source), buffer, latency, is_live);
            })?;
            Ok((stream, Speaker { shared, mixer, sound, origin }))
        });
        match opened {
            Ok((_stream, speaker)) => {
                if let Err(cause) = if is_live { speaker.play_live() } else { speaker.play_file() }
                {
                    log::warn!("the sound cannot be decoded: {cause}");
                }
            }
            Err(cause) => {
                static WARNED: Once = Once::new();
                WARNED.call_once(|| log::warn!("playing silently, with no sound device: {cause}"));
            }
        }
    };
    if let Err(error) = std::thread::Builder::new().name("sound".into()).spawn(run) {
        log::warn!("playing silently: {error}");
    }
}

fn fill(state: &mut State, mixer: &mut Mixer, buffer: &mut [f32], latency: f64, is_live: bool) {
    if is_live {
        mixer.fill_in_turn(buffer);
    } else if let Some(start) =
        mixer.follow(&mut state.playhead, buffer.len(), latency, Instant::now())
    {
        mixer.fill(buffer, start, &state.playhead);
    }
    // Loudness goes roughly with the cube root of amplitude.
    let gain = if state.muted || state.playhead.is_paused() { 0.0 } else { state.volume.powi(3) };
    buffer.iter_mut().for_each(|sample| *sample *= gain);
}

impl Speaker {
    fn open(&self, time: f64) -> Result<(SoundReader, SoundDecoder), Cause> {
        let reader = SoundReader::open(&self.sound, self.origin, time, &self.shared.stop)?;
        let mixer = lock(&self.mixer);
        let (rate, channels) = (mixer.rate, mixer.channels);
        drop(mixer);
        Ok((reader, SoundDecoder::new(&self.sound.tracks[0], rate, channels)?))
    }

    fn play_file(&self) -> Result<(), Cause> {
        let (mut seeks, mut lap) = (None, 0);
        while let Some(state) = self
            .shared
            .wait_until(|state| Some(state.playhead.seeks) != seeks || self.is_near(state, lap))
        {
            let mut from = 0.0;
            if seeks.replace(state.playhead.seeks) != seeks {
                let mut mixer = lock(&self.mixer);
                mixer.seeks = state.playhead.seeks;
                mixer.chunks.clear();
                (lap, from) = (0, state.playhead.clock(Instant::now()));
            }
            drop(state);
            self.play_lap(lap, from)?;
            lap += 1;
        }
        Ok(())
    }

    /// Whether a lap starts soon enough to be read.
    fn is_near(&self, state: &State, lap: u32) -> bool {
        let soon = state.playhead.clock(Instant::now()) + 1.0;
        state.playhead.lap_start(lap).is_some_and(|start| start < soon)
    }

    /// Decodes to the end of the sound or of the pictures, or until a seek.
    fn play_lap(&self, lap: u32, from: f64) -> Result<(), Cause> {
        let (mut reader, mut decoder) = self.open(from)?;
        while let Some(packet) = reader.next() {
            if packet.track != 0 || packet.time < from - LEAD_IN {
                continue;
            }
            let (time, samples) = decoder.decode(&packet);
            let is_over = |state: &State| {
                state.playhead.seeks != lock(&self.mixer).seeks
                    || state.playhead.length.is_some_and(|length| time >= length)
            };
            let state =
                self.shared.wait_until(|state| is_over(state) || !lock(&self.mixer).is_full());
            if state.is_none_or(|state| is_over(&state)) {
                break;
            }
            if time + packet.duration >= from {
                lock(&self.mixer).chunks.push_back(Chunk { lap, time, samples });
            }
        }
        Ok(())
    }

    fn play_live(&self) -> Result<(), Cause> {
        let (mut reader, mut decoder) = self.open(0.0)?;
        while !self.shared.stop.is_cancelled() && !reader.is_lost() {
            while let Some(packet) = reader.next() {
                if packet.track == 0 {
                    let (time, samples) = decoder.decode(&packet);
                    let mut mixer = lock(&self.mixer);
                    while mixer.is_full() {
                        mixer.chunks.pop_front();
                    }
                    mixer.chunks.push_back(Chunk { lap: 0, time, samples });
                }
            }
            std::thread::sleep(LIVE_POLL);
        }
        Ok(())
    }
}
