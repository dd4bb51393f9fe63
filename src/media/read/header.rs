//! The parts of an MP4's or a Matroska file's header that FFmpeg skips, or reads only in part.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};

use crate::media::boxes::{self, FourCc};
use crate::media::input::{Place, Source};

/// The namespace of Spherical Video V1's XML, and the `uuid` box that holds it.
pub const SPHERICAL_V1: &str = "http://ns.google.com/videos/1.0/spherical/";
const V1_BOX: [u8; 16] = 0xffcc8263_f855_4a93_8814_587a02521fdd_u128.to_be_bytes();
/// The fields of a visual sample entry, before its boxes.
const SAMPLE_ENTRY_BYTES: usize = 78;
/// Matroska's Segment, Tracks, TrackEntry, Video, Projection and ProjectionType.
const PROJECTION_TYPE: [u64; 6] = [0x1853_8067, 0x1654_ae6b, TRACK_ENTRY, 0xe0, 0x7670, 0x7671];
const TRACK_ENTRY: u64 = 0xae;
const MESH_TYPE: u8 = 3;
/// A flag in Apple's `stri` box.
const EYES_REVERSED: u8 = 8;
/// The most Matroska elements that are looked at.
const MAX_ELEMENTS: u32 = 20_000;

/// What the header says of one video track.
#[derive(Debug, Default, PartialEq)]
pub struct Header {
    /// The stereo mode of Spherical Video V2's `st3d` box.
    pub stereo_mode: Option<u8>,
    pub has_sv3d: bool,
    pub has_mesh: bool,
    pub spherical_v1: Option<Vec<u8>>,
    /// The kinds of projection and of packing in Apple's `vexu` box.
    pub apple_projection: Option<FourCc>,
    pub apple_packing: Option<FourCc>,
    pub apple_eyes: AppleEyes,
}

/// What Apple's `vexu` box says of the two eyes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AppleEyes {
    pub are_reversed: bool,
    /// The disparity adjustment, in eye widths. It is positive if it pushes the picture away.
    pub offset: Option<f32>,
}

impl Header {
    /// Reads the header of a file that FFmpeg took for `format`. A stream cannot be read twice.
    pub fn read(source: &Source, format: &str, track_id: i32) -> Option<Self> {
        match &source.place {
            Place::File(path) if path.is_file() => {
                Self::parse(BufReader::new(File::open(path).ok()?), format, track_id)
            }
            Place::Memory(_, bytes) => Self::parse(Cursor::new(bytes), format, track_id),
            _ => None,
        }
    }

    fn parse(mut file: impl Read + Seek, format: &str, track_id: i32) -> Option<Self> {
        match format.split(',').next()? {
            "mov" => Self::of_mp4(&boxes::top_level(file, b"moov").ok()?.1, track_id),
            "matroska" => {
                let kind = last_byte(&mut file, u64::MAX, &PROJECTION_TYPE, &mut { MAX_ELEMENTS })?;
                Some(Self { has_mesh: kind == MESH_TYPE, ..Self::default() })
            }
            _ => None,
        }
    }

    fn of_mp4(moov: &[u8], track_id: i32) -> Option<Self> {
        let id_of = |track| {
            let header = boxes::find(track, &[b"tkhd"])?;
            let at = if *header.first()? == 0 { 12 } else { 20 };
            Some(i32::from_be_bytes(*header.get(at..)?.first_chunk()?))
        };
        let (_, track) = boxes::boxes(moov)
            .find(|&(kind, track)| kind == *b"trak" && id_of(track) == Some(track_id))?;
        let entries = boxes::find(track, &[b"mdia", b"minf", b"stbl", b"stsd"])?.get(8..)?;
        let entry = boxes::boxes(entries).next()?.1.get(SAMPLE_ENTRY_BYTES..)?;
        // These start with a version and flags.
        let field = |path: &[&FourCc]| boxes::find(entry, path)?.get(4..);
        let code = |path: &[&FourCc]| field(path)?.first_chunk().copied();
        let mut uuids = boxes::boxes(track).filter(|(kind, _)| kind == b"uuid");
        Some(Self {
            stereo_mode: field(&[b"st3d"]).and_then(|body| body.first().copied()),
            has_sv3d: field(&[b"sv3d"]).is_some(),
            has_mesh: [b"mshp", b"ytmp"].iter().any(|it| field(&[b"sv3d", b"proj", it]).is_some()),
            spherical_v1: uuids.find_map(|(_, body)| Some(body.strip_prefix(&V1_BOX)?.into())),
            apple_projection: code(&[b"vexu", b"proj", b"prji"]),
            apple_packing: code(&[b"vexu", b"pack", b"pkin"]),
            apple_eyes: AppleEyes {
                are_reversed: field(&[b"vexu", b"eyes", b"stri"])
                    .is_some_and(|body| matches!(body, [flags, ..] if flags & EYES_REVERSED != 0)),
                offset: code(&[b"vexu", b"eyes", b"cmfy", b"dadj"])
                    .map(|bytes| i32::from_be_bytes(bytes) as f32 / 10_000.0),
            },
        })
    }
}

/// The last byte of the first EBML element along `path`, among those that lie before `end`.
fn last_byte(
    file: &mut (impl Read + Seek),
    end: u64,
    path: &[u64],
    budget: &mut u32,
) -> Option<u8> {
    let Some((&wanted, inner)) = path.split_first() else {
        file.seek(SeekFrom::Start(end.checked_sub(1)?)).ok()?;
        return byte(file);
    };
    while file.stream_position().ok()? < end {
        *budget = budget.checked_sub(1)?;
        let (id, (size, bytes)) = (variable_integer(file)?.0, variable_integer(file)?);
        let next = file.stream_position().ok()?.checked_add(size ^ 1 << (7 * bytes))?;
        if id == wanted {
            let found = last_byte(file, next, inner, budget);
            if found.is_some() || id != TRACK_ENTRY {
                return found;
            }
        }
        file.seek(SeekFrom::Start(next)).ok()?;
    }
    None
}

/// An EBML number, with the bit that marks its length, and that length.
fn variable_integer(file: &mut impl Read) -> Option<(u64, u32)> {
    let first = byte(file).filter(|&first| first != 0)?;
    let bytes = first.leading_zeros() + 1;
    let push = |sum: u64, _| Some(sum << 8 | u64::from(byte(file)?));
    Some(((1..bytes).try_fold(first.into(), push)?, bytes))
}

fn byte(file: &mut impl Read) -> Option<u8> {
    let mut byte = [0];
    file.read_exact(&mut byte).ok().map(|()| byte[0])
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::media::boxes::wrap;

    /// An element whose size takes `width` bytes, or as many more as it needs.
    fn element(id: u64, width: usize, body: &[u8]) -> Vec<u8> {
        let width = width.max(1 + usize::from(body.len() > 126));
        let size = (body.len() as u64 | 1 << (7 * width)).to_be_bytes();
        [&id.to_be_bytes()[id.leading_zeros() as usize / 8..], &size[8 - width..], body].concat()
    }

    fn matroska(kind: u8, width: usize, padding: &[u8]) -> Vec<u8> {
        PROJECTION_TYPE.iter().rfold(vec![kind], |body, &id| {
            let sibling = if id == TRACK_ENTRY { element(id, 1, &[]) } else { vec![] };
            [element(0xec, width, padding), sibling, element(id, width, &body)].concat()
        })
    }

    fn mp4(mode: u8, id: i32) -> Vec<u8> {
        let st3d = wrap(b"st3d", &[&[0, 0, 0, 0, mode]]);
        let entry = wrap(b"avc1", &[&[0; SAMPLE_ENTRY_BYTES], &st3d]);
        let media = ([b"stbl", b"minf", b"mdia"].iter())
            .fold(wrap(b"stsd", &[&[0; 8], &entry]), |body, kind| wrap(kind, &[&body]));
        let header = wrap(b"tkhd", &[&[0; 12], &id.to_be_bytes()]);
        wrap(b"moov", &[&wrap(b"trak", &[]), &wrap(b"trak", &[&header, &media])])
    }

    proptest! {
        #![proptest_config(crate::media::seeded(256))]

        #[test]
        fn a_value_is_found_and_no_damage_is_fatal(
            (value, width, id) in (0..5u8, 1..=8usize, 1..9),
            padding in vec(any::<u8>(), 0..40),
            damage in vec(any::<(usize, u8)>(), 1..6),
        ) {
            let parse = |file: &[u8], format, id| Header::parse(Cursor::new(file), format, id);
            let (matroska, mp4) = (matroska(value, width, &padding), mp4(value, id));
            prop_assert_eq!(parse(&matroska, "matroska", 0).unwrap().has_mesh, value == MESH_TYPE);
            prop_assert_eq!(parse(&mp4, "mov", id).unwrap().stereo_mode, Some(value));
            prop_assert_eq!(parse(&mp4, "mov", id + 1), None);
            for (mut file, format) in [(matroska, "matroska"), (mp4, "mov")] {
                let length = file.len();
                prop_assert_eq!(parse(&file[..damage[0].0 % length], format, id), None);
                damage.iter().for_each(|&(at, byte)| file[at % length] = byte);
                parse(&file, format, id);
            }
        }
    }

    #[test]
    fn the_search_ends_at_its_limit() {
        let file = [element(0xec, 1, &[]).repeat(MAX_ELEMENTS as usize), matroska(3, 1, &[])];
        assert_eq!(Header::parse(Cursor::new(file.concat()), "matroska", 0), None);
    }
}
