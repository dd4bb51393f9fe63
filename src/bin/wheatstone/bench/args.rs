//! What to measure, and how.

use std::path::PathBuf;

use clap::ValueEnum;
use wheatstone::glam::UVec2;
use wheatstone::render::{Foveation, Settings, Technique};

use super::workload::Kind;
use crate::options::{GpuArgs, values};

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
    /// What to measure; may be repeated [default: all from draws to room]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    workload: Vec<Kind>,
    /// Measure your own scene or model
    #[arg(long, value_name = "NAME|FILE.toml|FILE.glb", required_if_eq("workload", "scene"))]
    pub scene: Option<PathBuf>,
    /// Which techniques to compare; may be repeated
    #[arg(long, value_delimiter = ',', default_value = "multiview,two-pass,instanced,msvr", value_parser = values::named::<Technique>(Technique::NAMES))]
    pub technique: Vec<Technique>,
    /// Draw with foveation, and also time multiview without it
    #[arg(long, default_value_t, value_parser = values::named::<Foveation>(Foveation::NAMES))]
    pub foveation: Foveation,
    /// The size and MSAA of a kind of display; --size and --msaa override it
    #[arg(long, value_name = "NAME")]
    pub preset: Option<Preset>,
    /// The size of one eye [default: 1920x1080, or 640x360 on a software driver]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// Multiplies draws, vertices, skinned and fragments [default: each is sized to the device]
    #[arg(long, value_name = "FACTOR", value_parser = values::within(0.01..=100.0))]
    pub scale: Option<f32>,
    /// Take each workload's scale, and the size of an eye, from an earlier report
    #[arg(long, value_name = "REPORT.json", conflicts_with = "scale")]
    pub sizes_from: Option<PathBuf>,
    /// How many frames to time for each technique [default: as many as fit in --duration]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
    /// How long to spend timing each workload
    #[arg(long, value_name = "SECONDS", default_value_t = 8.0, value_parser = values::duration)]
    pub duration: f64,
    /// Print JSON in place of the table
    #[arg(long)]
    pub json: bool,
    /// Also write the report as .json, .csv or an .svg chart; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Say what changed between two JSON reports, beyond their noise
    #[arg(long, num_args = 2, value_names = ["A.json", "B.json"], conflicts_with_all = ["workload", "scene", "output", "json", "sizes_from"])]
    pub compare: Vec<PathBuf>,
    #[command(flatten)]
    pub gpu: GpuArgs,
}

impl BenchArgs {
    pub fn wants(&self, kind: Kind) -> bool {
        match kind {
            Kind::Scene => self.scene.is_some(),
            _ if self.workload.is_empty() && self.scene.is_none() => kind <= Kind::Room,
            _ => self.workload.contains(&kind),
        }
    }

    pub fn renderer_settings(&self) -> Settings {
        match (self.preset, self.gpu.msaa) {
            (Some(_), None) => self.gpu.settings().msaa(4),
            _ => self.gpu.settings(),
        }
    }
}
