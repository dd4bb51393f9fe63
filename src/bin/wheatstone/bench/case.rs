//! One technique drawing one workload.

use std::ops::Range;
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
    settings: Settings,
    technique: Technique,
    foveation: Foveation,
}

impl Case {
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        technique: Technique,
        foveation: Foveation,
    ) -> Result<Self> {
        let renderer = Renderer::new(gpu, settings)?;
        Ok(Self { renderer, settings: settings.clone(), technique, foveation })
    }

    /// The same with a new renderer. Draw with it before dropping this one, or it will be given the
    /// very same memory.
    pub fn successor(&self, gpu: &Gpu) -> Result<Self> {
        Self::new(gpu, &self.settings, self.technique, self.foveation)
    }

    /// Draws the frames that cost more than later ones.
    pub fn start(&mut self, workload: &mut Workload) -> Result<()> {
        self.run(workload, 0..FIRST_FRAMES).map(drop)
    }

    /// Every view: a quilt, or the left eye above the right.
    pub fn picture(&mut self, workload: &mut Workload, frame: u32) -> Result<Vec<u8>> {
        workload.upload(&mut self.renderer, frame)?;
        let time = workload.go_to(frame);
        let is_quilt = workload.output.mode == Mode::Quilt;
        let output = if is_quilt { workload.output } else { Mode::Tb.into() };
        Ok(self.renderer.render(&self.shot(workload, time), workload.size, &output)?.rgba)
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
        self.submit_all(workload, first..timed)?;
        let started = Instant::now();
        self.submit_all(workload, timed..timed + count)?;
        let elapsed = started.elapsed();
        self.renderer.finish()?;
        Ok(elapsed / count)
    }

    /// The time for all of `frames`, until the GPU has finished the last.
    pub fn run(&mut self, workload: &mut Workload, frames: Range<u32>) -> Result<Duration> {
        let started = Instant::now();
        self.submit_all(workload, frames)?;
        self.renderer.finish()?;
        Ok(started.elapsed())
    }

    fn submit_all(&mut self, workload: &mut Workload, mut frames: Range<u32>) -> Result<()> {
        frames.try_for_each(|frame| self.submit(workload, frame).map(drop))
    }

    /// Returns how long the upload took.
    fn submit(&mut self, workload: &mut Workload, frame: u32) -> Result<Duration> {
        let (time, started) = (workload.go_to(frame), Instant::now());
        workload.upload(&mut self.renderer, frame)?;
        let upload = started.elapsed();
        self.renderer.draw(&self.shot(workload, time), workload.size, &workload.output)?;
        Ok(upload)
    }

    fn shot<'a>(&self, workload: &'a Workload, time: f64) -> Shot<'a> {
        Shot::new(&workload.scene).at(time).technique(self.technique).foveation(self.foveation)
    }
}
