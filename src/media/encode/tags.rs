//! Records how the pictures hold the eyes, in each way that the file allows.

use ffmpeg_next::{Dictionary, Rational, StreamMut, ffi, frame};

use super::Encoding;
use super::container::{Container, Kind};
use super::spherical::Equirect;
use crate::media::boxes::wrap;
use crate::media::read::layout_comment;
use crate::stereo::{Glasses, Layout, Mode};

/// The layout under which a mode's pictures are read back, with FFmpeg's and Matroska's names.
/// Matroska has one for each order of the eyes.
fn names(mode: Mode) -> (Layout, Option<(ffi::AVStereo3DType, [&'static str; 2])>) {
    use ffi::AVStereo3DType::*;
    let sbs = Some((AV_STEREO3D_SIDEBYSIDE, ["left_right", "right_left"]));
    let tb = Some((AV_STEREO3D_TOPBOTTOM, ["top_bottom", "bottom_top"]));
    match mode {
        Mode::Sbs => (Layout::Sbs, sbs),
        Mode::HalfSbs => (Layout::HalfSbs, sbs),
        Mode::Tb => (Layout::Tb, tb),
        Mode::HalfTb => (Layout::HalfTb, tb),
        Mode::Rows => {
            (Layout::Rows, Some((AV_STEREO3D_LINES, ["row_interleaved_lr", "row_interleaved_rl"])))
        }
        Mode::Columns => (
            Layout::Columns,
            Some((AV_STEREO3D_COLUMNS, ["col_interleaved_lr", "col_interleaved_rl"])),
        ),
        Mode::Checker => {
            (Layout::Mono, Some((AV_STEREO3D_CHECKERBOARD, ["checkerboard_lr", "checkerboard_rl"])))
        }
        Mode::Alternate => {
            (Layout::Alternate, Some((AV_STEREO3D_FRAMESEQUENCE, ["block_lr", "block_rl"])))
        }
        Mode::FramePacked => (Layout::FramePacked, None),
        Mode::Anaglyph | Mode::Left | Mode::Right | Mode::Quilt => (Layout::Mono, None),
    }
}

/// The comment that says what standard tags cannot, such as half or full resolution.
pub fn comment(encoding: &Encoding) -> String {
    let glasses = encoding.glasses.filter(|_| encoding.mode == Mode::Anaglyph);
    let layout = glasses.map_or(names(encoding.mode).0, Layout::anaglyph);
    layout_comment(layout, encoding.size, encoding.is_right_first())
}

pub fn tag_file(container: &mut Container, encoding: &Encoding) {
    let (mut tags, name) = (encoding.provenance.film_tags(), container.kind.name());
    if let Some(time) = tags.get("creation_time").filter(|_| name == "avi").cloned() {
        tags.entry("date").or_insert(time);
    }
    let lacks: &[&str] = match name {
        // Y4M is for a pipe, whose reader expects pictures alone.
        "matroska" | "webm" | "mp4" | "mov" | "nut" | "flv" | "asf" | "ogg" | "ogv"
        | "yuv4mpegpipe" => &[],
        "avi" | "3gp" => &["location"],
        "mpegts" => &["creation_time", "location"],
        _ => &["title", "creation_time", "location"],
    };
    let lost: Vec<_> = lacks.iter().copied().filter(|key| tags.contains_key(key)).collect();
    if !lost.is_empty() {
        log::warn!("{name} cannot hold the input's {}; try .mp4 or .mkv", lost.join(" or "));
    }
    tags.insert("comment", comment(encoding));
    container.output.set_metadata(tags.iter().map(|(key, text)| (*key, text.as_str())).collect());
}

/// The shape of a pixel, as the container is told it. The bitstream's pixels are square.
///
/// Matroska's display size is that of one eye (RFC 9559, section 18.10), and FFmpeg derives it
/// from this. A squeezed eye is to be shown in the whole frame's shape.
pub fn pixel_aspect(kind: Kind, mode: Mode) -> Rational {
    match mode {
        Mode::HalfSbs if kind.is_matroska() => Rational(2, 1),
        Mode::HalfTb if kind.is_matroska() => Rational(1, 2),
        _ => Rational(1, 1),
    }
}

/// Asks for Matroska's StereoMode and Projection.
pub fn tag_stream(stream: &mut StreamMut, kind: Kind, encoding: &Encoding) {
    let is_halved = matches!(encoding.mode, Mode::Sbs | Mode::HalfSbs | Mode::Tb | Mode::HalfTb);
    let name = match (encoding.mode, encoding.glasses) {
        (Mode::Anaglyph, Some(Glasses::RedCyan)) => Some("anaglyph_cyan_red"),
        (Mode::Anaglyph, Some(Glasses::GreenMagenta)) => Some("anaglyph_green_magenta"),
        (mode, _) => names(mode).1.map(|(_, names)| names[usize::from(encoding.is_right_first())]),
    };
    let is_allowed = kind.name() == "matroska" || (kind.name() == "webm" && is_halved);
    if let Some(name) = name.filter(|_| is_allowed) {
        stream.set_metadata(Dictionary::from_iter([("stereo_mode", name)]));
    }
    if !kind.is_mp4()
        && let Some(equirect) = encoding.equirect(kind.is_matroska())
    {
        equirect.add_to(stream);
    }
}

/// The `st3d` and `sv3d` boxes of Google's "Spherical Video V2 RFC".
pub fn mp4_boxes(encoding: &Encoding) -> Vec<u8> {
    let mode = match (encoding.mode, encoding.is_right_first()) {
        (Mode::Tb | Mode::HalfTb, false) => Some(1),
        (Mode::Sbs | Mode::HalfSbs, false) => Some(2),
        (Mode::Sbs | Mode::HalfSbs, true) => Some(4),
        _ => None,
    };
    let stereo = mode.map(|mode| wrap(b"st3d", &[&[0, 0, 0, 0, mode]]));
    stereo.into_iter().chain(encoding.equirect(true).map(Equirect::mp4_box)).flatten().collect()
}

/// H.264 and MPEG-2 write this into the bitstream.
pub fn tag_frame(frame: &mut frame::Video, mode: Mode) {
    let Some((packing, _)) = names(mode).1 else { return };
    // SAFETY: the frame is alive, and the result is null or its own.
    if let Some(stereo) = unsafe { ffi::av_stereo3d_create_side_data(frame.as_mut_ptr()).as_mut() }
    {
        stereo.type_ = packing;
    }
}

/// Makes the frame packing message in one of x264's packets say that the right eye is first,
/// which x264 cannot be asked to do.
pub fn put_right_first(packet: &mut [u8]) {
    // A start code, an SEI unit, and the message's type. Its length comes next.
    const START: [u8; 5] = [0, 0, 1, 6, 45];
    let message = packet.windows(START.len()).position(|bytes| bytes == START);
    // The second byte ends in `content_interpretation_type` (H.264, D.1.26).
    if let Some(byte) = message.and_then(|at| packet.get_mut(at + START.len() + 2)) {
        *byte = *byte & 0xc0 | 2;
    }
}
