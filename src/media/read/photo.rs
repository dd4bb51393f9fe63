//! The parts of photo files that FFmpeg skips: an MPO's second eye, and a PNG's or a TIFF's
//! orientation.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use ffmpeg_next::codec::Id;
use image::codecs::png::PngDecoder;
use image::{ImageDecoder, metadata};

use super::DAMAGED;
use super::tags::from_exif;
use crate::frame::Orientation;
use crate::media::error::Warnings;
use crate::media::input::{Bytes, Place, Source};

/// A larger file that starts like a JPEG is taken for a stream of them.
const MAX_PHOTO_BYTES: u64 = 256 << 20;
const JPEG_START: [u8; 3] = [0xff, 0xd8, 0xff];
/// The types of picture in an MP index that are views: disparity and multi-angle.
const VIEW_TYPES: [u32; 2] = [0x02_0002, 0x02_0003];

/// For a JPEG photo, its picture and any second eye, each without the previews and gain maps
/// that would otherwise be read as further frames.
pub fn split_photo(source: &Source, warnings: &Warnings) -> Option<(Source, Option<Source>)> {
    let extension = source.file_name().extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_photo = ["jpg", "jpeg", "jpe", "jps", "mpo"].iter().any(|name| extension == *name);
    if source.format.is_some() {
        return None;
    }
    let bytes = bytes_if_it_starts(source, &JPEG_START)?;
    let data = bytes.as_ref();
    let views = views(data).unwrap_or_default();
    let part = |range: Range<usize>| {
        let jpeg = data.get(range.start..range.end.min(data.len()))?;
        // Without the start of a scan there is nothing to decode.
        if !jpeg.starts_with(&JPEG_START) || end_of(jpeg, 0xda)? >= jpeg.len() {
            return None;
        }
        let length = end_of(jpeg, 0xd9).unwrap_or_else(|| {
            warnings.add(source, DAMAGED);
            jpeg.len()
        });
        let jpeg = jpeg[..length].to_vec();
        let place = Place::Memory(source.file_name().into(), Bytes(Arc::new(jpeg.into())));
        Some(Source { place, format: Some("jpeg_pipe".into()), ..source.clone() })
    };
    if let [left, right, ..] = &views[..] {
        match (part(left.clone()), part(right.clone())) {
            (Some(left), Some(right)) => return Some((left, Some(right))),
            _ => warnings.add(source, "the photo's second eye is missing; showing one, flat"),
        }
    }
    (is_named_photo || !views.is_empty()).then(|| Some((part(0..data.len())?, None)))?
}

fn bytes_if_it_starts(source: &Source, start: &[u8]) -> Option<Bytes> {
    match &source.place {
        Place::Memory(_, bytes) => bytes.as_ref().starts_with(start).then(|| bytes.clone()),
        Place::File(path) => {
            path.metadata()
                .ok()
                .filter(|found| found.is_file() && found.len() <= MAX_PHOTO_BYTES)?;
            let (mut file, mut data) = (File::open(path).ok()?, vec![0; start.len()]);
            file.read_exact(&mut data).ok().filter(|()| data == start)?;
            file.read_to_end(&mut data).ok()?;
            Some(Bytes(Arc::new(data.into())))
        }
        Place::Address(_) => None,
    }
}

/// Each segment's marker and contents, up to the end of the first picture.
fn segments(jpeg: &[u8]) -> impl Iterator<Item = (u8, Range<usize>)> {
    let mut at = 2;
    std::iter::from_fn(move || {
        // Stuffed bytes, restart markers and padding belong to the compressed data.
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
        at += jpeg.get(at..)?.windows(2).position(is_marker)? + 2;
        let marker = jpeg[at - 1];
        if marker == 0xd9 {
            let end = std::mem::replace(&mut at, usize::MAX);
            return Some((marker, end..end));
        }
        let length = u16::from_be_bytes(*jpeg[at..].first_chunk()?).max(2);
        let contents = at + 2..at + usize::from(length);
        at = contents.end;
        Some((marker, contents))
    })
}

/// Where the first segment with a marker ends.
fn end_of(jpeg: &[u8], marker: u8) -> Option<usize> {
    segments(jpeg).find(|(found, _)| *found == marker).map(|(_, contents)| contents.end)
}

/// Where the views lie, left first, by the MP index of CIPA DC-007.
fn views(file: &[u8]) -> Option<Vec<Range<usize>>> {
    let is_index =
        |at: &Range<usize>| file.get(at.clone()).is_some_and(|s| s.starts_with(b"MPF\0"));
    let (_, segment) = segments(file).find(|(marker, at)| *marker == 0xe2 && is_index(at))?;
    let base = segment.start + 4;
    let tiff = &file[base..segment.end];
    let number = |at: usize, bytes: usize| {
        let digits = tiff.get(at..)?.get(..bytes)?.iter();
        let push = |sum: usize, digit: &u8| sum << 8 | usize::from(*digit);
        Some(if tiff.starts_with(b"II") { digits.rfold(0, push) } else { digits.fold(0, push) })
    };
    let directory = number(4, 4)?;
    let mut fields = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    let field = fields.find(|&field| number(field, 2) == Some(0xb002))?;
    let (length, table) = (number(field + 4, 4)?, number(field + 8, 4)?);
    let pictures: Vec<_> = (0..length / 16)
        .map_while(|index| {
            let entry = table.checked_add(16 * index)?;
            let kind = number(entry, 4)? as u32 & 0xff_ffff;
            let offset = number(entry + 8, 4)?;
            let start = if offset == 0 { 0 } else { offset.saturating_add(base) };
            // Editors leave the sizes stale, so each picture runs to its own end marker.
            Some((kind, start..file.len()))
        })
        .collect();
    // Some writers call the first eye the primary picture, and give the second no type.
    let is_pair =
        |kind: u32| VIEW_TYPES.contains(&kind) || (kind == 0 && have_one_size(file, &pictures));
    let mut views: Vec<_> =
        pictures.iter().filter(|(kind, _)| is_pair(*kind)).map(|(_, at)| at.clone()).collect();
    if views.len() == 1 && views[0].start != 0 {
        views.insert(0, 0..file.len());
    }
    Some(views)
}

/// Whether there are just two pictures, with equal frame headers, and neither is a gain map.
fn have_one_size(file: &[u8], pictures: &[(u32, Range<usize>)]) -> bool {
    let header = |at: &Range<usize>| {
        let jpeg = file.get(at.clone())?;
        let names_gain = |text: &[u8]| {
            text.windows(7).any(|word| word.eq_ignore_ascii_case(b"gainmap") || word == b"gain-ma")
        };
        let (marker, contents) = segments(jpeg).find(|(marker, contents)| {
            matches!(marker, 0xc0..=0xc2) || jpeg.get(contents.clone()).is_some_and(names_gain)
        })?;
        // Precision, height, width and the number of components.
        jpeg.get(contents)?.get(..6).filter(|_| matches!(marker, 0xc0..=0xc2))
    };
    matches!(pictures, [(_, first), (_, second)] if header(first).is_some() && header(first) == header(second))
}

/// The orientation in a PNG's EXIF chunk, or in a TIFF, which has the form of such a chunk.
pub fn orientation(source: &Source, codec: Id) -> Option<Orientation> {
    let found = match (codec, &source.place) {
        (Id::PNG, Place::File(path)) => in_png(BufReader::new(File::open(path).ok()?)),
        (Id::PNG, Place::Memory(_, bytes)) => in_png(Cursor::new(bytes)),
        (Id::TIFF, _) => {
            let tiff =
                [b"II*\0", b"MM\0*"].iter().find_map(|it| bytes_if_it_starts(source, *it))?;
            metadata::Orientation::from_exif_chunk(tiff.as_ref())
        }
        _ => None,
    };
    Some(from_exif(found?.to_exif()))
}

/// Reads only as far as the pixels.
fn in_png(file: impl BufRead + Seek) -> Option<metadata::Orientation> {
    PngDecoder::new(file).ok()?.orientation().ok()
}
