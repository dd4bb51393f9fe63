//! Finding the loader, the runtime and the headset, and saying which of them is missing.

use std::time::{Duration, Instant};

use glam::{UVec2, uvec2};
use openxr::sys::Result as Code;

use super::error::{Context, Error, Result};
use super::validation::{self, Validation};
use crate::root_cause::root_cause;

pub(super) const STEREO: openxr::ViewConfigurationType =
    openxr::ViewConfigurationType::PRIMARY_STEREO;

pub(super) struct Runtime {
    pub validation: Option<Validation>,
    pub instance: openxr::Instance,
    pub system: openxr::SystemId,
    /// The headset's name and the runtime's.
    pub name: String,
}

impl Runtime {
    pub(super) fn connect(validate: bool) -> Result<Self> {
        // SAFETY: this runs the system's OpenXR loader, which has to be trusted.
        let entry = unsafe {
            // A loader that was built by hand may have no version in its name.
            openxr::Entry::load(&()).or_else(|error| {
                openxr::Entry::load_from("libopenxr_loader.so".as_ref(), &()).or(Err(error))
            })
        };
        let entry = entry.map_err(|error| {
            log::warn!("the OpenXR loader did not load: {}", root_cause(&error));
            Error::NoLoader
        })?;
        let offered = entry.enumerate_extensions().map_err(|_| Error::NoRuntime)?;
        if !offered.khr_vulkan_enable2 {
            return Err(Error::Unsupported(
                "the active OpenXR runtime cannot take Vulkan (XR_KHR_vulkan_enable2). Update it, \
                 or make another one active, such as SteamVR or Monado."
                    .into(),
            ));
        }
        let application = openxr::ApplicationInfo {
            application_name: "Wheatstone",
            engine_name: "wheatstone",
            ..Default::default()
        };
        let layers = Vec::from_iter(validate.then_some(validation::LAYER));
        let extensions = wanted(&offered, validate);
        let instance = match entry.create_instance(&application, &extensions, &layers, &()) {
            Err(Code::ERROR_API_LAYER_NOT_PRESENT) => Err(validation::not_installed()),
            Err(Code::ERROR_RUNTIME_UNAVAILABLE | Code::ERROR_RUNTIME_FAILURE)
            | Err(Code::ERROR_INSTANCE_LOST | Code::ERROR_INITIALIZATION_FAILED) => {
                Err(Error::RuntimeNotRunning)
            }
            created => created.context("connect to the OpenXR runtime"),
        }?;
        let validation = validate.then(|| Validation::listen(&instance)).transpose()?;

        let runtime = instance.properties().context("ask the runtime its name")?.runtime_name;
        let system = match instance.system(openxr::FormFactor::HEAD_MOUNTED_DISPLAY) {
            Err(Code::ERROR_FORM_FACTOR_UNAVAILABLE | Code::ERROR_FORM_FACTOR_UNSUPPORTED) => {
                return Err(Error::NoHeadset(runtime));
            }
            found => found.context("find the headset")?,
        };
        let headset = instance.system_properties(system).context("describe the headset")?;
        let name = format!("{} on {runtime}", headset.system_name);
        Ok(Self { validation, instance, system, name })
    }

    /// The size that the runtime recommends, and its largest. Both layers of one image share them.
    pub(super) fn eye_sizes(&self) -> Result<[UVec2; 2]> {
        let eyes = match self.instance.enumerate_view_configuration_views(self.system, STEREO) {
            Err(Code::ERROR_VIEW_CONFIGURATION_TYPE_UNSUPPORTED) => {
                return Err(Error::Unsupported(format!("{} does not have two eyes", self.name)));
            }
            views => views.context("measure the eyes")?,
        };
        let (mut recommended, mut largest) = (UVec2::ONE, UVec2::MAX);
        for eye in eyes {
            let size = uvec2(eye.recommended_image_rect_width, eye.recommended_image_rect_height);
            recommended = recommended.max(size);
            largest = largest.min(uvec2(eye.max_image_rect_width, eye.max_image_rect_height));
        }
        Ok([recommended, largest.max(recommended)])
    }

    /// Opaque, unless the display is one that cannot hide the room.
    pub(super) fn blend_mode(&self) -> Result<openxr::EnvironmentBlendMode> {
        let opaque = openxr::EnvironmentBlendMode::OPAQUE;
        let offered = self.instance.enumerate_environment_blend_modes(self.system, STEREO);
        let offered = offered.context("list the display's blend modes")?;
        Ok(offered.first().copied().filter(|_| !offered.contains(&opaque)).unwrap_or(opaque))
    }

    /// A frame's display time on the system's clock. A runtime that cannot relate its clock to
    /// that is taken to show the frame after the next.
    pub(super) fn display_time(&self, frame: &openxr::FrameState) -> Instant {
        let extensions = self.instance.exts();
        #[cfg(windows)]
        let has_clock = extensions.khr_win32_convert_performance_counter_time.is_some();
        #[cfg(not(windows))]
        let has_clock = extensions.khr_convert_timespec_time.is_some();
        let ahead = match has_clock.then(|| self.instance.now()) {
            Some(Ok(now)) => (frame.predicted_display_time - now).as_nanos(),
            _ => frame.predicted_display_period.as_nanos().saturating_mul(2),
        };
        Instant::now() + Duration::from_nanos(ahead.clamp(0, 250_000_000) as u64)
    }
}

fn wanted(offered: &openxr::ExtensionSet, validate: bool) -> openxr::ExtensionSet {
    let mut wanted = openxr::ExtensionSet::default();
    wanted.khr_vulkan_enable2 = true;
    wanted.ext_debug_utils = validate;
    wanted.khr_composition_layer_depth = offered.khr_composition_layer_depth;
    wanted.khr_visibility_mask = offered.khr_visibility_mask;
    wanted.khr_convert_timespec_time = offered.khr_convert_timespec_time;
    #[cfg(windows)]
    {
        wanted.khr_win32_convert_performance_counter_time =
            offered.khr_win32_convert_performance_counter_time;
    }
    wanted.ext_local_floor = offered.ext_local_floor;
    wanted.ext_user_presence = offered.ext_user_presence;
    wanted.fb_color_space = offered.fb_color_space;
    wanted
}
