//! Holds up the end of the process while a hardware decoder is closing.
//!
//! Nothing waits for a decoder's thread, and a driver that is finalised under it crashes.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// For a decoder that is stuck, or was never dropped.
const PATIENCE: Duration = Duration::from_secs(2);

static IN_USE: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    safe fn atexit(handler: extern "C" fn()) -> c_int;
}

/// Make it once a device is open, and drop it after the device.
pub struct DeviceInUse(());

impl DeviceInUse {
    pub fn new() -> Self {
        IN_USE.fetch_add(1, Ordering::SeqCst);
        // Each time, because the last handler runs first, and the driver has just added its own.
        atexit(wait_for_devices);
        Self(())
    }
}

impl Drop for DeviceInUse {
    fn drop(&mut self) {
        IN_USE.fetch_sub(1, Ordering::SeqCst);
    }
}

extern "C" fn wait_for_devices() {
    static SINCE: OnceLock<Instant> = OnceLock::new();
    let since = SINCE.get_or_init(Instant::now);
    while IN_USE.load(Ordering::SeqCst) > 0 && since.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
}
