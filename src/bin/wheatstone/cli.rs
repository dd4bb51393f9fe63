//! The commands, and their help.

use std::sync::LazyLock;

use clap::{CommandFactory, FromArgMatches};

use crate::bench::BenchArgs;
use crate::depth::DepthArgs;
use crate::devices::DevicesArgs;
use crate::export::RenderArgs;
use crate::options::Given;
use crate::play::PlayArgs;
use crate::probe::ProbeArgs;
use crate::scene_text::SceneTextArgs;
use crate::selftest::SelftestArgs;

const EXAMPLES: &str = "\
Examples:
  wheatstone                                        the demo, for red-cyan glasses
  wheatstone film.HSBS.mkv --scene flat             a plain 3D player
  wheatstone film.HSBS.mkv --scene flat --xr        a cinema, in a headset
  wheatstone left.jpg right.jpg --align             a photo pair, in the room
  wheatstone /dev/video0 /dev/video2 --format v4l2  two cameras
  wheatstone render film.mkv --scene flat -o a.mp4  convert a film to an anaglyph
  wheatstone probe film.mkv                         what it is, and why
  wheatstone bench                                  what multiview gains on this GPU

The exit code is 0 on success, 1 on failure and 2 on wrong usage. WHEATSTONE_LOG=debug says more.";

const RENDER_EXAMPLES: &str = "\
Examples:
  wheatstone render -o demo.png --start 2
  wheatstone render photo.mpo --scene flat --glasses green-magenta -o photo.jpg
  wheatstone render left.mp4 right.mp4 --scene flat --mode half-sbs --crf 18 -o film.mkv
  wheatstone render photos --scene flat --output-dir anaglyphs --extension jpg
  wheatstone render film.mkv --scene flat --mode rows -o - | mpv -";

const BENCH_EXAMPLES: &str = "\
Examples:
  wheatstone bench -o before.json -o chart.svg
  wheatstone bench --workload draws --scale 5 --json
  wheatstone bench --compare before.json after.json";

static VERSIONS: LazyLock<String> = LazyLock::new(|| {
    format!("{}\nFFmpeg {}", env!("CARGO_PKG_VERSION"), wheatstone::media::ffmpeg_version())
});

/// Plays stereoscopic video inside a 3D scene, drawing both eyes in one Vulkan multiview pass.
#[derive(clap::Parser)]
#[command(name = "wheatstone", version, long_version = VERSIONS.as_str())]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub play: PlayArgs,
    #[arg(skip)]
    pub given: Given,
}

impl Cli {
    /// The error may also be the help or the version. A negative number is a value, never an option.
    pub fn from_arguments() -> Result<Self, clap::Error> {
        let signed = |command: clap::Command| {
            command.mut_args(|arg| {
                let takes_values = arg.get_action().takes_values();
                arg.allow_negative_numbers(takes_values)
            })
        };
        let command = signed(Self::command()).mut_subcommands(signed);
        let matches = command.clone().try_get_matches()?;
        Ok(Self { given: Given::new(&command, &matches), ..Self::from_arg_matches(&matches)? })
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Play in a window, which is the default; H there lists the keys
    Play(PlayArgs),
    /// Write a picture or a video, with no window
    #[command(after_help = RENDER_EXAMPLES)]
    Render(RenderArgs),
    /// Say what an input is, which layout was chosen, and why
    Probe(ProbeArgs),
    /// Write a stereo frame's disparity, as numbers or as a picture
    Depth(DepthArgs),
    /// Measure what multiview gains on this GPU
    #[command(after_help = BENCH_EXAMPLES)]
    Bench(BenchArgs),
    /// List the GPUs, and how well each does multiview
    Devices(DevicesArgs),
    /// Check that this GPU draws correctly, and print a table for a bug report
    Selftest(SelftestArgs),
    /// Print a built-in scene, as the start of your own
    Scene(SceneTextArgs),
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
