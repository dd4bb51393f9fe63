//! Finds MPEG streams that were joined end to end, in which a timestamp names several places.

use super::Demuxer;
use crate::media::Cancel;
use crate::media::input::Source;

/// How many evenly spaced places are looked at.
const SAMPLES: i64 = 32;
/// How many packets are read at each, in search of a timestamp.
const PACKETS_SEARCHED: usize = 500;
/// A step back of more seconds than this is not just the reordering of pictures.
const LEAST_STEP_BACK: f64 = 0.25;

/// If the timestamps of `stream` start again somewhere, about how many seconds it plays for.
pub fn joined_length(source: &Source, open: &Demuxer, stream: usize, stop: &Cancel) -> Option<f64> {
    if open.live || !matches!(open.context.format().name(), "mpegts" | "mpeg") {
        return None;
    }
    let mut demuxer = Demuxer::open(source, stop).ok()?;
    demuxer.keep_only(|index| index == stream);
    let (spacing, tick) = (demuxer.size()? / SAMPLES, demuxer.tick(stream));
    let time_at = |sample| {
        demuxer.seek_to_byte(sample * spacing).then_some(())?;
        let packets = std::iter::from_fn(|| demuxer.read().ok()?).take(PACKETS_SEARCHED);
        let stamp = packets.filter(|it| it.stream() == stream).find_map(|it| it.dts())?;
        Some(stamp as f64 * tick)
    };
    let times: Vec<_> = (0..SAMPLES).filter_map(time_at).collect();
    let (back, onward): (Vec<_>, Vec<_>) =
        times.windows(2).map(|pair| pair[1] - pair[0]).partition(|&step| step < -LEAST_STEP_BACK);
    let mean_step = onward.iter().sum::<f64>() / onward.len().max(1) as f64;
    (!back.is_empty()).then_some(mean_step * SAMPLES as f64)
}
