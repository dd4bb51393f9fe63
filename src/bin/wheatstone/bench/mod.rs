//! `wheatstone bench`: what multiview gains on this GPU. `docs/benchmark.md` gives the method.

mod chart;
mod compare;
mod convert;
mod film;
mod measure;
mod ratios;
mod report;
mod statistics;
mod text;
mod workload;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use wheatstone::glam::UVec2;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Renderer, Technique};

use self::report::Report;
use self::workload::Kind;
use crate::options::{GpuArgs, WrongUsage, values};
use crate::output_file::OutputFile;

/// The workloads of a group take turns frame by frame, so that they can be compared.
const GROUPS: [&[Kind]; 6] = [
    &[Kind::Draws],
    &[Kind::Vertices],
    &[Kind::Fragments],
    &[Kind::MonoVideo, Kind::StereoVideo],
    &[Kind::Flat, Kind::Room],
    &[Kind::Scene],
];

#[derive(clap::Args)]
pub struct BenchArgs {
    /// What to measure; may be repeated [default: all but scene and convert]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    workload: Vec<Kind>,
    /// Measure your own scene
    #[arg(long, value_name = "NAME|FILE.toml", required_if_eq("workload", "scene"))]
    scene: Option<PathBuf>,
    /// Which techniques to compare; may be repeated
    #[arg(long, value_delimiter = ',', default_value = "multiview,two-pass,msvr", value_parser = values::named::<Technique>(Technique::NAMES))]
    technique: Vec<Technique>,
    /// The size of one eye [default: 1920x1080, or 640x360 on a software driver]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<UVec2>,
    /// Multiplies the draws, vertices and fragments [default: 10, or 1 on a software driver]
    #[arg(long, value_name = "FACTOR", value_parser = values::within(0.01..=100.0))]
    scale: Option<f32>,
    /// How many frames to time for each technique [default: as many as fit in --duration]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: Option<u32>,
    /// How long to spend timing each workload
    #[arg(long, value_name = "SECONDS", default_value_t = 8.0, value_parser = values::duration)]
    duration: f64,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write the report as .json, .csv or an .svg chart; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Say what changed between two JSON reports, beyond their noise
    #[arg(long, num_args = 2, value_names = ["A.json", "B.json"], conflicts_with_all = ["workload", "scene", "output", "json"])]
    compare: Vec<PathBuf>,
    #[command(flatten)]
    gpu: GpuArgs,
}

pub fn run(args: &BenchArgs) -> Result<()> {
    if let [before, after] = &args.compare[..] {
        let changes = compare::changes(&Report::load(before)?, &Report::load(after)?);
        return Ok(std::io::stdout().write_all(changes.as_bytes())?);
    }
    let files = args
        .output
        .iter()
        .map(|path| Ok((format_of(path)?, OutputFile::check(path, &args.scene)?)))
        .collect::<Result<Vec<_>>>()?;
    let report = measure_all(args)?;
    let printed = std::io::stdout()
        .write_all(if args.json { report.to_json() } else { text::table(&report) }.as_bytes());
    files.iter().try_for_each(|(format, file)| file.write_text(&format(&report)))?;
    Ok(printed?)
}

fn format_of(path: &std::path::Path) -> Result<fn(&Report) -> String> {
    Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => Report::to_json,
        Some("csv") => text::csv,
        Some("svg") => chart::svg,
        _ => bail!(WrongUsage(format!("{path:?} must end in .json, .csv or .svg"))),
    })
}

fn measure_all(args: &BenchArgs) -> Result<Report> {
    let mut wanted = args.workload.clone();
    wanted.extend(args.scene.is_some().then_some(Kind::Scene));
    if wanted.is_empty() {
        wanted.extend(
            Kind::value_variants()
                .iter()
                .filter(|kind| !matches!(kind, Kind::Scene | Kind::Convert)),
        );
    }
    let gpu = Gpu::new(&args.gpu.options())?;
    let mut report = Report::new(args, &gpu, &Renderer::new(&gpu, &args.gpu.settings())?);
    for group in GROUPS {
        let kinds: Vec<_> = group.iter().copied().filter(|kind| wanted.contains(kind)).collect();
        let measured = measure::group(args, &report.settings, &gpu, &kinds)?;
        report.ratios.extend(ratios::of_group(&measured));
        report.results.extend(measured.iter().filter_map(measure::Measured::to_result));
    }
    if wanted.contains(&Kind::Convert) {
        report.ratios.extend(convert::ratios(gpu.info().index, args.frames)?);
    }
    gpu.close()?;
    Ok(report)
}
