//! Everything that lasts from frame to frame.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::Workaround;
use super::arena::Arena;
use super::assets::Assets;
use super::eye_pass::Samples;
use super::eye_target::EyeTarget;
use super::pipelines::Pipelines;
use super::placement::Shapes;
use super::pool::{Pool, Retired};
use super::shadow::ShadowMap;
use super::video::Video;
use crate::gpu::{Device, Filter, ImageDesc, Owned, Result};

pub(super) struct Resources {
    pub device: Arc<Device>,
    pub samples: u32,
    /// Which passes give an extra instance to draws that may be clipped.
    pub clip_workaround: Workaround,
    pub pipelines: Pipelines,
    pub assets: Assets,
    pub shapes: Arc<Shapes>,
    pub videos: HashMap<String, Video>,
    pub arena: Arena,
    pub shadow_maps: Pool<u32, ShadowMap>,
    pub retired: Retired,
    eye_targets: Pool<(ImageDesc, Samples), EyeTarget>,
    samplers: HashMap<(Filter, [vk::SamplerAddressMode; 2]), Owned<vk::Sampler>>,
}

impl Resources {
    pub(super) fn new(device: &Arc<Device>, samples: u32) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            samples,
            clip_workaround: Workaround::Never,
            pipelines: Pipelines::new(device)?,
            assets: Assets::default(),
            shapes: Arc::new(Shapes::new()),
            videos: HashMap::new(),
            arena: Arena::new(device),
            shadow_maps: Pool::default(),
            retired: Retired::default(),
            eye_targets: Pool::default(),
            samplers: HashMap::new(),
        })
    }

    pub(super) fn begin_frame(&mut self) {
        self.arena.clear();
        self.assets.retire_unused(&mut self.retired);
        self.eye_targets.begin_frame(&mut self.retired);
        self.shadow_maps.begin_frame(&mut self.retired);
    }

    /// A target for this frame's use alone.
    pub(super) fn eye_target(
        &mut self,
        name: &str,
        desc: ImageDesc,
        keep: Samples,
    ) -> Result<Arc<EyeTarget>> {
        let mut pool = std::mem::take(&mut self.eye_targets);
        let target = pool.take((desc, keep), || EyeTarget::new(self, name, desc, keep));
        self.eye_targets = pool;
        target
    }

    /// Whether to give up a little quality for speed. A software driver pays dearly for things that
    /// are nearly free on a GPU, and whoever turns MSAA on there wants quality even so.
    pub(super) fn is_frugal(&self) -> bool {
        self.device.physical.info.software && self.samples == 1
    }

    pub(super) fn mip_filter(&self) -> Filter {
        match self.device.physical.info.software {
            _ if self.is_frugal() => Filter::NearestLevel,
            true => Filter::Mipmapped,
            false => Filter::Anisotropic,
        }
    }

    /// How far a video may be shrunk without mipmaps. Up to 2, a bilinear filter skips no texel.
    pub(super) fn most_texels_a_pixel(&self) -> f32 {
        if self.is_frugal() { 2.0 } else { (-Filter::LOD_BIAS).exp2() }
    }

    pub(super) fn clamped_sampler(&mut self, filter: Filter) -> Result<vk::Sampler> {
        self.sampler(filter, [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2])
    }

    pub(super) fn sampler(
        &mut self,
        filter: Filter,
        wrap: [vk::SamplerAddressMode; 2],
    ) -> Result<vk::Sampler> {
        if let Some(sampler) = self.samplers.get(&(filter, wrap)) {
            return Ok(**sampler);
        }
        let sampler = filter.sampler(&self.device, wrap)?;
        Ok(**self.samplers.entry((filter, wrap)).or_insert(sampler))
    }
}
