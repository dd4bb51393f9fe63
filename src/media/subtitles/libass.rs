//! The part of libass that is used, loaded at run time so that nothing else depends on having it.

use std::ffi::{c_char, c_int, c_longlong, c_void};
use std::sync::LazyLock;

use libloading::Library;

use crate::media::shared_library;
use crate::root_cause::root_cause;

/// Names the library's file, for where the system would not find it.
const PATH_VARIABLE: &str = "WHEATSTONE_LIBASS";
const NAMES: &[&str] = if cfg!(windows) {
    &["libass-9.dll", "ass-9.dll", "ass.dll"]
} else if cfg!(target_os = "macos") {
    &["libass.9.dylib", "/opt/homebrew/lib/libass.9.dylib", "/usr/local/lib/libass.9.dylib"]
} else {
    &["libass.so.9"]
};

/// An `ASS_Library`, `ASS_Renderer` or `ASS_Track`.
pub type Handle = *mut c_void;
/// Takes a level, a format, its `va_list`, and the pointer that was registered with it.
pub type OnMessage = unsafe extern "C" fn(c_int, *const c_char, *mut c_void, *mut c_void);

/// The start of `ASS_Image`: one colour, seen through a mask.
#[repr(C)]
pub struct Image {
    pub width: c_int,
    pub height: c_int,
    pub stride: c_int,
    pub mask: *const u8,
    /// Red, green, blue and transparency, from the highest byte.
    pub color: u32,
    pub x: c_int,
    pub y: c_int,
    pub next: *const Image,
}

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)+) => {
        pub struct Libass {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
            _library: Library,
        }

        impl Libass {
            fn of(library: Library) -> Result<Self, libloading::Error> {
                // SAFETY: the types are those in `ass.h`, and the library stays loaded with them.
                unsafe {
                    Ok(Self {
                        $($name: *library.get(concat!("ass_", stringify!($name)))?,)+
                        _library: library,
                    })
                }
            }
        }
    };
}

functions! {
    library_init() -> Handle;
    library_done(Handle);
    set_message_cb(Handle, OnMessage, *mut c_void);
    set_extract_fonts(Handle, c_int);
    add_font(Handle, *const c_char, *const u8, c_int);
    renderer_init(Handle) -> Handle;
    renderer_done(Handle);
    set_fonts(Handle, *const c_char, *const c_char, c_int, *const c_char, c_int);
    set_frame_size(Handle, c_int, c_int);
    set_storage_size(Handle, c_int, c_int);
    set_pixel_aspect(Handle, f64);
    render_frame(Handle, Handle, c_longlong, *mut c_int) -> *const Image;
    new_track(Handle) -> Handle;
    free_track(Handle);
    track_set_feature(Handle, c_int, c_int) -> c_int;
    set_check_readorder(Handle, c_int);
    process_codec_private(Handle, *const u8, c_int);
    process_chunk(Handle, *const u8, c_int, c_longlong, c_longlong);
    flush_events(Handle);
}

static LIBASS: LazyLock<Result<Libass, String>> = LazyLock::new(|| {
    // SAFETY: this runs the system's libass, which has to be trusted.
    let library = unsafe { shared_library::load(PATH_VARIABLE, NAMES) }?;
    Libass::of(library).map_err(|error| root_cause(&error))
});

/// The library, or what to do about its absence.
pub fn get() -> Result<&'static Libass, String> {
    LIBASS.as_ref().map_err(|reason| {
        format!(
            "text subtitles need libass 0.15 or later, which did not load ({reason}). Install it \
             (libass9 on Debian or Ubuntu), or set {PATH_VARIABLE} to its path"
        )
    })
}
