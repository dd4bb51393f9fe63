//! AAC as broadcasts carry it, where any packet may change the rate or the channels.

use ffmpeg_next::Packet;
use ffmpeg_next::codec::Id;

use super::{SoundTrack, SoundTracks};
use crate::media::Cancel;
use crate::media::input::Place;
use crate::media::raw::{CodecId, extra_data};
use crate::media::read::Demuxer;

/// A larger file would take too long to look through.
const MAX_SEARCHED_BYTES: i64 = 512 << 20;

impl SoundTracks {
    /// Whether one header at the start of a file is sure to describe all of a track.
    pub fn fits_one_header(&self, track: &SoundTrack) -> bool {
        let has_header = !extra_data(&track.parameters).is_empty();
        !CodecId::of(&track.parameters).is(Id::AAC)
            || has_header
            || self.is_steady(track) == Some(true)
    }

    /// Whether all packets have one format, or `None` if that cannot be found out quickly.
    fn is_steady(&self, track: &SoundTrack) -> Option<bool> {
        if self.tapped.is_some() || matches!(self.source.place, Place::Address(_)) {
            return None;
        }
        let mut demuxer = Demuxer::open(&self.source, &Cancel::new()).ok()?;
        demuxer.size().filter(|&size| size <= MAX_SEARCHED_BYTES)?;
        demuxer.keep_only(|stream| stream == track.stream);
        let mut formats = std::iter::from_fn(|| demuxer.read().ok()?)
            .filter(|packet| packet.stream() == track.stream)
            .filter_map(|packet| format(packet.data()?));
        let first = formats.next()?;
        Some(formats.all(|format| format == first))
    }
}

/// How many seconds a packet lasts by its own header, if it has one.
pub fn duration(track: &SoundTrack, packet: &Packet) -> Option<f64> {
    const RATES: [u32; 12] = [
        96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025,
        8000,
    ];
    let data = packet.data().filter(|_| CodecId::of(&track.parameters).is(Id::AAC))?;
    let rate = RATES.get(usize::from((format(data)?[0] >> 2) & 0xf))?;
    let blocks = (data.get(6)? & 3) + 1;
    Some(1024.0 * f64::from(blocks) / f64::from(*rate))
}

/// The bits of an ADTS header that give the profile, the rate and the channels.
fn format(packet: &[u8]) -> Option<[u8; 2]> {
    let [0xff, 0xf0..=0xff, third, fourth, ..] = *packet else { return None };
    Some([third & 0xfd, fourth & 0xc0])
}
