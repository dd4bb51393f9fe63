//! Stereo, orientation, brightness and descriptive metadata, from a stream and its first frame.

use std::collections::BTreeMap;

use ffmpeg_next::codec::packet::side_data::Type as OnStream;
use ffmpeg_next::format::context::Input;
use ffmpeg_next::format::stream::Stream;
use ffmpeg_next::frame::{self, side_data::Type as OnFrame};
use glam::{UVec2, uvec2};

use super::header::{Header, SPHERICAL_V1};
use crate::frame::Orientation;
use crate::media::layout::{Claim, Squeeze};
use crate::media::photo::{PhotoTags, Xmp};
use crate::media::raw;
use crate::stereo::{Eye, Layout};

/// FFmpeg's names for the tags that describe a film, each with the names that others write it under.
const FILM_TAGS: [(&str, &[&str]); 14] = [
    ("title", &["com.apple.quicktime.title"]),
    ("creation_time", &[]),
    ("date", &["com.apple.quicktime.creationdate", "date_recorded", "date_released"]),
    ("location", &["com.apple.quicktime.location.ISO6709", "recording_location"]),
    ("make", &["com.apple.quicktime.make", "com.android.manufacturer"]),
    ("model", &["com.apple.quicktime.model", "com.android.model"]),
    ("artist", &["com.apple.quicktime.author"]),
    ("copyright", &[]),
    ("description", &["com.apple.quicktime.description"]),
    ("synopsis", &[]),
    ("genre", &[]),
    ("album", &[]),
    ("show", &[]),
    ("episode_id", &[]),
];

/// What a film is, and when and where it was made, by FFmpeg's names.
pub type FilmTags = BTreeMap<&'static str, String>;

pub fn of_film(context: &Input, stream: &Stream) -> FilmTags {
    // Ogg has no tags but its streams'.
    let all = if context.format().name() == "ogg" { stream.metadata() } else { context.metadata() };
    let find = |(key, others): (&'static str, &[&str])| {
        let text = [key].iter().chain(others).find_map(|name| all.get(name))?;
        // The bindings do not check that it is UTF-8.
        Some((key, String::from_utf8_lossy(text.as_bytes()).into_owned()))
    };
    FILM_TAGS.into_iter().filter_map(find).collect()
}

/// What metadata says of the layout.
#[derive(Clone, Copy, Debug)]
pub struct StereoTag {
    /// `None` for a packing that cannot be unpacked.
    pub claim: Option<Claim>,
    pub found_in: &'static str,
}

/// The comment by which the encoder records what standard tags cannot: half or full resolution,
/// frame packing, and mono. The size voids it once another program has reshaped the picture.
pub fn layout_comment(layout: Layout, size: UVec2, swapped: bool) -> String {
    let order = if swapped { ", right eye first" } else { "" };
    format!("stereo layout: {layout} {}x{}{order}", size.x, size.y)
}

fn parse_comment(comment: &[u8], size: UVec2) -> Option<(Layout, bool)> {
    let mut all = Layout::ALL.iter().flat_map(|&layout| [(layout, false), (layout, true)]);
    all.find(|&(layout, swapped)| comment == layout_comment(layout, size, swapped).as_bytes())
}

/// A still picture's comment, or else its standard tag.
pub fn of_photo(photo: &PhotoTags, frame: &frame::Video) -> Option<StereoTag> {
    let size = uvec2(frame.width(), frame.height());
    let commented = photo.comments.iter().find_map(|comment| parse_comment(comment, size));
    let commented = commented.map(|(layout, swapped)| (layout, swapped, "the file's comment"));
    let (layout, swapped, found_in) = commented.or(photo.stereo)?;
    Some(StereoTag { claim: Some(Claim { layout, squeeze: Squeeze::No, swapped }), found_in })
}

pub fn stereo(
    context: &Input,
    stream: &Stream,
    frame: &frame::Video,
    header: &Header,
    v1: Option<&Xmp>,
) -> Option<StereoTag> {
    let size = uvec2(frame.width(), frame.height());
    let (file_tags, stream_tags) = (context.metadata(), stream.metadata());
    let comment = file_tags.get("comment").or(stream_tags.get("comment"));
    let commented = comment.and_then(|comment| parse_comment(comment.as_bytes(), size));
    let is_matroska = context.format().name().starts_with("matroska");
    let container =
        if is_matroska { "Matroska's StereoMode" } else { "the container's stereo tag" };
    let standard = in_header(header, v1)
        .map(|claim| StereoTag { claim: Some(claim), found_in: container })
        .or_else(|| parse_stereo(&on_stream(stream, OnStream::Stereo3d)?, container))
        .or_else(|| {
            parse_stereo(&on_frame(frame, OnFrame::Stereo3D)?, "the video's frame packing")
        });
    let exact = |(layout, swapped)| Some(Claim { layout, squeeze: Squeeze::No, swapped });
    let Some(mut tag) = standard else {
        let (layout, found_in) = match stream_tags.get("stereo_mode") {
            Some("anaglyph_cyan_red") => ((Layout::AnaglyphRedCyan, false), container),
            Some("anaglyph_green_magenta") => ((Layout::AnaglyphGreenMagenta, false), container),
            _ => (commented?, "the file's comment"),
        };
        return Some(StereoTag { claim: exact(layout), found_in });
    };
    if let Some(claim) = &mut tag.claim {
        claim.squeeze = match (claim.layout, commented.map(|(layout, _)| layout)) {
            (Layout::Sbs, Some(Layout::HalfSbs)) | (Layout::Tb, Some(Layout::HalfTb)) => {
                Squeeze::Yes
            }
            (layout, Some(same)) if layout == same => Squeeze::No,
            _ => Squeeze::Unknown,
        };
    }
    Some(tag)
}

/// What FFmpeg misses: `st3d`'s right-left, `st3d` beside a `vexu` box, and V1 in Matroska.
fn in_header(header: &Header, v1: Option<&Xmp>) -> Option<Claim> {
    let v1 = v1.and_then(|xml| xml.get(SPHERICAL_V1, "StereoMode"));
    let layout = match (header.stereo_mode, header.apple_packing.as_ref(), v1) {
        (Some(1), ..) | (None, Some(b"over"), _) | (None, _, Some("top-bottom")) => Layout::Tb,
        (Some(2 | 4), ..) | (None, Some(b"side"), _) | (None, _, Some("left-right")) => Layout::Sbs,
        _ if header.has_custom_stereo() => Layout::Sbs,
        _ => return None,
    };
    let swapped = header.stereo_mode == Some(4) || header.apple_eyes.are_reversed;
    Some(Claim { swapped, ..Claim::new(layout) })
}

/// Reads an `AVStereo3D`, which starts with its type, flags and view.
fn parse_stereo(words: &[i32], found_in: &'static str) -> Option<StereoTag> {
    let [kind, flags, ..] = *words else { return None };
    let layout = match kind {
        0 => Some(Layout::Mono),
        1 | 5 => Some(Layout::Sbs),
        2 => Some(Layout::Tb),
        3 => Some(Layout::Alternate),
        4 => None,
        6 => Some(Layout::Rows),
        7 => Some(Layout::Columns),
        _ => return None,
    };
    let swapped = flags & 1 != 0;
    let claim = layout.map(|layout| Claim { layout, squeeze: Squeeze::Unknown, swapped });
    Some(StereoTag { claim, found_in })
}

/// The eye that a frame of alternating or multiview video is for.
pub fn eye(frame: &frame::Video) -> Option<Eye> {
    match on_frame(frame, OnFrame::Stereo3D)?.get(2)? {
        1 => Some(Eye::Left),
        2 => Some(Eye::Right),
        _ => None,
    }
}

pub fn orientation(stream: &Stream, frame: &frame::Video) -> Option<Orientation> {
    let exif = frame.metadata().get("Orientation").and_then(|value| value.trim().parse().ok());
    if let Some(value) = exif {
        return Some(from_exif(value));
    }
    let matrix = on_stream(stream, OnStream::DisplayMatrix)
        .or_else(|| on_frame(frame, OnFrame::DisplayMatrix))?;
    let [a, b, _, c, d, ..] = matrix[..] else { return None };
    let [a, b, c, d] = [a, b, c, d].map(f64::from);
    // The stored x axis is shown along (a, b). A matrix of zeros comes out as no turn.
    let mirrored = a * d < b * c;
    let angle = if mirrored { (-b).atan2(-a) } else { b.atan2(a) };
    let quarter_turns = (angle / std::f64::consts::FRAC_PI_2).round().rem_euclid(4.0) as u8;
    Some(Orientation { mirrored, quarter_turns })
}

pub fn from_exif(value: u8) -> Orientation {
    let quarter_turns = match value {
        6 | 7 => 1,
        3 | 4 => 2,
        5 | 8 => 3,
        _ => 0,
    };
    Orientation { mirrored: matches!(value, 2 | 4 | 5 | 7), quarter_turns }
}

/// The content's brightest pixel in nits, or else the mastering display's peak.
pub fn peak_nits(stream: &Stream, frame: &frame::Video) -> Option<f32> {
    let either = |ours, theirs| on_frame(frame, ours).or_else(|| on_stream(stream, theirs));
    let content = either(OnFrame::ContentLightLevel, OnStream::ContentLightLevel)
        .and_then(|words| Some(*words.first()? as f32));
    // `max_luminance` is the tenth rational of an `AVMasteringDisplayMetadata`.
    let display = either(OnFrame::MasteringDisplayMetadata, OnStream::MasteringDisplayMetadata)
        .and_then(|words| Some(*words.get(18)? as f32 / *words.get(19)? as f32));
    [content, display].into_iter().flatten().find(|nits| (100.0..=10_000.0).contains(nits))
}

pub fn on_stream(stream: &Stream, kind: OnStream) -> Option<Vec<i32>> {
    raw::side_data(stream, kind.into()).map(words)
}

fn on_frame(frame: &frame::Video, kind: OnFrame) -> Option<Vec<i32>> {
    frame.side_data(kind).map(|data| words(data.data()))
}

fn words(bytes: &[u8]) -> Vec<i32> {
    bytes.as_chunks().0.iter().copied().map(i32::from_ne_bytes).collect()
}
