//! Every frame of an input, once and in order.

use std::sync::Arc;

use super::detect::Detected;
use super::input::Source;
use super::layout::Cutter;
use super::open::{Opened, open};
use super::pairing::Pairing;
use super::read::{FilmTags, TrackInfo};
use super::sound::SoundTracks;
use super::{Cancel, Error, Evidence, Frame, Info, Input, SAME_TIME};
use crate::stereo::Eye;

/// An open input that gives every frame once, as fast as it is asked.
///
/// Each track is decoded on its own thread, a few frames ahead. Dropping it never blocks.
#[doc(alias = "decoder", alias = "demuxer", alias = "reader")]
pub struct Video {
    info: Info,
    pairing: Pairing,
    cutter: Cutter,
    /// Whether the second view of multiview video is shown.
    uses_views: bool,
    /// A frame that has been made but not given.
    pending: Option<Frame>,
    /// The sound, and its own time at which the video starts.
    pub(super) sound: Option<(SoundTracks, f64)>,
    /// The source, if it has subtitles or chapters, and its own time at which the video starts.
    pub(super) subtitles_or_chapters: Option<(Source, f64)>,
    /// The main source, and its tags if it is a film.
    pub(super) source: Source,
    pub(super) film_tags: FilmTags,
}

impl Video {
    /// Opens `input` and decodes its first frame.
    ///
    /// # Errors
    /// If a source is missing or has no picture that can be decoded, or the eyes differ in shape.
    pub fn open(input: &Input) -> Result<Self, Error> {
        Self::open_cancellable(input, &Cancel::new())
    }

    /// As [`Self::open`], but `cancel` ends any wait: opening fails, and the video ends.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_cancellable(input: &Input, cancel: &Cancel) -> Result<Self, Error> {
        Self::open_paced(input, cancel, false)
    }

    /// With `real_time`, a live source keeps to the wall clock even if that loses frames.
    pub(super) fn open_paced(
        input: &Input,
        cancel: &Cancel,
        real_time: bool,
    ) -> Result<Self, Error> {
        let Opened { mut pairing, detected, info: track_info, sound, offset, start } =
            open(input, cancel, real_time)?;
        let Detected { choice, projection_reason, observations, guess, .. } = detected;
        let mut cutter = Cutter::new(choice.clone(), offset.unwrap_or(0.0));
        let uses_views = choice.evidence == Evidence::Streams || pairing.alternating.is_some();
        let first = make_frame(&mut pairing, &mut cutter, uses_views)?
            .ok_or_else(|| Error::new(&input.main, "it ends before both eyes have a picture"))?;
        let planes = first.planes();
        let TrackInfo { container, codec, pixel_format, duration, frame_rate, still, live, .. } =
            track_info;
        let mut info = Info {
            layout: choice.layout,
            stereo: !planes.is_mono(),
            swapped: choice.swapped,
            evidence: choice.evidence,
            reason: choice.reason,
            observations,
            guess,
            spherical: choice.spherical,
            projection_reason,
            frame_size: track_info.first.image.size(),
            eye_size: planes.size(),
            aspect: planes.aspect(),
            orientation: first.views.orientation,
            color: planes.eye(Eye::Left).color(),
            container,
            codec,
            pixel_format,
            duration: duration.filter(|length| !live && *length > 0.0),
            frame_rate: if pairing.alternating.is_some() { frame_rate / 2.0 } else { frame_rate },
            deinterlaced: track_info.deinterlaced,
            still,
            live,
            endless: track_info.endless,
            depth: first.depth().is_some(),
            depth_kind: first.depth().map(|_| track_info.depth_kind.unwrap_or_default().0),
            recorded_offset: offset,
            sound: sound.as_ref().map(|(tracks, _)| tracks.info()),
            sound_tracks: sound.as_ref().map_or(Vec::new(), |(tracks, _)| tracks.list()),
            warnings: Vec::new(),
        };
        pairing.warnings.update(&mut info.warnings);
        let subtitles_or_chapters =
            track_info.has_subtitles_or_chapters.then(|| (input.main.clone(), start));
        Ok(Self {
            info,
            pairing,
            cutter,
            uses_views,
            pending: Some(first),
            sound,
            subtitles_or_chapters,
            source: input.main.clone(),
            film_tags: track_info.film_tags,
        })
    }

    /// What the input is.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Drops all of [`Info::sound_tracks`] but one, so that an encoder keeps that one alone. An
    /// index past them means the default track.
    #[doc(alias = "select_audio_track")]
    pub fn keep_sound_track(&mut self, index: usize) {
        if let Some((tracks, _)) = &mut self.sound {
            *tracks = tracks.only(Some(index));
            (self.info.sound, self.info.sound_tracks) = (Some(tracks.info()), tracks.list());
        }
    }

    /// Waits for the next frame. `None` means the end. Damage is skipped, with one warning.
    ///
    /// # Errors
    /// If a live source is lost, or a picture cannot be converted.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        if let Some(frame) = self.pending.take() {
            return Ok(Some(frame));
        }
        let frame = make_frame(&mut self.pairing, &mut self.cutter, self.uses_views);
        self.pairing.warnings.update(&mut self.info.warnings);
        frame
    }

    /// Makes the next frame the one that shows at `seconds`. Past the end there is none, except
    /// that a still picture shows at any time. A live source can only skip ahead, by waiting.
    ///
    /// # Errors
    /// If `seconds` is negative or not finite, and as [`Self::next_frame`].
    pub fn seek(&mut self, seconds: f64) -> Result<(), Error> {
        if !(seconds.is_finite() && seconds >= 0.0) {
            return Err(self.error(&format!("cannot seek to {seconds} seconds")));
        }
        self.seek_nearest(seconds)?;
        self.pending.take_if(|frame| !self.info.still && frame.end() <= seconds + SAME_TIME);
        Ok(())
    }

    pub(super) fn error(&self, cause: &str) -> Error {
        Error::new(&self.pairing.main.feed.name, cause)
    }

    /// As `seek`, but past the end the last frame comes next.
    pub(super) fn seek_nearest(&mut self, seconds: f64) -> Result<(), Error> {
        let shows = |frame: &Frame| (frame.time..frame.end()).contains(&(seconds + SAME_TIME));
        if self.pending.as_ref().is_some_and(shows) {
            return Ok(());
        }
        if !self.info.live {
            self.pending = None;
            // The other eye may end first, and then the main track's last picture has no match.
            let end = self.info.duration.filter(|_| self.pairing.right.is_some());
            let last = end.map_or(f64::MAX, |end| end - 1.5 / self.info.frame_rate);
            self.pairing.seek(seconds.min(last).max(0.0));
        }
        let mut nearest = None;
        while let Some(frame) = self.next_frame()? {
            if nearest.insert(frame).end() > seconds + SAME_TIME {
                break;
            }
        }
        self.pending = nearest;
        Ok(())
    }
}

impl std::fmt::Debug for Video {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Video").field("info", &self.info).finish_non_exhaustive()
    }
}

fn make_frame(
    pairing: &mut Pairing,
    cutter: &mut Cutter,
    uses_views: bool,
) -> Result<Option<Frame>, Error> {
    let Some(moment) = pairing.next()? else { return Ok(None) };
    let views = cutter
        .cut(moment.first, moment.second.filter(|_| uses_views), moment.depth)
        .map_err(|cause| Error::new(&pairing.main.feed.name, cause))?;
    Ok(Some(Frame {
        time: moment.time,
        duration: moment.duration,
        views: Arc::new(views),
        staged: Arc::default(),
    }))
}
