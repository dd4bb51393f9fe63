//! A benchmark's results, as they are stored. A field may be added, with a default, but none may
//! change its name or meaning.

use std::fmt;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::statistics::{ENOUGH_SAMPLES, Estimate, Summary};

pub const VERSION: u64 = 1;
const MOST_BYTES: u64 = 16 << 20;
/// Of results, and of ratios. A whole run has a few hundred.
const MOST_ROWS: usize = 2000;

#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub version: u64,
    pub program: String,
    #[serde(default)]
    pub answer: Vec<String>,
    pub score: Option<Score>,
    pub device: String,
    pub driver: String,
    pub software: bool,
    pub workaround: String,
    #[serde(default)]
    pub drew_nothing: bool,
    pub settings: Settings,
    #[serde(default)]
    pub sizes: Vec<Size>,
    pub results: Vec<TechniqueResult>,
    pub ratios: Vec<Ratio>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub size: [u32; 2],
    /// For the workloads that have none in `sizes`.
    pub scale: f32,
    pub msaa: u32,
    pub validation: bool,
    pub optimised: bool,
    pub scene: Option<String>,
    /// The frames a second that the preset's display needs.
    pub frame_rate: Option<u32>,
    #[serde(default)]
    pub foveated: bool,
    #[serde(default = "two")]
    pub views: u32,
    /// The seconds for each workload, unless `frames` says how long it is timed.
    pub duration: Option<f64>,
    pub frames: Option<u32>,
}

fn two() -> u32 {
    2
}

#[derive(Serialize, Deserialize)]
pub struct Score {
    /// Of the work that was scored.
    pub version: u32,
    pub points: Estimate,
    pub parts: Vec<ScorePart>,
}

#[derive(Serialize, Deserialize)]
pub struct ScorePart {
    pub name: String,
    pub frames_a_second: Estimate,
    pub draws: u64,
    pub triangles: u64,
}

impl fmt::Display for Score {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { version, points: Estimate { median, low, high, samples }, .. } = self;
        write!(formatter, "{median:.0} (version {version}, ")?;
        match *samples {
            ..ENOUGH_SAMPLES => write!(formatter, "too few frames for an interval)"),
            _ => write!(formatter, "95% interval {low:.0} to {high:.0})"),
        }
    }
}

/// How heavy a workload was made.
#[derive(Serialize, Deserialize)]
pub struct Size {
    pub workload: String,
    pub scale: f32,
    pub chosen: Sizing,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sizing {
    Given,
    Reused,
    /// The part that it names became its limit.
    Fitted,
    /// It grew too slow or too large before that happened.
    Capped,
}

/// Which side of the machine holds the other up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Limit {
    Cpu,
    Gpu,
    Both,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct WarmUp {
    pub seconds: f64,
    pub settled: bool,
}

#[derive(Serialize, Deserialize)]
pub struct TechniqueResult {
    pub workload: String,
    pub technique: String,
    #[serde(default = "two")]
    pub views: u32,
    pub frames: usize,
    pub upload_ms: Option<Summary>,
    pub prepare_ms: Summary,
    pub cpu_ms: Summary,
    /// `None` on a device with no timestamps, or with ones that cannot be right.
    pub gpu_ms: Option<Summary>,
    pub gpu_refusal: Option<String>,
    pub frame_ms: Summary,
    /// From one frame to the next, with two in flight.
    pub throughput_ms: Option<Summary>,
    pub limit: Option<Limit>,
    pub warm_up: Option<WarmUp>,
    pub passes: Vec<Pass>,
    pub memory_bytes: u64,
    pub draws: u64,
    pub triangles: u64,
    pub note: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Pass {
    pub name: String,
    pub gpu_ms: Summary,
}

#[derive(Serialize, Deserialize)]
pub struct Ratio {
    pub name: String,
    /// `None` if the two did not draw the same picture.
    pub value: Option<Estimate>,
}

/// Which time a ratio is of.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Cpu,
    Gpu,
    Throughput,
    Latency,
}

impl Measure {
    pub const ALL: [Self; 4] = [Self::Cpu, Self::Gpu, Self::Throughput, Self::Latency];

    /// What a ratio's name ends in.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Cpu => ", CPU time",
            Self::Gpu => ", GPU time",
            Self::Throughput => ", throughput",
            Self::Latency => "",
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Cpu => "CPU time",
            Self::Gpu => "GPU time",
            Self::Throughput => "time a frame",
            Self::Latency => "latency",
        }
    }

    pub fn name_of(self, comparison: &str) -> String {
        format!("{comparison}{}", self.suffix())
    }
}

/// What the `views` workload is called when it draws this many.
pub fn sweep_name(views: u32) -> String {
    format!("views-{views}")
}

impl Report {
    /// `None` for a workload that has no scale, and in a report of the first release.
    pub fn size_of(&self, workload: &str) -> Option<&Size> {
        let workload = if workload.starts_with("views-") { "views" } else { workload };
        self.sizes.iter().find(|size| size.workload == workload)
    }

    pub fn scale_of(&self, workload: &str) -> f32 {
        self.size_of(workload).map_or(self.settings.scale, |size| size.scale)
    }

    pub fn result(&self, workload: &str, technique: &str) -> Option<&TechniqueResult> {
        self.results.iter().find(|row| row.workload == workload && row.technique == technique)
    }

    pub fn ratio(&self, workload: &str, comparison: &str, measure: Measure) -> Option<&Ratio> {
        let name = measure.name_of(&format!("{workload}: {comparison}"));
        self.ratios.iter().find(|ratio| ratio.name == name)
    }

    /// Multiview's results in the `views` workload.
    pub fn sweep(&self) -> impl Iterator<Item = &TechniqueResult> {
        let results = self.results.iter().filter(|row| row.technique == "multiview");
        results.filter(|row| row.workload == sweep_name(row.views))
    }

    pub fn load(path: &Path) -> Result<Self> {
        let read = || {
            let mut bytes = Vec::new();
            std::fs::File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
            ensure!(
                bytes.len() as u64 <= MOST_BYTES,
                "it is past the limit of {} MiB",
                MOST_BYTES >> 20
            );
            // A shell on Windows writes UTF-16 when it redirects.
            let json: serde_json::Value =
                serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)?;
            let version = json["version"].as_u64().context("it has no version")?;
            ensure!(
                version <= VERSION,
                "it is of version {version}, and this program knows up to {VERSION}"
            );
            let report: Self = serde_json::from_value(json)?;
            let rows = report.results.len().max(report.ratios.len()).max(report.sizes.len());
            ensure!(rows <= MOST_ROWS, "it has {rows} rows, past the limit of {MOST_ROWS}");
            Ok(report)
        };
        read().with_context(|| format!("could not read {path:?} as a benchmark report"))
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("it is all strings and numbers") + "\n"
    }

    /// What every form of the report must say of itself.
    pub fn conditions(&self) -> [(&'static str, String); 4] {
        let Settings { size: [width, height], scale, msaa, validation, optimised, scene, .. } =
            &self.settings;
        let scales: Vec<_> = match self.sizes.iter().all(|size| size.scale == *scale) {
            true => vec![scale.to_string()],
            false => self
                .sizes
                .iter()
                .map(|size| format!("{} for {}", size.scale, size.workload))
                .collect(),
        };
        let mut settings =
            format!("{width}x{height} an eye, scale {}, MSAA {msaa}", scales.join(", "));
        if self.settings.views != 2 {
            settings += &format!(", {} views", self.settings.views);
        }
        settings.extend(self.settings.foveated.then_some(", foveated"));
        settings.extend(validation.then_some(", with validation"));
        settings.extend((!optimised).then_some(", a debug build"));
        // Its folder is left out, as the page may be posted.
        let name = scene.as_deref().and_then(|path| path.rsplit(['/', '\\']).next());
        settings.extend(name.map(|name| format!(", scene {name}")));
        let device = format!("{}{}", self.device, if self.software { ", on the CPU" } else { "" });
        [
            ("device", device),
            ("driver", self.driver.clone()),
            ("settings", settings),
            ("workaround", self.workaround.clone()),
        ]
        .map(|(name, text)| (name, printable(&text)))
    }
}

pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
