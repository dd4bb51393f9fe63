//! Decodes one video stream, carrying on past damage.

use std::time::Instant;

use ffmpeg_next::codec::{self, Id, threading};
use ffmpeg_next::{Dictionary, Error, Packet, decoder, ffi, frame};

use super::crop::Crop;
use super::hardware::Hardware;
use super::live::Pacer;
use super::streams::{self, End, SecondTrack};
use super::{Demuxer, Layers, Request};
use crate::media::Cancel;
use crate::media::error::Cause;
use crate::media::logging::explained;
use crate::media::raw::{self, CodecId};
use crate::media::sound::SoundTap;

/// How many packets are searched for a second view.
const PACKETS_SEARCHED: u32 = 4;
/// A video track that has nothing in this many of the file's first packets is taken for empty.
const EARLY_PACKETS: usize = 2000;
/// Each thread holds a frame, and more than this seldom help.
const MAX_THREADS: usize = 8;

pub struct Decoder {
    pub demuxer: Demuxer,
    pub stream: usize,
    pub id: CodecId,
    pub second_track: Option<SecondTrack>,
    pub layers: Option<Layers>,
    /// Why the last packet that could not be decoded could not.
    pub failure: Option<Cause>,
    /// The first colour tags that were met and that FFmpeg does not list.
    pub unlisted_tags: Vec<String>,
    /// Where a live source's sound goes, since it cannot be opened twice.
    pub tap: Option<SoundTap>,
    codec: decoder::Video,
    /// After the codec, which closes the device when it is dropped.
    pub hardware: Option<Hardware>,
    pacer: Option<Pacer>,
    packets_searched: u32,
    /// How many packets with a timestamp of their own must come before times can be trusted.
    awaited_stamps: u8,
    awaits_keyframe: bool,
    draining: bool,
}

impl Decoder {
    pub fn open(request: &Request, stop: &Cancel) -> Result<Self, Cause> {
        let mut demuxer = Demuxer::open(&request.source, stop)?;
        let is_playlist = matches!(demuxer.context.format().name(), "hls" | "dash");
        let is_empty = |stream: &ffmpeg_next::Stream| {
            if demuxer.live || is_playlist {
                return !streams::has_pixel_format(stream);
            }
            stream.frames() == 0 && !has_early_packet(request, stream.index(), stop)
        };
        let (main, second_track) = streams::choose(&demuxer.context, is_empty)?;
        let index = request.stream.unwrap_or(main);
        let stream = demuxer.context.stream(index).ok_or("the video track is gone")?;
        let id = CodecId::of(&stream.parameters());
        let found = id
            .decoder()
            .ok_or_else(|| format!("this FFmpeg has no decoder for its video ({})", id.name()))?;
        let mut context = codec::Context::from_parameters(stream.parameters())?.decoder();
        let attach = |wanted| Hardware::attach(&mut context, id, wanted, &request.warnings);
        let (hardware, own_decoder) = request.hardware.as_deref().and_then(attach).unzip();
        let found = own_decoder.unwrap_or(found);
        context.set_packet_time_base(stream.time_base());
        // Frame threads delay each picture by one frame a thread.
        let kind = if demuxer.live { threading::Type::Slice } else { threading::Type::Frame };
        let mut threads = threading::Config::kind(kind);
        threads.count =
            std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        context.set_threading(threads);
        let mut options = Dictionary::new();
        if !demuxer.live {
            options.set("thread_type", "frame+slice");
            // Asks for both views of MV-HEVC. FFmpeg before 7.1 ignores it.
            if id.is(Id::HEVC) {
                options.set("view_ids", "-1");
            }
        }
        let codec = explained(|| context.open_as_with(found, options)?.video())
            .map_err(|error| format!("its video ({}) cannot be decoded: {error}", id.name()))?;
        // Blu-ray keeps MVC's second view in a stream of its own type.
        let is_dependent = |stream: ffmpeg_next::Stream| {
            // SAFETY: the stream and its parameters are alive.
            unsafe { (*(*stream.as_ptr()).codecpar).codec_tag == 0x20 || stream.id() == 0x1012 }
        };
        let is_mvc = id.is(Id::H264)
            && demuxer.context.format().name() == "mpegts"
            && demuxer.context.streams().any(is_dependent);
        let pacer = (demuxer.live && request.real_time).then(|| Pacer::new(&demuxer.context));
        // Where the length is the longest stream's, it takes them all to tell that it is cut short.
        let end = streams::declared_end(&demuxer.context, &stream, 0.0);
        if !demuxer.live && !matches!(end, Some(End::Longest { .. })) {
            demuxer.keep_only(|stream| stream == index);
        }
        Ok(Self {
            demuxer,
            stream: index,
            id,
            second_track,
            layers: is_mvc.then_some(Layers::Mvc),
            failure: None,
            unlisted_tags: Vec::new(),
            tap: None,
            codec,
            hardware,
            pacer,
            packets_searched: 0,
            awaited_stamps: 0,
            awaits_keyframe: false,
            draining: false,
        })
    }

    pub fn stream(&self) -> ffmpeg_next::Stream<'_> {
        self.demuxer.context.stream(self.stream).expect("streams are never removed")
    }

    /// Whether each moment comes as two frames. It is known once the first packets have been read.
    pub fn has_two_views(&self) -> bool {
        cfg!(ffmpeg_7_1) && self.layers == Some(Layers::MvHevc) && !self.demuxer.live
    }

    /// The next frame, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<frame::Video>, Cause> {
        let mut frame = frame::Video::empty();
        let mut failures = 0;
        loop {
            let received = explained(|| match self.codec.receive_frame(&mut frame) {
                Ok(()) => Ok(true),
                Err(Error::Eof | Error::Other { errno: ffmpeg_next::error::EAGAIN }) => Ok(false),
                Err(error) => Err(error),
            });
            match received {
                Ok(true) => {
                    self.hardware.iter_mut().try_for_each(|it| it.download(&mut frame))?;
                    let unlisted = raw::sanitize(&mut frame)?;
                    if self.unlisted_tags.is_empty() {
                        self.unlisted_tags = unlisted;
                    }
                    return Ok(Some(frame));
                }
                // Each thread may have one failure to report before the frames behind it.
                Err(cause) if failures <= MAX_THREADS => {
                    (self.failure, failures) = (Some(cause), failures + 1);
                }
                _ if self.draining => return Ok(None),
                _ => {
                    failures = 0;
                    let packet = self.next_packet()?;
                    // FFmpeg hands both views to a device, whether or not it can tell them apart.
                    if self.hardware.is_some() && self.has_two_views() {
                        return Err("its two views cannot be decoded in hardware".into());
                    }
                    self.hardware.iter_mut().try_for_each(Hardware::note_packet)?;
                    self.draining = packet.is_none();
                    let sent = explained(|| match &packet {
                        Some(packet) => self.codec.send_packet(packet),
                        None => self.codec.send_eof(),
                    });
                    self.failure = sent.err().or(self.failure.take());
                }
            }
        }
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, Cause> {
        let mut asked = Instant::now();
        while let Some(packet) = self.demuxer.read()? {
            if packet.stream() != self.stream {
                if let Some(tap) = &self.tap {
                    tap.offer(packet);
                }
                continue;
            }
            // An empty packet would tell the decoder that the stream has ended.
            let Some(data) = packet.data().filter(|data| !data.is_empty()) else { continue };
            self.awaited_stamps =
                self.awaited_stamps.saturating_sub((packet.position() >= 0).into());
            if self.awaited_stamps > 0 || (self.awaits_keyframe && !packet.is_key()) {
                continue;
            }
            self.awaits_keyframe = false;
            self.demuxer.damaged |= packet.is_corrupt();
            if self.packets_searched < PACKETS_SEARCHED {
                self.packets_searched += 1;
                self.layers =
                    self.layers.or(Layers::find(self.id.among(&[Id::H264, Id::HEVC]), data));
            }
            if let (Some(pacer), Some(stamp)) = (&mut self.pacer, packet.dts().or(packet.pts())) {
                let time = stamp as f64 * self.demuxer.tick(self.stream);
                if !pacer.admit(time, packet.is_key(), asked.elapsed()) {
                    asked = Instant::now();
                    continue;
                }
            }
            return Ok(Some(packet));
        }
        Ok(None)
    }

    /// Goes to a keyframe near `time`, and says whether it could.
    pub fn seek(&mut self, time: f64) -> bool {
        self.codec.flush();
        (self.draining, self.awaits_keyframe) = (false, true);
        // A program stream stamps only some pictures, and the first stamp after a seek may go to
        // the remains of the picture before.
        self.awaited_stamps = if self.demuxer.context.format().name() == "mpeg" { 2 } else { 0 };
        self.demuxer.seek(self.stream, time)
    }

    /// A pixel's width to height. The container overrules the codec.
    pub fn pixel_aspect(&self, frame: &frame::Video, crop: Option<Crop>) -> f32 {
        // SAFETY: all three are alive, and the call only reads them.
        let ratio = unsafe {
            let (context, stream) = (self.demuxer.context.as_ptr(), self.stream().as_ptr());
            ffi::av_guess_sample_aspect_ratio(context as _, stream as _, frame.as_ptr() as _)
        };
        let believable = |ratio: ffi::AVRational| {
            Some(ratio.num as f32 / ratio.den as f32).filter(|it| (0.1..=10.0).contains(it))
        };
        let Some(aspect) = believable(ratio) else { return 1.0 };
        match crop.filter(|_| self.demuxer.context.format().name().starts_with("matroska")) {
            Some(crop) => {
                let coded = believable(frame.aspect_ratio().into()).unwrap_or(1.0);
                crop.matroska_pixel_aspect(aspect, coded)
            }
            None => aspect,
        }
    }
}

fn has_early_packet(request: &Request, stream: usize, stop: &Cancel) -> bool {
    let Ok(mut demuxer) = Demuxer::open_again(&request.source, stop) else { return true };
    let packets = std::iter::from_fn(|| demuxer.read().ok()?);
    packets.take(EARLY_PACKETS).any(|packet| packet.stream() == stream)
}
