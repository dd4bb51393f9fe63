//! Collects what the validation layer says.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use ash::vk;

use super::{Error, Result};

type Severity = vk::DebugUtilsMessageSeverityFlagsEXT;
type Kind = vk::DebugUtilsMessageTypeFlagsEXT;

thread_local! {
    static IS_IN_RUNTIME: Cell<bool> = const { Cell::new(false) };
}

/// Makes a call to a headset's runtime, which works with our device. What validation finds on this
/// thread meanwhile is not ours to mend, so it is only a warning.
#[cfg(feature = "xr")]
pub(crate) fn in_runtime<T>(call: impl FnOnce() -> T) -> T {
    let was = IS_IN_RUNTIME.replace(true);
    let result = call();
    IS_IN_RUNTIME.set(was);
    result
}

/// The errors so far. It outlives the instance, to hear of objects that were never destroyed.
#[derive(Default)]
pub(crate) struct Validation {
    count: AtomicUsize,
    first: OnceLock<String>,
}

impl Validation {
    pub(crate) fn check(&self) -> Result<()> {
        match self.first.get() {
            None => Ok(()),
            Some(first) => Err(Error::Validation {
                count: self.count.load(Ordering::Relaxed),
                first: first.clone(),
            }),
        }
    }

    /// A messenger that reports here. `self` must outlive it.
    pub(super) fn messenger(self: &Arc<Self>) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::ERROR | Severity::WARNING)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(on_message))
            .user_data(Arc::as_ptr(self).cast_mut().cast())
    }
}

unsafe extern "system" fn on_message(
    severity: Severity,
    _: Kind,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    user_data: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data for the length of the call.
    let message = unsafe { (*data).message_as_c_str() }.unwrap_or_default().to_string_lossy();
    // SAFETY: `messenger` set this pointer, and the instance keeps its target alive.
    let validation = unsafe { &*user_data.cast::<Validation>() };
    if !severity.contains(Severity::ERROR) {
        log::info!("{message}");
    } else if IS_IN_RUNTIME.get() {
        log::warn!("in the headset's runtime: {message}");
    } else {
        log::error!("{message}");
        validation.count.fetch_add(1, Ordering::Relaxed);
        validation.first.get_or_init(|| message.into_owned());
    }
    vk::FALSE
}
