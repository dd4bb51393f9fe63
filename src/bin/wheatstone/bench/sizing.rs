//! Making a workload just heavy enough that the part which it names is what limits it.

use std::path::Path;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Renderer, Technique};

use super::args::{BenchArgs, MOST_VIEWS};
use super::case::Case;
use super::job::Job;
use super::report::{Limit, Report, Settings, Size, Sizing};
use super::samples::{self, Sample, milliseconds};
use super::workload::{Kind, Workload};

const LEAST_SCALE: f32 = 0.01;
/// The named part must take this long, or the clock's noise would be measured with it.
const LEAST_MS: f64 = 3.0;
/// It must take this many times as long as a frame that is all but empty.
const OVER_AN_EMPTY_FRAME: f64 = 5.0;
/// It stops growing here, or too few frames would be timed.
const LONGEST_MS: f64 = 120.0;

/// The medians of a few frames, in milliseconds.
#[derive(Clone, Copy)]
struct Cost {
    cpu: f64,
    gpu: f64,
}

impl Cost {
    fn of(self, side: Limit) -> f64 {
        if side == Limit::Cpu { self.cpu } else { self.gpu }
    }
}

/// A report to take sizes from.
pub fn load(path: &Path) -> Result<Report> {
    let report = Report::load(path)?;
    let Settings { size: [width, height], views, .. } = report.settings;
    ensure!(
        (1..=MOST_VIEWS).contains(&views),
        "{path:?} has {views} views, and not 1 to {MOST_VIEWS}"
    );
    crate::options::values::size(&format!("{width}x{height}"))
        .map_err(|cause| anyhow::anyhow!("{path:?} has a size of {width}x{height}: {cause}"))?;
    for kind in <Kind as clap::ValueEnum>::value_variants() {
        let (name, Some((_, most))) = (kind.name(), kind.sizing()) else { continue };
        let scale = report.scale_of(&name);
        ensure!(
            (LEAST_SCALE..=most).contains(&scale),
            "{path:?} gives {name} a scale of {scale}, which is not from {LEAST_SCALE} to {most}"
        );
    }
    Ok(report)
}

/// `None` for a workload that has no scale.
pub fn choose(
    args: &BenchArgs,
    gpu: &Gpu,
    settings: &Settings,
    job: &Job,
    earlier: Option<&Report>,
) -> Result<Option<Size>> {
    let (workload, Some((side, most))) = (job.kind.name(), job.kind.sizing()) else {
        return Ok(None);
    };
    let earlier = earlier.filter(|report| {
        report.size_of(&workload).is_some()
            || report.results.iter().any(|row| row.workload == workload)
    });
    let (scale, chosen) = match (args.scale, earlier) {
        (Some(scale), _) => (scale, Sizing::Given),
        (_, Some(report)) => (report.scale_of(&workload), Sizing::Reused),
        _ => {
            let progress = ProgressBar::new_spinner().with_message(format!("sizing {workload}"));
            let mut scratch = Renderer::new(gpu, &job.settings)?;
            // Every stint takes some frames, however short the run.
            let longest_ms = if args.quick { LONGEST_MS / 3.0 } else { LONGEST_MS };
            let found = search(side, settings.scale / 8.0, most, longest_ms, |scale| {
                progress.tick();
                let mut workload = Workload::of(&Job { scale, ..job.clone() }, None, &mut scratch)?;
                cost(args, gpu, job, &mut workload)
            });
            progress.finish_and_clear();
            found?
        }
    };
    Ok(Some(Size { workload, scale, chosen }))
}

/// Doubles the scale until `side` is the limit, for the workload's own sake.
fn search(
    side: Limit,
    mut scale: f32,
    most: f32,
    longest_ms: f64,
    mut cost_at: impl FnMut(f32) -> Result<Cost>,
) -> Result<(f32, Sizing)> {
    let least = LEAST_MS.max(OVER_AN_EMPTY_FRAME * cost_at(0.0)?.of(side));
    loop {
        let cost = cost_at(scale)?;
        if cost.of(side) >= least && samples::limit(cost.cpu, cost.gpu) == side {
            return Ok((scale, Sizing::Fitted));
        }
        if 2.0 * scale > most || 2.0 * cost.cpu.max(cost.gpu) > longest_ms {
            return Ok((scale, Sizing::Capped));
        }
        scale *= 2.0;
    }
}

/// Under multiview, as the others ask more of the CPU and no less of the GPU.
fn cost(args: &BenchArgs, gpu: &Gpu, job: &Job, workload: &mut Workload) -> Result<Cost> {
    let mut case = Case::new(gpu, &job.settings, Technique::Multiview, job.foveation)?;
    case.start(workload)?;
    // An idle GPU runs slowly, which would make every workload seem heavy enough.
    let (started, seconds) = (std::time::Instant::now(), args.schedule().seconds / 50.0);
    while started.elapsed().as_secs_f64() < seconds.min(0.25) {
        case.run(workload, 0..2)?;
    }
    let frames = (0..3).map(|frame| case.latency(workload, frame)).collect::<Result<Vec<_>>>()?;
    let on_gpu = frames.iter().map(|frame| frame.gpu_or_wait(gpu.info().software));
    Ok(Cost {
        cpu: milliseconds(frames.iter().map(Sample::cpu)).median,
        gpu: milliseconds(on_gpu).median,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a device whose CPU and GPU each take a fixed time, and a time for each unit of scale.
    fn sized(side: Limit, cpu: [f64; 2], gpu: [f64; 2]) -> (f32, Sizing) {
        let cost_at = |scale: f32| {
            let [cpu, gpu] = [cpu, gpu].map(|[fixed, each]| fixed + each * f64::from(scale));
            Ok(Cost { cpu, gpu })
        };
        search(side, 1.0, 1000.0, LONGEST_MS, cost_at).unwrap()
    }

    #[test]
    fn a_workload_grows_until_its_own_part_is_the_limit_or_it_can_grow_no_more() {
        assert_eq!(sized(Limit::Gpu, [0.1, 0.0], [0.1, 0.1]), (32.0, Sizing::Fitted));
        assert_eq!(sized(Limit::Gpu, [0.1, 0.0], [2.0, 0.1]), (128.0, Sizing::Fitted));
        assert_eq!(sized(Limit::Cpu, [0.1, 1.0], [9.0, 0.1]), (16.0, Sizing::Fitted));
        assert_eq!(sized(Limit::Cpu, [0.1, 1.0], [0.1, 10.0]), (8.0, Sizing::Capped));
        assert_eq!(sized(Limit::Gpu, [0.1, 0.0], [0.0, 0.0]), (512.0, Sizing::Capped));
    }
}
