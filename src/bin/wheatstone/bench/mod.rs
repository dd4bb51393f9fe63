//! `wheatstone bench`: what multiview gains on this GPU. `docs/benchmark.md` gives the method.

mod answer;
mod args;
mod case;
mod conditions;
mod convert;
mod depth;
mod job;
mod measure;
mod minimal;
mod present;
mod ratios;
mod report;
mod samples;
mod scenes;
mod schedule;
mod score;
mod sizing;
mod skinned_model;
mod statistics;
mod upload;
mod verdict;
mod video;
mod workload;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use wheatstone::gpu::Gpu;
use wheatstone::render::Foveation;

pub use self::args::BenchArgs;
use self::job::Job;
use self::present::Format;
use self::report::Report;
use self::samples::Measured;
use self::schedule::Schedule;
use self::workload::Kind;
use crate::options::WrongUsage;
use crate::output_file::OutputFile;

/// The workloads of a group take turns frame by frame, so that they can be compared.
const GROUPS: &[&[Kind]] = &[
    &[Kind::Draws],
    &[Kind::Vertices],
    &[Kind::Skinned],
    &[Kind::Fragments],
    &[Kind::MonoVideo, Kind::StereoVideo],
    &[Kind::Flat, Kind::Room],
    &[Kind::LitRoom],
    &[Kind::Views],
    &[Kind::CubeShadows],
    &[Kind::Cascades],
    &[Kind::Foveation],
    &[Kind::Scene],
    &[Kind::Overhead],
];

pub fn run(args: &BenchArgs) -> Result<()> {
    if !args.compare.is_empty() {
        return compare(&args.compare, &args.output);
    }
    // Now, so that a bad scene is not found after minutes of measuring.
    let scene = args.scene.as_ref().map(wheatstone::scene::SceneFile::open).transpose()?;
    let read = || scene.iter().flat_map(|file| file.dependencies()).chain(&args.sizes_from);
    let files = args
        .output
        .iter()
        .map(|path| Ok((Format::of(path)?, OutputFile::check(path, read())?)))
        .collect::<Result<Vec<_>>>()?;
    drop(scene);
    let report = measure_all(args)?;
    let printed = std::io::stdout()
        .write_all(if args.json { report.to_json() } else { present::text(&report) }.as_bytes());
    files.iter().try_for_each(|(format, file)| file.write_text(&format.write(&report)))?;
    Ok(printed?)
}

fn compare(paths: &[PathBuf], pages: &[PathBuf]) -> Result<()> {
    let mut files = Vec::new();
    for page in pages {
        if Format::of(page).ok() != Some(Format::Html) {
            bail!(WrongUsage(format!("with --compare, {page:?} must end in .html")));
        }
        files.push(OutputFile::check(page, paths)?);
    }
    let mut reports = Vec::new();
    for (number, path) in (1..).zip(paths) {
        let mut report = Report::load(path)?;
        // An earlier release's words may claim more than its figures show.
        report.answer = answer::of(&report);
        // Its folder is left out, as the page may be posted. Two may then share a name.
        let name = path.file_name().unwrap_or_default().display();
        reports.push((format!("{number}: {name}"), report));
    }
    let named: Vec<_> = reports.iter().map(|(name, report)| (&**name, report)).collect();
    let printed = std::io::stdout().write_all(present::comparison(&named).as_bytes());
    files.iter().try_for_each(|file| file.write_text(&present::page(&named)))?;
    Ok(printed?)
}

fn measure_all(args: &BenchArgs) -> Result<Report> {
    let earlier = args.sizes_from.as_deref().map(sizing::load).transpose()?;
    let gpu = Gpu::new(&args.gpu.options())?;
    let mut report = conditions::empty_report(args, &gpu, earlier.as_ref())?;
    let views = report.settings.views;
    let named_for_two = GROUPS.concat().into_iter().any(|it| it.needs_two_eyes() && args.names(it));
    if views != 2 && (named_for_two || args.foveation != Foveation::Off) {
        bail!(WrongUsage(format!("foveation and overhead are for two views, and not {views}")));
    }
    for group in GROUPS {
        let mut jobs = Vec::new();
        for &kind in *group {
            // It takes a software driver many minutes, most of them to compile its shaders.
            let is_too_slow = kind == Kind::LitRoom && gpu.info().software && !args.names(kind);
            if args.wants(kind) && !is_too_slow && (views == 2 || !kind.needs_two_eyes()) {
                let mut job = Job::new(kind, args, &report.settings);
                let size = sizing::choose(args, &gpu, &report.settings, &job, earlier.as_ref())?;
                job.scale = size.as_ref().map_or(1.0, |size| size.scale);
                report.sizes.extend(size);
                jobs.push(job);
            }
        }
        measure_group(args, &gpu, &jobs, &mut report)?;
    }
    if args.wants(Kind::Score) {
        report.score = score::measure(&gpu, args.gpu.settings(), args.schedule())?;
        report.drew_nothing |= report.score.is_none();
    }
    if args.wants(Kind::Upload) {
        report.ratios.extend(upload::ratios(&gpu, &args.gpu.settings(), args.frames)?);
    }
    if args.wants(Kind::Convert) {
        report.ratios.extend(convert::ratios(gpu.info().index, args.frames)?);
    }
    if args.wants(Kind::Depth) {
        report.ratios.extend(depth::ratios(args.frames)?);
    }
    gpu.close()?;
    report.answer = answer::of(&report);
    Ok(report)
}

fn measure_group(args: &BenchArgs, gpu: &Gpu, jobs: &[Job], report: &mut Report) -> Result<()> {
    let mut measure = |jobs: &[Job], schedule| {
        let mut measured = measure::group(args, gpu, jobs, schedule)?;
        if report.drew_nothing {
            // Such a device's later pictures are whatever its memory last held.
            measured.iter_mut().for_each(|case| case.pictures.clear());
        }
        report.drew_nothing |= measured.iter().any(Measured::drew_nothing);
        report.ratios.extend(ratios::of_group(&measured));
        report.results.extend(measured.iter().filter_map(Measured::to_result));
        Ok(())
    };
    let each = args.schedule();
    match jobs {
        // One count at a time, as their targets together could fill the GPU's memory.
        [job] if job.kind == Kind::Views => {
            let mut counts = job.for_each_view_count(gpu.info().max_views).into_iter();
            counts.try_for_each(|job| measure(&[job], each.halved()))
        }
        _ => measure(jobs, Schedule { seconds: each.seconds * jobs.len() as f64, ..each }),
    }
}
