//! Rendered pictures to a video file.

mod cadence;
mod container;
mod convert;
mod encoding;
mod pictures;
mod sound;
mod tags;
mod target;
mod transcode;
mod yuv;

use std::io::Write;
use std::path::Path;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};
use ffmpeg_next::format::context::StreamIo;
use ffmpeg_next::frame;

pub use encoding::Encoding;

use super::error::Cause;
use super::{Cancel, Error, logging};
use container::{Container, Kind};
use convert::Converter;
use pictures::PictureEncoder;
use sound::SoundWriter;
use target::Target;

/// Pictures that may wait for the codec.
const QUEUE_LENGTH: usize = 3;
/// The bytes that are gathered before each write.
const BUFFER_BYTES: usize = 1 << 18;

/// Writes pictures to a video, compressing them on its own thread.
///
/// A file appears only at [`Self::finish`]. Until then, and after any failure, an earlier file of
/// that name is untouched.
///
/// ```no_run
/// use wheatstone::glam::uvec2;
/// use wheatstone::media::{Encoder, Encoding};
///
/// let mut encoder = Encoder::create("grey.mp4", &Encoding::new(uvec2(64, 36), 25.0))?;
/// for index in 0..25 {
///     encoder.push([128; 64 * 36 * 4], f64::from(index) / 25.0, 1.0 / 25.0)?;
/// }
/// encoder.finish()?;
/// # Ok::<(), wheatstone::media::Error>(())
/// ```
pub struct Encoder {
    name: String,
    converter: Converter,
    /// `None` asks the thread to complete the video.
    pictures: Sender<Option<Picture>>,
    thread: Option<JoinHandle<Result<(), Cause>>>,
    target: Option<Target>,
    stop: Cancel,
}

struct Picture {
    frame: frame::Video,
    time: f64,
    duration: f64,
}

impl Encoder {
    /// Whether a path's extension names a container that [`Self::create`] can write.
    pub fn supports(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()).is_ok()
    }

    /// Starts a file, whose extension names the container.
    ///
    /// # Errors
    /// If the file cannot be made, or its container or codec cannot take `encoding`.
    pub fn create(path: impl AsRef<Path>, encoding: &Encoding) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let start = || {
            logging::init();
            let kind = Kind::of(path)?;
            let (target, file) = Target::create(path)?;
            let io = match target {
                Some(_) => StreamIo::from_write_seek_with_capacity(file, BUFFER_BYTES),
                None => StreamIo::from_write_with_capacity(file, BUFFER_BYTES),
            };
            Self::start(name.clone(), Container::new(kind, io?)?, target, encoding)
        };
        start().map_err(|cause| Error::new(&name, cause))
    }

    /// Starts uncompressed Y4M, which has no sound and a constant frame rate.
    ///
    /// # Errors
    /// If `encoding` names a codec or one of its settings.
    pub fn y4m(writer: impl Write + Send + 'static, encoding: &Encoding) -> Result<Self, Error> {
        const NAME: &str = "the Y4M stream";
        let start = || {
            logging::init();
            let io = StreamIo::from_write_with_capacity(writer, BUFFER_BYTES)?;
            Self::start(
                NAME.into(),
                Container::new(Kind::of("-.y4m".as_ref())?, io)?,
                None,
                encoding,
            )
        };
        start().map_err(|cause| Error::new(NAME, cause))
    }

    fn start(
        name: String,
        mut container: Container,
        target: Option<Target>,
        encoding: &Encoding,
    ) -> Result<Self, Cause> {
        encoding.check()?;
        let (video, converter) = PictureEncoder::add(&mut container, encoding)?;
        let sound = SoundWriter::add(&mut container, encoding)?;
        container.begin()?;
        let (pictures, queue) = bounded(QUEUE_LENGTH);
        let stop = Cancel::new();
        let stopped = stop.clone();
        let run = move || write(container, video, sound, &queue, &stopped);
        let thread = Some(std::thread::Builder::new().name("encode".into()).spawn(run)?);
        Ok(Self { name, converter, pictures, thread, target, stop })
    }

    /// Adds a picture of tightly packed sRGB RGBA8, top row first. It is converted on rayon's
    /// threads, which costs about as much as copying it, and waits only if the codec is behind.
    ///
    /// `time` is on the clock of the video whose sound is kept. The output starts at the first
    /// picture's time, and its sound ends with the last picture. Where the frame rate must be
    /// constant, pictures are repeated or dropped to keep time.
    ///
    /// # Errors
    /// If the picture has the wrong length, a time is not a number, or writing has failed.
    pub fn push(&mut self, rgba: impl AsRef<[u8]>, time: f64, duration: f64) -> Result<(), Error> {
        if !(time.is_finite() && duration.is_finite() && duration >= 0.0) {
            let cause = format!("a picture cannot show at {time} s for {duration} s");
            return Err(Error::new(&self.name, cause));
        }
        let frame = self.converter.convert(rgba.as_ref());
        let frame = frame.map_err(|cause| Error::new(&self.name, cause))?;
        self.pictures.send(Some(Picture { frame, time, duration })).or_else(|_| self.join())
    }

    /// Completes the video, and gives a file its name.
    ///
    /// # Errors
    /// If there was no picture, or writing has failed.
    pub fn finish(mut self) -> Result<(), Error> {
        // If the thread is gone, joining it says why.
        drop(self.pictures.send(None));
        self.join()?;
        let kept = self.target.take().map_or(Ok(()), Target::keep);
        kept.map_err(|cause| Error::new(&self.name, cause))
    }

    fn join(&mut self) -> Result<(), Error> {
        let ended = self.thread.take().and_then(|thread| thread.join().ok());
        let result = ended.unwrap_or_else(|| Err("encoding has failed".into()));
        result.map_err(|cause| Error::new(&self.name, cause))
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

impl std::fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Encoder").field("name", &self.name).finish_non_exhaustive()
    }
}

fn write(
    mut container: Container,
    mut video: PictureEncoder,
    mut sound: Option<SoundWriter>,
    queue: &Receiver<Option<Picture>>,
    stop: &Cancel,
) -> Result<(), Cause> {
    let mut first_time = None;
    while let Some(Picture { frame, time, duration }) = queue.recv()? {
        let start = *first_time.get_or_insert(time);
        video.write(&mut container, Picture { frame, time: time - start, duration })?;
        if let Some(sound) = &mut sound {
            sound.write(&mut container, start..time + duration, stop)?;
        }
    }
    first_time.ok_or("there is no picture to write")?;
    video.finish(&mut container)?;
    if let Some(sound) = sound {
        sound.finish(&mut container)?;
    }
    container.finish()
}
