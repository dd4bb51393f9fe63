//! One technique drawing one workload.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wheatstone::gpu::Gpu;
use wheatstone::render::{Foveation, Renderer, Settings, Shot, Technique};
use wheatstone::stereo::Mode;

use super::samples::Sample;
use super::workload::Workload;

/// Enough to build the pipelines, upload the meshes and fill every frame slot.
const FIRST_FRAMES: u32 = 3;

/// Each has its own renderer, so that taking turns allocates nothing.
pub struct Case {
    renderer: Renderer,
    technique: Technique,
    foveation: Foveation,
    pub memory_bytes: u64,
}

impl Case {
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        (technique, foveation): (Technique, Foveation),
        workload: &mut Workload,
    ) -> Result<Self> {
        let before = gpu.memory_in_use();
        let mut case =
            Self { renderer: Renderer::new(gpu, settings)?, technique, foveation, memory_bytes: 0 };
        for frame in 0..FIRST_FRAMES {
            case.latency(workload, frame)?;
        }
        case.memory_bytes = gpu.memory_in_use().saturating_sub(before);
        Ok(case)
    }

    /// Both eyes, the left above the right.
    pub fn picture(&mut self, workload: &mut Workload, frame: u32) -> Result<Vec<u8>> {
        workload.upload(&mut self.renderer, frame)?;
        let time = workload.go_to(frame);
        let shot =
            Shot::new(&workload.scene).at(time).technique(self.technique).foveation(self.foveation);
        Ok(self.renderer.render(&shot, workload.size, &Mode::Tb.into())?.rgba)
    }

    /// From the upload until the GPU has finished. No other frame is in flight to blur the time.
    pub fn latency(&mut self, workload: &mut Workload, frame: u32) -> Result<Sample> {
        let started = Instant::now();
        let upload = self.submit(workload, frame)?;
        let submitted = started.elapsed();
        self.renderer.finish()?;
        let latency = started.elapsed();
        let stats = self.renderer.stats().context("the frame left no figures")?.clone();
        Ok(Sample { latency, upload, waited: latency - submitted, stats })
    }

    /// The mean time from one frame to the next, over `count` of them, with two in flight.
    pub fn interval(
        &mut self,
        workload: &mut Workload,
        first: u32,
        count: u32,
    ) -> Result<Duration> {
        // The third is the first to wait for an earlier one, as all do from then on.
        let timed = first + 3;
        (first..timed).try_for_each(|frame| self.submit(workload, frame).map(drop))?;
        let started = Instant::now();
        (timed..timed + count).try_for_each(|frame| self.submit(workload, frame).map(drop))?;
        let elapsed = started.elapsed();
        self.renderer.finish()?;
        Ok(elapsed / count)
    }

    /// Returns how long the upload took.
    fn submit(&mut self, workload: &mut Workload, frame: u32) -> Result<Duration> {
        let (time, started) = (workload.go_to(frame), Instant::now());
        workload.upload(&mut self.renderer, frame)?;
        let upload = started.elapsed();
        let shot =
            Shot::new(&workload.scene).at(time).technique(self.technique).foveation(self.foveation);
        self.renderer.draw(&shot, workload.size, &workload.output)?;
        Ok(upload)
    }
}
