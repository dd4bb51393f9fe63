//! What is fixed for a renderer's life.

use std::path::PathBuf;

use crate::gpu::{Gpu, Result};
use crate::render::software::clip_workaround::Workaround;
use crate::render::software::quality::{Quality, QualityProfile};

/// How to set a renderer up.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    msaa: Option<u32>,
    quality: Quality,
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
    /// [`Error::SampleCount`](crate::gpu::Error::SampleCount), with the counts that would do.
    pub fn check(&self, gpu: &Gpu) -> Result<()> {
        self.profile(gpu).map(drop)
    }

    pub(super) fn profile(&self, gpu: &Gpu) -> Result<QualityProfile> {
        QualityProfile::new(&gpu.device, self.quality, self.msaa)
    }
}
