//! The boxes of ISO/IEC 14496-12, which MP4, QuickTime and HEIF files are made of.

use std::io::{self, Read, Seek, SeekFrom};

/// The most that is read of one box. The index of a long video has some tens of megabytes.
const MAX_BOX_BYTES: u64 = 256 << 20;
/// The most boxes that are skipped on the way to one.
const MAX_TOP_LEVEL_BOXES: usize = 4096;

pub type FourCc = [u8; 4];

/// A box's type, and the lengths of its header and of all of it. `room` is what its parent has left.
fn header(data: &[u8], room: u64) -> Option<(FourCc, u64, u64)> {
    let (length, rest) = data.split_first_chunk()?;
    let (kind, rest) = rest.split_first_chunk()?;
    let (header, length) = match u32::from_be_bytes(*length) {
        0 => (8, room),
        1 => (16, u64::from_be_bytes(*rest.first_chunk()?)),
        length => (8, length.into()),
    };
    (header..=room).contains(&length).then_some((*kind, header, length))
}

/// The type and body of each box in `data`, up to the first that does not fit.
pub fn boxes(mut data: &[u8]) -> impl Iterator<Item = (FourCc, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, header, length) = header(data, data.len() as u64)?;
        let (whole, rest) = data.split_at(length as usize);
        data = rest;
        Some((kind, &whole[header as usize..]))
    })
}

/// The body of the first box along a path of types.
pub fn find<'a>(data: &'a [u8], path: &[&FourCc]) -> Option<&'a [u8]> {
    path.iter().try_fold(data, |data, &wanted| {
        boxes(data).find(|(kind, _)| kind == wanted).map(|(_, body)| body)
    })
}

/// The body of the track with an id, in the body of a `moov` box.
pub fn track(moov: &[u8], id: i32) -> Option<&[u8]> {
    let id_of = |track| {
        let header = find(track, &[b"tkhd"])?;
        let at = if *header.first()? == 0 { 12 } else { 20 };
        Some(i32::from_be_bytes(*header.get(at..)?.first_chunk()?))
    };
    let mut tracks = boxes(moov).filter(|(kind, _)| kind == b"trak").map(|(_, body)| body);
    tracks.find(|&track| id_of(track) == Some(id))
}

/// The body of a track's first sample entry.
pub fn sample_entry(track: &[u8]) -> Option<&[u8]> {
    let entries = find(track, &[b"mdia", b"minf", b"stbl", b"stsd"])?.get(8..)?;
    boxes(entries).next().map(|(_, body)| body)
}

/// Where a file's first box of a type starts, and its body. Other boxes are not read.
pub fn top_level(mut file: impl Read + Seek, wanted: &FourCc) -> io::Result<(u64, Vec<u8>)> {
    let (mut start, end) = (0, file.seek(SeekFrom::End(0))?);
    for _ in 0..MAX_TOP_LEVEL_BOXES {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.by_ref().take(16).read_to_end(&mut bytes)?;
        let Some((kind, header, length)) = header(&bytes, end - start) else { break };
        if kind == *wanted && length <= MAX_BOX_BYTES {
            let mut body = vec![0; (length - header) as usize];
            file.seek(SeekFrom::Start(start + header))?;
            return file.read_exact(&mut body).map(|()| (start, body));
        }
        start += length;
    }
    let (name, limit) = (wanted.escape_ascii(), MAX_BOX_BYTES >> 20);
    Err(io::Error::other(format!("it has no whole {name} box of up to {limit} MiB")))
}

/// A box around `parts`, which have under 4 GiB.
pub fn wrap(kind: &FourCc, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes(), kind, &body[..]].concat()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::media::seeded(128))]

        #[test]
        fn whole_boxes_are_found_however_the_file_is_cut(
            all in vec((any::<FourCc>(), vec(any::<u8>(), 0..20)), 1..6),
            cut in 0..40usize,
        ) {
            let mut file: Vec<_> = all.iter().flat_map(|(kind, body)| wrap(kind, &[body])).collect();
            file.truncate(file.len().saturating_sub(cut));
            let (mut found, mut start) = (boxes(&file), 0);
            for (kind, body) in &all {
                let is_whole = start + 8 + body.len() <= file.len();
                prop_assert_eq!(found.next(), is_whole.then_some((*kind, &body[..])));
                let read = top_level(io::Cursor::new(&file), kind).ok();
                prop_assert_eq!(read, is_whole.then(|| (start as u64, body.clone())));
                start += 8 + body.len();
            }
        }

        #[test]
        fn no_length_leads_outside_the_data(data in vec(prop_oneof![4 => 0..2u8, 1 => any::<u8>()], 0..64)) {
            prop_assert!(boxes(&data).map(|(_, body)| 8 + body.len()).sum::<usize>() <= data.len());
        }
    }
}
