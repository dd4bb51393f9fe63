//! Timing a group of workloads, whose techniques take turns.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Foveation, Renderer, Technique};

use super::args::BenchArgs;
use super::case::Case;
use super::job::Job;
use super::minimal::Minimal;
use super::report::WarmUp;
use super::samples::{Measured, Sample, Stint, Variant};
use super::schedule::{Schedule, order};
use super::statistics::{Summary, has_settled};
use super::workload::Workload;
use crate::world::shortfall;

/// A run of frames in flight lasts about this long, and has at least two that are timed.
const BURST: Duration = Duration::from_millis(25);
/// In a stint, however short the frames are.
const MOST_ROUNDS: u32 = 200;
/// Speed is judged over stretches of at least this long while warming up.
const WARM_UP_STRETCH: Duration = Duration::from_millis(200);
/// Where on the camera's path the pictures are compared.
const COMPARED_FRAMES: [u32; 2] = [3, 17];

enum Contender {
    Renderer(Box<Case>),
    Minimal(Box<Minimal>),
}

impl Contender {
    fn start(&mut self, workload: &mut Workload) -> Result<()> {
        match self {
            Self::Renderer(case) => case.start(workload),
            Self::Minimal(minimal) => minimal.latency(workload, 0).map(drop),
        }
    }

    fn renew(&mut self, gpu: &Gpu, workload: &mut Workload) -> Result<()> {
        let mut successor = match self {
            Self::Renderer(case) => Self::Renderer(case.successor(gpu)?.into()),
            Self::Minimal(old) => Self::Minimal(Minimal::new(gpu, old.msaa, workload)?.into()),
        };
        successor.start(workload)?;
        *self = successor;
        Ok(())
    }

    fn latency(&mut self, workload: &mut Workload, frame: u32) -> Result<Sample> {
        match self {
            Self::Renderer(case) => case.latency(workload, frame),
            Self::Minimal(minimal) => minimal.latency(workload, frame),
        }
    }

    fn picture(&mut self, workload: &mut Workload, frame: u32) -> Result<Vec<u8>> {
        match self {
            Self::Renderer(case) => case.picture(workload, frame),
            Self::Minimal(minimal) => minimal.picture(workload, frame),
        }
    }
}

struct Entry {
    workload: usize,
    case: Contender,
    measured: Measured,
}

#[derive(Default)]
struct Group {
    workloads: Vec<Workload>,
    entries: Vec<Entry>,
    /// The next round, which is also its frame on the camera's path.
    round: u32,
}

pub fn group(
    args: &BenchArgs,
    gpu: &Gpu,
    jobs: &[Job],
    schedule: Schedule,
) -> Result<Vec<Measured>> {
    let names: Vec<_> = jobs.iter().map(Job::name).collect();
    let progress = ProgressBar::new_spinner().with_message(names.join(" and "));
    let mut group = Group::default();
    for job in jobs {
        progress.tick();
        group.add(gpu, job, args.techniques(), args.scene.as_deref())?;
    }
    if group.entries.is_empty() {
        return Ok(Vec::new());
    }
    let warm_up = group.warm_up(schedule.halved())?;
    for (nth, stint) in schedule.stints().enumerate() {
        progress.tick();
        if nth > 0 {
            group.renew(gpu)?;
        }
        group.time(stint)?;
    }
    progress.finish_and_clear();
    Ok(group.entries.into_iter().map(|entry| Measured { warm_up, ..entry.measured }).collect())
}

impl Group {
    fn add(
        &mut self,
        gpu: &Gpu,
        job: &Job,
        asked: &[Technique],
        own_scene: Option<&Path>,
    ) -> Result<()> {
        let mut scratch = Renderer::new(gpu, &job.settings)?;
        for (variant, techniques) in job.variants(asked, scratch.multiview_support()) {
            let job = job.varied(variant);
            // It shares the frames of the case that it is held against, or they would be less cached.
            if ![Variant::WorkaroundForced, Variant::Unfoveated, Variant::Minimal]
                .contains(&variant)
            {
                self.workloads.push(Workload::of(&job, own_scene, &mut scratch)?);
            }
            let index = self.workloads.len() - 1;
            let workload = &mut self.workloads[index];
            let is_plain_stereo = !workload.scene.rig.toe_in
                && job.foveation == Foveation::Off
                && job.quilt.is_none();
            for technique in techniques {
                let memory_before = gpu.memory_in_use();
                let mut case = if variant == Variant::Minimal {
                    Contender::Minimal(Minimal::new(gpu, scratch.msaa(), workload)?.into())
                } else {
                    let case = Case::new(gpu, &job.settings, technique, job.foveation)?;
                    Contender::Renderer(case.into())
                };
                match case.start(workload) {
                    Err(error) if technique.is_msvr() && !is_plain_stereo => {
                        log::warn!("{} is not timed by {technique}: {error}", job.name());
                        continue;
                    }
                    started => started?,
                }
                let memory_bytes = gpu.memory_in_use().saturating_sub(memory_before);
                let pictures = COMPARED_FRAMES.map(|frame| case.picture(workload, frame));
                let measured = Measured {
                    kind: job.kind,
                    workload: job.name(),
                    views: job.views(),
                    technique,
                    variant,
                    stints: Vec::new(),
                    pictures: pictures.into_iter().collect::<Result<_>>()?,
                    memory_bytes,
                    is_software: gpu.info().software,
                    warm_up: WarmUp::default(),
                    note: shortfall(technique, &workload.scene)
                        .or(job.overflow(technique, gpu.info().max_views)),
                };
                self.entries.push(Entry { workload: index, case, measured });
            }
        }
        Ok(())
    }

    /// Draws until the speed holds steady, as it does once the CPU and the GPU have chosen their
    /// clock rates; but for no longer than `at_most`.
    fn warm_up(&mut self, at_most: Schedule) -> Result<WarmUp> {
        let started = Instant::now();
        let (mut speeds, mut stretch, mut stretch_start) = (Vec::new(), 0, started);
        for round in at_most.rounds(1..=u32::MAX) {
            for Entry { workload, case, .. } in &mut self.entries {
                case.latency(&mut self.workloads[*workload], round)?;
            }
            stretch += 1;
            if stretch_start.elapsed() >= WARM_UP_STRETCH {
                speeds.push(f64::from(stretch) / stretch_start.elapsed().as_secs_f64());
                (stretch, stretch_start) = (0, Instant::now());
            }
            if has_settled(&speeds) {
                break;
            }
        }
        Ok(WarmUp { seconds: started.elapsed().as_secs_f64(), settled: has_settled(&speeds) })
    }

    /// One by one, so that each takes the memory that another has just left.
    fn renew(&mut self, gpu: &Gpu) -> Result<()> {
        for index in self.next_round() {
            let Entry { workload, case, .. } = &mut self.entries[index];
            case.renew(gpu, &mut self.workloads[*workload])?;
        }
        Ok(())
    }

    /// Half of a stint is for frames drawn alone, and half for bursts with two in flight.
    fn time(&mut self, schedule: Schedule) -> Result<()> {
        let mut stints: Vec<_> = self.entries.iter().map(|_| Stint::default()).collect();
        for _ in schedule.halved().rounds(1..=MOST_ROUNDS) {
            for index in self.next_round() {
                let Entry { workload, case, .. } = &mut self.entries[index];
                let workload = &mut self.workloads[*workload];
                stints[index].samples.push(case.latency(workload, self.round)?);
            }
        }

        let latencies = stints.iter().map(|stint| stint.samples[0].latency.as_secs_f64());
        let fitting = BURST.as_secs_f64() / Summary::of(latencies).median;
        let count = (fitting as u32).min(schedule.frames.unwrap_or(64)).max(2);
        let bursts = schedule.frames.map(|frames| frames.div_ceil(count));
        for _ in (Schedule { frames: bursts, ..schedule.halved() }).rounds(1..=MOST_ROUNDS) {
            for index in self.next_round() {
                let Entry { workload, case, measured } = &mut self.entries[index];
                let workload = &mut self.workloads[*workload];
                if let (Contender::Renderer(case), Variant::AsAsked | Variant::Unfoveated) =
                    (case, measured.variant)
                {
                    stints[index].intervals.push(case.interval(workload, self.round, count)?);
                }
            }
        }
        for (entry, stint) in self.entries.iter_mut().zip(stints) {
            entry.measured.stints.push(stint);
        }
        Ok(())
    }

    /// The entries' indices, in the order of their turns.
    fn next_round(&mut self) -> Vec<usize> {
        self.round += 1;
        order(self.round, self.entries.len())
    }
}
