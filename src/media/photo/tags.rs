//! What a still picture says of its layout and orientation, where FFmpeg does not pass that on.

use image::metadata::Orientation;

use super::bytes::{read_if, take};
use super::jpeg;
use super::tiff::Tiff;
use crate::media::input::Source;
use crate::stereo::Layout;

pub const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// Starts the APP3 segment of VRex's "General Purpose Stereoscopic Data Descriptor".
pub const JPS_SIGNATURE: &[u8] = b"_JPSJPS_";
/// PageName, which leaves ImageDescription to the photographer.
pub const TIFF_COMMENT: u16 = 0x011d;

#[derive(Debug, Default)]
pub struct PhotoTags {
    pub comments: Vec<Vec<u8>>,
    /// A standard tag's layout, whether the right eye is first, and the tag's name.
    pub stereo: Option<(Layout, bool, &'static str)>,
    /// EXIF's number. FFmpeg reads a JPEG's itself.
    pub orientation: Option<u8>,
}

impl PhotoTags {
    pub fn of(source: &Source) -> Self {
        let is_wanted = |start: &[u8]| {
            start.starts_with(&jpeg::START) || start.starts_with(PNG_SIGNATURE) || is_tiff(start)
        };
        match read_if(source, is_wanted).as_ref().map(AsRef::as_ref) {
            Some(file) if file.starts_with(&jpeg::START) => Self::in_jpeg(file),
            Some(file) if file.starts_with(PNG_SIGNATURE) => Self::in_png(file),
            Some(file) => Self::in_tiff(file),
            None => Self::default(),
        }
    }

    fn in_jpeg(file: &[u8]) -> Self {
        Self {
            comments: jpeg::payloads(file, jpeg::COMMENT, b"").map(Vec::from).collect(),
            stereo: jpeg::payloads(file, jpeg::APP3, JPS_SIGNATURE).find_map(jps_descriptor),
            orientation: None,
        }
    }

    fn in_tiff(file: &[u8]) -> Self {
        let comment = Tiff::new(file).and_then(|(tiff, first)| tiff.copy(first, TIFF_COMMENT, 256));
        Self {
            comments: comment.iter().map(|comment| comment.to_text().into()).collect(),
            stereo: None,
            // A TIFF has the form of EXIF data.
            orientation: orientation(file),
        }
    }

    fn in_png(file: &[u8]) -> Self {
        let mut tags = Self::default();
        for chunk in png_chunks(file) {
            match chunk {
                (b"eXIf", exif) => tags.orientation = orientation(exif),
                (b"tEXt", text) => {
                    tags.comments.extend(text.strip_prefix(b"Comment\0").map(Vec::from));
                }
                (b"sTER", &[mode @ (0 | 1)]) => {
                    tags.stereo = Some((Layout::Sbs, mode == 0, "the PNG's sTER chunk"));
                }
                _ => {}
            }
        }
        tags
    }
}

/// The type and contents of each whole chunk.
pub fn png_chunks(file: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = file.get(PNG_SIGNATURE.len()..).unwrap_or_default();
    std::iter::from_fn(move || {
        let length = take(&mut rest, 4)? as usize;
        let (kind, data) = (rest.split_off(..4)?, rest.split_off(..length)?);
        rest.split_off(..4).map(|_checksum| (kind, data))
    })
}

pub fn is_tiff(start: &[u8]) -> bool {
    start.starts_with(b"II*\0") || start.starts_with(b"MM\0*")
}

fn orientation(exif: &[u8]) -> Option<u8> {
    Orientation::from_exif_chunk(exif).map(Orientation::to_exif)
}

fn jps_descriptor(segment: &[u8]) -> Option<(Layout, bool, &'static str)> {
    // After its length: separation, flags, layout, and 1 for stereo.
    let [_, _, _, flags, layout, 1, ..] = *segment else { return None };
    let (is_half_height, is_half_width, is_left_first) =
        (flags & 1 != 0, flags & 2 != 0, flags & 4 != 0);
    let layout = match layout {
        1 => Layout::Rows,
        2 if is_half_width => Layout::HalfSbs,
        2 => Layout::Sbs,
        3 if is_half_height => Layout::HalfTb,
        3 => Layout::Tb,
        _ => return None,
    };
    Some((layout, !is_left_first, "the JPS descriptor"))
}
