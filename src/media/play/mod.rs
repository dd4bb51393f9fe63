//! Video in real time, with its sound.

mod clock;
#[cfg(feature = "sound")]
mod device;
#[cfg(feature = "sound")]
mod microphones;
#[cfg(feature = "sound")]
mod mixer;
mod playhead;
mod shared;
#[cfg(feature = "sound")]
mod speaker;
#[cfg(feature = "sound")]
mod tempo;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::Quat;

use super::{Error, Frame, Info, Input};
use crate::frame::Stager;
use shared::Shared;

/// A live source that has been silent for this long has stalled.
const STALL: Duration = Duration::from_secs(2);

/// What a [`Player`] is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It waits for the first frame.
    Opening,
    /// Time passes.
    Playing,
    /// It holds a frame, as it was asked to.
    Paused,
    /// It holds the last frame, since it does not loop.
    Ended,
    /// A live source has stalled, or was lost and is being opened again.
    Waiting,
    /// It has given up.
    Failed(Error),
}

/// Plays an input against the clock, looping unless told otherwise.
///
/// Only [`Self::open`] ever blocks. Frames that the caller is too slow for are dropped. With the
/// `sound` feature the sound plays on the default device, and the clock follows that device. A
/// live source gives its newest frame. A source or a sound device that is lost is opened again.
///
/// ```no_run
/// use wheatstone::media::{Input, Player};
///
/// let mut player = Player::open(&Input::file("film.mkv"))?;
/// loop {
///     if let Some(frame) = player.poll() {
///         println!("upload the frame at {} s", frame.time());
///     }
/// }
/// # Ok::<(), wheatstone::media::Error>(())
/// ```
#[doc(alias = "playback", alias = "MediaPlayer")]
pub struct Player {
    shared: Arc<Shared>,
}

impl Player {
    /// The least and the greatest [speed](Self::set_speed).
    pub const SPEEDS: std::ops::RangeInclusive<f64> = 0.25..=4.0;

    /// Starts opening `input`, and returns at once. [`Self::status`] says how that went.
    pub fn start(input: &Input) -> Self {
        let shared = Arc::new(Shared::default());
        let (theirs, their_input) = (shared.clone(), input.clone());
        let thread = std::thread::Builder::new().name("play".into());
        if let Err(error) = thread.spawn(move || worker::run(&theirs, &their_input)) {
            shared.lock().failure = Some(Error::new(input, error));
        }
        Self { shared }
    }

    /// As [`Self::start`], but waits until the input is open.
    ///
    /// # Errors
    /// As [`Video::open`](super::Video::open).
    pub fn open(input: &Input) -> Result<Self, Error> {
        let player = Self::start(input);
        let state =
            player.shared.wait_until(|state| state.info.is_some() || state.failure.is_some());
        let failure = state.and_then(|state| state.failure.clone());
        failure.map_or(Ok(player), Err)
    }

    /// Has the player's own thread [stage](Frame::stage) each frame that it decodes from now on.
    pub fn set_stager(&mut self, stager: Option<Stager>) {
        self.shared.lock().stager = stager;
    }

    /// The frame that is due now, unless it was given before. After opening or seeking, the clock
    /// starts when the first frame is taken.
    pub fn poll(&mut self) -> Option<Frame> {
        self.poll_at(Instant::now())
    }

    /// As [`Self::poll`], for a picture that will reach the screen at `display_time`, so that it
    /// goes with the sound that is heard then. A window's `Surface::display_time` predicts that.
    #[doc(alias = "predictedDisplayTime", alias = "lip sync")]
    pub fn poll_at(&mut self, display_time: Instant) -> Option<Frame> {
        let mut state = self.shared.lock();
        let seeks = state.playhead.seeks;
        let frame = state.playhead.poll(display_time);
        state.has_shown |= frame.is_some();
        // A step back is a seek. Otherwise the threads have nothing new to do.
        if frame.is_some() || state.playhead.seeks != seeks {
            self.shared.wake();
        }
        frame
    }

    /// The display time from which [`Self::poll_at`] has another frame to give, so that a caller
    /// can sleep until then. `None` if it is paused or has ended, or that frame is not decoded yet.
    pub fn next_frame_due(&self) -> Option<Instant> {
        self.shared.lock().playhead.next_due(Instant::now())
    }

    /// The few frames that are decoded and not yet due, in order, for work that has to run ahead
    /// of the picture. They share their pixels with those that [`Self::poll`] will give.
    #[doc(alias = "lookahead", alias = "peek")]
    pub fn queued_frames(&self) -> Vec<Frame> {
        self.shared.lock().playhead.queued().cloned().collect()
    }

    /// What it is doing.
    pub fn status(&self) -> Status {
        let state = self.shared.lock();
        let is_silent = state.last_arrival.is_none_or(|arrival| arrival.elapsed() > STALL);
        match (&state.failure, &state.info) {
            (Some(error), _) => Status::Failed(error.clone()),
            (None, None) => Status::Opening,
            (None, Some(info)) if info.live && is_silent => Status::Waiting,
            _ if state.playhead.has_ended(Instant::now()) => Status::Ended,
            _ if state.playhead.is_paused() => Status::Paused,
            _ => Status::Playing,
        }
    }

    /// What the input is, once it is open.
    pub fn info(&self) -> Option<Arc<Info>> {
        self.shared.lock().info.clone()
    }

    /// The position in seconds.
    pub fn time(&self) -> f64 {
        self.time_at(Instant::now())
    }

    /// What the position will be at `display_time`.
    pub fn time_at(&self, display_time: Instant) -> f64 {
        self.shared.lock().playhead.time(display_time)
    }

    /// The length in seconds: as declared, and as measured once the end has been reached.
    pub fn duration(&self) -> Option<f64> {
        let state = self.shared.lock();
        state.playhead.length.or(state.info.as_ref()?.duration)
    }

    /// Whether it was asked to pause.
    pub fn is_paused(&self) -> bool {
        self.shared.lock().playhead.is_paused()
    }

    /// Pauses or resumes. Resuming at the end starts again.
    pub fn set_paused(&mut self, paused: bool) {
        self.shared.change(|state| state.playhead.set_paused(paused, Instant::now()));
    }

    /// Whether it starts again at the end.
    pub fn is_looping(&self) -> bool {
        self.shared.lock().playhead.is_looping()
    }

    /// Sets whether to start again at the end.
    pub fn set_looping(&mut self, looping: bool) {
        self.shared.change(|state| state.playhead.set_looping(looping, Instant::now()));
    }

    /// Goes to exactly the frame that shows at `seconds`, or to the nearest end. Stills and live
    /// sources ignore it.
    pub fn seek(&mut self, seconds: f64) {
        self.shared.change(|state| {
            if state.can_seek() && !seconds.is_nan() {
                state.playhead.seek(seconds.clamp(0.0, 1e9), Instant::now());
            }
        });
    }

    /// Pauses, and goes on by so many frames, or back if negative.
    pub fn step(&mut self, frames: i32) {
        self.shared.change(|state| {
            state.playhead.step(if state.can_seek() { frames } else { 0 }, Instant::now());
        });
    }

    /// The seconds of video that play in one second. It starts at 1.
    pub fn speed(&self) -> f64 {
        self.shared.lock().playhead.speed()
    }

    /// Sets the speed, within [`Self::SPEEDS`]. The sound keeps its pitch. A live source keeps its
    /// own pace.
    #[doc(alias = "playback rate", alias = "tempo")]
    pub fn set_speed(&mut self, speed: f64) {
        if !speed.is_nan() {
            let speed = speed.clamp(*Self::SPEEDS.start(), *Self::SPEEDS.end());
            self.shared.change(|state| state.playhead.set_speed(speed, Instant::now()));
        }
    }

    /// The index in [`Info::sound_tracks`] of the track that plays, if there is any.
    pub fn sound_track(&self) -> Option<usize> {
        let state = self.shared.lock();
        let tracks = &state.info.as_ref()?.sound_tracks;
        let chosen = state.sound_track.filter(|&index| index < tracks.len());
        chosen.or_else(|| tracks.iter().position(|track| track.default))
    }

    /// Goes over to another of [`Info::sound_tracks`]. An index past them means the default one.
    #[doc(alias = "set_audio_track")]
    pub fn set_sound_track(&mut self, index: usize) {
        self.shared.change(|state| state.sound_track = Some(index));
    }

    /// Turns the listener within ambisonic sound, whose front is at -Z and whose top is at +Y.
    /// Other sound ignores it, and what is not a rotation faces ahead.
    #[doc(alias = "head tracking", alias = "spatial audio", alias = "SA3D")]
    pub fn set_listener(&mut self, rotation: Quat) {
        let unit = glam::Vec4::from(rotation).try_normalize();
        self.shared.lock().listener = unit.map_or(Quat::IDENTITY, Quat::from_vec4);
    }

    /// Whether the sound device has gone, and is being waited for.
    pub fn has_lost_sound_device(&self) -> bool {
        self.shared.lock().has_lost_sound_device
    }

    /// The volume, from 0 to 1. It starts at 1.
    pub fn volume(&self) -> f32 {
        self.shared.lock().volume
    }

    /// Sets the volume, on a scale that the ear hears as even.
    pub fn set_volume(&mut self, volume: f32) {
        if !volume.is_nan() {
            self.shared.lock().volume = volume.clamp(0.0, 1.0);
        }
    }

    /// Whether the sound is off.
    pub fn is_muted(&self) -> bool {
        self.shared.lock().muted
    }

    /// Turns the sound off or on, and keeps the volume.
    pub fn set_muted(&mut self, muted: bool) {
        self.shared.lock().muted = muted;
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.shared.change(|_| self.shared.stop.cancel());
    }
}

impl std::fmt::Debug for Player {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Player").field("status", &self.status()).finish_non_exhaustive()
    }
}
