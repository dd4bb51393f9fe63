//! The parts of photo files that FFmpeg skips or cannot read: second eyes, recorded parallax,
//! HEIF, pictures of floats, and tags.

mod bytes;
pub mod exif;
mod float_tiff;
mod heif;
mod heif_items;
pub mod jpeg;
mod libheif;
mod maker_note;
mod mpo;
mod parts;
mod pfm;
pub mod portrait;
mod profile;
mod stereo_jpeg;
mod tags;
pub mod tiff;
mod xmp;

pub use bytes::{ends_of, position};
pub use parts::Photo;
pub use tags::{JPS_SIGNATURE, PNG_SIGNATURE, PhotoTags, TIFF_COMMENT};
pub use xmp::{XMP_SIGNATURE, Xmp};

use super::Error;
use super::error::Warnings;
use super::input::Source;

/// The pictures in a source. Anything but a photo that needs taking apart is its own one picture.
pub fn open(source: &Source, warnings: &Warnings) -> Result<Photo, Error> {
    let is_known = |start: &[u8]| {
        start.starts_with(&jpeg::START)
            || heif::is_heif(start)
            || pfm::is_pfm(start)
            || float_tiff::is_tiff(start)
    };
    let source = &Source { profile: profile::of(source), ..source.clone() };
    let bytes = source.format.is_none().then(|| bytes::read_if(source, is_known)).flatten();
    let photo = match bytes.as_ref().map(AsRef::as_ref) {
        Some(file) if heif::is_heif(file) => heif::open(source, file, warnings).map(Some),
        Some(file) if pfm::is_pfm(file) => pfm::open(source, file).map(Some),
        Some(file) if float_tiff::is_tiff(file) => float_tiff::open(source, file, warnings),
        Some(file) => Ok(stereo_jpeg::open(source, file, warnings)),
        None => Ok(None),
    };
    let photo = photo.map_err(|cause| Error::new(source, cause))?;
    Ok(photo.unwrap_or_else(|| Photo::flat(source.clone())))
}
