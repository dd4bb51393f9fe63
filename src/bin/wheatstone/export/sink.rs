//! Where rendered pictures go.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use wheatstone::frame::{Color, SphericalMapping};
use wheatstone::glam::UVec2;
use wheatstone::media::{self, Encoder, Encoding, StillFormat};
use wheatstone::render::{Image, Output, Renderer, Shot};
use wheatstone::stereo::Mode;

use super::args::RenderArgs;
use super::timeline::{Moment, Timeline};

pub struct Sink {
    output: Output,
    kind: Kind,
}

enum Kind {
    Still { path: PathBuf, format: StillFormat, encoding: Box<Encoding>, picture: Option<Image> },
    Video(Box<Encoder>, Pipe),
}

/// Standard output. It remembers that its reader has left, which FFmpeg's errors do not tell.
#[derive(Clone, Default)]
struct Pipe(Arc<AtomicBool>);

impl Pipe {
    fn note(&self, error: &io::Error) {
        self.0.fetch_or(error.kind() == ErrorKind::BrokenPipe, Ordering::Relaxed);
    }

    fn explain(&self, error: media::Error) -> anyhow::Error {
        let is_closed = self.0.load(Ordering::Relaxed);
        if is_closed { io::Error::from(ErrorKind::BrokenPipe).into() } else { error.into() }
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).inspect_err(|error| self.note(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().inspect_err(|error| self.note(error))
    }
}

impl Sink {
    pub fn new(
        args: &RenderArgs,
        eye_size: UVec2,
        timeline: &Timeline,
        projection: Option<SphericalMapping>,
    ) -> Result<Self> {
        let (path, output) = (args.path(), args.packing());
        let mut encoding = Encoding::new(output.size(eye_size), timeline.frame_rate)
            .with_mode(output.mode)
            .with_swapped_eyes(output.swap_eyes)
            .with_glasses(output.glasses);
        encoding = projection.into_iter().fold(encoding, Encoding::with_spherical);
        encoding = args.jpeg_quality.into_iter().fold(encoding, Encoding::with_jpeg_quality);
        if let Some(video) = timeline.videos().first().filter(|_| !args.no_metadata) {
            encoding = encoding.with_metadata_of(video);
        }
        if let Some(format) = args.still_format() {
            let (path, encoding) = (path.into(), Box::new(encoding));
            return Ok(Self {
                output,
                kind: Kind::Still { path, format, encoding, picture: None },
            });
        }
        encoding = args.codec.codec.iter().fold(encoding, Encoding::with_codec);
        encoding = args.codec.crf.into_iter().fold(encoding, Encoding::with_crf);
        encoding = args.codec.preset.iter().fold(encoding, Encoding::with_preset);
        let pipe = Pipe::default();
        let encoder = if args.is_pipe() {
            Encoder::y4m(pipe.clone(), &encoding).map_err(|error| pipe.explain(error))?
        } else if !Encoder::supports(path) {
            let known =
                ".png, .jpg or .tif for a picture, .mpo for a pair, or .mp4 or .mkv for a video";
            bail!("{path:?}: its extension names nothing that can be written; try {known}");
        } else {
            if let Some(video) = timeline.leader() {
                encoding = encoding.with_sound_of(video).with_subtitles_of(video);
            }
            if let Some(track) = &timeline.subtitle_track {
                encoding = encoding.with_burnt_in_subtitles(track);
            }
            Encoder::create(path, &encoding)?
        };
        Ok(Self { output, kind: Kind::Video(Box::new(encoder), pipe) })
    }

    /// The colour of the Y'CbCr planes that the GPU is to make, if the encoder can take them.
    fn ycbcr_color(&self) -> Option<Color> {
        match &self.kind {
            Kind::Video(encoder, _) if self.output.mode != Mode::Alternate => encoder.ycbcr_color(),
            _ => None,
        }
    }

    /// Starts a frame. Alternate eyes are drawn together, one above the other, and parted later.
    pub fn submit(&self, renderer: &mut Renderer, shot: &Shot, eye_size: UVec2) -> Result<()> {
        let mut output = self.output;
        if output.mode == Mode::Alternate {
            output.mode = Mode::Tb;
        }
        Ok(match self.ycbcr_color() {
            Some(color) => renderer.submit_ycbcr(shot, eye_size, &output, color),
            None => renderer.submit(shot, eye_size, &output),
        }?)
    }

    /// Waits for the oldest frame, and writes it.
    pub fn receive(
        &mut self,
        renderer: &mut Renderer,
        Moment { time, duration }: Moment,
    ) -> Result<()> {
        const MISSING: &str = "a frame was not drawn";
        if let (Some(_), Kind::Video(encoder, pipe)) = (self.ycbcr_color(), &mut self.kind) {
            let image = renderer.receive_ycbcr()?.context(MISSING)?;
            return encoder
                .push_ycbcr(&image.picture(), time, duration)
                .map_err(|it| pipe.explain(it));
        }
        let image = renderer.receive()?.context(MISSING)?;
        match &mut self.kind {
            Kind::Still { picture, .. } => *picture = Some(image),
            Kind::Video(encoder, pipe) => {
                let count = if self.output.mode == Mode::Alternate { 2 } else { 1 };
                let duration = duration / count as f64;
                for (index, picture) in image.rgba.chunks(image.rgba.len() / count).enumerate() {
                    let pushed = encoder.push(picture, time + index as f64 * duration, duration);
                    pushed.map_err(|error| pipe.explain(error))?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self.kind {
            Kind::Still { path, format, encoding, picture } => {
                Ok(picture.iter().try_for_each(|it| format.save(&path, &it.rgba, &encoding))?)
            }
            Kind::Video(encoder, pipe) => encoder.finish().map_err(|error| pipe.explain(error)),
        }
    }

    /// Keeps the start of a video, but not in place of an earlier file, and returns where.
    pub fn finish_interrupted(self) -> Result<Option<PathBuf>> {
        match self.kind {
            // A source may have stopped before it gave its frame.
            Kind::Still { path, .. } => bail!("{path:?} was not written"),
            Kind::Video(encoder, _) => Ok(encoder.finish_interrupted()?),
        }
    }
}
