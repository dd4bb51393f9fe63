//! Finds the ICC profile of a photo for whose pictures FFmpeg may give none.

use std::sync::Arc;

use moxcms::ColorProfile;

use super::bytes::read_if;
use super::exif::{self, SHOT_DIRECTORY};
use super::tags::is_tiff;
use super::tiff::Tiff;
use super::{heif, jpeg};
use crate::media::boxes;
use crate::media::input::{Bytes, Source};

const IN_TIFF: u32 = 0x8773;
const COLOR_SPACE: u16 = 0xa001;
const SRGB: [u8; 2] = [0, 1];
const INTEROPERABILITY_DIRECTORY: u32 = 0xa005;

/// It is the first picture's: an MPO's second often goes without.
pub fn of(source: &Source) -> Option<Bytes> {
    let is_heif = |start: &[u8]| {
        let brands = boxes::find(start, &[b"ftyp"]).unwrap_or_default().as_chunks::<4>().0;
        heif::is_heif(start) || brands.contains(b"avif")
    };
    let file = read_if(source, |it| it.starts_with(&jpeg::START) || is_tiff(it) || is_heif(it))?;
    let file = file.as_ref();
    let embedded = match file {
        _ if is_heif(file) => heif::profile(file).map(Vec::from),
        _ if is_tiff(file) => in_tiff(file).map(Vec::from),
        _ => in_jpeg(file),
    };
    let implied = || {
        let is_adobe_rgb = says_adobe_rgb(&exif::find(file)?)?;
        is_adobe_rgb.then(ColorProfile::new_adobe_rgb)?.encode().ok()
    };
    embedded.or_else(implied).map(|profile| Bytes(Arc::new(profile.into())))
}

fn in_jpeg(file: &[u8]) -> Option<Vec<u8>> {
    // Each piece starts with its number and their count.
    let pieces = jpeg::payloads(file, jpeg::APP2, b"ICC_PROFILE\0");
    let mut pieces: Vec<_> = pieces.filter_map(|piece| piece.split_at_checked(2)).collect();
    pieces.sort_by_key(|&(number, _)| number);
    (!pieces.is_empty()).then(|| pieces.into_iter().flat_map(|(_, piece)| piece).copied().collect())
}

fn in_tiff(file: &[u8]) -> Option<&[u8]> {
    let (tiff, first) = Tiff::new(file)?;
    tiff.value(first, IN_TIFF)?.get(..tiff.field(first, IN_TIFF)?.count)
}

/// A camera that is set to Adobe RGB embeds no profile. It names the rule `R03` of CIPA DC-009.
fn says_adobe_rgb(exif: &[u8]) -> Option<bool> {
    let (tiff, first) = Tiff::new(exif)?;
    let shot = tiff.field(first, SHOT_DIRECTORY.into())?.offset;
    let rule = tiff.copy(tiff.field(shot, INTEROPERABILITY_DIRECTORY)?.offset, 1, 4)?;
    Some(rule.to_text() == "R03" && tiff.copy(shot, COLOR_SPACE, 2)?.as_bytes() != SRGB)
}
