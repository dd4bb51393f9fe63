//! How the eyes are drawn and become one picture.

use wheatstone::glam::UVec2;
use wheatstone::render::{Foveation, Inspect, Output, Technique};
use wheatstone::stereo::{Anaglyph, Glasses, Mode, Quilt};

use super::WrongUsage;
use super::values::{self, named};

/// The longer side of a quilt whose views are given no size.
const QUILT_SIDE: f32 = 4096.0;
/// No device has more layers in an image. Each one's own limit is checked when it is open.
const MOST_VIEWS: u32 = 8192;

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
    /// The columns and rows of views in a quilt
    #[arg(long, value_name = "COLUMNSxROWS", default_value = "8x6", value_parser = tiles)]
    quilt: UVec2,
    /// The angle between a quilt's outermost views [default: 40]
    #[arg(long, value_name = "DEGREES", value_parser = values::within(0.0..=Quilt::WIDEST_CONE))]
    pub view_cone: Option<f32>,
    /// The size of one eye, or one view of a quilt [default: 1280x720, or the source's for `render --scene flat`]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// How the two eyes get drawn
    #[arg(long, default_value_t, value_parser = named::<Technique>(Technique::NAMES))]
    pub technique: Technique,
    /// With `inset`, only the middle half of each eye has full resolution
    #[arg(long, default_value_t, value_parser = named::<Foveation>(Foveation::NAMES))]
    pub foveation: Foveation,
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
        output.quilt = self
            .view_cone
            .into_iter()
            .fold(Quilt::new(self.quilt.x, self.quilt.y), Quilt::with_cone);
        output
    }

    /// The size of an eye if it is not given: `usual`, or less for the views of a quilt.
    pub fn eye_size_or(&self, usual: UVec2) -> UVec2 {
        let scale = match self.mode {
            Mode::Quilt => QUILT_SIDE / self.output().size(usual).max_element() as f32,
            _ => 1.0,
        };
        // Even, for a video encoder.
        let smaller = ((usual.as_vec2() * scale).as_uvec2() & !1).max(UVec2::splat(2));
        self.size.unwrap_or(if scale < 1.0 { smaller } else { usual })
    }

    pub fn check_usage(&self) -> Result<(), WrongUsage> {
        match conflict(self.mode, self.technique, self.foveation) {
            Some(why) => Err(WrongUsage(why.into())),
            None => Ok(()),
        }
    }
}

/// Why these cannot go together, if they cannot.
pub fn conflict(mode: Mode, technique: Technique, foveation: Foveation) -> Option<&'static str> {
    match (mode == Mode::Quilt, technique.is_msvr(), foveation != Foveation::Off) {
        (true, true, _) => Some("MSVR draws two eyes, so it cannot draw a quilt"),
        (true, _, true) => Some("foveation is for two eyes, so a quilt cannot have it"),
        (_, true, true) => Some("MSVR draws two whole eyes, so it cannot be foveated"),
        _ => None,
    }
}

fn tiles(text: &str) -> Result<UVec2, String> {
    let tiles = values::size(text).ok().filter(|tiles| tiles.element_product() <= MOST_VIEWS);
    tiles.ok_or_else(|| format!("it must be like 8x6, with 1 to {MOST_VIEWS} views in all"))
}
