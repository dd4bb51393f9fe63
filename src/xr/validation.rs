//! Collects what OpenXR's validation layer says.

use std::ffi::{CStr, c_void};
use std::sync::{Arc, OnceLock};

use openxr::sys::{self, Handle};
use openxr::{
    DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind,
};

use super::error::{Context, Error, Result};

pub(super) const LAYER: &str = "XR_APILAYER_LUNARG_core_validation";

pub(super) fn not_installed() -> Error {
    Error::Unsupported(
        "validation in a headset needs OpenXR's core validation layer: install the OpenXR SDK, or \
         openxr-layer-corevalidation on Debian or Ubuntu"
            .into(),
    )
}

pub(super) struct Validation {
    first_error: Arc<OnceLock<String>>,
    messenger: sys::DebugUtilsMessengerEXT,
    functions: openxr::raw::DebugUtilsEXT,
    _instance: openxr::Instance,
}

impl Validation {
    pub(super) fn listen(instance: &openxr::Instance) -> Result<Self> {
        let functions = instance.exts().ext_debug_utils.ok_or_else(not_installed)?;
        let first_error = Arc::<OnceLock<String>>::default();
        let info = sys::DebugUtilsMessengerCreateInfoEXT {
            ty: sys::DebugUtilsMessengerCreateInfoEXT::TYPE,
            next: std::ptr::null(),
            message_severities: Severity::ERROR,
            message_types: Kind::VALIDATION,
            user_callback: Some(on_error),
            user_data: Arc::as_ptr(&first_error).cast_mut().cast(),
        };
        let mut messenger = sys::DebugUtilsMessengerEXT::NULL;
        // SAFETY: the extension is enabled, and `first_error` is kept for as long as the messenger.
        unsafe {
            (functions.create_debug_utils_messenger)(instance.as_raw(), &info, &mut messenger)
        }
        .context("listen to OpenXR's validation layer")?;
        Ok(Self { first_error, messenger, functions, _instance: instance.clone() })
    }

    pub(super) fn check(&self) -> Result<()> {
        self.first_error.get().map_or(Ok(()), |first| Err(Error::Validation(first.clone())))
    }
}

impl Drop for Validation {
    fn drop(&mut self) {
        // SAFETY: its instance is still alive, and it is destroyed once.
        unsafe { (self.functions.destroy_debug_utils_messenger)(self.messenger) };
    }
}

unsafe extern "system" fn on_error(
    _: Severity,
    _: Kind,
    data: *const sys::DebugUtilsMessengerCallbackDataEXT,
    first_error: *mut c_void,
) -> sys::Bool32 {
    // SAFETY: the layer passes valid data, which always has a message, for the length of the call.
    let message = unsafe { CStr::from_ptr((*data).message) }.to_string_lossy();
    // SAFETY: likewise.
    let id = unsafe { (*data).message_id };
    // A runtime may report through here too, but only the layer names the rule that was broken.
    // SAFETY: an identifier is a string, if there is one.
    if id.is_null() || !unsafe { CStr::from_ptr(id) }.to_bytes().starts_with(b"VUID-") {
        log::warn!("in the headset's runtime: {message}");
        return sys::FALSE;
    }
    log::error!("{message}");
    // SAFETY: `listen` set this pointer, and keeps its target alive.
    unsafe { &*first_error.cast::<OnceLock<String>>() }.get_or_init(|| message.into_owned());
    sys::FALSE
}
