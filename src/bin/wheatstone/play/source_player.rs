//! One of the scene's video sources: its player, its analysis, and the change to another input.

use std::time::Instant;

use anyhow::Result;
use wheatstone::calibration::{AnalysisThread, UploadTarget};
use wheatstone::media::{Frame, Input, Player, Status};

use crate::world::World;

/// What an update did.
#[derive(Clone, Copy, Default)]
pub struct Update {
    /// A picture or a depth map was uploaded.
    pub has_uploaded: bool,
    /// The input that was being opened has taken over.
    pub has_switched: bool,
}

pub struct SourcePlayer {
    pub name: String,
    pub input: Input,
    pub player: Player,
    /// What will take the player's place, once it has a frame to show.
    pub successor: Option<(Input, Player)>,
    pub has_shown: bool,
    has_reported_failure: bool,
    analysis: AnalysisThread,
    /// The newest frame, and whether it has yet to be uploaded.
    frame: Option<(Frame, bool)>,
}

impl SourcePlayer {
    pub fn new(name: String, input: Input, player: Player) -> Self {
        Self {
            name,
            input,
            player,
            successor: None,
            has_shown: false,
            has_reported_failure: false,
            analysis: AnalysisThread::start(),
            frame: None,
        }
    }

    /// The newest frame.
    pub fn frame(&self) -> Option<&Frame> {
        self.frame.as_ref().map(|(frame, _)| frame)
    }

    /// Has the current frame uploaded once more.
    pub fn show_again(&mut self) {
        if let Some((_, is_new)) = &mut self.frame {
            *is_new = true;
        }
    }

    /// Uploads the frame that is due at `display_time`. Each failure is returned once.
    pub fn update(
        &mut self,
        world: &mut World,
        target: &mut impl UploadTarget,
        aspect: f32,
        display_time: Instant,
    ) -> Result<Update> {
        let mut update = Update::default();
        if let Some((_, successor)) = &mut self.successor {
            successor.set_stager(target.stager());
        }
        let first = self.take_over(display_time)?;
        if first.is_some() {
            // The last input's depth and alignment would bend this one's first frames.
            world.calibrator.forget(target, &self.name);
            (update.has_switched, update.has_uploaded) = (true, true);
        }
        self.player.set_stager(target.stager());
        if let Status::Failed(error) = self.player.status()
            && !std::mem::replace(&mut self.has_reported_failure, true)
        {
            return Err(error.into());
        }
        if let Some(frame) = first.or_else(|| self.player.poll_at(display_time)) {
            self.frame = Some((frame, true));
        }
        let Some((frame, is_new)) = &mut self.frame else { return Ok(update) };
        let is_photo = self.player.info().is_some_and(|info| info.still);
        let request = world.request(&self.name, frame, aspect);
        let (is_new, queued) = (std::mem::take(is_new), self.player.queued_frames());
        // The video never waits for an estimate. One that brings its own map is nothing without it.
        let mut due = (is_new && frame.depth().is_none()).then(|| frame.clone());
        if let Some((analysed, analysis)) = self.analysis.poll(frame, &queued, request, is_photo) {
            update.has_uploaded |= world.calibrator.depth(&self.name).is_some();
            let realigned = world.calibrator.apply(target, &self.name, analysis)?;
            update.has_uploaded |= world.calibrator.depth(&self.name).is_some();
            if analysed.depth().is_some() && frame.depth().is_some() {
                due = Some(analysed);
            } else if realigned {
                due = Some(frame.clone());
            }
        }
        if let Some(frame) = due {
            match world.upload(target, &self.name, &self.input, &frame) {
                Ok(()) => (self.has_shown, update.has_uploaded) = (true, true),
                // Each frame of a video that is too large fails in the same way.
                Err(_) if std::mem::replace(&mut self.has_reported_failure, true) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(update)
    }

    /// Puts the successor in the player's place if it has a first frame, and returns that.
    fn take_over(&mut self, display_time: Instant) -> Result<Option<Frame>> {
        let Some((input, mut player)) = self.successor.take() else { return Ok(None) };
        if let Status::Failed(error) = player.status() {
            return Err(error.into());
        }
        let first = player.poll_at(display_time);
        if first.is_some() {
            (self.input, self.player, self.analysis) = (input, player, AnalysisThread::start());
            self.has_reported_failure = false;
        } else {
            self.successor = Some((input, player));
        }
        Ok(first)
    }
}
