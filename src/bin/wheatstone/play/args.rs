//! The options of `wheatstone play`.

use std::path::PathBuf;

use crate::hud::Loop;
use crate::input::InputArgs;
use crate::options::{Destination, GpuArgs, OutputArgs, SceneArgs, values};
use crate::subtitles::SubtitleArgs;

#[derive(clap::Args)]
pub struct PlayArgs {
    /// Where to start in the input
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds)]
    pub start: f64,
    /// Quit after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    pub duration: Option<f64>,
    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
    /// Take two inputs as two items to play in turn, not as two eyes
    #[arg(long)]
    pub playlist: bool,
    /// What follows the end of an item
    #[arg(long = "loop", value_name = "WHAT", value_enum, default_value_t)]
    pub looping: Loop,
    /// How long a photo shows in a playlist
    #[arg(long, value_name = "SECONDS", default_value_t = 5.0, value_parser = values::duration)]
    pub slide_time: f64,
    /// Play faster or slower, from 0.25 to 4, at the same pitch
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = speed)]
    pub speed: f64,
    /// Start in full screen
    #[arg(long)]
    pub fullscreen: bool,
    /// Play in a headset, through OpenXR
    #[cfg(feature = "xr")]
    #[arg(long)]
    pub xr: bool,
    /// Whether a window shows what the headset does, and takes the keyboard
    #[cfg(feature = "xr")]
    #[arg(
        long,
        value_name = "on|off",
        value_enum,
        default_value = "on",
        hide_possible_values = true,
        requires = "xr"
    )]
    pub spectator: Spectator,
    /// Each eye's width and height in the headset, from 0.1 to 4 times what its runtime recommends
    #[cfg(feature = "xr")]
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = values::within(0.1..=4.0), requires = "xr")]
    pub eye_scale: f32,
    /// Start with the panel open
    #[arg(long)]
    pub hud: bool,
    /// Start with the sound off
    #[arg(long)]
    pub mute: bool,
    /// Recompile the shaders in this copy of shaders/ as they are saved
    #[cfg(feature = "hot-reload")]
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, require_equals = true, default_missing_value = "shaders")]
    pub watch_shaders: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
    /// Further inputs. Three or more, or a folder, make a playlist
    #[arg(help_heading = None)]
    pub more: Vec<PathBuf>,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub picture: OutputArgs,
    #[command(flatten)]
    pub subtitles: SubtitleArgs,
    #[command(flatten)]
    pub gpu: GpuArgs,
}

impl PlayArgs {
    pub fn destination(&self) -> Destination {
        #[cfg(feature = "xr")]
        if self.xr {
            return Destination::Headset { has_window: self.spectator == Spectator::On };
        }
        Destination::Window
    }
}

#[cfg(feature = "xr")]
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Spectator {
    On,
    Off,
}

fn speed(text: &str) -> Result<f64, String> {
    let range = wheatstone::media::Player::SPEEDS;
    let speed = text.parse().ok().filter(|speed| range.contains(speed));
    speed.ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
}
