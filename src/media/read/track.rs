//! One video track as pictures with exact times and durations, and exact seeking.

use std::sync::Arc;
use std::time::Instant;

use ffmpeg_next::{ffi, frame, media};

use super::crop::Crop;
use super::decoder::Decoder;
use super::deinterlace::Deinterlacer;
use super::depth_map::DepthMapReader;
use super::metadata::Metadata;
use super::streams::End;
use super::{Decoded, Request, Timeline, TrackInfo, joins, streams, tags};
use crate::frame::Orientation;
use crate::media::error::{Cause, DAMAGED};
use crate::media::image::{ColorTags, Image, Profile, Scaler};
use crate::media::raw::is_medium;
use crate::media::sound::SoundTracks;
use crate::media::{Cancel, SAME_TIME};

/// How many seconds early to aim, in turn, when a demuxer lands after its target.
const SEEK_MARGINS: [f64; 5] = [0.0, 0.5, 2.0, 8.0, 32.0];

/// A frame as the decoder gave it.
struct Raw {
    time: f64,
    duration: f64,
    frame: frame::Video,
    second_view: Option<frame::Video>,
}

pub struct Track {
    request: Request,
    stop: Cancel,
    decoder: Decoder,
    timeline: Timeline,
    /// The frame after the last one given, whose time says how long that one lasts.
    ahead: Option<Raw>,
    frame_time: f64,
    /// The time of the first picture.
    start: f64,
    end: Option<End>,
    /// Whether seeking has to count frames from the start.
    lacks_timestamps: bool,
    /// Whether it is several streams end to end. A demuxer takes each join for lost packets.
    is_joined: bool,
    crop: Option<Crop>,
    // These are latched, since they may come with the first frame alone.
    orientation: Orientation,
    peak_nits: Option<f32>,
    profile: Option<Profile>,
    scaler: Scaler,
    depth: Option<DepthMapReader>,
    /// Absent where rows are not fields.
    deinterlacer: Option<Deinterlacer>,
}

impl Track {
    /// Opens the track and decodes its first picture.
    pub fn open(request: Request, stop: Cancel) -> Result<(Self, TrackInfo), Cause> {
        let mut decoder = Decoder::open(&request, &stop)?;
        let Decoder { demuxer, stream, .. } = &decoder;
        let joined_length = joins::joined_length(&request.source, demuxer, *stream, &stop);
        let indexed = joined_length.is_none().then_some(*stream);
        let (sound, tap) = SoundTracks::find(&request.source, demuxer, *stream, indexed);
        decoder.tap = tap;
        let mut track = Self {
            timeline: decoder.demuxer.timeline(),
            ahead: None,
            frame_time: streams::frame_rate(&decoder.stream()).recip(),
            start: 0.0,
            end: None,
            lacks_timestamps: decoder.demuxer.has_flag(ffi::AVFMT_NOTIMESTAMPS),
            is_joined: joined_length.is_some(),
            crop: None,
            orientation: Orientation::default(),
            peak_nits: None,
            profile: None,
            scaler: Scaler::default(),
            depth: request.depth.map(DepthMapReader::new),
            deinterlacer: None,
            request,
            stop,
            decoder,
        };
        let first = track.next_raw();
        if let Some(hardware) = &track.decoder.hardware
            && !matches!(first, Ok(Some(_)))
        {
            match track.decoder.has_two_views() {
                true => hardware.give_up_on("the two views of MV-HEVC"),
                false => hardware.give_up_on("this video"),
            }
            let Self { request, stop, decoder, .. } = track;
            // A camera cannot be opened twice.
            drop(decoder);
            return Self::open(Request { hardware: None, ..request }, stop);
        }
        let Some(first) = first? else {
            let cause = track.decoder.failure.map_or(String::new(), |cause| format!(": {cause}"));
            return Err(format!("no picture in it can be decoded{cause}").into());
        };
        track.end = joined_length.map(|length| End::Estimated(first.time + length));
        let info = track.learn(first, sound)?;
        Ok((track, info))
    }

    fn learn(&mut self, first: Raw, sound: Option<SoundTracks>) -> Result<TrackInfo, Cause> {
        let Decoder { demuxer, layers, second_track, .. } = &self.decoder;
        let (stream, frame, live) = (self.decoder.stream(), &first.frame, demuxer.live);
        let codec = self.decoder.id;
        let still = !live && self.ahead.is_none();
        let Metadata {
            crop,
            orientation,
            peak_nits,
            profile,
            stereo,
            apple_eyes,
            projection,
            has_fields,
        } = Metadata::read(&self.request, &self.decoder, frame, still);
        (self.orientation, self.peak_nits) = (orientation, peak_nits);
        (self.crop, self.profile) = (crop, profile);
        self.start = first.time;
        self.lacks_timestamps |= frame.timestamp().is_none();
        let declared = streams::declared_end(&demuxer.context, &stream, first.time);
        self.end = self.end.or(declared).filter(|_| !live);
        if let Some(matrix) = ColorTags::unknown_matrix(frame) {
            let warning =
                format!("its colour matrix ({matrix}) is not supported, so colours are off");
            self.request.warnings.add(&self.request.source, warning);
        }
        self.deinterlacer = has_fields.then(Deinterlacer::default);
        let stored_as = self.request.source.stored_as.map(|it| it.format);
        let info = TrackInfo {
            stream: stream.index(),
            container: stored_as.unwrap_or(demuxer.context.format().name()).into(),
            codec: stored_as.unwrap_or(codec.name()).into(),
            pixel_format: frame.format().descriptor().map_or("unknown", |it| it.name()).into(),
            duration: self.end.filter(|_| !still).map(|end| end.time() - first.time),
            frame_rate: self.frame_time.recip(),
            still,
            live,
            endless: live && demuxer.context.duration() <= 0,
            deinterlaced: has_fields && frame.is_interlaced(),
            layers: *layers,
            stereo,
            apple_eyes,
            projection,
            second_track: *second_track,
            sound,
            has_subtitles_or_chapters: demuxer.context.nb_chapters() > 0
                || demuxer.context.streams().any(|it| is_medium(&it, media::Type::Subtitle)),
            film_tags: tags::of_film(&demuxer.context, &stream),
            first: self.finish(first)?,
            depth_kind: self.depth.as_ref().map(|depth| (depth.kind(), depth.reason())),
        };
        Ok(info)
    }

    /// The next picture, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<Decoded>, Cause> {
        self.next_raw()?.map(|raw| self.finish(raw)).transpose()
    }

    /// The picture that shows at `time`, or the nearest to it. `next` goes on from there.
    pub fn seek(&mut self, time: f64) -> Result<Option<Decoded>, Cause> {
        let time = time.max(self.start) + SAME_TIME;
        self.deinterlacer.iter_mut().for_each(Deinterlacer::restart);
        let mut current = self.land_before(time)?;
        while self.ahead.as_ref().is_some_and(|ahead| ahead.time <= time) {
            current = self.next_raw()?;
        }
        current.map(|raw| self.finish(raw)).transpose()
    }

    fn land_before(&mut self, time: f64) -> Result<Option<Raw>, Cause> {
        self.lacks_timestamps |= self.is_joined || self.timeline.has_jumped();
        let aim = match self.end {
            Some(End::Estimated(_)) | None => time,
            Some(end) => time.min(end.time()),
        };
        for margin in SEEK_MARGINS {
            if self.lacks_timestamps || !self.decoder.seek(aim - margin) {
                break;
            }
            (self.timeline, self.ahead) = (self.decoder.demuxer.timeline(), None);
            // Landing in the middle of a stream upsets a decoder, which is not the file's fault.
            let is_usable = |raw: &Raw| raw.time <= time && raw.frame.timestamp().is_some();
            self.ahead = self.decode()?.filter(is_usable);
            (self.decoder.failure, self.decoder.demuxer.damaged) = (None, false);
            if self.ahead.is_some() {
                return self.next_raw();
            }
            if aim - margin < self.start {
                break;
            }
        }
        self.decoder = Decoder::open(&self.request, &self.stop)?;
        (self.timeline, self.ahead) = (self.decoder.demuxer.timeline(), None);
        self.next_raw()
    }

    fn next_raw(&mut self) -> Result<Option<Raw>, Cause> {
        let current = match self.ahead.take() {
            Some(ahead) => Some(ahead),
            None => self.decode()?,
        };
        let Some(mut current) = current else { return Ok(None) };
        // Looking ahead delays a camera by a frame, which only deinterlacing is worth.
        if self.decoder.demuxer.live {
            if current.frame.is_interlaced() {
                self.ahead = self.decode()?;
            }
            return Ok(Some(current));
        }
        self.ahead = self.decode()?;
        let is_multiview = self.decoder.has_two_views();
        let stamp = current.frame.timestamp();
        if let Some(view) = self.ahead.take_if(|it| is_multiview && it.frame.timestamp() == stamp) {
            current.second_view = Some(view.frame);
            self.ahead = self.decode()?;
        }
        if let Some(ahead) = &self.ahead {
            current.duration = ahead.time - current.time;
        }
        let is_cut_short = self.ahead.is_none() && self.is_early(current.time + current.duration);
        let is_damaged = self.decoder.failure.is_some()
            || (self.decoder.demuxer.damaged && !self.is_joined)
            || current.frame.is_corrupt()
            || current.frame.has_decode_errors();
        if (is_cut_short || is_damaged) && !self.stop.is_cancelled() {
            self.request.warnings.add(&self.request.source, DAMAGED);
        }
        Ok(Some(current))
    }

    /// Whether the file promised more than pictures that end at `time`.
    fn is_early(&self, time: f64) -> bool {
        let missing = match self.end {
            Some(End::Own(end)) => end - time,
            Some(End::Longest { at_least, .. }) => {
                at_least - time.max(self.decoder.demuxer.reached)
            }
            Some(End::Estimated(_)) | None => 0.0,
        };
        missing > (4.0 * self.frame_time).max(0.25)
    }

    fn decode(&mut self) -> Result<Option<Raw>, Cause> {
        let Some(frame) = self.decoder.next()? else { return Ok(None) };
        if !self.decoder.unlisted_tags.is_empty() {
            let tags = self.decoder.unlisted_tags.join(", ");
            let warning =
                format!("it has unknown colour tags ({tags}), so its colours are guessed");
            self.request.warnings.add(&self.request.source, warning);
        }
        let tick = self.decoder.demuxer.tick(self.decoder.stream);
        let declared = frame.packet().duration as f64 * tick;
        // The frame rate is the more exact of the two wherever they agree.
        let differs = declared > 0.0 && (declared - self.frame_time).abs() > 2.0 * SAME_TIME;
        let duration = if differs { declared } else { self.frame_time };
        let stamp = frame.timestamp().map(|stamp| stamp as f64 * tick);
        let time = self.timeline.place(stamp, duration);
        Ok(Some(Raw { time, duration, frame, second_view: None }))
    }

    fn deinterlaced(&mut self, frame: frame::Video) -> frame::Video {
        let next = self.ahead.as_ref().map(|ahead| &ahead.frame);
        match self.deinterlacer.as_mut().map_or(Ok(None), |it| it.process(&frame, next)) {
            Ok(whole) => whole.unwrap_or(frame),
            Err(cause) => {
                let warning = format!("it cannot be deinterlaced, so it looks combed: {cause}");
                self.request.warnings.add(&self.request.source, warning);
                self.deinterlacer = None;
                frame
            }
        }
    }

    fn finish(&mut self, raw: Raw) -> Result<Decoded, Cause> {
        let Raw { time, duration, frame, second_view } = raw;
        let frame = self.deinterlaced(frame);
        let mut image = |frame: frame::Video| -> Result<_, Cause> {
            let crop = self.crop.filter(|crop| crop.suits(&frame));
            let pixel_aspect = self.decoder.pixel_aspect(&frame, crop);
            let frame = match crop {
                Some(crop) => crop.apply(frame)?,
                None => frame,
            };
            let (frame, depth_range) = match &mut self.depth {
                Some(depth) => depth.read(frame)?,
                None => (frame, None),
            };
            let tags = ColorTags::of(&frame, self.peak_nits).with(self.request.source.stored_as);
            let mut image = Image::new(frame, tags, &mut self.scaler)?;
            if let Some(profile) = &self.profile {
                image = profile.convert(image, &mut self.scaler)?;
            }
            (image.pixel_aspect, image.orientation) = (pixel_aspect, self.orientation);
            image.depth_range = depth_range;
            Ok(Arc::new(image))
        };
        Ok(Decoded {
            time,
            duration,
            arrived: Instant::now(),
            eye: tags::eye(&frame),
            image: image(frame)?,
            second_view: second_view.map(image).transpose()?,
        })
    }
}
