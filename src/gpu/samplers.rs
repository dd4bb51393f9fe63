//! One sampler for each way of filtering and wrapping, made when first needed.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::{self, SamplerAddressMode as Address};

use super::{Device, Filter, Owned, Result};

pub(crate) struct Samplers {
    made: HashMap<(Filter, bool, [Address; 2]), Owned<vk::Sampler>>,
    device: Arc<Device>,
}

impl Samplers {
    pub(crate) fn new(device: &Arc<Device>) -> Self {
        Self { made: HashMap::new(), device: device.clone() }
    }

    pub(crate) fn clamped(&mut self, filter: Filter) -> Result<vk::Sampler> {
        self.get(filter, [Address::CLAMP_TO_EDGE; 2])
    }

    pub(crate) fn get(&mut self, filter: Filter, wrap: [Address; 2]) -> Result<vk::Sampler> {
        self.magnifying(filter, filter.is_nearest(), wrap)
    }

    /// With `filter` only where the texture is shrunk.
    pub(crate) fn magnifying(
        &mut self,
        filter: Filter,
        is_nearest: bool,
        wrap: [Address; 2],
    ) -> Result<vk::Sampler> {
        if let Some(sampler) = self.made.get(&(filter, is_nearest, wrap)) {
            return Ok(**sampler);
        }
        let sampler = filter.sampler(&self.device, is_nearest, wrap)?;
        Ok(**self.made.entry((filter, is_nearest, wrap)).or_insert(sampler))
    }
}
