//! What to measure, and how.

use std::path::PathBuf;

use clap::ValueEnum;
use wheatstone::glam::UVec2;
use wheatstone::render::{Foveation, Settings, Technique};

use super::present::MOST_REPORTS;
use super::schedule::Schedule;
use super::workload::Kind;
use crate::options::{GpuArgs, values};

pub const MOST_VIEWS: u32 = 64;
/// What `--quick` measures.
const QUICK: [Kind; 4] = [Kind::Draws, Kind::Vertices, Kind::Fragments, Kind::Score];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Preset {
    /// 1920x1080 an eye with 4x MSAA, which is what a GPU gets anyway
    Desktop,
    /// 2064x2208 an eye with 4x MSAA, held against 90 frames a second
    Headset,
}

impl Preset {
    pub fn size(self) -> UVec2 {
        match self {
            Self::Desktop => UVec2::new(1920, 1080),
            Self::Headset => UVec2::new(2064, 2208),
        }
    }

    /// The frames a second that it has to reach.
    pub fn frame_rate(self) -> Option<u32> {
        (self == Self::Headset).then_some(90)
    }
}

#[derive(clap::Args)]
pub struct BenchArgs {
    /// Only the score and the answer about multiview, in under a minute
    #[arg(long)]
    pub quick: bool,
    /// What to measure; may be repeated [default: all from draws to score]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    workload: Vec<Kind>,
    /// Measure your own scene or model
    #[arg(long, value_name = "NAME|FILE.toml|FILE.glb", required_if_eq("workload", "scene"))]
    pub scene: Option<PathBuf>,
    /// Which techniques to compare; may be repeated [default: multiview,two-pass,instanced,msvr]
    #[arg(long, value_delimiter = ',', value_parser = values::named::<Technique>(Technique::NAMES))]
    technique: Vec<Technique>,
    /// How many views every technique draws; two-pass is then a pass for each [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_VIEWS)))]
    pub views: Option<u32>,
    /// Draw with foveation, and also time multiview without it
    #[arg(long, default_value_t, value_parser = values::named::<Foveation>(Foveation::NAMES))]
    pub foveation: Foveation,
    /// The size and MSAA of a kind of display; --size and --msaa override it
    #[arg(long, value_name = "NAME")]
    pub preset: Option<Preset>,
    /// The size of one eye [default: 1920x1080, or 640x360 on a software driver]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// Multiplies the work of the workloads that have a scale [default: each is sized to the device]
    #[arg(long, value_name = "FACTOR", value_parser = values::within(0.01..=100.0))]
    pub scale: Option<f32>,
    /// Take each workload's scale, and the size and number of views, from an earlier report
    #[arg(long, value_name = "REPORT.json", conflicts_with = "scale")]
    pub sizes_from: Option<PathBuf>,
    /// How many frames to time for each technique [default: as many as fit in --duration]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
    /// How long to spend timing each workload [default: 8, or 4 with --quick]
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    duration: Option<f64>,
    /// Print JSON in place of the table
    #[arg(long)]
    pub json: bool,
    /// Also write the report as an .html page, .json, .csv or an .svg chart; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Say how JSON reports differ from the first, or show just one; -o puts them on an .html page
    #[arg(long, num_args = 1..=MOST_REPORTS, value_name = "REPORT.json", action = clap::ArgAction::Set, conflicts_with_all = ["workload", "scene", "json", "sizes_from", "quick", "views"])]
    pub compare: Vec<PathBuf>,
    #[command(flatten)]
    pub gpu: GpuArgs,
}

impl BenchArgs {
    pub fn wants(&self, kind: Kind) -> bool {
        match kind {
            Kind::Scene => self.scene.is_some(),
            _ if !self.workload.is_empty() || self.scene.is_some() => self.names(kind),
            _ if self.quick => QUICK.contains(&kind),
            _ => kind <= Kind::Score,
        }
    }

    /// Whether `--workload` names it.
    pub fn names(&self, kind: Kind) -> bool {
        self.workload.contains(&kind)
    }

    pub fn techniques(&self) -> &[Technique] {
        use Technique::{Instanced, Msvr, Multiview, TwoPass};
        match &self.technique[..] {
            [] if self.quick || self.views.is_some_and(|views| views != 2) => {
                &[Multiview, TwoPass, Instanced]
            }
            [] => &[Multiview, TwoPass, Instanced, Msvr],
            named => named,
        }
    }

    /// For one workload.
    pub fn schedule(&self) -> Schedule {
        let seconds = self.duration.unwrap_or(if self.quick { 4.0 } else { 8.0 });
        Schedule { frames: self.frames, seconds }
    }

    pub fn renderer_settings(&self) -> Settings {
        match (self.preset, self.gpu.msaa) {
            (Some(_), None) => self.gpu.settings().msaa(4),
            _ => self.gpu.settings(),
        }
    }
}
