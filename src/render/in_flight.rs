//! A recorder with a command buffer and a fence for each frame in flight. Both the renderer and the
//! headset submit through this.

use ash::vk;

use super::api::recorder::Recorder;
use super::api::settings::Settings;
use crate::gpu::{Commands, Error, Gpu, Result, Submission};

pub struct FramesInFlight {
    /// First, because dropping them waits for the GPU.
    submissions: Vec<Submission>,
    pub recorder: Recorder,
    /// A submission failed, so images may not be in the layouts that the next frame would assume.
    failed: bool,
}

impl FramesInFlight {
    pub fn new(gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let recorder = Recorder::new(gpu, settings)?;
        let submission = |slot| Submission::new(&gpu.device, &format!("frame slot {slot}"));
        Ok(Self {
            submissions: (0..recorder.slot_count()).map(submission).collect::<Result<_>>()?,
            recorder,
            failed: false,
        })
    }

    /// The first is the slot of the next frame.
    pub fn slots_oldest_first(&self) -> impl Iterator<Item = usize> + use<> {
        let (oldest, count) = (self.recorder.slot(), self.submissions.len());
        (0..count).map(move |age| (oldest + age) % count)
    }

    /// Waits for a slot's frame, and takes its timings.
    pub fn wait(&mut self, slot: usize) -> Result<()> {
        self.submissions[slot].wait()?;
        self.recorder.profiler.collect(slot)
    }

    pub fn check(&self) -> Result<()> {
        if self.failed { Err(Error::DeviceLost("draw after a failed frame")) } else { Ok(()) }
    }

    /// Waits for the next slot, has `record` record one frame there, and submits it. `semaphores`
    /// are one to wait for before writing colour, and one to signal at the end.
    pub fn submit<T>(
        &mut self,
        semaphores: Option<[vk::Semaphore; 2]>,
        record: impl FnOnce(&mut Recorder, &Commands) -> T,
    ) -> Result<T> {
        self.check()?;
        let slot = self.recorder.slot();
        let submitted = self.submissions[slot]
            .submit(semaphores, |commands| record(&mut self.recorder, commands));
        if submitted.is_err() {
            self.failed = true;
            self.recorder.profiler.in_flight[slot] = None;
        }
        submitted
    }
}
