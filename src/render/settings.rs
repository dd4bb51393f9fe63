//! What is fixed for a renderer's life.

use crate::gpu::{Device, Error, Result};

/// How to set a renderer up.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    msaa: Option<u32>,
    pub(super) no_clip_workaround: bool,
}

impl Settings {
    /// Samples a pixel, where 1 is off. The default is 4, or 1 on a software driver. Above 1,
    /// shadows are finer too.
    pub fn msaa(mut self, samples: u32) -> Self {
        self.msaa = Some(samples.max(1));
        self
    }

    /// Whether to work round a driver whose multiview is faulty, which is the default. Turning
    /// this off shows the fault, and measures what the workaround costs.
    pub fn clip_workaround(mut self, allowed: bool) -> Self {
        self.no_clip_workaround = !allowed;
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
