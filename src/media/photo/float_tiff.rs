//! TIFFs of floating-point samples, in which depth is often stored, and which FFmpeg refuses.

use std::io::Cursor;

use glam::UVec2;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::{SampleFormat, Tag};

use super::parts::{Photo, decoded};
use crate::media::error::{Cause, Warnings};
use crate::media::input::{Source, StoredAs};

/// TIFF or BigTIFF, in either byte order.
pub fn is_tiff(start: &[u8]) -> bool {
    matches!(start, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// `None` leaves any other TIFF to FFmpeg.
pub fn open(source: &Source, file: &[u8], warnings: &Warnings) -> Result<Option<Photo>, Cause> {
    let Ok(mut decoder) = Decoder::new(Cursor::new(file)) else { return Ok(None) };
    let formats = decoder.get_tag_u16_vec(Tag::SampleFormat).unwrap_or_default();
    if formats.first() != Some(&SampleFormat::IEEEFP.to_u16()) {
        return Ok(None);
    }
    if decoder.find_tag_unsigned::<u16>(Tag::Orientation)?.is_some_and(|turn| turn > 1) {
        warnings.add(source, "a floating-point TIFF is taken as stored, not as its tag turns it");
    }
    let size = UVec2::from(decoder.dimensions()?);
    // The decoder refuses more than 256 MiB of samples.
    let mut samples = DecodingResult::F32(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut samples)?;
    let samples: Vec<f32> = match samples {
        DecodingResult::F16(all) => all.into_iter().map(f32::from).collect(),
        DecodingResult::F32(all) => all,
        DecodingResult::F64(all) => all.into_iter().map(|value| value as f32).collect(),
        _ => return Err("its floats are not of 16, 32 or 64 bits".into()),
    };

    let pixels = size.x as usize * size.y as usize;
    let channels = samples.len() / pixels.max(1);
    let (channel_step, pixel_step) = if layout.planes > 1 { (pixels, 1) } else { (1, channels) };
    let (planes, pixel_format): (&[usize], _) = match channels {
        0 => return Err("it has no pixels".into()),
        1 | 2 => (&[0], "grayf32le"),
        _ => (&[1, 2, 0], "gbrpf32le"),
    };
    let plane = |&channel: &usize| {
        samples[channel * channel_step..].iter().step_by(pixel_step).take(pixels)
    };
    let bytes = planes.iter().flat_map(plane).flat_map(|value| value.to_le_bytes()).collect();
    Ok(Some(Photo::flat(decoded(source, bytes, size, pixel_format, StoredAs::new("tiff")))))
}
