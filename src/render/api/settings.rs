//! What is fixed for a renderer's life.

use std::path::PathBuf;

use crate::gpu::{Error, Gpu, Result};
use crate::render::backend::FRAMES_IN_FLIGHT;
use crate::render::software::clip_workaround::Workaround;
use crate::render::software::quality::{Quality, QualityProfile};

/// Each takes a staging buffer for every video.
const MOST_FRAMES_IN_FLIGHT: usize = 16;

/// How to set a renderer up.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    msaa: Option<u32>,
    quality: Quality,
    frames_in_flight: Option<usize>,
    pub(super) clip_workaround: Workaround,
    pub(super) cache_folder: Option<PathBuf>,
}

impl Settings {
    /// Samples a pixel, where 1 is off. The default is 4, or 1 at [`Quality::Light`].
    #[must_use]
    #[doc(alias("multisampling", "antialiasing"))]
    pub fn msaa(self, samples: u32) -> Self {
        Self { msaa: Some(samples.max(1)), ..self }
    }

    /// Whether to give up a little of the picture for speed.
    #[must_use]
    pub fn quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// How many frames the GPU may be working on at once, from 1 to 16. The default is
    /// [`FRAMES_IN_FLIGHT`]. An engine gives its own number.
    #[must_use]
    #[doc(alias("triple buffering", "latency"))]
    pub fn frames_in_flight(self, frames: usize) -> Self {
        Self { frames_in_flight: Some(frames), ..self }
    }

    /// When to work round a driver whose multiview is faulty.
    #[must_use]
    pub fn clip_workaround(self, when: Workaround) -> Self {
        Self { clip_workaround: when, ..self }
    }

    /// Keeps compiled pipelines in `folder` between runs, saving them when the renderer is dropped.
    /// It serves an engine's device as [`GpuOptions::pipeline_cache`] does one of ours.
    ///
    /// [`GpuOptions::pipeline_cache`]: crate::gpu::GpuOptions::pipeline_cache
    #[must_use]
    pub fn pipeline_cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache_folder: Some(folder.into()), ..self }
    }

    /// Whether `gpu` can draw with these settings.
    ///
    /// # Errors
    /// [`Error::SampleCount`], with the counts that would do, or if the number of frames in flight
    /// is out of range.
    pub fn check(&self, gpu: &Gpu) -> Result<()> {
        self.slots()?;
        self.profile(gpu).map(drop)
    }

    pub(super) fn slots(&self) -> Result<usize> {
        match self.frames_in_flight.unwrap_or(FRAMES_IN_FLIGHT) {
            frames @ 1..=MOST_FRAMES_IN_FLIGHT => Ok(frames),
            frames => Err(Error::Invalid(format!(
                "1 to {MOST_FRAMES_IN_FLIGHT} frames can be in flight, not {frames}"
            ))),
        }
    }

    pub(super) fn profile(&self, gpu: &Gpu) -> Result<QualityProfile> {
        QualityProfile::new(&gpu.device, self.quality, self.msaa)
    }
}
