//! FFmpeg's C enums, read as the integers that they are.
//!
//! The bindings turn each into a Rust enum, for which an unlisted value is undefined behaviour. A
//! container passes any colour tag through, and a newer library than the one compiled against has
//! more codecs, formats and kinds of side data. So no getter is called before its value is checked.

use std::ffi::{CStr, c_char, c_int};

use ffmpeg_next::codec::{Id, Parameters};
use ffmpeg_next::{Codec, Stream, ffi, frame, media};

use super::error::Cause;

/// The one set of primaries that lies apart from the others.
const EBU_3213: c_int = 22;

#[allow(clashing_extern_declarations, reason = "the bindings take these ids as enums")]
unsafe extern "C" {
    /// All take any number. The pointers that they return are null or static.
    safe fn avcodec_get_name(id: c_int) -> *const c_char;
    safe fn avcodec_find_decoder(id: c_int) -> *const ffi::AVCodec;
    safe fn avformat_query_codec(
        muxer: &ffi::AVOutputFormat,
        id: c_int,
        compliance: c_int,
    ) -> c_int;
}

/// Reads a field that the bindings declare as an enum.
///
/// # Safety
/// `field` must be valid for reads.
pub unsafe fn integer<T>(field: *const T) -> c_int {
    const { assert!(size_of::<T>() == size_of::<c_int>()) };
    // SAFETY: the caller's promise, and the field is as large as an integer.
    unsafe { field.cast::<c_int>().read() }
}

/// A codec, which the bindings may not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodecId(c_int);

impl From<Id> for CodecId {
    fn from(id: Id) -> Self {
        Self(ffi::AVCodecID::from(id) as c_int)
    }
}

impl CodecId {
    pub fn of(parameters: &Parameters) -> Self {
        // SAFETY: the parameters are alive.
        Self(unsafe { integer(&raw const (*parameters.as_ptr()).codec_id) })
    }

    pub fn is(self, id: Id) -> bool {
        self == id.into()
    }

    /// Which of `ids` it is, or `Id::None`.
    pub fn among(self, ids: &[Id]) -> Id {
        ids.iter().copied().find(|&id| self.is(id)).unwrap_or(Id::None)
    }

    pub fn name(self) -> &'static str {
        // SAFETY: the result is a static C string.
        unsafe { CStr::from_ptr(avcodec_get_name(self.0)) }.to_str().unwrap_or("unknown")
    }

    /// Whether a muxer takes it, or `None` if the muxer does not say.
    pub fn fits(self, muxer: &ffi::AVOutputFormat) -> Option<bool> {
        let answer = avformat_query_codec(muxer, self.0, 0);
        (answer >= 0).then_some(answer > 0)
    }

    pub fn decoder(self) -> Option<Codec> {
        let found = avcodec_find_decoder(self.0);
        // SAFETY: a codec's description is static.
        (!found.is_null()).then(|| unsafe { Codec::wrap(found) })
    }
}

/// Whether a stream is video, sound and so on.
pub fn is_medium(stream: &Stream, medium: media::Type) -> bool {
    // SAFETY: the stream and its parameters are alive.
    let found = unsafe { integer(&raw const (*(*stream.as_ptr()).codecpar).codec_type) };
    found == ffi::AVMediaType::from(medium) as c_int
}

/// What a container stores to set up a codec.
pub fn extra_data(parameters: &Parameters) -> &[u8] {
    // SAFETY: the parameters are alive, and own this many bytes or none.
    unsafe {
        let raw = parameters.as_ptr();
        let (data, size) = ((*raw).extradata, (*raw).extradata_size as usize);
        if data.is_null() { &[] } else { std::slice::from_raw_parts(data, size) }
    }
}

/// A stream's side data of one kind.
pub fn side_data<'a>(stream: &'a Stream, kind: ffi::AVPacketSideDataType) -> Option<&'a [u8]> {
    #[cfg(ffmpeg_6_1)]
    // SAFETY: the stream and its parameters are alive.
    let (all, count) = unsafe {
        let parameters = (*stream.as_ptr()).codecpar;
        ((*parameters).coded_side_data, (*parameters).nb_coded_side_data)
    };
    #[cfg(not(ffmpeg_6_1))]
    // SAFETY: the stream is alive.
    let (all, count) = unsafe { ((*stream.as_ptr()).side_data, (*stream.as_ptr()).nb_side_data) };
    // SAFETY: there are `count` entries, each with `size` bytes that the stream owns.
    (0..count as usize).find_map(|index| unsafe {
        let entry = all.add(index);
        (integer(&raw const (*entry).type_) == kind as c_int && !(*entry).data.is_null())
            .then(|| std::slice::from_raw_parts((*entry).data, (*entry).size))
    })
}

/// Makes a decoded picture's getters safe to call. Each unlisted colour tag becomes "unspecified",
/// and is returned in words.
///
/// # Errors
/// If the pixel format is one that the bindings do not know.
pub fn sanitize(frame: &mut frame::Video) -> Result<Vec<String>, Cause> {
    // SAFETY: the frame is alive, and no reference to it is made.
    let (format, fields) = unsafe {
        let raw = frame.as_mut_ptr();
        // Each with its last value as FFmpeg 5.1 lists them, and the one for "unspecified".
        let fields: [(_, *mut c_int, _, _); 5] = [
            ("matrix", (&raw mut (*raw).colorspace).cast(), 14, 2),
            ("primaries", (&raw mut (*raw).color_primaries).cast(), 12, 2),
            ("transfer", (&raw mut (*raw).color_trc).cast(), 18, 2),
            ("range", (&raw mut (*raw).color_range).cast(), 2, 0),
            ("siting", (&raw mut (*raw).chroma_location).cast(), 6, 0),
        ];
        ((*raw).format, fields)
    };
    if !(0..ffi::AVPixelFormat::AV_PIX_FMT_NB as c_int).contains(&format) {
        return Err(format!("its pixel format ({format}) is newer than this build").into());
    }
    let mut unlisted = Vec::new();
    for (name, field, last, unspecified) in fields {
        // SAFETY: the field is an integer in the frame, which is borrowed mutably.
        let field = unsafe { &mut *field };
        if !(0..=last).contains(field) && (name, *field) != ("primaries", EBU_3213) {
            unlisted.push(format!("{name} {}", std::mem::replace(field, unspecified)));
        }
    }
    Ok(unlisted)
}

#[cfg(test)]
mod tests {
    use ffmpeg_next::format::Pixel;

    use super::*;

    #[test]
    fn values_from_a_newer_library_never_become_enums() {
        let unknown = CodecId(0x7654_3210);
        assert_eq!((unknown.among(&[Id::H264]), unknown.name()), (Id::None, "unknown_codec"));
        assert!(unknown.decoder().is_none());

        let mut frame = frame::Video::new(Pixel::GRAY8, 2, 2);
        // SAFETY: the frame is alive, and the field is an integer.
        unsafe { (&raw mut (*frame.as_mut_ptr()).chroma_location).cast::<c_int>().write(-7) };
        assert_eq!(sanitize(&mut frame).unwrap(), ["siting -7"]);
        assert!(sanitize(&mut frame).unwrap().is_empty());
        // SAFETY: the frame is alive.
        unsafe { (*frame.as_mut_ptr()).format = 9999 };
        assert!(sanitize(&mut frame).is_err());
    }
}
