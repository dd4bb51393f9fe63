//! Carries a video's sound into the output, for as long as there are pictures.

use std::ops::Range;

use ffmpeg_next::codec::Id;
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::{Dictionary, Rational};

use super::Encoding;
use super::container::{Container, Kind};
use super::transcode::{OPUS_AMBISONICS, Transcoder};
use crate::media::error::Cause;
use crate::media::raw::{CodecId, extra_data};
use crate::media::sound::{SoundPacket, SoundReader, SoundTrack, SoundTracks};
use crate::media::{Cancel, SAME_TIME};

/// Tracks are stored at most this many seconds apart.
const TRACK_SKEW: f64 = 2.0;
/// Sound that is this many seconds late still seems to go with its picture.
const MAX_NUDGE: f64 = 0.01;

pub struct SoundWriter {
    sound: SoundTracks,
    origin: f64,
    routes: Vec<Route>,
    /// Opened at the first picture, which says where to start.
    reader: Option<SoundReader>,
    /// Read, but later than the pictures so far.
    waiting: Vec<SoundPacket>,
}

enum Route {
    Copy { stream: usize, time_base: Rational, next_stamp: i64 },
    Transcode(Box<Transcoder>),
}

impl SoundWriter {
    /// Adds a stream for each track, unless there is no sound or no place for it.
    pub fn add(container: &mut Container, encoding: &Encoding) -> Result<Option<Self>, Cause> {
        let has_place = container.kind.default_sound() != Id::None;
        let Some((sound, origin)) = encoding.sound.clone().filter(|_| has_place) else {
            return Ok(None);
        };
        let count = if container.kind.name() == "flv" { 1 } else { sound.tracks.len() };
        let routes = sound.tracks[..count].iter().map(|track| Route::add(container, &sound, track));
        let routes = routes.collect::<Result<_, _>>()?;
        Ok(Some(Self { sound, origin, routes, reader: None, waiting: Vec::new() }))
    }

    /// The `SA3D` box of each ambisonic stream, with that stream's index.
    pub fn mp4_boxes(&self) -> impl Iterator<Item = (usize, Vec<u8>)> {
        self.routes.iter().zip(&self.sound.tracks).filter_map(|(route, track)| {
            let (stream, ambisonics) = match route {
                Route::Copy { stream, .. } => (*stream, &track.ambisonics),
                Route::Transcode(transcoder) => (transcoder.stream, &transcoder.ambisonics),
            };
            Some((stream, ambisonics.as_ref()?.mp4_box()))
        })
    }

    /// Writes what has not been written of `span`, which starts at the first picture.
    pub fn write(
        &mut self,
        container: &mut Container,
        span: Range<f64>,
        stop: &Cancel,
    ) -> Result<(), Cause> {
        let reader = match &mut self.reader {
            Some(reader) => reader,
            slot => slot.insert(SoundReader::open(&self.sound, self.origin, span.start, stop)?),
        };
        let horizon = span.end + TRACK_SKEW;
        while self.waiting.last().is_none_or(|packet| packet.time < horizon) {
            let Some(packet) = reader.next() else { break };
            if packet.track < self.routes.len() && packet.time > span.start - TRACK_SKEW {
                self.waiting.push(packet);
            }
        }
        for packet in self.waiting.extract_if(.., |packet| packet.time < span.end - SAME_TIME) {
            self.routes[packet.track].write(container, packet, span.start)?;
        }
        Ok(())
    }

    pub fn finish(self, container: &mut Container) -> Result<(), Cause> {
        self.routes.into_iter().try_for_each(|route| match route {
            Route::Copy { .. } => Ok(()),
            Route::Transcode(transcoder) => transcoder.finish(container),
        })
    }
}

impl Route {
    fn add(
        container: &mut Container,
        sound: &SoundTracks,
        track: &SoundTrack,
    ) -> Result<Self, Cause> {
        let keeps_format = || container.kind.name() == "mpegts" || sound.fits_one_header(track);
        let route = if can_copy(container.kind, track) && keeps_format() {
            let mut stream = container.add_copy(&track.parameters)?;
            let time_base = Rational(1, track.info.sample_rate as i32);
            stream.set_time_base(time_base);
            Self::Copy { stream: stream.index(), time_base, next_stamp: i64::MIN }
        } else {
            Self::Transcode(Box::new(Transcoder::add(container, track)?))
        };
        if let Some(mut stream) = container.output.streams_mut().last() {
            stream.set_metadata(Dictionary::from_iter(&track.tags));
            let mut disposition = track.disposition;
            disposition.set(Disposition::DEFAULT, track.stream == sound.tracks[0].stream);
            // SAFETY: the stream is alive.
            unsafe { (*stream.as_mut_ptr()).disposition = disposition.bits() };
        }
        Ok(route)
    }

    fn write(
        &mut self,
        container: &mut Container,
        sound: SoundPacket,
        start: f64,
    ) -> Result<(), Cause> {
        let (stream, time_base, next_stamp) = match self {
            Self::Transcode(transcoder) => return transcoder.write(container, &sound, start),
            Self::Copy { stream, time_base, next_stamp } => (*stream, *time_base, next_stamp),
        };
        let SoundPacket { time, duration, mut packet, .. } = sound;
        // MP4 hides what lies before zero, and the decoder needs a packet to settle. The others
        // would move the pictures to make room for it, so they take only what can start at zero.
        let lead_in = if container.kind.is_mp4() { 2.0 * duration } else { MAX_NUDGE };
        if time - start < -lead_in {
            return Ok(());
        }
        let ticks = |seconds: f64| (seconds / f64::from(time_base)).round() as i64;
        let earliest = if container.kind.is_mp4() { *next_stamp } else { (*next_stamp).max(0) };
        let stamp = ticks(time - start).max(earliest);
        // Far enough on to be later in any container's ticks.
        *next_stamp = stamp.saturating_add(ticks(duration / 2.0).max(1));
        packet.set_pts(Some(stamp));
        packet.set_dts(Some(stamp));
        packet.set_duration(ticks(duration));
        container.write(stream, packet, time_base)
    }
}

/// Whether players expect the track's codec in this kind of file.
fn can_copy(kind: Kind, track: &SoundTrack) -> bool {
    let codec = CodecId::of(&track.parameters);
    let is_ambisonic = track.ambisonics.is_some();
    // Without MP4's box or Opus's own word for it, a copy would pass for surround sound.
    let says_so =
        codec.is(Id::OPUS) && extra_data(&track.parameters).get(18) == Some(&OPUS_AMBISONICS);
    if is_ambisonic && !kind.is_mp4() && !says_so {
        return false;
    }
    let is_any = |ids: &[Id]| ids.iter().any(|&id| codec.is(id));
    let is_common = is_any(&[Id::AAC, Id::MP3, Id::AC3, Id::EAC3]);
    let is_pcm = is_any(&[Id::PCM_S16LE, Id::PCM_S16BE, Id::PCM_S24LE, Id::PCM_S24BE]);
    match kind.name() {
        "matroska" => {
            is_common
                || is_pcm
                || is_any(&[Id::OPUS, Id::VORBIS, Id::FLAC, Id::ALAC, Id::MP2, Id::DTS, Id::TRUEHD])
        }
        "webm" => is_any(&[Id::OPUS, Id::VORBIS]),
        "mp4" => is_common || codec.is(Id::ALAC) || (is_ambisonic && codec.is(Id::OPUS)),
        "mov" => is_common || is_pcm || codec.is(Id::ALAC),
        "mpegts" => is_common || codec.is(Id::MP2),
        // Its sound has no times, so it has to be cut at the very sample.
        "avi" => false,
        "nut" => kind.holds(codec) == Some(true),
        _ => codec.is(kind.default_sound()),
    }
}
