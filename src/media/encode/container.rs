//! The muxer, and what each kind of file can hold.

use std::ffi::{CStr, CString};
use std::path::Path;
use std::ptr;

use ffmpeg_next::codec::{self, Id, Parameters};
use ffmpeg_next::format::context::{Output, StreamIo};
use ffmpeg_next::packet::Mut;
use ffmpeg_next::{Dictionary, Packet, Rational, Stream, StreamMut, ffi, format};

use crate::media::error::Cause;
use crate::media::logging::{check, explained};
use crate::media::raw::CodecId;

/// One of FFmpeg's muxers.
#[derive(Clone, Copy)]
pub struct Kind {
    muxer: &'static ffi::AVOutputFormat,
}

// SAFETY: a muxer's description is static and never written.
unsafe impl Send for Kind {}

impl Kind {
    /// The kind that a path's extension names.
    pub fn of(path: &Path) -> Result<Self, Cause> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = CString::new(match extension.as_str() {
            "mk3d" => "video.mkv".into(),
            "m4v" => "video.mp4".into(),
            other => format!("video.{other}"),
        })?;
        // SAFETY: `name` is a C string, and the result is null or static.
        let muxer =
            unsafe { ffi::av_guess_format(ptr::null(), name.as_ptr(), ptr::null()).as_ref() };
        let kind = muxer.map(|muxer| Self { muxer }).filter(|kind| {
            !kind.has_flag(ffi::AVFMT_NOFILE)
                && kind.default_video() != Id::None
                // These hold sound, with a picture for a cover.
                && !matches!(kind.name(), "mp3" | "flac" | "aiff" | "ipod")
        });
        kind.ok_or_else(|| "its extension names no video container; try .mp4 or .mkv".into())
    }

    pub fn name(self) -> &'static str {
        // SAFETY: every muxer has a static name.
        unsafe { CStr::from_ptr(self.muxer.name) }.to_str().unwrap_or_default()
    }

    pub fn default_video(self) -> Id {
        self.muxer.video_codec.into()
    }

    pub fn default_sound(self) -> Id {
        self.muxer.audio_codec.into()
    }

    /// Whether it can hold a codec, or `None` if only trying will tell.
    pub fn holds(self, codec: impl Into<CodecId>) -> Option<bool> {
        let codec = codec.into();
        let answer = codec.fits(self.muxer);
        // Matroska also takes AVI's codecs, but does not say so.
        if answer == Some(false) && self.name() == "matroska" {
            return Self::of("video.avi".as_ref()).ok()?.holds(codec);
        }
        answer
    }

    pub fn is_mp4(self) -> bool {
        matches!(self.name(), "mp4" | "mov" | "3gp")
    }

    pub fn is_matroska(self) -> bool {
        matches!(self.name(), "matroska" | "webm")
    }

    /// Whether it stores a time for each picture, as opposed to counting them.
    pub fn has_timestamps(self) -> bool {
        !self.has_flag(ffi::AVFMT_NOTIMESTAMPS)
            && !matches!(self.name(), "avi" | "ogg" | "ogv" | "yuv4mpegpipe")
    }

    /// The flags of an encoder that writes to it.
    pub fn codec_flags(self) -> codec::Flags {
        let is_global = self.has_flag(ffi::AVFMT_GLOBALHEADER);
        if is_global { codec::Flags::GLOBAL_HEADER } else { codec::Flags::empty() }
    }

    fn has_flag(self, flag: i32) -> bool {
        self.muxer.flags & flag != 0
    }
}

pub struct Container {
    pub kind: Kind,
    pub output: Output,
}

impl Container {
    pub fn new(kind: Kind, io: StreamIo) -> Result<Self, Cause> {
        Ok(Self { kind, output: format::output_to_stream(io, None, Some(kind.name()))? })
    }

    /// Adds a stream for packets that are copied from another file.
    pub fn add_copy(&mut self, parameters: &Parameters) -> Result<StreamMut<'_>, Cause> {
        let mut stream = self.output.add_stream(Id::None)?;
        stream.set_parameters(parameters.clone());
        // SAFETY: the stream and its parameters are alive. The tag was the old container's.
        unsafe { (*(*stream.as_mut_ptr()).codecpar).codec_tag = 0 };
        Ok(stream)
    }

    /// Call once every stream has been added.
    pub fn begin(&mut self) -> Result<(), Cause> {
        explained(|| self.output.write_header().map(drop))
    }

    /// Writes a packet whose times are in units of `time_base`.
    pub fn write(
        &mut self,
        stream: usize,
        mut packet: Packet,
        time_base: Rational,
    ) -> Result<(), Cause> {
        let stored_base = self.output.stream(stream).map_or(time_base, |it| it.time_base());
        packet.rescale_ts(time_base, stored_base);
        packet.set_stream(stream);
        packet.set_position(-1);
        // SAFETY: both are alive. The wrapper would refuse the empty packet that repeats a picture.
        let mut write = || unsafe {
            ffi::av_interleaved_write_frame(self.output.as_mut_ptr(), packet.as_mut_ptr())
        };
        explained(|| check(write()).map(drop))
    }

    pub fn finish(mut self) -> Result<(), Cause> {
        explained(|| self.output.write_trailer())
    }
}

/// Those of a stream's tags that have one of `keys`.
pub fn kept_tags(stream: &Stream, keys: &[&str]) -> Dictionary<'static> {
    let tags = stream.metadata();
    keys.iter().filter_map(|&key| Some((key, tags.get(key)?))).collect()
}

/// The next packet that an encoder has ready.
pub fn receive(encoder: &mut ffmpeg_next::encoder::Encoder) -> Result<Option<Packet>, Cause> {
    use ffmpeg_next::error::{EAGAIN, Error};
    let mut packet = Packet::empty();
    explained(|| match encoder.receive_packet(&mut packet) {
        Ok(()) => Ok(Some(packet)),
        Err(Error::Eof | Error::Other { errno: EAGAIN }) => Ok(None),
        Err(error) => Err(error),
    })
}
