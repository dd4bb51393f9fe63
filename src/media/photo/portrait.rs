//! The depth map of a phone's portrait photo: Google's GDepth, Android's Dynamic Depth, and HEIF's
//! auxiliary picture.

use std::io::Cursor;

use glam::UVec2;
use image::{DynamicImage, ImageReader, Limits};

use super::bytes::read_if;
use super::libheif::Pixels;
use super::parts::decoded;
use super::tags::PNG_SIGNATURE;
use super::xmp::{Properties, Xmp};
use super::{heif, jpeg};
use crate::frame::DepthKind;
use crate::media::error::{Cause, Warnings};
use crate::media::image::Image;
use crate::media::input::{Source, StoredAs};

const G_DEPTH: &str = "http://ns.google.com/photos/1.0/depthmap/";
const DYNAMIC_DEPTH: &str = "http://ns.google.com/photos/dd/1.0/depthmap/";
/// The longest side of a map in XMP.
const MAX_SIDE: u32 = 8192;
/// A map is small, so its shape is the photo's only roughly.
const SHAPE_TOLERANCE: f32 = 0.04;

/// A photo's own depth map, upright.
pub struct DepthMap {
    pub source: Source,
    pub kind: DepthKind,
    /// Where it was found, in words that can follow "because".
    pub reason: &'static str,
}

/// The map in the file `source`, whose picture is `photo`. One that cannot be used gets a warning.
pub fn depth_map(source: &Source, photo: &Image, warnings: &Warnings) -> Option<DepthMap> {
    find(source, photo).unwrap_or_else(|cause| {
        warnings.add(source, format!("its depth map cannot be used, so it is flat: {cause}"));
        None
    })
}

fn find(source: &Source, photo: &Image) -> Result<Option<DepthMap>, Cause> {
    let heif = read_if(source, heif::is_heif);
    let auxiliary = heif.map(|file| heif::depth_map(file.as_ref())).transpose()?.flatten();
    let (pixels, kind, reason) = if let Some(pixels) = auxiliary {
        (pixels, DepthKind::Relative, "its HEIF index lists a depth map")
    } else if let Some(pixels) = in_xmp(source, photo)? {
        (pixels, DepthKind::Distance, "its XMP describes a depth map")
    } else {
        return Ok(None);
    };
    let Pixels { bytes, size, pixel_format } = pixels;
    if !has_shape(size, photo.upright_aspect()) {
        return Err("it has another shape than the photo, which may have been cropped".into());
    }
    let source = decoded(source, bytes, size, pixel_format, StoredAs::new("depth"));
    Ok(Some(DepthMap { source, kind, reason }))
}

fn has_shape(size: UVec2, aspect: f32) -> bool {
    (size.x as f32 / size.y as f32 / aspect - 1.0).abs() < SHAPE_TOLERANCE
}

/// The distances that XMP describes, in no unit.
fn in_xmp(source: &Source, photo: &Image) -> Result<Option<Pixels>, Cause> {
    let Some(xmp) = Xmp::of(source) else { return Ok(None) };
    let described = |namespace| Some((namespace, xmp.get(namespace, "Format")?));
    let Some((namespace, format)) = described(DYNAMIC_DEPTH).or(described(G_DEPTH)) else {
        return Ok(None);
    };
    let number = |name| xmp.get(namespace, name).and_then(|it| it.parse::<f32>().ok());
    // One over the distance is all that parallax needs, so there the range does not matter.
    let nearest = match (&*format.to_lowercase(), number("Near"), number("Far")) {
        ("rangeinverse", ..) => None,
        ("rangelinear", Some(near), Some(far)) if (0.0..far).contains(&near) => {
            Some((near / far).max(0.01))
        }
        ("rangelinear", ..) => return Err("its near and far distances make no range".into()),
        _ => return Err(format!("its format, {format:?}, is unknown").into()),
    };
    let distance = |level: f32| match nearest {
        Some(nearest) => nearest + level * (1.0 - nearest),
        None => (2.0 - level).recip(),
    };

    let file = xmp.data(G_DEPTH, "Data").or_else(|| appended(source, &xmp));
    let mut reader = ImageReader::new(Cursor::new(file.ok_or("it is missing")?));
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    reader.limits(limits);
    let levels = upright(reader.with_guessed_format()?.decode()?, photo).into_luma16();
    let distances = levels.iter().map(|&level| distance(f32::from(level) / 65535.0));
    Ok(Some(Pixels {
        bytes: distances.flat_map(f32::to_le_bytes).collect(),
        size: levels.dimensions().into(),
        pixel_format: "grayf32le",
    }))
}

/// A map is stored as its photo is, unless its shape shows that it is upright already.
fn upright(map: DynamicImage, photo: &Image) -> DynamicImage {
    if !has_shape([map.width(), map.height()].into(), photo.stored_aspect()) {
        return map;
    }
    let map = if photo.orientation.mirrored { map.fliph() } else { map };
    (0..photo.orientation.quarter_turns).fold(map, |map, _| map.rotate90())
}

/// The map among the files that follow the photo.
fn appended(source: &Source, xmp: &Xmp) -> Option<Vec<u8>> {
    let uri = xmp.get(DYNAMIC_DEPTH, "DepthURI");
    let index = xmp.items.iter().position(|item| {
        let get = |name| item.get(name).map(String::as_str);
        get("Semantic") == Some("Depth") || (uri.is_some() && get("DataURI") == uri)
    })?;
    let bytes =
        |item: &Properties, name| item.get(name).and_then(|it| it.parse().ok()).unwrap_or(0);
    let length: usize = bytes(&xmp.items[index], "Length");
    let from_end = (xmp.items[index..].iter().map(|item| bytes(item, "Length")))
        .fold(0, usize::saturating_add);

    // Gain maps, films and makers' notes are appended too, and are not always listed. So if the map
    // is not where the list puts it, it is the first picture of its length.
    let file = read_if(source, |_| true)?;
    let file = file.as_ref();
    let is_picture = |data: &&[u8]| {
        (data.starts_with(&jpeg::START) && data.ends_with(&[0xff, jpeg::END_OF_IMAGE]))
            || (data.starts_with(PNG_SIGNATURE) && data.ends_with(b"IEND\xae\x42\x60\x82"))
    };
    let starts = file.len().checked_sub(from_end).into_iter().chain(1..file.len());
    starts.filter_map(|start| file[start..].get(..length)).find(is_picture).map(Vec::from)
}
