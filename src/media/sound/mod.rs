//! A source's sound, as packets for the encoder and as samples for the player.

mod adts;
mod decoder;
mod reader;

use crossbeam_channel::{Receiver, Sender, bounded};
use ffmpeg_next::codec::{self, Parameters};
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::{Packet, Rational, media};

pub use decoder::SoundDecoder;
pub use reader::{SoundPacket, SoundReader};

use super::SoundInfo;
use super::input::Source;
use super::read::{Demuxer, Timeline};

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
}

impl SoundTracks {
    /// The sound that can be decoded, and for a live source the tap that must be fed with it.
    pub fn find(
        source: &Source,
        demuxer: &Demuxer,
        indexed_stream: Option<usize>,
    ) -> (Option<Self>, Option<SoundTap>) {
        let mut streams: Vec<_> = demuxer.context.streams().collect();
        streams.retain(|stream| stream.parameters().medium() == media::Type::Audio);
        streams.sort_by_key(|stream| !stream.disposition().contains(Disposition::DEFAULT));
        let tracks: Vec<_> = streams.iter().filter_map(describe).collect();
        if tracks.is_empty() {
            return (None, None);
        }
        let (sender, tapped) = demuxer.live.then(|| bounded(TAP_LENGTH)).unzip();
        let tap = sender.zip(tapped.clone()).map(|(sender, oldest)| SoundTap {
            streams: tracks.iter().map(|track| track.stream).collect(),
            sender,
            oldest,
        });
        let (source, timeline) = (source.clone(), demuxer.timeline());
        (Some(Self { tracks, source, indexed_stream, timeline, tapped }), tap)
    }

    #[cfg(feature = "sound")]
    pub fn is_live(&self) -> bool {
        self.tapped.is_some()
    }

    pub fn info(&self) -> SoundInfo {
        self.tracks[0].info.clone()
    }
}

fn describe(stream: &ffmpeg_next::Stream) -> Option<SoundTrack> {
    // A copy, which unlike the original does not keep the demuxer alive.
    let parameters = stream.parameters().clone();
    let decoder =
        codec::Context::from_parameters(stream.parameters()).ok()?.decoder().audio().ok()?;
    let info = SoundInfo {
        codec: parameters.id().name().into(),
        sample_rate: decoder.rate(),
        channels: decoder.channels().into(),
    };
    let tag = |key: &str| Some((key.to_owned(), stream.metadata().get(key)?.to_owned()));
    let tags = ["language", "title"].into_iter().filter_map(tag).collect();
    (info.sample_rate > 0 && info.channels > 0).then(|| SoundTrack {
        stream: stream.index(),
        parameters,
        time_base: stream.time_base(),
        tags,
        disposition: stream.disposition(),
        info,
    })
}

/// Takes a live source's sound from the thread that reads its video.
pub struct SoundTap {
    streams: Vec<usize>,
    sender: Sender<Packet>,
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
