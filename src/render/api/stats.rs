//! What a frame cost.

use std::sync::Arc;
use std::time::Duration;

use crate::gpu::{Device, Result, Timestamps};

/// Counts and times for one finished frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Which of the renderer's frames it was, from 0.
    pub frame: u64,
    /// The CPU's time to cull, sort and fill buffers, which is done once whatever the technique.
    pub prepare: Duration,
    /// The CPU's time to record and submit, without waits.
    pub record: Duration,
    /// The GPU's time for each pass, in order, where `resolve` is the composite pass. It is empty
    /// on a device with no timestamps.
    pub passes: Vec<(&'static str, Duration)>,
    /// The draw calls recorded, in all passes.
    pub draws: u64,
    /// The triangles that those calls name. Under multiview each is drawn in every view.
    pub triangles: u64,
    /// The parts of objects that culling kept out of the eye pass.
    pub culled: u64,
}

impl FrameStats {
    /// The GPU's time for the whole frame.
    pub fn gpu(&self) -> Duration {
        self.passes.iter().map(|(_, time)| *time).sum()
    }
}

/// Keeps each frame's counts and timestamps until the frame has finished.
pub struct Profiler {
    /// For each slot. There are none on a queue that cannot write timestamps.
    timestamps: Vec<Timestamps>,
    /// For each slot, from recording until the frame is collected.
    pub in_flight: Vec<Option<FrameStats>>,
    pub latest: Option<FrameStats>,
}

impl Profiler {
    pub fn new(device: &Arc<Device>, slots: usize) -> Result<Self> {
        let timestamps = (0..slots).filter_map(|_| Timestamps::new(device).transpose());
        let timestamps = timestamps.collect::<Result<_>>()?;
        Ok(Self { timestamps, in_flight: vec![None; slots], latest: None })
    }

    pub fn timestamps(&self, slot: usize) -> Option<&Timestamps> {
        self.timestamps.get(slot)
    }

    /// Takes in the times of a slot's frame, which must have finished.
    pub fn collect(&mut self, slot: usize) -> Result<()> {
        let Some(mut stats) = self.in_flight[slot].take() else { return Ok(()) };
        stats.passes = self.timestamps(slot).map_or(Ok(Vec::new()), Timestamps::read)?;
        // Stored benchmark reports know the composite pass by this name.
        for (name, _) in stats.passes.iter_mut().filter(|(name, _)| *name == "composite") {
            *name = "resolve";
        }
        self.latest = Some(stats);
        Ok(())
    }
}
