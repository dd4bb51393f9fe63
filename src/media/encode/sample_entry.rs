//! Adds boxes to a track's sample entry in a finished MP4 or QuickTime file.
//!
//! FFmpeg's muxer cannot write `st3d` for the right eye first, writes neither it nor `sv3d` into
//! QuickTime, and leaves out `SA3D`. It puts the `moov` box last, so that box can grow without
//! moving any sample.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use crate::media::boxes::{self, boxes, find, sample_entry, top_level, wrap};
use crate::media::error::Cause;

/// The output's first track.
pub const VIDEO: usize = 0;
/// The fields of a visual sample entry, which come before its boxes.
const VIDEO_FIELD_BYTES: usize = 78;

pub fn add(mut file: &File, track: usize, added: &[u8]) -> Result<(), Cause> {
    let (start, index) = top_level(file, b"moov")?;
    let is_last = file.stream_position()? == file.metadata()?.len();
    let index = inserted(&index, track, added).filter(|_| is_last);
    let index = index.ok_or("the stereo and spatial tags have no place in its index")?;
    file.seek(SeekFrom::Start(start))?;
    Ok(file.write_all(&wrap(b"moov", &[&index]))?)
}

fn inserted(index: &[u8], number: usize, added: &[u8]) -> Option<Vec<u8>> {
    let start_of = |body: &[u8]| body.as_ptr().addr() - index.as_ptr().addr();
    // FFmpeg numbers the tracks from 1, and leaves out one that got no samples.
    let Some(track) = boxes::track(index, number as i32 + 1) else { return Some(index.to_vec()) };
    let entry = sample_entry(track)?;
    // A video's boxes follow the codec's configuration, which is the first.
    let before = if number == VIDEO { boxes(entry.get(VIDEO_FIELD_BYTES..)?).next() } else { None };
    let before = before.map_or(entry, |(_, body)| body);
    let at = start_of(before) + before.len();
    let mut grown = [&index[..at], added, &index[at..]].concat();

    let mut around = vec![track];
    for kind in [b"mdia", b"minf", b"stbl", b"stsd"] {
        around.push(find(around.last()?, &[kind])?);
    }
    for body in around.into_iter().chain([entry]) {
        // FFmpeg gives each of these a plain header of eight bytes, which starts with its length.
        let length = (8 + body.len() + added.len()) as u32;
        grown[start_of(body) - 8..][..4].copy_from_slice(&length.to_be_bytes());
    }
    Some(grown)
}
