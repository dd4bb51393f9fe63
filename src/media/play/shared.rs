//! What a player's threads have in common. Nobody decodes or waits while holding its lock.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use glam::Quat;

use super::playhead::Playhead;
use crate::frame::Stager;
use crate::media::{Cancel, Error, Info, lock};

/// How often a waiting thread looks at what the passing of time has changed.
const TICK: Duration = Duration::from_millis(10);
const TICK_WHILE_PAUSED: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    pub stop: Cancel,
}

pub struct State {
    pub info: Option<Arc<Info>>,
    pub failure: Option<Error>,
    pub playhead: Playhead,
    pub has_shown: bool,
    pub stager: Option<Stager>,
    /// When a live source last gave a frame, unless it has been lost since.
    pub last_arrival: Option<Instant>,
    pub volume: f32,
    pub muted: bool,
    /// How the head is turned within ambisonic sound.
    #[cfg_attr(not(feature = "sound"), allow(dead_code))]
    pub listener: Quat,
    /// The sound track that was asked for, in the file's order.
    pub sound_track: Option<usize>,
    pub has_lost_sound_device: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            info: None,
            failure: None,
            playhead: Playhead::default(),
            has_shown: false,
            stager: None,
            last_arrival: None,
            volume: 1.0,
            muted: false,
            listener: Quat::IDENTITY,
            sound_track: None,
            has_lost_sound_device: false,
        }
    }
}

impl State {
    /// An input that is still opening gets the benefit of the doubt.
    pub fn can_seek(&self) -> bool {
        self.info.as_ref().is_none_or(|info| !info.live && !info.still)
    }
}

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Changes the state, and wakes those who wait on it.
    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.lock());
        self.wake();
        result
    }

    pub fn wake(&self) {
        self.changed.notify_all();
    }

    /// The state once it is ready, or `None` if the player is dropped first.
    pub fn wait_until(
        &self,
        mut is_ready: impl FnMut(&mut State) -> bool,
    ) -> Option<MutexGuard<'_, State>> {
        let mut state = self.lock();
        while !self.stop.is_cancelled() {
            if is_ready(&mut state) {
                return Some(state);
            }
            let tick = if state.playhead.is_paused() { TICK_WHILE_PAUSED } else { TICK };
            state =
                self.changed.wait_timeout(state, tick).unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }
}
