//! A benchmark's results, as they are stored. A field may be added, with a default, but none may
//! change its name or meaning.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use wheatstone::gpu::Gpu;
use wheatstone::render::{MultiviewSupport, Renderer};

use super::BenchArgs;
use super::statistics::{Estimate, Summary};

const VERSION: u64 = 1;
const MOST_BYTES: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
pub struct Report {
    version: u64,
    pub program: String,
    pub device: String,
    pub driver: String,
    pub software: bool,
    pub workaround: String,
    pub settings: Settings,
    pub results: Vec<TechniqueResult>,
    pub ratios: Vec<Ratio>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub size: [u32; 2],
    pub scale: f32,
    pub msaa: u32,
    pub validation: bool,
    pub optimised: bool,
    pub scene: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct TechniqueResult {
    pub workload: String,
    pub technique: String,
    pub frames: usize,
    pub prepare_ms: Summary,
    pub cpu_ms: Summary,
    /// `None` on a device with no timestamps.
    pub gpu_ms: Option<Summary>,
    pub frame_ms: Summary,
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

impl Report {
    pub fn new(args: &BenchArgs, gpu: &Gpu, renderer: &Renderer) -> Self {
        let info = gpu.info();
        let (size, scale) = if info.software { ([640, 360], 1.0) } else { ([1920, 1080], 10.0) };
        let workaround = match renderer.multiview_support() {
            MultiviewSupport::Correct => "none",
            _ if args.gpu.no_workaround => "none, though the driver needs one",
            MultiviewSupport::NeedsWorkaround => "an extra instance in clipped multiview draws",
            _ => "two passes in place of multiview",
        };
        Self {
            version: VERSION,
            program: format!("wheatstone {}", env!("CARGO_PKG_VERSION")),
            device: info.name.clone(),
            driver: info.driver.clone(),
            software: info.software,
            workaround: workaround.into(),
            settings: Settings {
                size: args.size.map_or(size, Into::into),
                scale: args.scale.unwrap_or(scale),
                msaa: renderer.msaa(),
                validation: args.gpu.validate,
                optimised: !cfg!(debug_assertions),
                scene: args.scene.as_ref().map(|path| path.display().to_string()),
            },
            results: Vec::new(),
            ratios: Vec::new(),
        }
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
            Ok(serde_json::from_value(json)?)
        };
        read().with_context(|| format!("could not read {path:?} as a benchmark report"))
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("it is all strings and numbers") + "\n"
    }

    /// What every form of the report must say of itself.
    pub fn conditions(&self) -> [(&'static str, String); 4] {
        let Settings { size: [width, height], scale, msaa, validation, optimised, scene } =
            &self.settings;
        let mut settings = format!("{width}x{height} an eye, scale {scale}, MSAA {msaa}");
        settings.extend(validation.then_some(", with validation"));
        settings.extend((!optimised).then_some(", a debug build"));
        settings.extend(scene.iter().map(|scene| format!(", scene {scene}")));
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
