//! Writes a TIFF of 8-bit RGB, compressed without loss.

use glam::UVec2;
use rayon::prelude::*;
use tiff::encoder::compression::{CompressionAlgorithm, Deflate};
use tiff::tags::Tag;

use crate::media::error::Cause;
use crate::media::photo::TIFF_COMMENT;
use crate::media::photo::exif::Exif;
use crate::media::photo::tiff::{BYTE, HEADER_BYTES, RATIONAL, Value, header};

const ROWS_PER_STRIP: u32 = 64;
const DEFLATE: u16 = 8;
const RGB: u16 = 2;
const HORIZONTAL_DIFFERENCES: u16 = 2;
const XMP: u16 = 0x02bc;
/// Offsets have 32 bits, and the directories come last.
const MAX_PIXEL_BYTES: usize = (u32::MAX - (1 << 20)) as usize;

/// A TIFF's first directory is EXIF's main one, with the fields that describe the pixels.
pub fn file(
    rgb: &[[u8; 3]],
    size: UVec2,
    mut exif: Exif,
    comment: &str,
    xmp: Option<&str>,
) -> Result<Vec<u8>, Cause> {
    let width = size.x as usize;
    let strips =
        rgb.par_chunks(width * ROWS_PER_STRIP as usize).map(|strip| compress(strip, width));
    let (mut pixels, mut offsets, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    for strip in strips.collect::<Result<Vec<_>, _>>()? {
        offsets.push((HEADER_BYTES + pixels.len()) as u32);
        lengths.push(strip.len() as u32);
        pixels.extend(strip);
    }
    if pixels.len() > MAX_PIXEL_BYTES {
        return Err("a TIFF cannot hold more than 4 GiB".into());
    }
    pixels.resize(pixels.len().next_multiple_of(2), 0);

    let fields = [
        (Tag::ImageWidth, Value::longs(&[size.x])),
        (Tag::ImageLength, Value::longs(&[size.y])),
        (Tag::BitsPerSample, Value::shorts(&[8; 3])),
        (Tag::Compression, Value::shorts(&[DEFLATE])),
        (Tag::PhotometricInterpretation, Value::shorts(&[RGB])),
        (Tag::StripOffsets, Value::longs(&offsets)),
        (Tag::SamplesPerPixel, Value::shorts(&[3])),
        (Tag::RowsPerStrip, Value::longs(&[ROWS_PER_STRIP])),
        (Tag::StripByteCounts, Value::longs(&lengths)),
        (Tag::XResolution, Value::fractions(RATIONAL, &[[72, 1]])),
        (Tag::YResolution, Value::fractions(RATIONAL, &[[72, 1]])),
        (Tag::Predictor, Value::shorts(&[HORIZONTAL_DIFFERENCES])),
    ];
    exif.main.extend(fields.map(|(tag, value)| (tag.to_u16(), value)));
    exif.main.insert(TIFF_COMMENT, Value::text(comment));
    exif.main.extend(xmp.map(|xmp| (XMP, Value::bytes(BYTE, xmp.as_bytes()))));
    let start = HEADER_BYTES + pixels.len();
    Ok([header(start), pixels, exif.directories(start)].concat())
}

fn compress(strip: &[[u8; 3]], width: usize) -> std::io::Result<Vec<u8>> {
    let (mut differences, mut compressed) = (strip.as_flattened().to_vec(), Vec::new());
    for row in differences.chunks_mut(3 * width) {
        for at in (3..row.len()).rev() {
            row[at] = row[at].wrapping_sub(row[at - 3]);
        }
    }
    Deflate::default().write_to(&mut compressed, &differences)?;
    Ok(compressed)
}
