//! Decodes a few pictures from across a file, within a budget.

use ffmpeg_next::{Packet, codec, decoder, frame};

use super::Demuxer;
use super::crop::Crop;
use super::header::Header;
use crate::media::image::{ColorTags, Image, Scaler};
use crate::media::input::Source;
use crate::media::raw::{self, CodecId};
use crate::media::{Cancel, SAME_TIME};

/// Costs are about the milliseconds that one core takes for H.264. They are counted, not timed,
/// so that a file is read the same way on every machine.
const COST_OF_PIXEL: f32 = 0.7e-6;
const COST_OF_BYTE: f32 = 150e-6;
const COST_OF_SKIPPED_BYTE: f32 = 3e-6;
const COST_OF_PACKET: f32 = 0.05;
/// The most that is spent on the way to a keyframe.
const MOST_SKIPPED: f32 = 60.0;
/// This many keyframes are decoded whatever they cost.
const LEAST_SAMPLES: u32 = 2;
/// How long a picture without a timestamp is taken to last.
const UNSTAMPED: f64 = 0.04;

/// A second reader of one track.
pub struct Sampler {
    demuxer: Demuxer,
    stream: usize,
    codec: decoder::Video,
    crop: Option<Crop>,
    scaler: Scaler,
    /// The time of the last picture that was decoded, on the file's clock.
    reached: f64,
    /// Whether keyframes have proved so rare that it decodes every picture.
    is_stepping: bool,
    samples: u32,
    /// What is left to spend.
    budget: f32,
}

impl Sampler {
    /// The track's first picture, at `start`, is known already.
    pub fn open(
        source: &Source,
        stream: usize,
        start: f64,
        budget: f32,
        stop: &Cancel,
    ) -> Option<Self> {
        let mut demuxer = Demuxer::open_again(source, stop).ok()?;
        demuxer.keep_only(|index| index == stream);
        let parameters = demuxer.context.stream(stream)?.parameters();
        let found = CodecId::of(&parameters).decoder()?;
        let context = codec::Context::from_parameters(parameters).ok()?;
        let codec = context.decoder().open_as(found).ok()?.video().ok()?;
        let crop = Header::read(source, &demuxer.context, stream).and_then(|header| header.crop);
        let scaler = Scaler::default();
        let (reached, is_stepping) = (start, false);
        Some(Self {
            demuxer,
            stream,
            codec,
            crop,
            scaler,
            reached,
            is_stepping,
            samples: 0,
            budget,
        })
    }

    /// A picture from about `time` that is later than the last one, and its own time.
    pub fn near(&mut self, time: f64) -> Option<(f64, Image)> {
        if self.budget < 0.0 && self.samples >= LEAST_SAMPLES {
            return None;
        }
        self.samples += 1;
        let before = self.reached + SAME_TIME;
        if !self.is_stepping {
            let key_time = self.start_at(time)?;
            self.is_stepping = key_time.is_none_or(|key_time| key_time <= before);
            if !self.is_stepping {
                // Told that nothing follows, the decoder does not wait for reordered pictures.
                self.codec.send_eof().ok()?;
            }
        }
        let frame =
            self.decode_until(if self.is_stepping { time.max(before) } else { f64::MIN })?;
        (self.reached > before).then_some((self.reached, self.image(frame)?))
    }

    /// The picture whose time is within `tolerance` of `time`, if the budget reaches it.
    pub fn at(&mut self, time: f64, tolerance: f64) -> Option<Image> {
        if self.start_at(time)? > Some(time + tolerance) {
            self.start_at(time - 2.0)?;
        }
        let frame = self.decode_until(time - tolerance)?;
        ((self.reached - time).abs() <= tolerance).then(|| self.image(frame))?
    }

    /// Gives the decoder a keyframe from about `time`, and returns its time if it has one.
    fn start_at(&mut self, time: f64) -> Option<Option<f64>> {
        // If this fails, reading goes on from where it was.
        self.demuxer.seek(self.stream, time + SAME_TIME);
        self.codec.flush();
        let mut skipped = 0.0;
        while skipped < MOST_SKIPPED {
            let packet = self.next_packet()?;
            if packet.is_key() {
                self.budget -= skipped;
                self.send(&packet);
                return Some(packet.pts().or(packet.dts()).map(|stamp| self.seconds(stamp)));
            }
            skipped += COST_OF_PACKET + packet.size() as f32 * COST_OF_SKIPPED_BYTE;
        }
        None
    }

    /// The first picture from `time` on, or the last that the file or the budget allows.
    fn decode_until(&mut self, time: f64) -> Option<frame::Video> {
        let (mut last, mut is_draining) = (None, false);
        loop {
            let mut frame = frame::Video::empty();
            if self.codec.receive_frame(&mut frame).is_ok() {
                let stamped = frame.timestamp().map(|stamp| self.seconds(stamp));
                self.reached = stamped.unwrap_or(self.reached + UNSTAMPED);
                last = Some(frame);
                if self.reached >= time {
                    return last;
                }
            } else if is_draining {
                return last;
            } else if let Some(packet) = (self.budget >= 0.0).then(|| self.next_packet()).flatten()
            {
                self.send(&packet);
            } else {
                is_draining = true;
                // It may have been told already.
                let _ = self.codec.send_eof();
            }
        }
    }

    fn next_packet(&mut self) -> Option<Packet> {
        let mut packets = std::iter::from_fn(|| self.demuxer.read().ok()?);
        packets.find(|packet| packet.stream() == self.stream && packet.size() > 0)
    }

    fn send(&mut self, packet: &Packet) {
        // Damage is for the track's own reader to report.
        let _ = self.codec.send_packet(packet);
        let pixels = self.codec.width() as f32 * self.codec.height() as f32;
        // Uncompressed pictures are large, but are only copied.
        let coded = (packet.size() as f32).min(pixels / 4.0);
        self.budget -= COST_OF_PACKET + pixels * COST_OF_PIXEL + coded * COST_OF_BYTE;
    }

    fn seconds(&self, stamp: i64) -> f64 {
        stamp as f64 * self.demuxer.tick(self.stream)
    }

    fn image(&mut self, mut frame: frame::Video) -> Option<Image> {
        raw::sanitize(&mut frame).ok()?;
        if let Some(crop) = self.crop.filter(|crop| crop.suits(&frame)) {
            frame = crop.apply(frame).ok()?;
        }
        let tags = ColorTags::of(&frame, None);
        Image::new(frame, tags, &mut self.scaler).ok()
    }
}
