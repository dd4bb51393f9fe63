//! The elements of a Matroska video track that FFmpeg skips (RFC 9559).

use std::io::{Read, Seek, SeekFrom};

const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_ae6b;
const TRACK_ENTRY: u64 = 0xae;
const VIDEO: u64 = 0xe0;
/// The most elements that are skipped on the way to the tracks, and the most that is read of those.
const MAX_SKIPPED: usize = 20_000;
const MAX_TRACKS_BYTES: u64 = 16 << 20;

/// An element's body.
#[derive(Clone, Copy)]
pub struct Element<'a>(pub &'a [u8]);

impl<'a> Element<'a> {
    /// The children with an id, up to the first that does not fit.
    fn children(self, wanted: u64) -> impl Iterator<Item = Self> {
        let mut rest = self.0;
        let all = std::iter::from_fn(move || {
            let (id, size) = id_and_size(&mut rest)?;
            Some((id, rest.split_off(..usize::try_from(size).ok()?)?))
        });
        all.filter(move |(id, _)| *id == wanted).map(|(_, body)| Self(body))
    }

    pub fn child(self, id: u64) -> Option<Self> {
        self.children(id).next()
    }

    /// A child's value.
    pub fn integer(self, id: u64) -> Option<u32> {
        let push = |sum: u32, &digit: &u8| Some(sum.checked_mul(256)? | u32::from(digit));
        self.child(id)?.0.iter().try_fold(0, push)
    }

    /// A child's value.
    pub fn float(self, id: u64) -> Option<f32> {
        let bytes = self.child(id)?.0;
        match bytes.try_into() {
            Ok(single) => Some(f32::from_be_bytes(single)),
            Err(_) => Some(f64::from_be_bytes(bytes.try_into().ok()?) as f32),
        }
    }
}

/// The body of the Video element of a file's `nth` video track, counting from 0.
pub fn video(mut file: impl Read + Seek, nth: usize) -> Option<Vec<u8>> {
    skip_to(&mut file, SEGMENT)?;
    let size = skip_to(&mut file, TRACKS).filter(|&size| size <= MAX_TRACKS_BYTES)?;
    let mut tracks = vec![0; size as usize];
    file.read_exact(&mut tracks).ok()?;
    let mut videos = Element(&tracks).children(TRACK_ENTRY).filter_map(|it| it.child(VIDEO));
    Some(videos.nth(nth)?.0.into())
}

/// Goes to the body of the next element with an id, and returns its size.
fn skip_to(file: &mut (impl Read + Seek), wanted: u64) -> Option<u64> {
    for _ in 0..MAX_SKIPPED {
        let (id, size) = id_and_size(file)?;
        if id == wanted {
            return Some(size);
        }
        file.seek(SeekFrom::Current(size as i64)).ok()?;
    }
    None
}

fn id_and_size(data: &mut impl Read) -> Option<(u64, u64)> {
    let (id, _) = variable_integer(data)?;
    let (size, bytes) = variable_integer(data)?;
    Some((id, size ^ 1 << (7 * bytes)))
}

/// An EBML number, with the bit that marks its length, and that length.
fn variable_integer(data: &mut impl Read) -> Option<(u64, u32)> {
    let mut next = || {
        let mut byte = [0];
        data.read_exact(&mut byte).ok().map(|()| byte[0])
    };
    let first = next().filter(|&first| first != 0)?;
    let bytes = first.leading_zeros() + 1;
    let push = |sum: u64, _| Some(sum << 8 | u64::from(next()?));
    Some(((1..bytes).try_fold(first.into(), push)?, bytes))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    const VOID: u64 = 0xec;

    /// An element whose size takes `width` bytes, or as many more as it needs.
    fn element(id: u64, width: usize, body: &[u8]) -> Vec<u8> {
        let width = width.max(1 + usize::from(body.len() > 126));
        let size = (body.len() as u64 | 1 << (7 * width)).to_be_bytes();
        [&id.to_be_bytes()[id.leading_zeros() as usize / 8..], &size[8 - width..], body].concat()
    }

    /// A file with a track of another kind, and then a video track whose element 0xb0 is `value`.
    fn file(value: u32, width: usize, padding: &[u8]) -> Vec<u8> {
        let path = [SEGMENT, TRACKS, TRACK_ENTRY, VIDEO, 0xb0];
        path.iter().rfold(value.to_be_bytes().into(), |body: Vec<u8>, &id| {
            let sibling = if id == TRACK_ENTRY { element(id, 1, &[]) } else { vec![] };
            [element(VOID, width, padding), sibling, element(id, width, &body)].concat()
        })
    }

    fn value_in(file: &[u8], nth: usize) -> Option<u32> {
        Element(&video(Cursor::new(file), nth)?).integer(0xb0)
    }

    proptest! {
        #![proptest_config(crate::media::seeded(256))]

        #[test]
        fn a_value_is_found_and_no_damage_is_fatal(
            value: u32,
            width in 1..=8usize,
            padding in vec(any::<u8>(), 0..40),
            damage in vec(any::<(usize, u8)>(), 1..6),
        ) {
            let mut file = file(value, width, &padding);
            let length = file.len();
            prop_assert_eq!([0, 1].map(|nth| value_in(&file, nth)), [Some(value), None]);
            prop_assert_eq!(value_in(&file[..damage[0].0 % length], 0), None);
            damage.iter().for_each(|&(at, byte)| file[at % length] = byte);
            value_in(&file, 0);
        }
    }

    #[test]
    fn the_search_ends_at_its_limit() {
        let file = [element(VOID, 1, &[]).repeat(MAX_SKIPPED), file(3, 1, &[])].concat();
        assert_eq!(value_in(&file, 0), None);
    }
}
