//! Timing a group of workloads, whose techniques take turns.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;
use wheatstone::glam::UVec2;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Foveation, MultiviewSupport, Renderer, Technique, Workaround};

use super::args::BenchArgs;
use super::case::Case;
use super::minimal::Minimal;
use super::report::{Size, WarmUp};
use super::samples::{Measured, Sample, Variant};
use super::statistics::{ENOUGH_SAMPLES, Summary, has_settled};
use super::workload::{Kind, Workload};
use crate::world::shortfall;

/// However long they take, or short.
const LATENCY_ROUNDS: RangeInclusive<u32> = 8..=2000;
const THROUGHPUT_ROUNDS: RangeInclusive<u32> = ENOUGH_SAMPLES as u32..=200;
/// A run of frames in flight lasts about this long, and has at least two that are timed.
const BURST: Duration = Duration::from_millis(25);
/// Speed is judged over stretches of at least this long while warming up.
const WARM_UP_STRETCH: Duration = Duration::from_millis(200);
/// Where on the camera's path the pictures are compared.
const COMPARED_FRAMES: [u32; 2] = [3, 17];

enum Contender {
    Renderer(Box<Case>),
    Minimal(Box<Minimal>),
}

impl Contender {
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
}

pub fn group(
    args: &BenchArgs,
    gpu: &Gpu,
    eye_size: UVec2,
    kinds: &[(Kind, Option<Size>)],
) -> Result<Vec<Measured>> {
    let names: Vec<_> = kinds.iter().map(|(kind, _)| kind.name()).collect();
    let progress = ProgressBar::new_spinner().with_message(names.join(" and "));
    let mut group = Group::default();
    for (kind, size) in kinds {
        progress.tick();
        group.add(args, gpu, *kind, eye_size, size.as_ref().map_or(1.0, |size| size.scale))?;
    }
    if group.entries.is_empty() {
        return Ok(Vec::new());
    }
    let seconds = args.duration * kinds.len() as f64 / 2.0;
    let warm_up = group.warm_up(args.frames, seconds)?;

    for round in rounds(args.frames, LATENCY_ROUNDS, seconds) {
        progress.tick();
        for index in order(round, group.entries.len()) {
            let Entry { workload, case, measured } = &mut group.entries[index];
            measured.samples.push(case.latency(&mut group.workloads[*workload], round)?);
        }
    }

    let latencies = group.entries.iter().map(|entry| entry.measured.samples[0].latency);
    let typical = Summary::of(latencies.map(|time| time.as_secs_f64())).median;
    let count = ((BURST.as_secs_f64() / typical) as u32).clamp(2, args.frames.unwrap_or(64).max(2));
    let least = *THROUGHPUT_ROUNDS.start();
    let bursts =
        args.frames.map(|frames| if frames < least { 1 } else { (frames / count).max(least) });
    for round in rounds(bursts, THROUGHPUT_ROUNDS, seconds) {
        progress.tick();
        for index in order(round, group.entries.len()) {
            let Entry { workload, case, measured } = &mut group.entries[index];
            let workload = &mut group.workloads[*workload];
            if let (Contender::Renderer(case), Variant::AsAsked) = (case, measured.variant) {
                measured.intervals.push(case.interval(workload, round * count, count)?);
            }
        }
    }
    progress.finish_and_clear();
    Ok(group.entries.into_iter().map(|entry| Measured { warm_up, ..entry.measured }).collect())
}

impl Group {
    fn add(
        &mut self,
        args: &BenchArgs,
        gpu: &Gpu,
        kind: Kind,
        size: UVec2,
        scale: f32,
    ) -> Result<()> {
        let mut scratch = Renderer::new(gpu, &args.renderer_settings())?;
        for (variant, techniques) in variants(args, kind, scratch.multiview_support()) {
            let (mut size, mut scale, mut settings) = (size, scale, args.renderer_settings());
            // The minimal renderer has none to be compared with.
            let mut foveation =
                if kind == Kind::Overhead { Foveation::Off } else { args.foveation };
            match variant {
                Variant::AsAsked | Variant::Minimal => {}
                Variant::Unfoveated => foveation = Foveation::Off,
                Variant::TenthOfTheObjects => scale /= 10.0,
                Variant::TenthOfThePixels => {
                    size = (size.as_vec2() / 10f32.sqrt()).round().as_uvec2().max(UVec2::ONE)
                }
                Variant::WorkaroundForced => {
                    settings = settings.clip_workaround(Workaround::Always)
                }
            }
            // It shares the frames of the case that it is held against, or they would be less cached.
            if ![Variant::WorkaroundForced, Variant::Unfoveated, Variant::Minimal]
                .contains(&variant)
            {
                let own_scene = args.scene.as_deref();
                self.workloads.push(Workload::new(kind, size, scale, own_scene, &mut scratch)?);
            }
            let index = self.workloads.len() - 1;
            let workload = &mut self.workloads[index];
            for technique in techniques {
                let made = match variant {
                    Variant::Minimal => Minimal::new(gpu, scratch.msaa(), workload)
                        .map(|minimal| (0, Contender::Minimal(minimal.into()))),
                    _ => Case::new(gpu, &settings, (technique, foveation), workload)
                        .map(|case| (case.memory_bytes, Contender::Renderer(case.into()))),
                };
                let (memory_bytes, mut case) = match made {
                    Err(error)
                        if technique.is_msvr()
                            && (workload.scene.rig.toe_in || foveation != Foveation::Off) =>
                    {
                        log::warn!("{error}");
                        continue;
                    }
                    made => made?,
                };
                let pictures = COMPARED_FRAMES.map(|frame| case.picture(workload, frame));
                let measured = Measured {
                    kind,
                    technique,
                    variant,
                    samples: Vec::new(),
                    intervals: Vec::new(),
                    pictures: pictures.into_iter().collect::<Result<_>>()?,
                    memory_bytes,
                    is_software: gpu.info().software,
                    warm_up: WarmUp::default(),
                    note: shortfall(technique, &workload.scene),
                };
                self.entries.push(Entry { workload: index, case, measured });
            }
        }
        Ok(())
    }

    /// Draws until the speed holds steady, as it does once the CPU and the GPU have chosen their
    /// clock rates; but for no more frames or seconds than will be timed.
    fn warm_up(&mut self, frames: Option<u32>, seconds: f64) -> Result<WarmUp> {
        let started = Instant::now();
        let (mut speeds, mut stretch, mut stretch_start) = (Vec::new(), 0, started);
        for round in rounds(frames, 1..=u32::MAX, seconds) {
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
}

/// Exactly `count` rounds, or else as many as fit in `seconds` and in `limits`.
fn rounds(
    count: Option<u32>,
    limits: RangeInclusive<u32>,
    seconds: f64,
) -> impl Iterator<Item = u32> {
    let (started, limits) = (Instant::now(), count.map_or(limits, |count| count..=count));
    (0..*limits.end()).take_while(move |round| {
        round < limits.start() || started.elapsed().as_secs_f64() < seconds
    })
}

/// A new order each round, the same in every run, so that none always follows the same other.
fn order(round: u32, count: usize) -> Vec<usize> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|index| BuildHasherDefault::<DefaultHasher>::new().hash_one((round, index)));
    order
}

fn variants(
    args: &BenchArgs,
    kind: Kind,
    support: MultiviewSupport,
) -> Vec<(Variant, Vec<Technique>)> {
    let asked = |all: &[Technique]| {
        all.iter().copied().filter(|technique| args.technique.contains(technique)).collect()
    };
    if kind == Kind::Overhead {
        return [Variant::AsAsked, Variant::Minimal]
            .map(|variant| (variant, vec![Technique::Multiview]))
            .into();
    }
    let mut variants = vec![(Variant::AsAsked, asked(Technique::ALL))];
    if args.foveation != Foveation::Off {
        variants.push((Variant::Unfoveated, asked(&[Technique::Multiview])));
    }
    if kind == Kind::Room && support == MultiviewSupport::NeedsWorkaround {
        variants.push((Variant::WorkaroundForced, asked(&[Technique::TwoPass])));
    }
    if kind == Kind::Draws {
        variants.push((Variant::TenthOfTheObjects, asked(&[Technique::Multiview])));
    }
    if kind == Kind::Room {
        variants.push((Variant::TenthOfThePixels, asked(&[Technique::Multiview])));
    }
    variants
}
