//! Starts FFmpeg, and sends its messages to `log`.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Once;

use ffmpeg_next::ffi;

use super::error::{Cause, printable};

#[cfg(all(target_arch = "x86_64", not(windows)))]
type Arguments = *mut ffi::__va_list_tag;
#[cfg(not(all(target_arch = "x86_64", not(windows))))]
type Arguments = ffi::va_list;

thread_local! {
    /// FFmpeg's error codes are vague, and the reason is in its first complaint.
    static COMPLAINT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Call before anything else in FFmpeg.
pub fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // SAFETY: the callback has the signature that FFmpeg expects, and is thread-safe.
        unsafe { ffi::av_log_set_callback(Some(forward)) };
        if let Err(error) = ffmpeg_next::init() {
            log::error!("FFmpeg did not start: {error}");
        }
    });
}

/// The release of FFmpeg that is in use, such as `7.1.5`.
pub fn ffmpeg_version() -> String {
    // SAFETY: it returns a static C string.
    unsafe { CStr::from_ptr(ffi::av_version_info()) }.to_string_lossy().into_owned()
}

/// Makes an FFmpeg call, and adds what it logged to its error.
pub fn explained<T>(call: impl FnOnce() -> Result<T, ffmpeg_next::Error>) -> Result<T, Cause> {
    COMPLAINT.set(None);
    call().map_err(|error| match COMPLAINT.take() {
        Some(complaint) => format!("{error} ({complaint})").into(),
        None => error.into(),
    })
}

/// Turns a C function's return value into a result.
pub fn check(code: c_int) -> Result<c_int, ffmpeg_next::Error> {
    if code < 0 { Err(code.into()) } else { Ok(code) }
}

unsafe extern "C" fn forward(
    from: *mut c_void,
    level: c_int,
    text: *const c_char,
    rest: Arguments,
) {
    // The upper bits hold a colour.
    let level = level & 0xff;
    let ours = if level <= ffi::AV_LOG_WARNING { log::Level::Debug } else { log::Level::Trace };
    let is_error = level <= ffi::AV_LOG_ERROR;
    if level > ffi::AV_LOG_VERBOSE || !(is_error || log::log_enabled!(target: "ffmpeg", ours)) {
        return;
    }
    let mut line = [0u8; 512];
    let (start, room) = (line.as_mut_ptr().cast(), line.len() as c_int);
    // SAFETY: the arguments are FFmpeg's own, and `line` has `room` bytes.
    unsafe { ffi::av_log_format_line2(from, level, text, rest, start, room, &mut 0) };
    let line = CStr::from_bytes_until_nul(&line).unwrap_or_default().to_string_lossy();
    let line = printable(line.trim());
    log::log!(target: "ffmpeg", ours, "{line}");
    if is_error {
        // This fails only while the thread exits, when nobody is left to ask.
        let _ = COMPLAINT.try_with(|first| first.replace(first.take().or(Some(line))));
    }
}
