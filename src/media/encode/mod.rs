//! Rendered pictures to a video or a photo.

mod cadence;
mod chapters;
mod container;
mod convert;
mod encoding;
mod mpo;
mod pictures;
mod provenance;
mod sample_entry;
mod sound;
mod spherical;
mod still;
mod subtitle_text;
mod subtitles;
mod tags;
mod tiff;
mod timed_frame;
mod track_flags;
mod transcode;
mod yuv;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};
use ffmpeg_next::format::context::StreamIo;
use ffmpeg_next::frame;

pub use encoding::Encoding;
pub use still::StillFormat;

use super::error::Cause;
use super::read::Demuxer;
use super::{AtomicFile, Cancel, Error, logging};
use crate::frame::{Color, Picture};
use chapters::Chapters;
use container::{Container, Kind};
use convert::Converter;
use pictures::PictureEncoder;
use sound::SoundWriter;
use subtitles::SubtitleWriter;
use timed_frame::TimedFrame;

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
    pictures: Sender<Option<TimedFrame>>,
    thread: Option<JoinHandle<Result<(), Cause>>>,
    file: Option<AtomicFile>,
    /// The boxes that the finished file's sample entries get, each with its track's index.
    boxes: Vec<(usize, Vec<u8>)>,
    /// Whether the muxer turns on a subtitle track that has to be turned off again.
    must_disable_subtitles: bool,
    stop: Cancel,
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
            let output = AtomicFile::create(path)?;
            let file = output.file().try_clone()?;
            let io = match output.is_seekable() {
                true => StreamIo::from_write_seek_with_capacity(file, BUFFER_BYTES),
                false => StreamIo::from_write_with_capacity(file, BUFFER_BYTES),
            };
            Self::start(name.clone(), Container::new(kind, io?)?, Some(output), encoding)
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
        file: Option<AtomicFile>,
        encoding: &Encoding,
    ) -> Result<Self, Cause> {
        encoding.check()?;
        let (video, converter) = PictureEncoder::add(&mut container, encoding)?;
        let sound = SoundWriter::add(&mut container, encoding)?;
        let stop = Cancel::new();
        let (mut subtitles, mut chapters) = (None, Chapters::default());
        if let Some((source, origin)) = &encoding.subtitles {
            let demuxer = Demuxer::open(source, &stop)?;
            chapters = Chapters::read(&demuxer.context, *origin, container.kind);
            subtitles = SubtitleWriter::add(
                &mut container,
                demuxer,
                source,
                *origin,
                encoding.burnt_in.as_ref(),
            )?;
        }
        let must_disable_subtitles =
            container.kind.is_mp4() && subtitles.is_some() && encoding.burnt_in.is_some();
        let mut boxes = Vec::new();
        if container.kind.is_mp4() {
            boxes.push((sample_entry::VIDEO, tags::mp4_boxes(encoding)));
            boxes.extend(sound.iter().flat_map(SoundWriter::mp4_boxes));
        }
        container.begin()?;
        let tracks = Tracks { video, sound, subtitles, chapters };
        let (pictures, queue) = bounded(QUEUE_LENGTH);
        let stopped = stop.clone();
        let run = move || write(container, tracks, &queue, &stopped);
        let thread = Some(std::thread::Builder::new().name("encode".into()).spawn(run)?);
        Ok(Self { name, converter, pictures, thread, file, boxes, must_disable_subtitles, stop })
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
        let frame = self.converter.convert(rgba.as_ref());
        self.send(frame, time, duration)
    }

    /// The colour of the pictures that [`Self::push_ycbcr`] takes, if the codec wants 8-bit 4:2:0.
    pub fn ycbcr_color(&self) -> Option<Color> {
        self.converter.ycbcr_color()
    }

    /// As [`Self::push`], for a picture that needs no converting: 8-bit NV12 with centred chroma,
    /// as [`Renderer::submit_ycbcr`](crate::render::Renderer::submit_ycbcr) makes it.
    ///
    /// # Errors
    /// If the picture has other planes, another size or a colour that is not
    /// [`Self::ycbcr_color`], and as [`Self::push`].
    #[doc(alias = "push_yuv", alias = "NV12")]
    pub fn push_ycbcr(&mut self, picture: &Picture, time: f64, duration: f64) -> Result<(), Error> {
        let frame = self.converter.copy(picture);
        self.send(frame, time, duration)
    }

    fn send(
        &mut self,
        frame: Result<frame::Video, Cause>,
        time: f64,
        duration: f64,
    ) -> Result<(), Error> {
        if !(time.is_finite() && duration.is_finite() && duration >= 0.0) {
            let cause = format!("a picture cannot show at {time} s for {duration} s");
            return Err(Error::new(&self.name, cause));
        }
        let frame = frame.map_err(|cause| Error::new(&self.name, cause))?;
        self.pictures.send(Some(TimedFrame { frame, time, duration })).or_else(|_| self.join())
    }

    /// Completes the video, and gives a file its name.
    ///
    /// # Errors
    /// If there was no picture, or writing has failed.
    pub fn finish(mut self) -> Result<(), Error> {
        let Some(output) = self.complete()? else { return Ok(()) };
        output.commit().map_err(|cause| Error::new(&self.name, cause))
    }

    /// As [`Self::finish`], for a video that was cut short and so must not replace an earlier file.
    /// If `film.mp4` exists, it is named `film.interrupted.mp4`, then `film.interrupted-2.mp4`, and
    /// so on. Returns the path, unless it went to a pipe or a device.
    ///
    /// # Errors
    /// As [`Self::finish`].
    pub fn finish_interrupted(mut self) -> Result<Option<PathBuf>, Error> {
        let Some(output) = self.complete()? else { return Ok(None) };
        let committed = output.commit_without_replacing("interrupted");
        committed.map_err(|cause| Error::new(&self.name, cause))
    }

    /// Writes all that is left. The file, if there is one, still lacks its name.
    fn complete(&mut self) -> Result<Option<AtomicFile>, Error> {
        // If the thread is gone, joining it says why.
        drop(self.pictures.send(None));
        self.join()?;
        let Some(output) = self.file.take() else { return Ok(None) };
        let named = |cause| Error::new(&self.name, cause);
        for (track, boxes) in self.boxes.iter().filter(|(_, boxes)| !boxes.is_empty()) {
            sample_entry::add(output.file(), *track, boxes).map_err(named)?;
        }
        if self.must_disable_subtitles {
            track_flags::disable_subtitles(output.file()).map_err(named)?;
        }
        Ok(Some(output))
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

struct Tracks {
    video: PictureEncoder,
    sound: Option<SoundWriter>,
    subtitles: Option<SubtitleWriter>,
    chapters: Chapters,
}

fn write(
    mut container: Container,
    Tracks { mut video, mut sound, mut subtitles, chapters }: Tracks,
    queue: &Receiver<Option<TimedFrame>>,
    stop: &Cancel,
) -> Result<(), Cause> {
    let mut span = None;
    while let Some(TimedFrame { frame, time, duration }) = queue.recv()? {
        let start = span.get_or_insert(time..time).start;
        span = Some(start..time + duration);
        video.write(&mut container, TimedFrame { frame, time: time - start, duration })?;
        if let Some(sound) = &mut sound {
            sound.write(&mut container, start..time + duration, stop)?;
        }
        if let Some(subtitles) = &mut subtitles {
            subtitles.write(&mut container, start..time + duration, false)?;
        }
    }
    let span = span.ok_or("there is no picture to write")?;
    video.finish(&mut container)?;
    if let Some(sound) = sound {
        sound.finish(&mut container)?;
    }
    if let Some(subtitles) = &mut subtitles {
        subtitles.write(&mut container, span.clone(), true)?;
    }
    chapters.write(&mut container, span)?;
    container.finish()
}
