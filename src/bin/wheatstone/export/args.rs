//! The arguments of `render`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use wheatstone::glam::UVec2;
use wheatstone::media::{Encoder, StillFormat};
use wheatstone::render::Output;
use wheatstone::stereo::Mode;

use crate::input::InputArgs;
use crate::options::{Destination, GpuArgs, OutputArgs, SceneArgs, WrongUsage, values};
use crate::subtitles::SubtitleArgs;

#[derive(Clone, clap::Args)]
pub struct RenderArgs {
    /// A .png, .jpg, .tif, .mpo, .jps or .pns picture, or a video such as .mp4 or .mkv; - pipes Y4M
    #[arg(short, long, value_name = "FILE", required_unless_present = "output_dir")]
    pub(super) output: Option<PathBuf>,
    /// Convert each input by itself, into this folder; a folder among the inputs gives its files
    #[arg(long, value_name = "DIR", conflicts_with = "output", requires = "input")]
    pub(super) output_dir: Option<PathBuf>,
    /// What --output-dir writes, such as jpg or mkv [default: the input's kind, or else jpg or mp4]
    #[arg(long, value_name = "EXT", conflicts_with = "output", value_parser = extension)]
    pub(super) extension: Option<String>,
    /// The quality of a JPEG, JPS or MPO; higher is better and larger [default: 92]
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100))]
    pub(super) jpeg_quality: Option<u8>,
    /// Leave out the input's title, date, place and camera
    #[arg(long)]
    pub(super) no_metadata: bool,
    /// Where to start in the input
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds)]
    pub(super) start: f64,
    /// How long a video lasts [default: to the input's end, or 5 for a photo]
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    pub(super) duration: Option<f64>,
    /// The most frames that a video has
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) frames: Option<u64>,
    /// Frames a second, when no input moves
    #[arg(long, value_name = "RATE", default_value_t = 30.0, value_parser = values::within(0.1..=1000.0))]
    pub(super) fps: f32,
    /// Draw the labels and the panel
    #[arg(long)]
    pub(super) hud: bool,
    #[command(flatten)]
    pub input: InputArgs,
    /// Further inputs, for --output-dir
    #[arg(help_heading = None)]
    pub(super) more: Vec<PathBuf>,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub(super) picture: OutputArgs,
    #[command(flatten)]
    pub(super) subtitles: SubtitleArgs,
    #[command(flatten)]
    pub(super) codec: CodecArgs,
    #[command(flatten)]
    pub(super) gpu: GpuArgs,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Video")]
pub struct CodecArgs {
    /// FFmpeg's encoder, such as libx265 [default: H.264 where the container takes it]
    #[arg(long, value_name = "NAME")]
    pub(super) codec: Option<String>,
    /// The constant rate factor; lower is better and larger
    #[arg(long, value_name = "N", value_parser = values::within(0.0..=63.0))]
    pub(super) crf: Option<f32>,
    /// The encoder's trade between speed and size, such as veryfast
    #[arg(long, value_name = "NAME")]
    pub(super) preset: Option<String>,
}

impl RenderArgs {
    /// The file to write. With `--output-dir`, each input is given one in turn.
    pub(super) fn path(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new(""))
    }

    pub(super) fn destination(&self) -> Destination {
        let is_y4m = self.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("y4m"));
        match self.still_format() {
            Some(format) => Destination::Picture(format),
            None if is_y4m || self.is_pipe() => Destination::Y4m,
            None => Destination::Video,
        }
    }

    /// The kind of picture that is written, unless it is a video.
    pub(super) fn still_format(&self) -> Option<StillFormat> {
        StillFormat::of(self.path())
    }

    pub(super) fn is_pipe(&self) -> bool {
        self.path() == Path::new("-")
    }

    /// How the eyes are packed. A format that is always a pair needs no `--mode`.
    pub(super) fn packing(&self) -> Output {
        let mut output = self.picture.output();
        if output.mode == Mode::default() && self.still_format().is_some_and(StillFormat::is_pair) {
            output.mode = Mode::Sbs;
        }
        output
    }

    /// A quilt has no tag: its layout goes by its name.
    pub(super) fn advise_on_name(&self, view_size: UVec2) {
        let Output { mode, quilt, .. } = self.packing();
        let suffix = quilt.name_suffix(view_size);
        let layout = suffix.split_inclusive('a').next().unwrap_or_default();
        if mode == Mode::Quilt && !self.is_pipe() && !self.path().to_string_lossy().contains(layout)
        {
            log::warn!(
                "for Looking Glass's software to read this quilt, end its name with {suffix}"
            );
        }
    }

    pub(super) fn check_usage(&self) -> Result<()> {
        self.picture.check_usage()?;
        if let Some(folder) = self.input.input.as_ref().filter(|it| it.is_dir()) {
            bail!("{}: it is a folder; --output-dir converts each file in it", folder.display());
        }
        if !self.more.is_empty() {
            bail!(WrongUsage(
                "-o takes one input, or two eyes; --output-dir converts several".into()
            ));
        }
        if self.is_pipe() && io::stdout().is_terminal() {
            bail!(WrongUsage("-o - writes raw video, so it needs a pipe, not a terminal".into()));
        }
        let Some(format) = self.still_format() else { return Ok(()) };
        let (path, Output { mode, swap_eyes, .. }) = (self.path(), self.packing());
        if mode == Mode::Alternate {
            bail!(WrongUsage(format!(
                "{path:?} is one picture, so it cannot show the eyes in turn"
            )));
        }
        if format.is_pair() && mode != Mode::Sbs {
            bail!(WrongUsage(format!(
                "{path:?} holds two whole eyes, so it takes no --mode {mode}"
            )));
        }
        if format == StillFormat::Mpo && swap_eyes {
            bail!(WrongUsage(format!(
                "{path:?} has the left eye first, so it takes no --swap-output"
            )));
        }
        Ok(())
    }
}

fn extension(text: &str) -> Result<String, &'static str> {
    let extension = text.strip_prefix('.').unwrap_or(text);
    let name = format!("name.{extension}");
    let is_known = StillFormat::of(&name).is_some() || Encoder::supports(&name);
    let is_word = extension.chars().all(|letter| letter.is_ascii_alphanumeric());
    (is_word && is_known).then(|| extension.into()).ok_or("try jpg, png, tif, mpo, mp4 or mkv")
}
