//! What to write.

use glam::UVec2;

use super::provenance::Provenance;
use super::spherical::Equirect;
use crate::frame::SphericalMapping;
use crate::media::error::Cause;
use crate::media::input::Source;
use crate::media::sound::SoundTracks;
use crate::media::{SubtitleTrack, Video};
use crate::stereo::{Glasses, Mode};

/// The longest side of a picture, which is as much as any common codec takes.
const MAX_SIDE: u32 = 16384;
const MAX_CRF: f32 = 63.0;
/// High, because smeared colour shows as ghosts in an anaglyph.
const JPEG_QUALITY: u8 = 92;

/// The settings of an [`Encoder`](super::Encoder), or of a [`StillFormat`](super::StillFormat).
#[derive(Clone)]
pub struct Encoding {
    pub(super) size: UVec2,
    frame_rate: f64,
    pub(super) mode: Mode,
    swap_eyes: bool,
    pub(super) glasses: Option<Glasses>,
    pub(super) codec: Option<String>,
    pub(super) crf: Option<f32>,
    pub(super) preset: Option<String>,
    pub(super) jpeg_quality: u8,
    pub(super) provenance: Provenance,
    pub(super) sound: Option<(SoundTracks, f64)>,
    pub(super) subtitles: Option<(Source, f64)>,
    pub(super) burnt_in: Option<SubtitleTrack>,
    spherical: Option<SphericalMapping>,
}

impl Encoding {
    /// Silent, flat video with pictures of `size`, at a nominal `frame_rate` frames a second.
    pub fn new(size: UVec2, frame_rate: f64) -> Self {
        Self {
            size,
            frame_rate,
            mode: Mode::Left,
            swap_eyes: false,
            glasses: None,
            codec: None,
            crf: None,
            preset: None,
            jpeg_quality: JPEG_QUALITY,
            provenance: Provenance::default(),
            sound: None,
            subtitles: None,
            burnt_in: None,
            spherical: None,
        }
    }

    /// Says how the pictures hold the eyes, for the file's tags. With [`Mode::Alternate`] a frame
    /// is two pictures, left first, each lasting half of it.
    #[must_use]
    pub fn with_mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// Says whether the right eye comes first, for the file's tags.
    #[must_use]
    pub fn with_swapped_eyes(mut self, swap: bool) -> Self {
        self.swap_eyes = swap;
        self
    }

    /// Says which glasses an anaglyph is for, for the file's tags.
    #[must_use]
    pub fn with_glasses(mut self, glasses: Glasses) -> Self {
        self.glasses = Some(glasses);
        self
    }

    /// Names FFmpeg's encoder, such as `libx265`, or a codec, such as `hevc`. The default is
    /// H.264 where the container takes it.
    #[must_use]
    pub fn with_codec(mut self, codec: impl Into<String>) -> Self {
        self.codec = Some(codec.into());
        self
    }

    /// Sets the constant rate factor, from 0 to 63. Lower is better and larger.
    #[must_use]
    pub fn with_crf(mut self, crf: f32) -> Self {
        self.crf = Some(crf);
        self
    }

    /// Sets the encoder's trade between speed and size, such as `veryfast`.
    #[must_use]
    pub fn with_preset(mut self, preset: impl Into<String>) -> Self {
        self.preset = Some(preset.into());
        self
    }

    /// Sets the quality of a JPEG, JPS or MPO, which is held within 1 to 100. The default is 92.
    #[must_use]
    pub fn with_jpeg_quality(mut self, quality: u8) -> Self {
        self.jpeg_quality = quality.clamp(1, 100);
        self
    }

    /// Keeps a photo's or a film's title, date, place and camera, as EXIF or as the container's tags.
    #[must_use]
    #[doc(alias = "EXIF", alias = "GPS", alias = "map_metadata")]
    pub fn with_metadata_of(mut self, video: &Video) -> Self {
        self.provenance = Provenance::of(video);
        self
    }

    /// Keeps all of a video's sound tracks: copied where the container takes their codec, and
    /// encoded again where it does not.
    #[must_use]
    pub fn with_sound_of(mut self, video: &Video) -> Self {
        self.sound.clone_from(&video.sound);
        self
    }

    /// Keeps a video's subtitle tracks, their fonts and its chapters. Text is converted to the
    /// container's own kind. What the container cannot hold is left out, with a warning.
    #[must_use]
    #[doc(alias = "chapters")]
    pub fn with_subtitles_of(mut self, video: &Video) -> Self {
        self.subtitles.clone_from(&video.subtitles_or_chapters);
        if self.subtitles.take_if(|_| video.info().live).is_some() {
            log::warn!("subtitles and chapters cannot be copied from a pipe or a stream");
        }
        self
    }

    /// Says that the pictures show a track's subtitles already. [`Self::with_subtitles_of`] then
    /// leaves that track out, and marks no other as default or forced.
    #[must_use]
    #[doc(alias = "hardsub")]
    pub fn with_burnt_in_subtitles(mut self, track: &SubtitleTrack) -> Self {
        self.burnt_in = Some(track.clone());
        self
    }

    /// Says where each eye's picture lies around the viewer, for the file's tags. What cannot be
    /// tagged gets a warning.
    #[must_use]
    #[doc(alias = "sv3d", alias = "GPano", alias = "projection")]
    pub fn with_spherical(mut self, mapping: SphericalMapping) -> Self {
        self.spherical = Some(mapping);
        self
    }

    /// The projection to tag, if there is one and it `has_place` in the file.
    pub(super) fn equirect(&self, has_place: bool) -> Option<Equirect> {
        let mapping = self.spherical?;
        let equirect = Equirect::new(mapping).filter(|_| has_place);
        if equirect.is_none() {
            let projection = mapping.projection();
            log::warn!(
                "the output has no tag for {projection}; play it with --projection {projection}"
            );
        }
        equirect
    }

    pub(super) fn is_right_first(&self) -> bool {
        self.swap_eyes
            && !matches!(self.mode, Mode::Anaglyph | Mode::Left | Mode::Right | Mode::Quilt)
    }

    pub(super) fn picture_rate(&self) -> f64 {
        if self.mode == Mode::Alternate { 2.0 * self.frame_rate } else { self.frame_rate }
    }

    pub(super) fn check(&self) -> Result<(), Cause> {
        let Self { size, frame_rate, .. } = *self;
        if size.min_element() == 0 || size.max_element() > MAX_SIDE {
            let (width, height) = size.into();
            return Err(format!("{width}x{height} is outside 1 to {MAX_SIDE} pixels a side").into());
        }
        if !(0.001..=1000.0).contains(&frame_rate) {
            return Err(format!("{frame_rate} frames a second is outside 0.001 to 1000").into());
        }
        match self.crf.filter(|crf| !(0.0..=MAX_CRF).contains(crf)) {
            Some(crf) => Err(format!("a CRF of {crf} is outside 0 to {MAX_CRF}").into()),
            None => Ok(()),
        }
    }
}

pub fn check_length(rgba: &[u8], size: UVec2) -> Result<(), Cause> {
    let (width, height) = size.into();
    if rgba.is_empty() || rgba.len() as u128 != 4 * u128::from(width) * u128::from(height) {
        return Err(format!("{} bytes are not {width}x{height} RGBA pixels", rgba.len()).into());
    }
    Ok(())
}

impl std::fmt::Debug for Encoding {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Encoding"))
            .field("size", &self.size)
            .field("frame_rate", &self.frame_rate)
            .field("mode", &self.mode)
            .field("codec", &self.codec)
            .finish_non_exhaustive()
    }
}
