//! Encodes sound again, for a container that cannot hold it as it is.

use ffmpeg_next::codec::{self, Id};
use ffmpeg_next::format::{Sample, sample};
use ffmpeg_next::software::resampling;
use ffmpeg_next::{ChannelLayout, Codec, Dictionary, Rational, encoder, frame};

use super::container::{Container, Kind, receive};
use crate::media::error::Cause;
use crate::media::logging::explained;
use crate::media::sound::ambisonics::Ambisonics;
use crate::media::sound::{SoundDecoder, SoundPacket, SoundTrack};

const BITS_PER_CHANNEL: usize = 96_000;
/// For codecs that refuse the sound's own rate.
const USUAL_RATE: u32 = 48_000;
/// For codecs that take frames of any length.
const FRAME_SAMPLES: usize = 1024;
/// The channel mapping family by which Opus says that it is ambisonic (RFC 8486).
pub const OPUS_AMBISONICS: u8 = 2;
const FLOATS: Sample = Sample::F32(sample::Type::Packed);

pub struct Transcoder {
    decoder: SoundDecoder,
    /// From interleaved floats to the encoder's samples.
    repacker: resampling::Context,
    codec: encoder::Audio,
    pub stream: usize,
    channels: usize,
    /// Interleaved samples that do not fill a frame yet.
    samples: Vec<f32>,
    /// When the first of `samples` sounds, in samples.
    stamp: i64,
    /// What the channels are, if they stay ambisonic.
    pub ambisonics: Option<Ambisonics>,
}

impl Transcoder {
    pub fn add(container: &mut Container, track: &SoundTrack) -> Result<Self, Cause> {
        let kind = container.kind;
        let (found, channels, ambisonics) = match for_ambisonics(kind, track) {
            Some((found, ambisonics)) => (found, ambisonics.channels(), Some(ambisonics)),
            None => {
                let (found, channels) = for_speakers(kind, track)?;
                (found, channels, None)
            }
        };
        let (id, able, own_rate) = (found.id(), found.audio()?, track.info.sample_rate);
        let layout = ChannelLayout::default(channels as i32);
        let format = able.formats().and_then(|mut formats| formats.next()).unwrap_or(FLOATS);

        let open = |rate: u32| {
            let mut context = codec::Context::new_with_codec(found).encoder().audio()?;
            context.set_rate(rate as i32);
            context.set_channel_layout(layout);
            context.set_format(format);
            context.set_bit_rate(BITS_PER_CHANNEL * channels);
            context.set_time_base((1, rate as i32));
            context.set_flags(kind.codec_flags());
            let mut options = Dictionary::new();
            if ambisonics.is_some() && id == Id::OPUS {
                options.set("mapping_family", &OPUS_AMBISONICS.to_string());
            }
            context.open_as_with(found, options)
        };
        // Which rates a codec takes can depend on the bit rate, so only trying tells.
        let codec = (open(own_rate).or_else(|_| explained(|| open(USUAL_RATE))))
            .map_err(|cause| format!("its sound cannot be encoded as {}: {cause}", id.name()))?;
        let rate = codec.rate();
        // SAFETY: the context is alive.
        let lead_in = unsafe { (*codec.as_ptr()).initial_padding };
        let mut stream = container.output.add_stream_with(&codec)?;
        stream.set_time_base((1, rate as i32));
        Ok(Self {
            decoder: match ambisonics {
                Some(_) => SoundDecoder::first_order(track, rate)?,
                None => SoundDecoder::new(track, rate, channels)?,
            },
            repacker: resampling::Context::get(FLOATS, layout, rate, format, layout, rate)?,
            codec,
            stream: stream.index(),
            channels,
            samples: Vec::new(),
            // AVI cannot hide the codec's lead-in, so that takes the place of the first samples.
            stamp: if kind.name() == "avi" { lead_in.into() } else { 0 },
            ambisonics,
        })
    }

    /// The output starts at `start` on the packet's clock.
    pub fn write(
        &mut self,
        container: &mut Container,
        packet: &SoundPacket,
        start: f64,
    ) -> Result<(), Cause> {
        let (time, samples) = self.decoder.decode(packet);
        if samples.is_empty() {
            return Ok(());
        }
        let stamp = ((time - start) * f64::from(self.codec.rate())).round() as i64;
        // A gap becomes silence, and what overlaps is dropped.
        while stamp > self.end() + 1 {
            let silence = (stamp - self.end()).min(FRAME_SAMPLES as i64) as usize;
            self.samples.resize(self.samples.len() + silence * self.channels, 0.0);
            self.encode_whole_frames(container)?;
        }
        let overlap = Some(self.end().saturating_sub(stamp)).filter(|&it| it > 1).unwrap_or(0);
        self.samples.extend(samples.iter().skip((overlap as usize).saturating_mul(self.channels)));
        self.encode_whole_frames(container)
    }

    pub fn finish(mut self, container: &mut Container) -> Result<(), Cause> {
        if !self.samples.is_empty() {
            self.encode(container, self.samples.len() / self.channels)?;
        }
        explained(|| self.codec.send_eof())?;
        self.drain(container)
    }

    fn end(&self) -> i64 {
        self.stamp + (self.samples.len() / self.channels) as i64
    }

    fn encode_whole_frames(&mut self, container: &mut Container) -> Result<(), Cause> {
        let length =
            Some(self.codec.frame_size() as usize).filter(|&it| it > 0).unwrap_or(FRAME_SAMPLES);
        while self.samples.len() >= length * self.channels {
            self.encode(container, length)?;
        }
        Ok(())
    }

    fn encode(&mut self, container: &mut Container, length: usize) -> Result<(), Cause> {
        let mut floats = frame::Audio::new(FLOATS, length, self.repacker.input().channel_layout);
        floats.set_rate(self.codec.rate());
        let samples = self.samples.drain(..length * self.channels);
        let bytes: &[u8] = bytemuck::cast_slice(samples.as_slice());
        floats.data_mut(0)[..bytes.len()].copy_from_slice(bytes);
        drop(samples);
        let mut frame = frame::Audio::empty();
        self.repacker.run(&floats, &mut frame)?;
        frame.set_pts(Some(self.stamp));
        self.stamp += length as i64;
        explained(|| self.codec.send_frame(&frame))?;
        self.drain(container)
    }

    fn drain(&mut self, container: &mut Container) -> Result<(), Cause> {
        let time_base = Rational(1, self.codec.rate() as i32);
        while let Some(packet) = receive(&mut self.codec)? {
            container.write(self.stream, packet, time_base)?;
        }
        Ok(())
    }
}

/// The encoder that keeps a track ambisonic in this kind of file, and what it will hold.
fn for_ambisonics(kind: Kind, track: &SoundTrack) -> Option<(Codec, Ambisonics)> {
    let (given, name) = (track.ambisonics.as_ref()?, kind.name());
    let found = match name {
        // AAC would take one of six channels for a subwoofer's, and keep only its bass.
        "mp4" | "mov" | "3gp" if !given.has_head_locked() => encoder::find(Id::AAC),
        "mov" => encoder::find(Id::PCM_S24LE),
        "mp4" | "matroska" | "webm" => encoder::find_by_name("libopus"),
        _ => None,
    };
    if found.is_none() {
        log::warn!("ambisonic sound is mixed down to stereo for {name}; try the input's container");
    } else if given.order() > 1 {
        log::warn!("ambisonic sound is cut to first order for {name}; try the input's container");
    }
    Some((found?, given.first_order()))
}

/// The encoder that suits this kind of file, and how many channels it gets.
fn for_speakers(kind: Kind, track: &SoundTrack) -> Result<(Codec, usize), Cause> {
    let id = match kind.name() {
        "mp4" | "mov" | "3gp" | "mpegts" | "flv" => Id::AAC,
        "matroska" => Id::FLAC,
        _ => kind.default_sound(),
    };
    let found = encoder::find(id)
        .ok_or_else(|| format!("this FFmpeg cannot encode its sound as {}", id.name()))?;
    let has_surround = matches!(id, Id::AAC | Id::OPUS | Id::FLAC) && track.ambisonics.is_none();
    let channels = match track.info.channels {
        1 => 1,
        7.. if has_surround => 8,
        3.. if has_surround => 6,
        _ => 2,
    };
    Ok((found, channels))
}
