//! Decodes HEIF pictures with libheif, which is loaded at run time so that nothing else needs it.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;
use std::sync::LazyLock;

use glam::{UVec2, uvec2};
use libloading::Library;

use crate::media::error::Cause;
use crate::media::shared_library;
use crate::root_cause::root_cause;

/// Names the library's file, for where the system would not find it.
const PATH_VARIABLE: &str = "WHEATSTONE_LIBHEIF";
const NAMES: &[&str] = cfg_select! {
    windows => &["heif.dll", "libheif.dll"],
    target_os = "macos" => &["libheif.1.dylib", "/opt/homebrew/lib/libheif.1.dylib"],
    _ => &["libheif.so.1"],
};
/// The longest side of a picture, which is as much as a GPU takes.
const MAX_SIDE: c_int = 16384;

// From `heif.h`.
const COLORSPACE_RGB: c_int = 1;
const CHROMA_RGBA: c_int = 11;
const CHROMA_RRGGBBAA_LE: c_int = 15;
const CHANNEL_INTERLEAVED: c_int = 10;
const PLUGIN_LOADING_ERROR: c_int = 11;
const UNSUPPORTED_CODEC: c_int = 3000;

type Object = *mut c_void;

/// `heif_error`.
#[repr(C)]
struct Status {
    code: c_int,
    subcode: c_int,
    message: *const c_char,
}

impl Status {
    /// # Safety
    /// The object that the call was made on must be alive, as the message lies in it.
    unsafe fn check(self) -> Result<(), Cause> {
        if self.code == 0 {
            return Ok(());
        }
        // SAFETY: the caller's promise, and libheif always gives a message.
        let message = unsafe { CStr::from_ptr(self.message) }.to_string_lossy();
        let lacks_decoder = self.subcode == UNSUPPORTED_CODEC || self.code == PLUGIN_LOADING_ERROR;
        let advice = if lacks_decoder { "; HEIC needs libheif-plugin-libde265" } else { "" };
        Err(format!("libheif cannot decode it: {}{advice}", message.trim()).into())
    }
}

macro_rules! functions {
    ($($name:ident: fn($($argument:ty),*) $(-> $result:ty)?;)+) => {
        #[allow(non_snake_case)]
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
            library: Library,
        }

        impl Functions {
            fn of(library: Library) -> Result<Self, libloading::Error> {
                // SAFETY: the types are those in `heif.h`, and the library stays loaded with them.
                unsafe { Ok(Self { $($name: *library.get(stringify!($name))?,)+ library }) }
            }
        }
    };
}

functions! {
    heif_context_alloc: fn() -> Object;
    heif_context_free: fn(Object);
    heif_context_read_from_memory_without_copy: fn(Object, *const u8, usize, Object) -> Status;
    heif_context_get_image_handle: fn(Object, u32, *mut Object) -> Status;
    heif_image_handle_release: fn(Object);
    heif_image_handle_get_width: fn(Object) -> c_int;
    heif_image_handle_get_height: fn(Object) -> c_int;
    heif_image_handle_get_luma_bits_per_pixel: fn(Object) -> c_int;
    heif_image_handle_get_list_of_depth_image_IDs: fn(Object, *mut u32, c_int) -> c_int;
    heif_image_handle_get_depth_image_handle: fn(Object, u32, *mut Object) -> Status;
    heif_decode_image: fn(Object, *mut Object, c_int, c_int, Object) -> Status;
    heif_image_release: fn(Object);
    heif_image_get_width: fn(Object, c_int) -> c_int;
    heif_image_get_height: fn(Object, c_int) -> c_int;
    heif_image_get_bits_per_pixel_range: fn(Object, c_int) -> c_int;
    heif_image_get_plane_readonly: fn(Object, c_int, *mut c_int) -> *const u8;
}

static LIBHEIF: LazyLock<Result<Functions, String>> = LazyLock::new(|| {
    // SAFETY: libheif's initialisers only register its codecs.
    let library = unsafe { shared_library::load(PATH_VARIABLE, NAMES) }?;
    let functions = Functions::of(library).map_err(|error| root_cause(&error))?;
    // SAFETY: the type is that in `heif.h`, and null asks for the defaults. From version 1.13 on,
    // this loads the decoders.
    unsafe {
        if let Ok(init) =
            functions.library.get::<unsafe extern "C" fn(Object) -> Status>("heif_init")
        {
            init(ptr::null_mut());
        }
    }
    Ok(functions)
});

/// One of libheif's objects, or null, with the function that frees it.
struct Owned(Object, unsafe extern "C" fn(Object));

impl Drop for Owned {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: the object is alive, and this is its only owner.
            unsafe { self.1(self.0) };
        }
    }
}

/// An upright picture with no padding, and FFmpeg's name for its pixels.
pub struct Pixels {
    pub bytes: Vec<u8>,
    pub size: UVec2,
    pub pixel_format: &'static str,
}

/// Decodes the item with this id.
pub fn decode(file: &[u8], item: u32) -> Result<Pixels, Cause> {
    with_item(file, item, decode_handle)
}

/// Decodes the first depth map of the item with this id, if it has one.
pub fn decode_depth(file: &[u8], item: u32) -> Result<Option<Pixels>, Cause> {
    with_item(file, item, |heif, handle| {
        let (mut id, mut map) = (0, Owned(ptr::null_mut(), heif.heif_image_handle_release));
        // SAFETY: the handle is alive, and there is room for the one id that is asked for.
        unsafe {
            if (heif.heif_image_handle_get_list_of_depth_image_IDs)(handle.0, &mut id, 1) < 1 {
                return Ok(None);
            }
            (heif.heif_image_handle_get_depth_image_handle)(handle.0, id, &mut map.0).check()?;
        }
        decode_handle(heif, &map).map(Some)
    })
}

/// Gives `read` the handle of an item.
fn with_item<T>(
    file: &[u8],
    item: u32,
    read: impl FnOnce(&Functions, &Owned) -> Result<T, Cause>,
) -> Result<T, Cause> {
    let heif = LIBHEIF.as_ref().map_err(|reason| {
        format!(
            "it is a HEIF photo, and libheif, which decodes those, did not load ({reason}). \
             Install it (libheif1 on Debian and Ubuntu), or name its file in {PATH_VARIABLE}"
        )
    })?;
    let none = ptr::null_mut();
    // SAFETY: it takes no arguments.
    let context = Owned(unsafe { (heif.heif_context_alloc)() }, heif.heif_context_free);
    let mut handle = Owned(none, heif.heif_image_handle_release);
    // SAFETY: the context is alive, `file` outlives it, and null options are the defaults.
    unsafe {
        let open = heif.heif_context_read_from_memory_without_copy;
        open(context.0, file.as_ptr(), file.len(), none).check()?;
        (heif.heif_context_get_image_handle)(context.0, item, &mut handle.0).check()?;
    }
    read(heif, &handle)
}

fn decode_handle(heif: &Functions, handle: &Owned) -> Result<Pixels, Cause> {
    let none = ptr::null_mut();
    // SAFETY: the handle is alive.
    let (width, height, is_deep) = unsafe {
        (
            (heif.heif_image_handle_get_width)(handle.0),
            (heif.heif_image_handle_get_height)(handle.0),
            (heif.heif_image_handle_get_luma_bits_per_pixel)(handle.0) > 8,
        )
    };
    if [width, height].iter().any(|side| !(1..=MAX_SIDE).contains(side)) {
        return Err(format!("{width}x{height} is outside 1 to {MAX_SIDE} pixels a side").into());
    }
    let chroma = if is_deep { CHROMA_RRGGBBAA_LE } else { CHROMA_RGBA };
    let mut image = Owned(none, heif.heif_image_release);
    // SAFETY: the handle is alive, and null options turn the picture upright.
    unsafe {
        (heif.heif_decode_image)(handle.0, &mut image.0, COLORSPACE_RGB, chroma, none).check()?
    };
    copy_pixels(heif, &image, is_deep).ok_or_else(|| "libheif gave no picture".into())
}

fn copy_pixels(heif: &Functions, image: &Owned, is_deep: bool) -> Option<Pixels> {
    let getters = [
        heif.heif_image_get_width,
        heif.heif_image_get_height,
        heif.heif_image_get_bits_per_pixel_range,
    ];
    // SAFETY: the image is alive.
    let [width, height, bits] = getters.map(|get| unsafe { get(image.0, CHANNEL_INTERLEAVED) });
    let mut stride = 0;
    // SAFETY: as above.
    let first =
        unsafe { (heif.heif_image_get_plane_readonly)(image.0, CHANNEL_INTERLEAVED, &mut stride) };
    let row = width.checked_mul(if is_deep { 8 } else { 4 })?;
    if first.is_null() || height < 1 || !(1..=stride).contains(&row) || !(8..=16).contains(&bits) {
        return None;
    }
    let mut bytes = Vec::with_capacity(row as usize * height as usize);
    for y in 0..height as usize {
        // SAFETY: the plane has `height` rows of at least `row` bytes, `stride` apart.
        bytes.extend(unsafe {
            std::slice::from_raw_parts(first.add(y * stride as usize), row as usize)
        });
    }
    if is_deep {
        let white = (1 << bits) - 1;
        for sample in bytes.as_chunks_mut().0 {
            // libheif gives an opaque alpha all 16 bits.
            let widened = u32::from(u16::from_le_bytes(*sample)).min(white) * 0xffff / white;
            *sample = (widened as u16).to_le_bytes();
        }
    }
    let pixel_format = if is_deep { "rgba64le" } else { "rgba" };
    Some(Pixels { bytes, size: uvec2(width as u32, height as u32), pixel_format })
}
