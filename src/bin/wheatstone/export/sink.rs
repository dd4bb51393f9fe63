//! Where rendered pictures go.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};
use image::codecs::{jpeg::JpegEncoder, png::PngEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageFormat};
use wheatstone::glam::UVec2;
use wheatstone::media::{self, Encoder, Encoding};
use wheatstone::render::{Image, Output};
use wheatstone::stereo::Mode;

use super::RenderArgs;
use super::timeline::{Moment, Timeline};
use crate::options::{WrongUsage, values};
use crate::output_file::OutputFile;

/// High, because smeared colour shows as ghosts in an anaglyph.
const JPEG_QUALITY: u8 = 92;

#[derive(clap::Args)]
#[command(next_help_heading = "Video")]
pub struct CodecArgs {
    /// FFmpeg's encoder, such as libx265 [default: H.264 where the container takes it]
    #[arg(long, value_name = "NAME")]
    codec: Option<String>,
    /// The constant rate factor; lower is better and larger
    #[arg(long, value_name = "N", value_parser = values::within(0.0..=63.0))]
    crf: Option<f32>,
    /// The encoder's trade between speed and size, such as veryfast
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
}

pub struct Sink {
    output: Output,
    kind: Kind,
}

enum Kind {
    Picture(OutputFile, ImageFormat, Option<Image>),
    Video(Encoder, Pipe),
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

fn picture_format(path: &Path) -> Option<ImageFormat> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "png" => Some(ImageFormat::Png),
        "jpg" | "jpeg" => Some(ImageFormat::Jpeg),
        _ => None,
    }
}

pub fn is_picture(path: &Path) -> bool {
    picture_format(path).is_some()
}

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn check_usage(args: &RenderArgs) -> Result<()> {
    let path = &args.output;
    if is_picture(path) && args.picture.output().mode == Mode::Alternate {
        bail!(WrongUsage(format!("{path:?} is one picture, so it cannot show the eyes in turn")));
    }
    if is_pipe(path) && io::stdout().is_terminal() {
        bail!(WrongUsage("-o - writes raw video, so it needs a pipe, not a terminal".into()));
    }
    if is_picture(path) && args.frames.is_some_and(|frames| frames > 1) {
        log::warn!("{path:?} is one picture, so it gets the first frame");
    }
    Ok(())
}

impl Sink {
    pub fn new(
        args: &RenderArgs,
        file: OutputFile,
        eye_size: UVec2,
        timeline: &Timeline,
    ) -> Result<Self> {
        let (path, output) = (&args.output, args.picture.output());
        if let Some(format) = picture_format(path) {
            return Ok(Self { output, kind: Kind::Picture(file, format, None) });
        }
        let mut encoding = Encoding::new(output.mode.output_size(eye_size), timeline.frame_rate)
            .with_mode(output.mode)
            .with_swapped_eyes(output.swap_eyes)
            .with_glasses(output.glasses);
        encoding = args.codec.codec.iter().fold(encoding, Encoding::with_codec);
        encoding = args.codec.crf.into_iter().fold(encoding, Encoding::with_crf);
        encoding = args.codec.preset.iter().fold(encoding, Encoding::with_preset);
        let pipe = Pipe::default();
        let encoder = if is_pipe(path) {
            Encoder::y4m(pipe.clone(), &encoding).map_err(|error| pipe.explain(error))?
        } else if !Encoder::supports(path) {
            let known = ".png or .jpg for a picture, or .mp4, .mkv or .webm for a video";
            bail!("{path:?}: its extension names nothing that can be written; try {known}");
        } else {
            Encoder::create(
                path,
                &timeline.leader().into_iter().fold(encoding, Encoding::with_sound_of),
            )?
        };
        Ok(Self { output, kind: Kind::Video(encoder, pipe) })
    }

    /// What to render. Alternate eyes are drawn together, one above the other, and parted here.
    pub fn output(&self) -> Output {
        let mut output = self.output;
        if output.mode == Mode::Alternate {
            output.mode = Mode::Tb;
        }
        output
    }

    pub fn push(&mut self, image: Image, Moment { time, duration }: Moment) -> Result<()> {
        match &mut self.kind {
            Kind::Picture(.., picture) => *picture = Some(image),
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
            Kind::Picture(file, format, picture) => {
                picture.iter().try_for_each(|picture| save(&file, format, picture))
            }
            Kind::Video(encoder, pipe) => encoder.finish().map_err(|error| pipe.explain(error)),
        }
    }
}

fn save(file: &OutputFile, format: ImageFormat, picture: &Image) -> Result<()> {
    let rgb: Vec<u8> =
        picture.rgba.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let (UVec2 { x, y }, kind) = (picture.size, ExtendedColorType::Rgb8);
    file.write(|out| match format {
        ImageFormat::Jpeg => {
            Ok(JpegEncoder::new_with_quality(out, JPEG_QUALITY).write_image(&rgb, x, y, kind)?)
        }
        _ => Ok(PngEncoder::new(out).write_image(&rgb, x, y, kind)?),
    })
}
