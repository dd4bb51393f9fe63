//! A photo, taken apart into sources that FFmpeg can read.

use std::sync::Arc;

use glam::UVec2;

use crate::media::input::{Bytes, Place, Source, StoredAs};

pub const SECOND_EYE_MISSING: &str = "the photo's second eye is missing; showing one, flat";

pub struct Photo {
    /// The left eye, or the only picture.
    pub main: Source,
    /// The right eye, and where it was found, in words that can follow "because".
    pub right: Option<(Source, &'static str)>,
    /// The shift between the eyes that the camera recorded, in picture widths. It is positive if
    /// it pushes the picture away.
    pub offset: Option<f32>,
}

impl Photo {
    pub fn flat(main: Source) -> Self {
        Self { main, right: None, offset: None }
    }

    pub fn pair([main, right]: [Source; 2], reason: &'static str, offset: Option<f32>) -> Self {
        Self { main, right: Some((right, reason)), offset }
    }
}

/// A part of `whole`, for the demuxer `format`.
pub fn embedded(whole: &Source, bytes: Vec<u8>, format: &str) -> Source {
    let place = Place::Memory(whole.file_name().into(), Bytes(Arc::new(bytes.into())));
    Source { place, format: Some(format.into()), ..whole.clone() }
}

/// A picture of `whole` that has been decoded to tightly packed pixels.
pub fn decoded(
    whole: &Source,
    pixels: Vec<u8>,
    size: UVec2,
    pixel_format: &str,
    stored_as: StoredAs,
) -> Source {
    let mut source = embedded(whole, pixels, "rawvideo");
    source.options.push(("video_size".into(), format!("{}x{}", size.x, size.y)));
    source.options.push(("pixel_format".into(), pixel_format.into()));
    Source { stored_as: Some(stored_as), ..source }
}
