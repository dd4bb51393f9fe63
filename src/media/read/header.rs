//! The parts of an MP4's or a Matroska file's header that FFmpeg skips, or reads only in part.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use ffmpeg_next::format::context::Input;
use ffmpeg_next::media;
use glam::uvec2;

use super::crop::Crop;
use super::matroska::{self, Element};
use crate::media::boxes::{self, FourCc};
use crate::media::input::{Place, Source};
use crate::media::raw::is_medium;

/// The namespace of Spherical Video V1's XML, and the `uuid` box that holds it.
pub const SPHERICAL_V1: &str = "http://ns.google.com/videos/1.0/spherical/";
const V1_BOX: [u8; 16] = 0xffcc8263_f855_4a93_8814_587a02521fdd_u128.to_be_bytes();
/// The fields of a visual sample entry, before its boxes.
const SAMPLE_ENTRY_BYTES: usize = 78;
/// Where a visual sample entry has its width and its height.
const SAMPLE_ENTRY_SIZE: std::ops::Range<usize> = 24..28;
// The ids of Matroska's elements.
const PIXEL_SIZE: [u64; 2] = [0xb0, 0xba];
const CROP_LEFT_AND_TOP: [u64; 2] = [0x54cc, 0x54bb];
const CROP_RIGHT_AND_BOTTOM: [u64; 2] = [0x54dd, 0x54aa];
const PROJECTION: u64 = 0x7670;
const PROJECTION_TYPE: u64 = 0x7671;
const PROJECTION_PRIVATE: u64 = 0x7672;
const PROJECTION_POSE: [u64; 3] = [0x7673, 0x7674, 0x7675];
const MESH_TYPE: u32 = 3;
/// A flag in Apple's `stri` box.
const EYES_REVERSED: u8 = 8;

/// What the header says of one video track.
#[derive(Debug, Default, PartialEq)]
pub struct Header {
    /// The stereo mode of Spherical Video V2's `st3d` box.
    pub stereo_mode: Option<u8>,
    pub has_sv3d: bool,
    pub mesh: Option<MeshProjection>,
    pub crop: Option<Crop>,
    pub spherical_v1: Option<Vec<u8>>,
    /// The kinds of projection and of packing in Apple's `vexu` box.
    pub apple_projection: Option<FourCc>,
    pub apple_packing: Option<FourCc>,
    pub apple_eyes: AppleEyes,
}

/// A mesh projection, as it is stored.
#[derive(Debug, PartialEq)]
pub struct MeshProjection {
    /// The body of its `mshp` box.
    pub body: Vec<u8>,
    /// Yaw, pitch and roll, in degrees.
    pub pose: [f32; 3],
}

/// What Apple's `vexu` box says of the two eyes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AppleEyes {
    pub are_reversed: bool,
    /// The disparity adjustment, in eye widths. It is positive if it pushes the picture away.
    pub offset: Option<f32>,
}

/// How each container tells its tracks apart.
#[derive(Clone, Copy)]
struct Track {
    id: i32,
    nth_video: usize,
}

impl Header {
    /// Reads what the file behind `context` says of a stream. A pipe cannot be read twice.
    pub fn read(source: &Source, context: &Input, stream: usize) -> Option<Self> {
        let earlier = context.streams().take(stream);
        let track = Track {
            id: context.stream(stream)?.id(),
            nth_video: earlier.filter(|it| is_medium(it, media::Type::Video)).count(),
        };
        let format = context.format();
        match &source.place {
            Place::File(path) if path.is_file() => {
                Self::parse(BufReader::new(File::open(path).ok()?), format.name(), track)
            }
            Place::Memory(_, bytes) => Self::parse(Cursor::new(bytes), format.name(), track),
            _ => None,
        }
    }

    /// Whether `st3d` leaves it to each eye's mesh to say where in the picture that eye is.
    pub fn has_custom_stereo(&self) -> bool {
        self.stereo_mode == Some(3) && self.mesh.is_some()
    }

    fn parse(file: impl Read + Seek, format: &str, track: Track) -> Option<Self> {
        match format.split(',').next()? {
            "mov" => Self::of_mp4(&boxes::top_level(file, b"moov").ok()?.1, track.id),
            "matroska" => {
                Some(Self::of_matroska(Element(&matroska::video(file, track.nth_video)?)))
            }
            _ => None,
        }
    }

    fn of_matroska(video: Element) -> Self {
        let pair = |ids: [u64; 2]| ids.map(|id| video.integer(id).unwrap_or(0)).into();
        let projection = video.child(PROJECTION);
        let mesh = projection.filter(|it| it.integer(PROJECTION_TYPE) == Some(MESH_TYPE));
        Self {
            mesh: mesh.map(|mesh| MeshProjection {
                body: mesh.child(PROJECTION_PRIVATE).map_or(Vec::new(), |body| body.0.into()),
                pose: PROJECTION_POSE.map(|id| mesh.float(id).unwrap_or(0.0)),
            }),
            crop: Crop::of_margins(
                pair(PIXEL_SIZE),
                pair(CROP_LEFT_AND_TOP),
                pair(CROP_RIGHT_AND_BOTTOM),
            ),
            ..Self::default()
        }
    }

    fn of_mp4(moov: &[u8], track_id: i32) -> Option<Self> {
        let track = boxes::track(moov, track_id)?;
        let (fields, entry) = boxes::sample_entry(track)?.split_at_checked(SAMPLE_ENTRY_BYTES)?;
        let sides = fields[SAMPLE_ENTRY_SIZE].as_chunks().0;
        let size = uvec2(u16::from_be_bytes(sides[0]).into(), u16::from_be_bytes(sides[1]).into());
        // These start with a version and flags.
        let field = |path: &[&FourCc]| boxes::find(entry, path)?.get(4..);
        let code = |path: &[&FourCc]| field(path)?.first_chunk().copied();
        let mut uuids = boxes::boxes(track).filter(|(kind, _)| kind == b"uuid");
        let angles = field(&[b"sv3d", b"proj", b"prhd"]).unwrap_or_default().as_chunks().0;
        let pose = angles.first_chunk().map_or([0.0; 3], |angles| {
            angles.map(|fixed| i32::from_be_bytes(fixed) as f32 / 65536.0)
        });
        // YouTube writes the same box under a name of its own.
        let mesh =
            [b"mshp", b"ytmp"].iter().find_map(|it| boxes::find(entry, &[b"sv3d", b"proj", it]));
        Some(Self {
            stereo_mode: field(&[b"st3d"]).and_then(|body| body.first().copied()),
            has_sv3d: field(&[b"sv3d"]).is_some(),
            mesh: mesh.map(|body| MeshProjection { body: body.into(), pose }),
            crop: boxes::find(entry, &[b"clap"]).and_then(|it| Crop::of_clean_aperture(size, it)),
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

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::media::boxes::wrap;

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
            (mode, id) in (0..5u8, 1..9),
            damage in vec(any::<(usize, u8)>(), 1..6),
        ) {
            let parse =
                |file: &[u8], id| Header::parse(Cursor::new(file), "mov", Track { id, nth_video: 0 });
            let mut file = mp4(mode, id);
            let length = file.len();
            prop_assert_eq!(parse(&file, id).unwrap().stereo_mode, Some(mode));
            prop_assert_eq!(parse(&file, id + 1), None);
            prop_assert_eq!(parse(&file[..damage[0].0 % length], id), None);
            damage.iter().for_each(|&(at, byte)| file[at % length] = byte);
            parse(&file, id);
        }
    }
}
