//! How the eyes are drawn and become one picture.

use wheatstone::glam::UVec2;
use wheatstone::render::{Inspect, Output, Technique};
use wheatstone::stereo::{Anaglyph, Glasses, Mode};

use super::values::{self, named};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct OutputArgs {
    /// How the eyes are packed
    #[arg(long, default_value_t, value_parser = named::<Mode>(Mode::NAMES))]
    mode: Mode,
    /// The glasses that an anaglyph is for
    #[arg(long, default_value_t, value_parser = named::<Glasses>(Glasses::NAMES))]
    glasses: Glasses,
    /// How an anaglyph is mixed
    #[arg(long, default_value_t, value_parser = named::<Anaglyph>(Anaglyph::NAMES))]
    anaglyph: Anaglyph,
    /// Exchange the eyes of the whole picture, for cross-eyed viewing or a reversed display
    #[arg(long)]
    swap_output: bool,
    /// The size of one eye [default: 1280x720, or the source's for `render --scene flat`]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// How the two eyes get drawn
    #[arg(long, default_value_t, value_parser = named::<Technique>(Technique::NAMES))]
    pub technique: Technique,
    /// Colour the picture by a diagnostic
    #[arg(long, default_value_t, value_parser = named::<Inspect>(Inspect::NAMES))]
    pub inspect: Inspect,
}

impl OutputArgs {
    pub const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);

    pub fn output(&self) -> Output {
        let mut output = Output::from(self.mode);
        output.glasses = self.glasses;
        output.anaglyph = self.anaglyph;
        output.swap_eyes = self.swap_output;
        output
    }
}
