//! The Vulkan loader and instance.

use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::factory::{Direct, Factory};
use super::validation::Validation;
use super::{Context, Error, Result};
use crate::root_cause::root_cause;

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub(crate) struct Instance {
    pub(super) entry: ash::Entry,
    pub(crate) raw: ash::Instance,
    pub(super) validation: Arc<Validation>,
    /// Whether objects can be named and passes labelled.
    pub(super) has_debug_utils: bool,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    owned: bool,
}

impl Instance {
    pub(super) fn new(validate: bool, surface_extensions: &[&CStr]) -> Result<Arc<Self>> {
        Self::from_factory(&Direct, validate, surface_extensions)
    }

    pub(super) fn from_factory(
        factory: &dyn Factory,
        validate: bool,
        surface_extensions: &[&CStr],
    ) -> Result<Arc<Self>> {
        let entry = load_loader()?;
        // SAFETY: the call has no preconditions.
        let available = unsafe { entry.enumerate_instance_extension_properties(None) }
            .context("list instance extensions")?;
        let has = |name| available.iter().any(|found| found.extension_name_as_c_str() == Ok(name));

        if let Some(missing) = surface_extensions.iter().find(|name| !has(name)) {
            return Err(Error::NoDriver(format!("none can draw in this window, with {missing:?}")));
        }
        let mut extensions = surface_extensions.to_vec();
        let mut flags = vk::InstanceCreateFlags::empty();
        // MoltenVK is hidden from programs that do not ask for it.
        if has(khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME);
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        let has_debug_utils = validate || has(ext::debug_utils::NAME);
        extensions.extend(has_debug_utils.then_some(ext::debug_utils::NAME));
        extensions.extend(validate.then_some(ext::validation_features::NAME));
        let extensions: Vec<*const c_char> = extensions.iter().map(|name| name.as_ptr()).collect();

        let application = vk::ApplicationInfo::default()
            .engine_name(c"wheatstone")
            .api_version(factory.api_version());
        let mut info = vk::InstanceCreateInfo::default()
            .flags(flags)
            .application_info(&application)
            .enabled_extension_names(&extensions);
        let validation = Arc::<Validation>::default();
        let layers = [VALIDATION_LAYER.as_ptr()];
        let mut messenger = validation.messenger();
        let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&[
            vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION,
        ]);
        if validate {
            info = info
                .enabled_layer_names(&layers)
                .push_next(&mut features)
                .push_next(&mut messenger);
        }
        // SAFETY: all that `info` points to is alive, and `validation` is kept with the instance.
        let raw = unsafe { factory.create_instance(&entry, &info) }?.map_err(explain)?;

        let mut instance =
            Self { entry, raw, validation, has_debug_utils, messenger: None, owned: true };
        if validate {
            let info = instance.validation.messenger();
            // SAFETY: the extension is enabled, and `drop` destroys the messenger first.
            let messenger =
                unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) };
            instance.messenger = Some(messenger.context("listen to the validation layer")?);
        }
        Ok(Arc::new(instance))
    }

    pub(super) fn borrowed(entry: ash::Entry, raw: ash::Instance) -> Arc<Self> {
        // SAFETY: any name may be asked for. The answer is null unless its extension is enabled.
        let function = unsafe {
            entry.get_instance_proc_addr(raw.handle(), c"vkSetDebugUtilsObjectNameEXT".as_ptr())
        };
        let has_debug_utils = function.is_some();
        Arc::new(Self {
            entry,
            raw,
            validation: Arc::default(),
            has_debug_utils,
            messenger: None,
            owned: false,
        })
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

fn load_loader() -> Result<ash::Entry> {
    let sdk = std::env::var_os("VULKAN_SDK").map(PathBuf::from);
    let places = other_loaders(std::env::consts::OS, sdk.as_deref());
    // SAFETY: this runs the system's Vulkan loader, which has to be trusted.
    let found = unsafe {
        ash::Entry::load().or_else(|error| {
            places.iter().find_map(|place| ash::Entry::load_from(place).ok()).ok_or(error)
        })
    };
    found.map_err(|error| {
        Error::NoDriver(format!("the Vulkan loader is not installed ({})", root_cause(&error)))
    })
}

/// macOS searches none of the folders that the SDK, Homebrew and MacPorts install to. Where there
/// is no loader at all, MoltenVK can stand in for one, though without layers.
fn other_loaders(system: &str, sdk: Option<&Path>) -> Vec<PathBuf> {
    if system != "macos" {
        return Vec::new();
    }
    let prefixes = ["/usr/local", "/opt/homebrew", "/opt/local"].map(Path::new);
    let prefixes = sdk.filter(|sdk| sdk.is_absolute()).into_iter().chain(prefixes);
    let everywhere = |name| prefixes.clone().map(move |prefix| prefix.join("lib").join(name));
    everywhere("libvulkan.1.dylib").chain(everywhere("libMoltenVK.dylib")).collect()
}

fn explain(result: vk::Result) -> Error {
    match result {
        vk::Result::ERROR_LAYER_NOT_PRESENT => Error::Unsupported(
            "validation needs the Khronos validation layer: install the Vulkan SDK, or \
             vulkan-validationlayers on Debian or Ubuntu"
                .into(),
        ),
        _ => Error::NoDriver(format!("the Vulkan loader answered {result:?}")),
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(messenger) = self.messenger {
            // SAFETY: it came from this instance and is destroyed once.
            unsafe { self.debug_utils().destroy_debug_utils_messenger(messenger, None) };
        }
        if self.owned {
            // SAFETY: every child holds an `Arc` of this, so none is left.
            unsafe { self.raw.destroy_instance(None) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_macos_the_sdk_comes_first_and_any_loader_before_bare_moltenvk() {
        let places = other_loaders("macos", Some(Path::new("/sdk/macOS")));
        let rank = |path: &str| places.iter().position(|place| place == Path::new(path)).unwrap();
        assert_eq!(rank("/sdk/macOS/lib/libvulkan.1.dylib"), 0);
        assert!(
            rank("/opt/homebrew/lib/libvulkan.1.dylib") < rank("/usr/local/lib/libMoltenVK.dylib")
        );
        // An empty variable must not load code from the working folder.
        assert!(
            other_loaders("macos", Some(Path::new(""))).iter().all(|place| place.is_absolute())
        );
        assert!(other_loaders("linux", None).is_empty());
    }
}
