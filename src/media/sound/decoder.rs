//! Decodes sound to interleaved floats at a chosen rate.

use ffmpeg_next::{Rational, codec, decoder, frame};
use glam::Quat;

use super::ambisonics::{Ambisonics, Gains, for_speakers};
use super::resampler::Resampler;
use super::{SoundPacket, SoundTrack};
use crate::media::error::Cause;
use crate::media::raw::CodecId;

/// Timestamps within this many seconds of where the samples have got to are rounding, not a gap.
const JITTER: f64 = 0.04;

pub struct SoundDecoder {
    codec: decoder::Audio,
    tick: f64,
    rate: u32,
    channels: usize,
    /// Absent where FFmpeg does the mixing.
    gains: Option<Gains>,
    resampler: Option<Resampler>,
    has_warned: bool,
    /// The time at which the samples given so far end.
    end: Option<f64>,
}

pub fn open(parameters: codec::Parameters, time_base: Rational) -> Result<decoder::Audio, Cause> {
    let found = CodecId::of(&parameters).decoder().ok_or("this FFmpeg has no decoder for it")?;
    let mut context = codec::Context::from_parameters(parameters)?.decoder();
    context.set_packet_time_base(time_base);
    Ok(decoder::Audio(context.open_as(found)?))
}

impl SoundDecoder {
    /// For so many loudspeakers. Ambisonic sound becomes stereo, for a listener who faces ahead.
    pub fn new(track: &SoundTrack, rate: u32, channels: usize) -> Result<Self, Cause> {
        let (codec, tick) =
            (open(track.parameters.clone(), track.time_base)?, track.time_base.into());
        let stereo = track.ambisonics.as_ref().map(|it| it.stereo_gains(Quat::IDENTITY));
        let gains = stereo.map(|stereo| for_speakers(stereo, channels));
        Ok(Self {
            codec,
            tick,
            rate,
            channels,
            gains,
            resampler: None,
            has_warned: false,
            end: None,
        })
    }

    /// Leaves an ambisonic track unmixed, as [`Ambisonics::first_order`] describes it.
    pub fn first_order(track: &SoundTrack, rate: u32) -> Result<Self, Cause> {
        let gains = track.ambisonics.as_ref().map(Ambisonics::first_order_gains);
        let channels = gains.as_ref().ok_or("it is not ambisonic")?.len();
        Ok(Self { gains, ..Self::new(track, rate, channels)? })
    }

    /// A packet's samples and the time of the first. Damage gives none.
    pub fn decode(&mut self, packet: &SoundPacket) -> (f64, Vec<f32>) {
        let (mut samples, mut frame) = (Vec::new(), frame::Audio::empty());
        let mut time = packet.time;
        if self.codec.send_packet(&packet.packet).is_ok() {
            while self.codec.receive_frame(&mut frame).is_ok() {
                // The decoder may have cut the codec's lead-in from the front.
                if let (true, Some(own), Some(sent)) =
                    (samples.is_empty(), frame.pts(), packet.packet.pts())
                {
                    time += own.saturating_sub(sent) as f64 * self.tick;
                }
                if let Err(error) = self.resample(&frame, &mut samples)
                    && !std::mem::replace(&mut self.has_warned, true)
                {
                    log::warn!("some sound cannot be converted: {error}");
                }
            }
        }
        if !samples.is_empty() {
            time = self.end.filter(|end| (end - time).abs() < JITTER).unwrap_or(time);
            self.end = Some(time + (samples.len() / self.channels) as f64 / f64::from(self.rate));
        }
        (time, samples)
    }

    fn resample(&mut self, frame: &frame::Audio, samples: &mut Vec<f32>) -> Result<(), Cause> {
        let resampler = match &mut self.resampler {
            Some(resampler) if resampler.fits(frame) => resampler,
            slot => {
                slot.insert(Resampler::new(frame, self.gains.as_ref(), self.rate, self.channels)?)
            }
        };
        resampler.convert(frame, samples)
    }
}
