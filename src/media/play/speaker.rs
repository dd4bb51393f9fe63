//! The thread that keeps the sound device open, and decodes sound ahead of the clock for it.

use std::sync::{Arc, Mutex, MutexGuard, Once};
use std::time::{Duration, Instant};

use super::device::{Device, Stream};
use super::mixer::{Chunk, Cue, Mixer};
use super::shared::{Shared, State};
use super::tempo::Tempo;
use crate::media::error::Cause;
use crate::media::sound::ambisonics::Ambisonics;
use crate::media::sound::{SoundDecoder, SoundReader, SoundTracks};
use crate::media::{Video, lock};

/// How often a live source is asked for more sound.
const LIVE_POLL: Duration = Duration::from_millis(5);
/// Packets that start this many seconds before a seek's target prime the decoder.
const LEAD_IN: f64 = 0.5;
/// The pause before looking for a device again doubles from the first of these to the second.
const RETRY_DELAYS: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(2)];

/// One opening of the device.
struct Speaker<'a> {
    shared: &'a Shared,
    /// Locked after the shared state, where both are.
    mixer: Arc<Mutex<Mixer>>,
    stream: Stream,
    sound: &'a SoundTracks,
    origin: f64,
}

/// Plays the video's sound, if it has any, until the player is dropped or a live source is lost.
pub fn start(shared: &Arc<Shared>, video: &Video) {
    let Some((sound, origin)) = video.sound.clone() else { return };
    let (shared, thread) = (shared.clone(), std::thread::Builder::new().name("sound".into()));
    if let Err(error) = thread.spawn(move || run(&shared, &sound, origin)) {
        log::warn!("playing silently: {error}");
    }
}

/// The clock runs on by itself while there is no device, and a new one joins in where it is.
fn run(shared: &Arc<Shared>, sound: &SoundTracks, origin: f64) {
    let [mut delay, longest_delay] = RETRY_DELAYS;
    while !shared.stop.is_cancelled() && !sound.is_lost() {
        match Speaker::open(shared, sound, origin) {
            Ok(speaker) => {
                let opened = Instant::now();
                if std::mem::take(&mut shared.lock().has_lost_sound_device) {
                    log::info!("the sound device is back");
                }
                let Some(cause) = speaker.play() else { break };
                shared.lock().has_lost_sound_device = true;
                // One that fails as soon as it is opened is not worth a line each time.
                if opened.elapsed() > longest_delay || delay == RETRY_DELAYS[0] {
                    log::warn!("the sound device was lost ({cause}); trying again");
                    delay = RETRY_DELAYS[0];
                }
            }
            Err(cause) if shared.lock().has_lost_sound_device => log::debug!("no sound: {cause}"),
            Err(cause) => {
                static WARNED: Once = Once::new();
                WARNED.call_once(|| log::warn!("playing silently, with no sound device: {cause}"));
            }
        }
        std::thread::sleep(delay);
        delay = longest_delay.min(2 * delay);
    }
    shared.lock().has_lost_sound_device = false;
}

fn fill(state: &mut State, mixer: &mut Mixer, buffer: &mut [f32], latency: Duration, live: bool) {
    let is_ambisonic = mixer.microphones.is_some();
    let field_length =
        if is_ambisonic { buffer.len() / mixer.speakers * mixer.channels } else { 0 };
    let mut field = vec![0.0; field_length];
    let decoded = if is_ambisonic { &mut field[..] } else { &mut *buffer };
    if live {
        mixer.fill_in_turn(decoded);
    } else if let Some(start) =
        mixer.follow(&mut state.playhead, decoded.len(), latency, Instant::now())
    {
        mixer.fill(decoded, start, &state.playhead);
    }
    if let Some(microphones) = &mut mixer.microphones {
        microphones.mix(&field, state.listener, buffer);
    }
    // Loudness goes roughly with the cube root of amplitude.
    let gain = if state.muted || state.playhead.is_paused() { 0.0 } else { state.volume.powi(3) };
    buffer.iter_mut().for_each(|sample| *sample *= gain);
}

fn cue_of(state: &State) -> Cue {
    Cue { seeks: state.playhead.seeks, speed: state.playhead.speed(), track: state.sound_track }
}

impl<'a> Speaker<'a> {
    fn open(shared: &'a Arc<Shared>, sound: &'a SoundTracks, origin: f64) -> Result<Self, Cause> {
        let device = Device::find()?;
        let mixer = Arc::new(Mutex::new(Mixer::new(device.rate(), device.channels())));
        let (state, source, live) = (shared.clone(), mixer.clone(), sound.is_live());
        let stream = device.play(move |buffer, latency| {
            fill(&mut state.lock(), &mut lock(&source), buffer, latency, live);
        })?;
        Ok(Self { shared, mixer, stream, sound, origin })
    }

    /// Plays until the player is dropped or a live source is lost, or says how the device failed.
    fn play(&self) -> Option<String> {
        while !self.shared.stop.is_cancelled() && !self.sound.is_lost() {
            if let Some(cause) = self.stream.failure() {
                return Some(cause);
            }
            let (state, now) = (self.shared.lock(), Instant::now());
            let (cue, lap, time) =
                (cue_of(&state), state.playhead.lap(now), state.playhead.time(now));
            let field = self.sound.track(cue.track).ambisonics.as_ref();
            lock(&self.mixer).restart(cue, field.map(Ambisonics::first_order));
            drop(state);
            let live = self.sound.is_live();
            if let Err(cause) =
                if live { self.play_live(cue) } else { self.play_file(cue, lap, time) }
            {
                if !self.must_stop() {
                    log::warn!("the sound cannot be decoded: {cause}");
                }
                // Another track may decode.
                self.wait_until(cue, |_| false);
            }
        }
        None
    }

    fn must_stop(&self) -> bool {
        self.shared.stop.is_cancelled() || self.sound.is_lost() || self.stream.failure().is_some()
    }

    /// The state once it is ready, or `None` as soon as `cue` is out of date.
    fn wait_until(
        &self,
        cue: Cue,
        is_ready: impl Fn(&State) -> bool,
    ) -> Option<MutexGuard<'_, State>> {
        let is_over = |state: &State| cue_of(state) != cue || self.must_stop();
        self.shared.wait_until(|state| is_over(state) || is_ready(state)).filter(|it| !is_over(it))
    }

    fn decoder(&self, cue: Cue, time: f64) -> Result<(SoundReader, SoundDecoder, Tempo), Cause> {
        let sound = self.sound.only(cue.track);
        let reader = SoundReader::open(&sound, self.origin, time, &self.shared.stop)?;
        let Mixer { rate, channels, .. } = *lock(&self.mixer);
        let decoder = match &sound.tracks[0] {
            track if track.ambisonics.is_some() => SoundDecoder::first_order(track, rate)?,
            track => SoundDecoder::new(track, rate, channels)?,
        };
        Ok((reader, decoder, Tempo::new(rate, channels, cue.speed)))
    }

    fn play_file(&self, cue: Cue, first_lap: u32, from: f64) -> Result<(), Cause> {
        for lap in first_lap.. {
            let starts_soon = |state: &State| {
                let soon = state.playhead.clock(Instant::now()) + cue.speed;
                state.playhead.lap_start(lap).is_some_and(|start| start < soon)
            };
            if self.wait_until(cue, starts_soon).is_none() {
                break;
            }
            self.play_lap(cue, lap, if lap == first_lap { from } else { 0.0 })?;
        }
        Ok(())
    }

    /// Decodes to the end of the sound or of the pictures, or until `cue` is out of date.
    fn play_lap(&self, cue: Cue, lap: u32, from: f64) -> Result<(), Cause> {
        let (mut reader, mut decoder, mut tempo) = self.decoder(cue, from)?;
        while let Some(packet) = reader.next() {
            if packet.time < from - LEAD_IN {
                continue;
            }
            let (time, samples) = decoder.decode(&packet);
            if time + packet.duration < from {
                continue;
            }
            let (time, samples) = tempo.apply(time, samples)?;
            let is_past_end = |state: &State| state.playhead.length.is_some_and(|end| time >= end);
            let state =
                self.wait_until(cue, |state| is_past_end(state) || !lock(&self.mixer).is_full());
            if state.is_none_or(|state| is_past_end(&state)) {
                break;
            }
            lock(&self.mixer).chunks.push_back(Chunk { lap, time, samples });
        }
        Ok(())
    }

    fn play_live(&self, cue: Cue) -> Result<(), Cause> {
        let (mut reader, mut decoder, _) = self.decoder(cue, 0.0)?;
        while self.wait_until(cue, |_| true).is_some() {
            while let Some(packet) = reader.next() {
                let (time, samples) = decoder.decode(&packet);
                let mut mixer = lock(&self.mixer);
                while mixer.is_full() {
                    mixer.chunks.pop_front();
                }
                mixer.chunks.push_back(Chunk { lap: 0, time, samples });
            }
            std::thread::sleep(LIVE_POLL);
        }
        Ok(())
    }
}
