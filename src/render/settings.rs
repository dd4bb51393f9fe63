//! What is fixed for a renderer's life.

use crate::gpu::{Device, Error, Result};

/// When to work round the fault that [`MultiviewSupport`](super::MultiviewSupport) tells of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workaround {
    /// In the multiview passes of a driver that has the fault.
    #[default]
    WhereNeeded,
    /// Never, which shows the fault.
    Never,
    /// In every eye pass, which shows what it costs.
    Always,
}

/// How to set a renderer up.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    msaa: Option<u32>,
    pub(super) clip_workaround: Workaround,
}

impl Settings {
    /// Samples a pixel, where 1 is off. The default is 4, or 1 on a software driver. Above 1,
    /// shadows are finer too.
    pub fn msaa(mut self, samples: u32) -> Self {
        self.msaa = Some(samples.max(1));
        self
    }

    /// When to work round a driver whose multiview is faulty.
    pub fn clip_workaround(mut self, when: Workaround) -> Self {
        self.clip_workaround = when;
        self
    }

    pub(super) fn samples(&self, device: &Device) -> Result<u32> {
        let (info, limits) = (&device.physical.info, &device.physical.properties.limits);
        let samples = self.msaa.unwrap_or(if info.software { 1 } else { 4 });
        let offered = (limits.framebuffer_color_sample_counts
            & limits.framebuffer_depth_sample_counts)
            .as_raw();
        if !samples.is_power_of_two() || samples & offered == 0 {
            let counts: Vec<u32> =
                (0..7).map(|bit| 1 << bit).filter(|count| count & offered != 0).collect();
            return Err(Error::Unsupported(format!(
                "{} cannot take {samples} samples a pixel, only {counts:?}",
                info.name
            )));
        }
        Ok(samples)
    }
}
