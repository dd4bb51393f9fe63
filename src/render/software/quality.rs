//! Every saving that is made for software drivers, which pay dearly for things that are nearly
//! free on a GPU. An engine needs only [`QualityProfile::FULL`].

use ash::vk::Format;

use crate::gpu::{Device, Error, Filter, Result, encoding};
use crate::scene::{Alpha, Scene};
use crate::stereo::Mode;

named_enum! {
    /// Whether to give up a little of the picture for speed.
    #[doc(alias = "preset")]
    pub enum Quality {
        /// [`Self::Light`] on a software driver without MSAA, and else [`Self::Full`].
        #[default]
        Auto = "auto",
        /// What a GPU gets: 4x MSAA unless told otherwise, an sRGB target, shadow cascades
        /// with soft edges, and blitted mipmaps that are blended between levels.
        Full = "full",
        /// No MSAA unless told otherwise, a UNORM target where nothing blends, one small map
        /// for the sun, and mipmaps that are made on the CPU, used later and not blended.
        Light = "light",
    }
}

/// What a [`Quality`] comes to on one device.
#[derive(Clone, Copy, Debug)]
pub struct QualityProfile {
    /// Never [`Quality::Auto`].
    pub level: Quality,
    pub samples: u32,
    pub sun_map_side: u32,
    pub lamp_map_side: u32,
    pub soft_shadows: bool,
    pub mip_filter: Filter,
    /// How many texels of a video may fall on a pixel before it is given mipmaps.
    pub max_minification: f32,
    pub cpu_mipmaps: bool,
}

impl QualityProfile {
    pub const FULL: Self = Self {
        level: Quality::Full,
        samples: 4,
        sun_map_side: 2048,
        lamp_map_side: 1024,
        soft_shadows: true,
        mip_filter: Filter::Anisotropic,
        // Where the samplers' bias of half a level starts to reach the second level.
        max_minification: std::f32::consts::SQRT_2,
        cpu_mipmaps: false,
    };
    const LIGHT: Self = Self {
        level: Quality::Light,
        samples: 1,
        sun_map_side: 1024,
        lamp_map_side: 512,
        soft_shadows: false,
        mip_filter: Filter::NearestLevel,
        // Up to 2, a bilinear filter skips no texel.
        max_minification: 2.0,
        cpu_mipmaps: true,
    };

    pub fn new(device: &Device, quality: Quality, msaa: Option<u32>) -> Result<Self> {
        let software = device.physical.info.software;
        let mut profile = match quality {
            Quality::Light => Self::LIGHT,
            // Whoever turns MSAA on there wants quality even so.
            Quality::Auto if software && msaa.unwrap_or(1) == 1 => Self::LIGHT,
            Quality::Auto | Quality::Full => Self::FULL,
        };
        if software && profile.mip_filter == Filter::Anisotropic {
            // Lavapipe's anisotropic filter blurs even what faces the camera.
            profile.mip_filter = Filter::Mipmapped;
        }
        profile.samples = msaa.unwrap_or(profile.samples);
        check_samples(device, profile.samples).map(|()| profile)
    }

    /// False where a scene is to be drawn plainly: see [`Post::optional`](crate::scene::Post::optional).
    pub fn draws_effects(&self, scene: &Scene) -> bool {
        self.level == Quality::Full || !scene.post.optional
    }

    /// For a picture that is read back. Where the eyes are not mixed, UNORM eyes are simply copied.
    pub fn output_format(&self, mode: Mode) -> Format {
        let is_mixed = matches!(mode, Mode::Anaglyph | Mode::HalfSbs | Mode::HalfTb);
        if self.level == Quality::Light && !is_mixed {
            Format::R8G8B8A8_UNORM
        } else {
            encoding::SRGB
        }
    }

    /// An sRGB attachment is free on a GPU and slow on a CPU. Where nothing is mixed with what is
    /// already drawn, a UNORM one holds the same, and video goes into it without being decoded.
    /// Only the HUD then blends differently, at the edges of its letters.
    pub fn eye_format(&self, scene: &Scene, has_diagnostic: bool) -> Format {
        let mut parts = scene.objects.iter().flat_map(|object| &object.model.parts);
        let needs_srgb = self.level == Quality::Full
            || self.samples > 1
            || has_diagnostic
            || scene.mist.is_some()
            || parts.any(|part| part.material.alpha == Alpha::Blend);
        if needs_srgb { encoding::SRGB } else { Format::R8G8B8A8_UNORM }
    }
}

pub fn check_samples(device: &Device, asked: u32) -> Result<()> {
    let limits = &device.physical.properties.limits;
    let counts = limits.framebuffer_color_sample_counts & limits.framebuffer_depth_sample_counts;
    let offered: Vec<u32> =
        (0..7).map(|bit| 1 << bit).filter(|count| count & counts.as_raw() != 0).collect();
    if offered.contains(&asked) {
        return Ok(());
    }
    Err(Error::SampleCount { device: device.physical.info.name.clone(), asked, offered })
}
