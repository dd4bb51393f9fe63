//! A source's sound, as packets for the encoder and as samples for the player.

mod adts;
pub mod ambisonics;
mod decoder;
mod reader;
mod resampler;

use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, Sender, bounded};
use ffmpeg_next::codec::Parameters;
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::{Packet, Rational, Stream, media};

pub use decoder::SoundDecoder;
pub use reader::{SoundPacket, SoundReader};

use self::ambisonics::Ambisonics;
use super::SoundInfo;
use super::input::Source;
use super::raw::{CodecId, is_medium};
use super::read::{Demuxer, Timeline, share_program};

/// The packets of a live source's sound that may wait for a reader: several seconds' worth.
const TAP_LENGTH: usize = 512;

/// One sound stream.
#[derive(Clone)]
pub struct SoundTrack {
    pub stream: usize,
    pub parameters: Parameters,
    pub time_base: Rational,
    /// Its language and title.
    pub tags: Vec<(String, String)>,
    /// Whether it is the default, a commentary and so on.
    pub disposition: Disposition,
    pub ambisonics: Option<Ambisonics>,
    pub info: SoundInfo,
}

/// The sound streams of one source, of which there is at least one. The first is the one to play.
#[derive(Clone)]
pub struct SoundTracks {
    pub tracks: Vec<SoundTrack>,
    source: Source,
    /// The stream that the file's index is for, or `None` if seeking cannot be trusted.
    indexed_stream: Option<usize>,
    timeline: Timeline,
    /// A file is opened again for its sound, but a live source's comes from the video's demuxer.
    tapped: Option<Receiver<Packet>>,
    #[cfg_attr(not(feature = "sound"), expect(dead_code))]
    tap: Weak<Sender<Packet>>,
}

impl SoundTracks {
    /// The sound of the stream `video` that can be decoded, and for a live source the tap that must
    /// be fed with it.
    pub fn find(
        source: &Source,
        demuxer: &Demuxer,
        video: usize,
        indexed_stream: Option<usize>,
    ) -> (Option<Self>, Option<SoundTap>) {
        let mut streams: Vec<_> = demuxer.context.streams().collect();
        streams.retain(|stream| is_medium(stream, media::Type::Audio));
        streams.retain(|stream| share_program(&demuxer.context, stream.index(), video));
        streams.sort_by_key(|stream| !stream.disposition().contains(Disposition::DEFAULT));
        let track = |stream| describe(stream, Ambisonics::of(source, &demuxer.context, stream));
        let mut tracks: Vec<_> = streams.iter().filter_map(track).collect();
        let Some(first) = tracks.first_mut() else { return (None, None) };
        first.info.default = true;
        let (sender, tapped) = demuxer.live.then(|| bounded(TAP_LENGTH)).unzip();
        let tap = sender.zip(tapped.clone()).map(|(sender, oldest)| SoundTap {
            streams: tracks.iter().map(|track| track.stream).collect(),
            sender: Arc::new(sender),
            oldest,
        });
        let (source, timeline) = (source.clone(), demuxer.timeline());
        let weak = tap.as_ref().map_or_else(Weak::new, |tap| Arc::downgrade(&tap.sender));
        (Some(Self { tracks, source, indexed_stream, timeline, tapped, tap: weak }), tap)
    }

    /// The track at this index in the file's order, or failing that the default one.
    pub fn track(&self, index: Option<usize>) -> &SoundTrack {
        index.and_then(|index| self.in_file_order().nth(index)).unwrap_or(&self.tracks[0])
    }

    /// [`Self::track`] alone.
    pub fn only(&self, index: Option<usize>) -> Self {
        let mut track = self.track(index).clone();
        track.info.default = true;
        Self { tracks: vec![track], ..self.clone() }
    }

    /// What each track is, in the file's order.
    pub fn list(&self) -> Vec<SoundInfo> {
        self.in_file_order().map(|track| track.info.clone()).collect()
    }

    fn in_file_order(&self) -> impl Iterator<Item = &SoundTrack> {
        let mut tracks: Vec<_> = self.tracks.iter().collect();
        tracks.sort_by_key(|track| track.stream);
        tracks.into_iter()
    }

    /// Whether a live source has gone.
    #[cfg(feature = "sound")]
    pub fn is_lost(&self) -> bool {
        self.is_live() && self.tap.strong_count() == 0
    }

    #[cfg(feature = "sound")]
    pub fn is_live(&self) -> bool {
        self.tapped.is_some()
    }

    pub fn info(&self) -> SoundInfo {
        self.tracks[0].info.clone()
    }
}

fn describe(stream: &Stream, ambisonics: Option<Ambisonics>) -> Option<SoundTrack> {
    // A copy, which unlike the original does not keep the demuxer alive.
    let parameters = stream.parameters().clone();
    let decoder = decoder::open(parameters.clone(), stream.time_base()).ok()?;
    let text = |key| stream.metadata().get(key).filter(|text| !text.is_empty()).map(String::from);
    let info = SoundInfo {
        codec: CodecId::of(&parameters).name().into(),
        sample_rate: decoder.rate(),
        channels: decoder.channels().into(),
        language: text("language").filter(|code| code != "und"),
        title: text("title"),
        default: false,
        ambisonic_order: ambisonics.as_ref().map(|it| it.order() as u32),
    };
    let tag = |key: &str| Some((key.to_owned(), stream.metadata().get(key)?.to_owned()));
    let tags = ["language", "title"].into_iter().filter_map(tag).collect();
    (info.sample_rate > 0 && info.channels > 0).then(|| SoundTrack {
        stream: stream.index(),
        parameters,
        time_base: stream.time_base(),
        tags,
        disposition: stream.disposition(),
        ambisonics,
        info,
    })
}

/// Takes a live source's sound from the thread that reads its video.
pub struct SoundTap {
    streams: Vec<usize>,
    sender: Arc<Sender<Packet>>,
    oldest: Receiver<Packet>,
}

impl SoundTap {
    /// Never waits: if nobody listens, the oldest packet is lost.
    pub fn offer(&self, packet: Packet) {
        if self.streams.contains(&packet.stream()) {
            if self.sender.is_full() {
                drop(self.oldest.try_recv());
            }
            drop(self.sender.try_send(packet));
        }
    }
}
