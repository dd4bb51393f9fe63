//! The part of a photo's EXIF (CIPA DC-008) that stays true when its pixels are made anew.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::bytes::read_if;
use super::tags::{PNG_SIGNATURE, is_tiff, png_chunks};
use super::tiff::{self, Directory, Tiff, Value};
use super::{heif_items, jpeg};
use crate::media::input::Source;

pub const EXIF_SIGNATURE: &[u8] = b"Exif\0\0";
/// The fields that lead to further directories.
pub const SHOT_DIRECTORY: u16 = 0x8769;
const GPS_DIRECTORY: u16 = 0x8825;

/// The description, make and model; the date of change and the artist; the copyright; Windows's title
/// and keywords.
const KEPT_MAIN: &[RangeInclusive<u16>] =
    &[0x010e..=0x0110, 0x0132..=0x0132, 0x013b..=0x013b, 0x8298..=0x8298, 0x9c9b..=0x9c9f];
/// Exposure, sensitivity, dates, lens and owner. The maker's note is left out, since its parallax
/// would be applied a second time.
const KEPT_SHOT: &[RangeInclusive<u16>] = &[
    0x829a..=0x829d,
    0x8822..=0x8835,
    0x9003..=0x9012,
    0x9201..=0x920a,
    0x9290..=0x9292,
    0xa402..=0xa40a,
    0xa430..=0xa436,
];
const KEPT_GPS: &[RangeInclusive<u16>] = &[0..=0x1f];
/// The most that is kept of one field and of one directory, so that three fit a JPEG's segment.
pub const MAX_VALUE_BYTES: usize = 4096;
const MAX_DIRECTORY_BYTES: usize = 20_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exif {
    pub main: Directory,
    pub shot: Directory,
    pub gps: Directory,
}

impl Exif {
    /// That of a JPEG, PNG, TIFF, WebP, HEIF or AVIF photo.
    pub fn of(source: &Source) -> Option<Self> {
        let file = read_if(source, |_| true)?;
        Self::parse(&find(file.as_ref())?)
    }

    fn parse(data: &[u8]) -> Option<Self> {
        let (tiff, first) = Tiff::new(data)?;
        let inner = |tag: u16, wanted| {
            let field = tiff.field(first, tag.into());
            field.map_or_else(Directory::new, |field| kept(tiff, field.offset, wanted))
        };
        Some(Self {
            main: kept(tiff, first, KEPT_MAIN),
            shot: inner(SHOT_DIRECTORY, KEPT_SHOT),
            gps: inner(GPS_DIRECTORY, KEPT_GPS),
        })
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// As JPEG and PNG store it.
    pub fn to_bytes(&self) -> Vec<u8> {
        [tiff::header(tiff::HEADER_BYTES), self.directories(tiff::HEADER_BYTES)].concat()
    }

    /// Its directories, to lie at offset `start` with the main one first.
    pub fn directories(&self, start: usize) -> Vec<u8> {
        let mut inner = vec![(SHOT_DIRECTORY, &self.shot), (GPS_DIRECTORY, &self.gps)];
        inner.retain(|(_, directory)| !directory.is_empty());
        let mut main = self.main.clone();
        main.extend(inner.iter().map(|&(tag, _)| (tag, Value::longs(&[0]))));
        let (main_end, mut rest) = (start + tiff::write(&main, start, false).len(), Vec::new());
        for (tag, directory) in inner {
            let at = main_end + rest.len();
            main.insert(tag, Value::longs(&[at as u32]));
            rest.extend(tiff::write(directory, at, false));
        }
        [tiff::write(&main, start, false), rest].concat()
    }
}

fn kept(tiff: Tiff, directory: usize, wanted: &[RangeInclusive<u16>]) -> Directory {
    let (mut kept, mut room) = (Directory::new(), MAX_DIRECTORY_BYTES);
    for tag in wanted.iter().cloned().flatten() {
        if let Some(value) = tiff.copy(directory, tag, room.min(MAX_VALUE_BYTES)) {
            room -= value.as_bytes().len();
            kept.insert(tag, value);
        }
    }
    kept
}

/// A file's EXIF, from its TIFF header on.
pub fn find(file: &[u8]) -> Option<Cow<'_, [u8]>> {
    let found = if is_tiff(file) {
        file
    } else if file.starts_with(&jpeg::START) {
        jpeg::payloads(file, jpeg::APP1, EXIF_SIGNATURE).next()?
    } else if file.starts_with(PNG_SIGNATURE) {
        png_chunks(file).find(|(kind, _)| *kind == b"eXIf")?.1
    } else if file.get(8..12) == Some(b"WEBP") {
        webp_chunk(file, b"EXIF")?
    } else {
        return heif_items::exif(file).map(Cow::Owned);
    };
    // Some writers keep JPEG's signature in other files.
    Some(found.strip_prefix(EXIF_SIGNATURE).unwrap_or(found).into())
}

fn webp_chunk<'a>(file: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = file.get(12..)?;
    loop {
        let kind = rest.split_off(..4)?;
        let length = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?) as usize;
        if kind == wanted {
            return rest.get(..length);
        }
        rest = rest.get(length.next_multiple_of(2)..)?;
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::media::seeded(128))]

        #[test]
        fn it_is_read_back_and_whatever_the_damage_it_fits_a_segment(
            (model, speeds, latitude) in ("[ -~]{0,9}", vec(any::<u16>(), 1..4), any::<[[u32; 2]; 3]>()),
            damage in vec(any::<(usize, u8)>(), 1..6),
        ) {
            let exif = Exif {
                main: [(0x0110, Value::text(&model))].into(),
                shot: [(0x8827, Value::shorts(&speeds))].into(),
                gps: [(2, Value::fractions(tiff::RATIONAL, &latitude))].into(),
            };
            let mut data = exif.to_bytes();
            prop_assert_eq!(Exif::parse(&data), Some(exif));
            let length = data.len();
            data.resize(70_000, 1);
            damage.into_iter().for_each(|(at, byte)| data[at % length] = byte);
            prop_assert!(Exif::parse(&data).is_none_or(|read| read.to_bytes().len() < 65_000));
        }
    }
}
