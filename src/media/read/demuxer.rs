//! Opens a source and reads its packets.

use std::path::Path;
use std::ptr;
use std::time::Duration;

use ffmpeg_next::codec::Id;
use ffmpeg_next::format::context::Input;
use ffmpeg_next::packet::{Mut, Ref};
use ffmpeg_next::{Error, Packet, Stream, ffi};

use super::Timeline;
use super::context::open_context;
use crate::media::error::Cause;
use crate::media::input::{Place, Source};
use crate::media::logging::{self, check};
use crate::media::raw::CodecId;
use crate::media::sound::ambisonics;
use crate::media::{Cancel, ErrorKind};

/// A damaged file is given up after this many failed reads in a row.
const MAX_FAILED_READS: u32 = 1000;
/// Demuxers that draw any text file as a picture.
const TEXT_FORMATS: [&str; 5] = ["tty", "bin", "adf", "idf", "xbin"];

pub struct Demuxer {
    pub context: Input,
    pub live: bool,
    /// Whether any read has failed.
    pub damaged: bool,
    /// The latest time that any packet has reached.
    pub reached: f64,
    stop: Cancel,
}

impl Demuxer {
    /// Blocks until the streams are known, or `stop` is thrown.
    pub fn open(source: &Source, stop: &Cancel) -> Result<Self, Cause> {
        Self::open_probing(source, stop, |_| true)
    }

    /// Opens a file whose streams are known, without decoding any if its header lists them.
    pub fn open_again(source: &Source, stop: &Cancel) -> Result<Self, Cause> {
        Self::open_probing(source, stop, |format| {
            !format.starts_with("mov,") && !format.starts_with("matroska")
        })
    }

    fn open_probing(
        source: &Source,
        stop: &Cancel,
        probes: fn(&str) -> bool,
    ) -> Result<Self, Cause> {
        logging::init();
        let mut format = source.format.as_deref();
        let may_be_live = match &source.place {
            Place::File(path) => !is_regular(path)?,
            Place::Memory(..) => false,
            Place::Address(_) => true,
        };
        if matches!(&source.place, Place::File(path) if may_be_live && is_camera(path)) {
            format = format.or(Some("v4l2"));
        }
        let mut context = open_context(source, format, may_be_live, stop)?;
        if format.is_none() && TEXT_FORMATS.contains(&context.format().name()) {
            return Err(ErrorKind::NotMedia.because("it is not a video or a picture"));
        }
        if probes(context.format().name()) {
            // SAFETY: the context is open. If this fails, decoding may work, or will say why not.
            ambisonics::keeping_layouts(&mut context, |context| unsafe {
                ffi::avformat_find_stream_info(context.as_mut_ptr(), ptr::null_mut())
            });
        }
        // SAFETY: the context is open, and `pb` is null or its own.
        let seekable = unsafe { (*context.as_ptr()).pb.as_ref() }
            .is_some_and(|io| io.seekable != 0)
            || matches!(context.format().name(), "hls" | "dash" | "image2");
        let live = may_be_live && !(seekable && context.duration() > 0);
        Ok(Self { context, live, damaged: false, reached: 0.0, stop: stop.clone() })
    }

    /// Skips the packets of all other streams.
    pub fn keep_only(&mut self, keep: impl Fn(usize) -> bool) {
        use ffi::AVDiscard::{AVDISCARD_ALL, AVDISCARD_DEFAULT};
        for mut stream in self.context.streams_mut() {
            let discard = if keep(stream.index()) { AVDISCARD_DEFAULT } else { AVDISCARD_ALL };
            // SAFETY: the stream is alive and borrowed mutably.
            unsafe { (*stream.as_mut_ptr()).discard = discard };
        }
    }

    /// The next packet, or `None` at the end. Only a live source fails; a file just ends.
    pub fn read(&mut self) -> Result<Option<Packet>, Cause> {
        let mut failures = 0;
        while !self.stop.is_cancelled() && failures < MAX_FAILED_READS {
            let mut packet = Packet::empty();
            match packet.read(&mut self.context) {
                Ok(()) => {
                    let end = packet.pts().unwrap_or(0).saturating_add(packet.duration());
                    self.reached = self.reached.max(end as f64 * self.tick(packet.stream()));
                    return Ok(Some(self.detached(packet)?));
                }
                Err(Error::Eof | Error::Exit) => break,
                Err(Error::Other { errno: ffmpeg_next::error::EAGAIN }) => {
                    std::thread::sleep(Duration::from_millis(2));
                }
                Err(error) if self.live && error != Error::InvalidData => {
                    return Err(
                        ErrorKind::SourceLost.because(format!("the source was lost: {error}"))
                    );
                }
                Err(_) => (self.damaged, failures) = (true, failures + 1),
            }
        }
        Ok(None)
    }

    /// A device's packet may point into its driver's buffers, which go when the input is closed.
    /// Raw video is decoded without a copy, so a frame would be left pointing at nothing.
    fn detached(&self, packet: Packet) -> Result<Packet, Cause> {
        // Such a packet is a frame's description, whose pointers only its own buffer keeps alive.
        let is_wrapped = |stream: Stream| CodecId::of(&stream.parameters()).is(Id::WRAPPED_AVFRAME);
        let is_borrowed = self.live
            && self.has_flag(ffi::AVFMT_NOFILE)
            && !self.context.stream(packet.stream()).is_some_and(is_wrapped);
        if !is_borrowed {
            return Ok(packet);
        }
        let mut copy = Packet::empty();
        // SAFETY: both are alive. With two references to the data, making one writable copies it.
        unsafe {
            check(ffi::av_packet_ref(copy.as_mut_ptr(), packet.as_ptr()))?;
            check(ffi::av_packet_make_writable(copy.as_mut_ptr()))?;
        }
        Ok(copy)
    }

    /// Goes to about the last keyframe of `stream` before `time`, and says whether it could.
    pub fn seek(&mut self, stream: usize, time: f64) -> bool {
        let stamp = (time / self.tick(stream)).round() as i64;
        let backward = ffi::AVSEEK_FLAG_BACKWARD;
        // SAFETY: the context is open, and `stream` is one of its own.
        unsafe {
            ffi::av_seek_frame(self.context.as_mut_ptr(), stream as i32, stamp, backward) >= 0
        }
    }

    /// Goes to the first packet from `position` on, and says whether it could.
    pub fn seek_to_byte(&mut self, position: i64) -> bool {
        let by_byte = ffi::AVSEEK_FLAG_BYTE;
        // SAFETY: the context is open.
        unsafe { ffi::av_seek_frame(self.context.as_mut_ptr(), -1, position, by_byte) >= 0 }
    }

    /// The file's length in bytes.
    pub fn size(&mut self) -> Option<i64> {
        // SAFETY: the context is open, and `pb` is its own or null, which gives an error.
        Some(unsafe { ffi::avio_size((*self.context.as_mut_ptr()).pb) }).filter(|&size| size > 0)
    }

    /// The seconds in one unit of a stream's timestamps.
    pub fn tick(&self, stream: usize) -> f64 {
        self.context.stream(stream).map_or(1.0, |stream| stream.time_base().into())
    }

    /// Whether the format has one of FFmpeg's `AVFMT_` flags.
    pub fn has_flag(&self, flag: i32) -> bool {
        // SAFETY: an open context has a format, which is static.
        unsafe { (*self.context.format().as_ptr()).flags & flag != 0 }
    }

    pub fn timeline(&self) -> Timeline {
        let longest_gap = if self.has_flag(ffi::AVFMT_TS_DISCONT) { 10.0 } else { f64::INFINITY };
        Timeline::new(longest_gap)
    }
}

/// Whether it is a file with contents, as opposed to a FIFO or a device.
fn is_regular(path: &Path) -> Result<bool, Cause> {
    match path.metadata()? {
        found if found.is_dir() => Err("it is a folder".into()),
        found if found.is_file() && found.len() == 0 => Err("the file is empty".into()),
        found => Ok(found.is_file()),
    }
}

fn is_camera(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| path.to_string_lossy().starts_with("/dev/video"))
}
