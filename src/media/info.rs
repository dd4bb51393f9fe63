//! What an input turned out to be.

use glam::UVec2;

use super::error::printable;
use super::language::{is_same_language, language_name};
use crate::frame::{Color, DepthKind, Orientation, SphericalMapping};
use crate::stereo::Layout;

named_enum! {
    /// What decided how the eyes are found.
    pub enum Evidence {
        /// The caller's choice.
        Option = "option",
        /// Two files, tracks, views or photos, one for each eye.
        Streams = "streams",
        /// A tag in the container or the bitstream.
        Metadata = "metadata",
        /// The file's name.
        Name = "name",
        /// The picture's shape.
        Shape = "shape",
        /// Nothing spoke for stereo.
        #[default]
        None = "none",
        /// Comparing parts of the picture, which found two views or showed that there are none.
        Picture = "picture",
    }
}

/// What an input is. Sizes and colour are those of its first frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "probe", alias = "metadata")]
pub struct Info {
    /// How each decoded picture holds the eyes. It is mono when each has its own stream.
    pub layout: Layout,
    /// Whether the eyes see different pictures, be they packed or in separate streams.
    pub stereo: bool,
    /// Whether the right eye comes first.
    pub swapped: bool,
    /// The kind of evidence for the layout.
    pub evidence: Evidence,
    /// The evidence, in words that can follow "because".
    pub reason: String,
    /// What comparing parts of the picture showed, in words: one line for each pair of parts.
    pub observations: Vec<String>,
    /// What was guessed of the layout and the projection, why, and which flag overrides it.
    pub guess: Option<String>,
    /// Where each eye's picture lies around the viewer, unless it is flat.
    #[doc(alias = "projection")]
    pub spherical: Option<SphericalMapping>,
    /// The evidence for being spherical or flat, if there is any, in words that can follow "because".
    pub projection_reason: Option<String>,
    /// The size of a decoded picture, as stored.
    pub frame_size: UVec2,
    /// The pixels that one eye has, once upright.
    pub eye_size: UVec2,
    /// The width to height at which an eye is shown.
    pub aspect: f32,
    /// How the stored picture is turned upright.
    pub orientation: Orientation,
    /// The colour encoding, tagged or guessed.
    pub color: Color,
    /// FFmpeg's name for the container.
    pub container: String,
    /// FFmpeg's name for the codec.
    pub codec: String,
    /// FFmpeg's name for the decoded pixel format.
    pub pixel_format: String,
    /// The length in seconds that the file declares. Stills and live sources have none.
    pub duration: Option<f64>,
    /// Stereo frames a second, which is nominal if the rate varies.
    pub frame_rate: f64,
    /// Whether the first frame is interlaced, and has been made whole.
    #[doc(alias = "interlaced")]
    pub deinterlaced: bool,
    /// Whether there is only one frame.
    pub still: bool,
    /// Whether frames arrive as they are made, so that there is no seeking.
    pub live: bool,
    /// Whether it is live and gives no length, as a camera does and a film in a pipe does not.
    pub endless: bool,
    /// Whether frames carry a depth map.
    pub depth: bool,
    /// What that map holds, as given or guessed.
    pub depth_kind: Option<DepthKind>,
    /// The shift between the eyes that the camera recorded and that frames carry, in picture
    /// widths. Positive pushes the picture away.
    #[doc(alias = "parallax", alias = "disparity adjustment")]
    pub recorded_offset: Option<f32>,
    /// The sound that is played.
    pub sound: Option<SoundInfo>,
    /// Every sound track that can be decoded, in the file's order.
    #[doc(alias = "audio_tracks")]
    pub sound_tracks: Vec<SoundInfo>,
    /// What has been found wrong so far. Each was also logged once.
    pub warnings: Vec<String>,
}

impl Info {
    /// One eye's size in square pixels: stretched to its aspect, and never shrunk.
    pub fn display_size(&self) -> UVec2 {
        stretched(self.eye_size, self.aspect)
    }

    /// The index in [`Self::sound_tracks`] for a number that counts from 1, or for a language such
    /// as `de`, `ger` or `German`. Of several in that language, the default or else the first wins.
    pub fn find_sound_track(&self, number_or_language: &str) -> Option<usize> {
        let tracks = &self.sound_tracks;
        if let Ok(number) = number_or_language.parse::<usize>() {
            return number.checked_sub(1).filter(|&index| index < tracks.len());
        }
        let speaks = |&index: &usize| {
            tracks[index].language.iter().any(|tag| is_same_language(tag, number_or_language))
        };
        (0..tracks.len()).filter(speaks).min_by_key(|&index| !tracks[index].default)
    }
}

pub(super) fn stretched(size: UVec2, aspect: f32) -> UVec2 {
    let exact = size.as_vec2();
    exact.max(glam::vec2(exact.y * aspect, exact.x / aspect)).round().as_uvec2()
}

/// A sound track.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "audio")]
pub struct SoundInfo {
    /// FFmpeg's name for the codec.
    pub codec: String,
    /// Samples a second.
    pub sample_rate: u32,
    /// How many channels it has.
    pub channels: u32,
    /// Its language as tagged, such as `eng`.
    pub language: Option<String>,
    /// Its title, such as "Commentary".
    pub title: Option<String>,
    /// Whether it plays unless another is chosen, as one track of each input does.
    pub default: bool,
    /// Its order, if it is ambisonic.
    #[doc(alias = "SA3D", alias = "spatial audio")]
    pub ambisonic_order: Option<u32>,
}

/// As "French, Commentary, ac3 5.1", safely for a terminal.
impl std::fmt::Display for SoundInfo {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let language = self.language.as_deref().map(|tag| language_name(tag).unwrap_or(tag));
        for part in language.into_iter().chain(self.title.as_deref()) {
            write!(formatter, "{}, ", printable(part))?;
        }
        match self.channels {
            _ if self.ambisonic_order.is_some() => write!(formatter, "{} ambisonic", self.codec),
            1 => write!(formatter, "{} mono", self.codec),
            2 => write!(formatter, "{} stereo", self.codec),
            6 | 8 => write!(formatter, "{} {}.1", self.codec, self.channels - 1),
            count => write!(formatter, "{} in {count} channels", self.codec),
        }
    }
}
