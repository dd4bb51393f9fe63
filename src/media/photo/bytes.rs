//! Reads a photo whole, and numbers from it.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::media::input::{Bytes, Place, Source};

/// A larger file that starts like a JPEG is taken for a stream of them.
const MAX_PHOTO_BYTES: u64 = 256 << 20;
/// How much of a file tells its kind.
const START_BYTES: u64 = 256;

/// All of an ordinary file that is not too large, if its first bytes are those of a wanted kind.
pub fn read_if(source: &Source, is_wanted: impl Fn(&[u8]) -> bool) -> Option<Bytes> {
    match &source.place {
        Place::Memory(_, bytes) => is_wanted(bytes.as_ref()).then(|| bytes.clone()),
        Place::File(path) => {
            path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_PHOTO_BYTES)?;
            let (mut file, mut data) = (File::open(path).ok()?.take(START_BYTES), Vec::new());
            file.read_to_end(&mut data).ok().filter(|_| is_wanted(&data))?;
            file.set_limit(MAX_PHOTO_BYTES);
            file.read_to_end(&mut data).ok()?;
            Some(Bytes(Arc::new(data.into())))
        }
        Place::Address(_) => None,
    }
}

/// The first and the last `length` bytes of an ordinary file, which is where its tags are.
pub fn ends_of(source: &Source, length: usize) -> Option<Vec<u8>> {
    fn read(mut file: impl Read + Seek, length: u64) -> Option<Vec<u8>> {
        let (last, mut data) =
            (file.seek(SeekFrom::End(0)).ok()?.saturating_sub(length), Vec::new());
        for start in [0, last.max(length)] {
            file.seek(SeekFrom::Start(start)).ok()?;
            file.by_ref().take(length).read_to_end(&mut data).ok()?;
        }
        Some(data)
    }
    match &source.place {
        Place::Memory(_, bytes) => read(std::io::Cursor::new(bytes), length as u64),
        Place::File(path) if path.is_file() => read(File::open(path).ok()?, length as u64),
        _ => None,
    }
}

/// Takes a big-endian number of up to four bytes off the front.
pub fn take(data: &mut &[u8], bytes: usize) -> Option<u32> {
    Some(data.split_off(..bytes)?.iter().fold(0, |sum, &digit| sum << 8 | u32::from(digit)))
}

/// Where `wanted` first occurs.
pub fn position(data: &[u8], wanted: &[u8]) -> Option<usize> {
    data.windows(wanted.len()).position(|found| found[0] == wanted[0] && found == wanted)
}
