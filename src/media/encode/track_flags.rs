//! Turns off the subtitle tracks of a finished MP4 or QuickTime file. FFmpeg's muxer turns the first
//! one on if none is, and players then show it unasked.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use crate::media::boxes::{boxes, find, top_level};
use crate::media::error::Cause;

/// The lowest bit of a track header's flags, which end its first four bytes.
const ENABLED: u8 = 1;

pub fn disable_subtitles(mut file: &File) -> Result<(), Cause> {
    let (_, index) = top_level(file, b"moov")?;
    let index_start = file.stream_position()? - index.len() as u64;
    for (_, track) in boxes(&index).filter(|(kind, _)| kind == b"trak") {
        let handler = find(track, &[b"mdia", b"hdlr"]).and_then(|body| body.get(8..12));
        if matches!(handler, Some(b"sbtl" | b"text"))
            && let Some(header @ [_, _, _, flags, ..]) = find(track, &[b"tkhd"])
        {
            let offset = header.as_ptr().addr() - index.as_ptr().addr() + 3;
            file.seek(SeekFrom::Start(index_start + offset as u64))?;
            file.write_all(&[flags & !ENABLED])?;
        }
    }
    Ok(())
}
