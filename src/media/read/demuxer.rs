//! Opens a source and reads its packets.

use std::ffi::CString;
use std::io::Cursor;
use std::path::Path;
use std::ptr;
use std::time::Duration;

use ffmpeg_next::format::context::{Input, StreamIo};
use ffmpeg_next::util::interrupt;
use ffmpeg_next::{Dictionary, Error, Packet, ffi};

use crate::media::Cancel;
use crate::media::error::Cause;
use crate::media::input::{Place, Source};
use crate::media::logging::{self, check, explained};

/// A damaged file is given up after this many failed reads in a row.
const MAX_FAILED_READS: u32 = 1000;
/// A network source that is silent for this many microseconds is lost.
const NETWORK_TIMEOUT: &str = "10000000";
/// Demuxers that draw any text file as a picture.
const TEXT_FORMATS: [&str; 5] = ["tty", "bin", "adf", "idf", "xbin"];

pub struct Demuxer {
    pub context: Input,
    pub live: bool,
    /// Whether any read has failed.
    pub damaged: bool,
    stop: Cancel,
}

impl Demuxer {
    /// Blocks until the streams are known, or `stop` is thrown.
    pub fn open(source: &Source, stop: &Cancel) -> Result<Self, Cause> {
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
            return Err("it is not a video or a picture".into());
        }
        // SAFETY: the context is open. If this fails, decoding may still work, or will say why not.
        unsafe { ffi::avformat_find_stream_info(context.as_mut_ptr(), ptr::null_mut()) };
        // SAFETY: the context is open, and `pb` is null or its own.
        let seekable = unsafe { (*context.as_ptr()).pb.as_ref() }
            .is_some_and(|io| io.seekable != 0)
            || matches!(context.format().name(), "hls" | "dash" | "image2");
        let live = may_be_live && !(seekable && context.duration() > 0);
        Ok(Self { context, live, damaged: false, stop: stop.clone() })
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
                Ok(()) => return Ok(Some(packet)),
                Err(Error::Eof | Error::Exit) => break,
                Err(Error::Other { errno: ffmpeg_next::error::EAGAIN }) => {
                    std::thread::sleep(Duration::from_millis(2));
                }
                Err(error) if self.live && error != Error::InvalidData => {
                    return Err(format!("the source was lost: {error}").into());
                }
                Err(_) => (self.damaged, failures) = (true, failures + 1),
            }
        }
        Ok(None)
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
        Timeline { longest_gap, shift: 0.0, previous: None }
    }
}

/// Makes one stream's times run on where its timestamps are missing or jump, as in joined files.
#[derive(Clone, Copy)]
pub struct Timeline {
    longest_gap: f64,
    shift: f64,
    /// The start and the end of the item before.
    previous: Option<(f64, f64)>,
}

impl Timeline {
    /// The time of the next item.
    pub fn place(&mut self, stamp: Option<f64>, duration: f64) -> f64 {
        let time = match (stamp.map(|stamp| stamp + self.shift), self.previous) {
            (time, None) => time.unwrap_or(0.0),
            (None, Some((_, end))) => end,
            (Some(time), Some((start, end))) => {
                if time < start - 2.0 * duration || time > end + self.longest_gap {
                    self.shift += end - time;
                    end
                } else if time <= start {
                    start.midpoint(end)
                } else {
                    time
                }
            }
        };
        self.previous = Some((time, time + duration));
        time
    }

    /// Whether times no longer equal timestamps, so that the demuxer cannot seek to them.
    pub fn has_jumped(&self) -> bool {
        self.shift != 0.0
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

fn find_format(name: &str) -> Result<&'static ffi::AVInputFormat, Cause> {
    let text = CString::new(name)?;
    // SAFETY: `text` is a C string, and the result is null or static.
    unsafe { ffi::av_find_input_format(text.as_ptr()).as_ref() }
        .ok_or_else(|| format!("this FFmpeg has no input format {name:?}").into())
}

fn options(source: &Source, may_be_live: bool) -> Result<Dictionary<'static>, Cause> {
    let mut options = Dictionary::new();
    if may_be_live {
        options.set("analyzeduration", "500000");
        options.set("fpsprobesize", "3");
    }
    if let Place::Address(address) = &source.place {
        options.set(
            if address.starts_with("rtsp") { "timeout" } else { "rw_timeout" },
            NETWORK_TIMEOUT,
        );
    } else {
        // Playlists and the like hand this on to whatever they open.
        options.set("protocol_whitelist", "file,crypto");
        options.set("pattern_type", "none");
    }
    for (key, value) in &source.options {
        if key.contains('\0') || value.contains('\0') {
            return Err(format!("the option {key:?} has a null character").into());
        }
        options.set(key, value);
    }
    Ok(options)
}

fn open_context(
    source: &Source,
    format: Option<&str>,
    may_be_live: bool,
    stop: &Cancel,
) -> Result<Input, Cause> {
    let format = format.map(find_format).transpose()?;
    let is_device = format.is_some_and(|format| format.flags & ffi::AVFMT_NOFILE != 0);
    let (url, mut io) = match &source.place {
        Place::File(path) => {
            let protocol: &[u8] = if is_device && may_be_live { b"" } else { b"file:" };
            ([protocol, path.as_os_str().as_encoded_bytes()].concat(), None)
        }
        Place::Memory(_, bytes) => {
            (Vec::new(), Some(StreamIo::from_read_seek(Cursor::new(bytes.clone()))?))
        }
        Place::Address(address) => (address.clone().into_bytes(), None),
    };
    let (url, options) = (CString::new(url)?, options(source, may_be_live)?);
    let stop = stop.clone();
    let interrupt = interrupt::new(Box::new(move || stop.is_cancelled()));
    let (mut raw, mut unused, mut is_foreign) = (ptr::null_mut(), Dictionary::new(), false);
    // SAFETY: the strings, the reader and the callback outlive the call, which frees the context
    // if it fails. The dictionary goes in and comes back with one owner.
    let opened = explained(|| unsafe {
        raw = ffi::avformat_alloc_context();
        let context = raw.as_mut().ok_or(Error::Other { errno: ffmpeg_next::error::ENOMEM })?;
        context.interrupt_callback = interrupt.interrupt;
        context.pb = io.as_mut().map_or(ptr::null_mut(), StreamIo::as_mut_ptr);
        let (format, mut options) = (format.map_or(ptr::null(), ptr::from_ref), options.disown());
        let code = ffi::avformat_open_input(&mut raw, url.as_ptr(), format, &mut options);
        (unused, is_foreign) =
            (Dictionary::own(options), matches!(code, ffi::AVERROR_INVALIDDATA | ffi::AVERROR_EOF));
        check(code)
    });
    opened.map_err(|error| match error.to_string() {
        text if is_foreign => format!("it is not a video or a picture that can be read: {text}"),
        text if is_device && text.starts_with("No space left") => {
            format!("{text}. USB has too little bandwidth; try the option input_format=mjpeg")
        }
        text => text,
    })?;
    // SAFETY: the context is open, and the wrapper takes it with all that it points to.
    let context = unsafe {
        match io {
            Some(io) => Input::wrap_with_custom_io_and_interrupt(raw, io, interrupt.guard),
            None => Input::wrap_with_interrupt(raw, interrupt.guard),
        }
    };
    match source.options.iter().find(|(key, _)| unused.get(key).is_some()) {
        Some((key, _)) => Err(format!("{} has no option {key:?}", context.format().name()).into()),
        None => Ok(context),
    }
}
