//! Records how the pictures hold the eyes, in each way that the file allows.

use ffmpeg_next::{Dictionary, StreamMut, ffi, frame};

use super::Encoding;
use super::container::{Container, Kind};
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
        Mode::Anaglyph | Mode::Left | Mode::Right => (Layout::Mono, None),
    }
}

pub fn tag_file(container: &mut Container, encoding: &Encoding) {
    let comment = layout_comment(names(encoding.mode).0, encoding.size, encoding.is_right_first());
    container.output.set_metadata(Dictionary::from_iter([("comment", comment.as_str())]));
}

pub fn tag_stream(stream: &mut StreamMut, kind: Kind, encoding: &Encoding) {
    let (_, standard) = names(encoding.mode);
    let is_halved = matches!(encoding.mode, Mode::Sbs | Mode::HalfSbs | Mode::Tb | Mode::HalfTb);
    // MP4's box has no way to say that the right eye is first.
    let has_box = kind.is_mp4() && is_halved && !encoding.is_right_first();
    if let Some((packing, _)) = standard.filter(|_| has_box) {
        add_stereo_box(stream, packing);
    }
    let name = match (encoding.mode, encoding.glasses) {
        (Mode::Anaglyph, Some(Glasses::RedCyan)) => Some("anaglyph_cyan_red"),
        (Mode::Anaglyph, Some(Glasses::GreenMagenta)) => Some("anaglyph_green_magenta"),
        _ => standard.map(|(_, names)| names[usize::from(encoding.is_right_first())]),
    };
    let is_allowed = kind.name() == "matroska" || (kind.name() == "webm" && is_halved);
    if let Some(name) = name.filter(|_| is_allowed) {
        stream.set_metadata(Dictionary::from_iter([("stereo_mode", name)]));
    }
}

/// Asks for MP4's `st3d` box.
fn add_stereo_box(stream: &mut StreamMut, packing: ffi::AVStereo3DType) {
    let (kind, size) =
        (ffi::AVPacketSideDataType::AV_PKT_DATA_STEREO3D, size_of::<ffi::AVStereo3D>());
    #[cfg(ffmpeg_6_1)]
    // SAFETY: the stream is alive. The result is null or `size` aligned bytes that it owns.
    let data = unsafe {
        let parameters = &mut *(*stream.as_mut_ptr()).codecpar;
        let (all, count) = (&mut parameters.coded_side_data, &mut parameters.nb_coded_side_data);
        let added = ffi::av_packet_side_data_new(all, count, kind, size, 0);
        added.as_ref().map_or(std::ptr::null_mut(), |added| added.data)
    };
    #[cfg(not(ffmpeg_6_1))]
    // SAFETY: the stream is alive. The result is null or `size` aligned bytes that it owns.
    let data = unsafe { ffi::av_stream_new_side_data(stream.as_mut_ptr(), kind, size) };
    if !data.is_null() {
        // SAFETY: as above, and zero is a valid value of every field.
        unsafe {
            data.cast::<ffi::AVStereo3D>()
                .write(ffi::AVStereo3D { type_: packing, ..std::mem::zeroed() })
        };
    }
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
