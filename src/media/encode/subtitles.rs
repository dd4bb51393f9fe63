//! Carries a video's subtitle tracks into the output, for as long as there are pictures.

use std::collections::VecDeque;
use std::ops::Range;

use ffmpeg_next::codec::Id;
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::media::Type;
use ffmpeg_next::{Packet, Rational, Stream};

use super::container::{Container, Kind, kept_tags};
use super::subtitle_text::TextTranscoder;
use crate::media::error::{Cause, printable};
use crate::media::input::Source;
use crate::media::raw::{CodecId, is_medium};
use crate::media::read::Demuxer;
use crate::media::subtitles::Decoder;
use crate::media::subtitles::literals::TEXT_CODECS;
use crate::media::subtitles::webvtt::named_parameters;
use crate::media::{SAME_TIME, SubtitleTrack};

const MILLISECOND: Rational = Rational(1, 1000);
/// Reading starts this many seconds early, for the subtitles that show already.
const SEEK_MARGIN: f64 = 30.0;
/// A subtitle waits up to this many seconds to learn whether the pictures end before it does.
const LONGEST_WAIT: f64 = 8.0;

pub struct SubtitleWriter {
    demuxer: Demuxer,
    /// When the video starts, on the file's own clock.
    origin: f64,
    routes: Vec<Route>,
    /// Read and not yet written, in the file's order.
    waiting: VecDeque<Subtitle>,
    has_started: bool,
}

struct Route {
    name: String,
    from: usize,
    to: usize,
    codec: CodecId,
    transcoder: Option<TextTranscoder>,
    /// For bitmaps, whose packets need not say how long they show.
    bitmap_decoder: Option<Decoder>,
    /// When the last subtitle showed, in milliseconds.
    last: Range<i64>,
    has_warned: bool,
}

struct Subtitle {
    route: usize,
    times: Range<f64>,
    packet: Packet,
}

impl SubtitleWriter {
    /// Adds a stream for each track that has a place, and warns of the others.
    pub fn add(
        container: &mut Container,
        mut demuxer: Demuxer,
        source: &Source,
        origin: f64,
        burnt_in: Option<&SubtitleTrack>,
    ) -> Result<Option<Self>, Cause> {
        let of_kind = |kind| demuxer.context.streams().filter(move |it| is_medium(it, kind));
        let indices: Vec<_> = of_kind(Type::Subtitle).map(|stream| stream.index()).collect();
        let left_out = burnt_in.and_then(|track| track.stream_in(source, &indices));
        let unwanted_marks = match burnt_in {
            Some(_) => Disposition::DEFAULT | Disposition::FORCED,
            None => Disposition::empty(),
        };
        let mut routes = Vec::new();
        for (number, stream) in (1..).zip(of_kind(Type::Subtitle)) {
            if left_out == Some(stream.index()) {
                continue;
            }
            let codec = CodecId::of(&named_parameters(&stream)).name();
            let name = format!("subtitle track {number} ({codec})");
            match Route::add(container, &stream, &name, stream.disposition() - unwanted_marks) {
                Ok(route) => routes.push(route),
                Err(cause) => log::warn!("{name} is left out: {}", printable(&cause.to_string())),
            }
        }
        if routes.is_empty() {
            return Ok(None);
        }
        // These are the subtitles' fonts.
        let has_place = container.kind.name() == "matroska";
        for stream in of_kind(Type::Attachment).filter(|_| has_place) {
            let keys = ["filename", "mimetype"];
            if keys.iter().all(|key| stream.metadata().get(key).is_some()) {
                container.add_copy(&stream.parameters())?.set_metadata(kept_tags(&stream, &keys));
            }
        }
        demuxer.keep_only(|stream| routes.iter().any(|route| route.from == stream));
        Ok(Some(Self { demuxer, origin, routes, waiting: VecDeque::new(), has_started: false }))
    }

    /// Writes what has not been written of `span`, which starts at the first picture.
    pub fn write(
        &mut self,
        container: &mut Container,
        span: Range<f64>,
        is_last: bool,
    ) -> Result<(), Cause> {
        if !std::mem::replace(&mut self.has_started, true) && span.start > SEEK_MARGIN {
            // If this fails, reading from the start gets there too.
            let video = self.demuxer.context.streams().position(|it| is_medium(&it, Type::Video));
            self.demuxer.seek(video.unwrap_or(0), self.origin + span.start - SEEK_MARGIN);
        }
        while self.waiting.back().is_none_or(|last| last.times.start < span.end) {
            let Some(subtitle) = self.read()? else { break };
            if subtitle.times.start >= span.start - SAME_TIME {
                self.waiting.push_back(subtitle);
            } else {
                self.keep_if_showing_at(span.start, subtitle);
            }
        }
        let is_due = |Subtitle { times, .. }: &mut Subtitle| {
            let has_waited = times.end.min(times.start + LONGEST_WAIT) <= span.end;
            times.start < span.end - SAME_TIME && (is_last || has_waited)
        };
        while let Some(Subtitle { route, times, packet }) = self.waiting.pop_front_if(is_due) {
            let end = if is_last { times.end.min(span.end) } else { times.end };
            let ticks = |seconds: f64| ((seconds - span.start).max(0.0) * 1000.0).round() as i64;
            self.routes[route].write(container, packet, ticks(times.start)..ticks(end))?;
        }
        Ok(())
    }

    /// Takes a subtitle that starts before the first picture, which is at `start`. A bitmap may take
    /// several packets and build on earlier ones, so all are kept since the screen was last clear.
    fn keep_if_showing_at(&mut self, start: f64, mut subtitle: Subtitle) {
        let route = &mut self.routes[subtitle.route];
        let Some(decoder) = &mut route.bitmap_decoder else {
            if subtitle.times.end > start + SAME_TIME {
                self.waiting.push_back(subtitle);
            }
            return;
        };
        let decoded = decoder.decode(&subtitle.packet).unwrap_or_default();
        if let Some((times, content)) = decoded.last()
            && (content.bytes() == 0 || times.end - self.origin <= start + SAME_TIME)
        {
            self.waiting.retain(|earlier| earlier.route != subtitle.route);
            return;
        }
        if route.codec.is(Id::DVD_SUBTITLE) {
            let elapsed = start - subtitle.times.start;
            advance_dvd_commands(subtitle.packet.data_mut().unwrap_or_default(), elapsed);
        }
        self.waiting.push_back(subtitle);
    }

    fn read(&mut self) -> Result<Option<Subtitle>, Cause> {
        while let Some(packet) = self.demuxer.read()? {
            let route = self.routes.iter().position(|route| route.from == packet.stream());
            if let Some((route, stamp)) = route.zip(packet.pts().or(packet.dts())) {
                let tick = self.demuxer.tick(packet.stream());
                let start = stamp as f64 * tick - self.origin;
                let times = start..start + packet.duration().max(0) as f64 * tick;
                return Ok(Some(Subtitle { route, times, packet }));
            }
        }
        Ok(None)
    }
}

impl Route {
    fn add(
        container: &mut Container,
        from: &Stream,
        name: &str,
        marks: Disposition,
    ) -> Result<Self, Cause> {
        let parameters = named_parameters(from);
        let (codec, (copied, for_text)) = (CodecId::of(&parameters), codecs(container.kind));
        let transcoder = match for_text {
            _ if codec.among(copied) != Id::None => None,
            Some(id) if codec.among(&TEXT_CODECS) != Id::None => {
                Some(TextTranscoder::new(from, id)?)
            }
            _ => {
                let hint = if container.kind.name() == "matroska" { "" } else { "; try .mkv" };
                return Err(format!("{} cannot hold it{hint}", container.kind.name()).into());
            }
        };
        let mut stream = match &transcoder {
            Some(transcoder) => container.output.add_stream_with(&transcoder.encoder)?,
            None => container.add_copy(&parameters)?,
        };
        stream.set_time_base(MILLISECOND);
        stream.set_metadata(kept_tags(from, &["language", "title"]));
        // SAFETY: the stream is alive.
        unsafe { (*stream.as_mut_ptr()).disposition = marks.bits() };
        let bitmap_decoder = Decoder::new(from, None).ok().filter(|it| !it.is_text());
        let (name, from, to) = (name.into(), from.index(), stream.index());
        Ok(Self {
            name,
            from,
            to,
            codec,
            transcoder,
            bitmap_decoder,
            last: 0..0,
            has_warned: false,
        })
    }

    fn write(
        &mut self,
        container: &mut Container,
        mut packet: Packet,
        times: Range<i64>,
    ) -> Result<(), Cause> {
        match self.transcoder.as_mut().map(|transcoder| transcoder.convert(&packet)) {
            Some(Ok(Some(converted))) => packet = converted,
            Some(Ok(None)) => return Ok(()),
            Some(Err(cause)) => {
                self.warn(&format!("has a subtitle that cannot be converted: {cause}"));
                return Ok(());
            }
            None => {}
        }
        if container.kind.is_mp4() && times.start < self.last.end {
            self.warn(
                "has subtitles that overlap, and this container shows one at a time; try .mkv",
            );
        }
        self.last = times.start.max(self.last.start)..times.end;
        packet.set_pts(Some(self.last.start));
        packet.set_dts(Some(self.last.start));
        packet.set_duration((self.last.end - self.last.start).max(0));
        container.write(self.to, packet, MILLISECOND)
    }

    fn warn(&mut self, fault: &str) {
        if !std::mem::replace(&mut self.has_warned, true) {
            log::warn!("{} {fault}", self.name);
        }
    }
}

/// A DVD's subtitle times its own commands, such as the one that hides it. This brings them forward.
fn advance_dvd_commands(packet: &mut [u8], seconds: f64) -> Option<()> {
    const TICKS_PER_SECOND: f64 = 90_000.0 / 1024.0;
    let word = |bytes: &[u8], at: usize| Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
    let elapsed = (seconds * TICKS_PER_SECOND).round() as u16;
    // Each sequence of commands has its delay, and then the place of the next or else its own.
    let mut at = usize::from(word(packet, 2)?);
    loop {
        let (delay, next) = (word(packet, at)?, usize::from(word(packet, at + 2)?));
        packet[at..at + 2].copy_from_slice(&delay.saturating_sub(elapsed).to_be_bytes());
        if next <= at {
            return Some(());
        }
        at = next;
    }
}

/// The subtitle codecs that players expect in a kind of file, and the one that other text becomes.
fn codecs(kind: Kind) -> (&'static [Id], Option<Id>) {
    const MATROSKA: [Id; 7] = [
        Id::SUBRIP,
        Id::ASS,
        Id::WEBVTT,
        Id::DVD_SUBTITLE,
        Id::DVB_SUBTITLE,
        Id::HDMV_PGS_SUBTITLE,
        Id::HDMV_TEXT_SUBTITLE,
    ];
    match kind.name() {
        "matroska" => (&MATROSKA, Some(Id::SUBRIP)),
        "webm" => (&[Id::WEBVTT], Some(Id::WEBVTT)),
        "mp4" | "mov" | "3gp" => (&[Id::MOV_TEXT], Some(Id::MOV_TEXT)),
        "mpegts" => (&[Id::DVB_SUBTITLE], None),
        _ => (&[], None),
    }
}
