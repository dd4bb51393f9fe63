//! What was measured of one technique on one workload, and what may be believed of it.

use std::time::Duration;

use wheatstone::render::{FrameStats, Technique};

use super::report::{Limit, Pass, TechniqueResult, WarmUp};
use super::statistics::Summary;
use super::workload::Kind;

/// No GPU clears two eyes and composites them in less.
const LEAST_GPU_TIME: Duration = Duration::from_nanos(500);
/// A wait this long is not just the cost of waking up.
const LONG_WAIT: Duration = Duration::from_millis(5);
/// One side is the limit if it takes this many times as long as the other.
const CLEARLY_LONGER: f64 = 1.2;

/// One frame that was drawn alone.
pub struct Sample {
    pub latency: Duration,
    pub upload: Duration,
    /// From submitting until the fence.
    pub waited: Duration,
    pub stats: FrameStats,
}

impl Sample {
    /// All that the CPU did for it.
    pub fn cpu(&self) -> Duration {
        self.upload + self.stats.prepare + self.stats.record
    }

    /// Its timestamps' time, or what is wrong with that. A software driver's threads may wait long
    /// for a core, which is no fault of its timestamps.
    pub fn gpu(&self, is_software: bool) -> Result<Duration, &'static str> {
        match self.stats.gpu() {
            _ if self.stats.passes.is_empty() => Err("the device has no timestamps"),
            time if time < LEAST_GPU_TIME => Err("the timestamps say that it took no time"),
            time if time > self.latency.mul_f64(1.05) => {
                Err("the timestamps say that it took longer than the whole frame")
            }
            time if !is_software && self.waited > LONG_WAIT.max(20 * time) => {
                Err("the timestamps account for under a twentieth of the wait")
            }
            time => Ok(time),
        }
    }

    /// The GPU's time, or failing that the wait for it.
    pub fn gpu_or_wait(&self, is_software: bool) -> Duration {
        self.gpu(is_software).unwrap_or(self.waited)
    }
}

pub fn milliseconds(times: impl Iterator<Item = Duration>) -> Summary {
    Summary::of(times.map(|time| time.as_secs_f64() * 1000.0))
}

/// What is measured besides the workloads as they were asked for, only to be compared with them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    AsAsked,
    TenthOfTheObjects,
    TenthOfThePixels,
    /// Two passes draw the same with the workaround as without, so that isolates its cost.
    WorkaroundForced,
    Unfoveated,
    /// Drawn without the renderer.
    Minimal,
}

/// What was measured while one renderer lived.
#[derive(Default)]
pub struct Stint {
    /// One for each round. All of a group's cases draw the same frames in a round.
    pub samples: Vec<Sample>,
    /// Likewise, the time from frame to frame with two in flight.
    pub intervals: Vec<Duration>,
}

pub struct Measured {
    pub kind: Kind,
    pub workload: String,
    pub views: u32,
    pub technique: Technique,
    pub variant: Variant,
    pub stints: Vec<Stint>,
    /// As RGBA.
    pub pictures: Vec<Vec<u8>>,
    pub memory_bytes: u64,
    pub is_software: bool,
    pub warm_up: WarmUp,
    pub note: Option<&'static str>,
}

impl Measured {
    fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.stints.iter().flat_map(|stint| &stint.samples)
    }

    /// Techniques may round an edge differently, but not in more than one pixel in 500.
    pub fn drew_the_same_as(&self, other: &Self) -> bool {
        self.pictures.iter().zip(&other.pictures).all(|(a, b)| {
            let (a, b) = (a.as_chunks::<4>().0, b.as_chunks::<4>().0);
            let differs =
                |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 8);
            a.len() == b.len() && a.iter().zip(b).filter(differs).count() <= a.len() / 500
        })
    }

    pub fn drew_nothing(&self) -> bool {
        self.pictures.iter().all(|picture| is_blank(picture))
    }

    /// Why no GPU time is given, which is when over a quarter of them cannot be right.
    pub fn gpu_refusal(&self) -> Option<&'static str> {
        let mut faults = self.samples().filter_map(|frame| frame.gpu(self.is_software).err());
        faults.nth(self.samples().count() / 4)
    }

    pub fn to_result(&self) -> Option<TechniqueResult> {
        let first = self.samples().next().filter(|_| self.variant == Variant::AsAsked)?;
        let summary = |time: &dyn Fn(&Sample) -> Duration| milliseconds(self.samples().map(time));
        let gpu_refusal = self.gpu_refusal();
        let is_believed =
            |frame: &&Sample| gpu_refusal.is_none() && frame.gpu(self.is_software).is_ok();
        let believed = || self.samples().filter(is_believed).map(|frame| &frame.stats);
        let mut passes: Vec<Pass> = Vec::new();
        for (name, _) in believed().flat_map(|stats| &stats.passes) {
            if passes.iter().all(|pass| pass.name != *name) {
                let gpu_ms = milliseconds(believed().map(|stats| {
                    stats.passes.iter().filter(|pass| pass.0 == *name).map(|pass| pass.1).sum()
                }));
                passes.push(Pass { name: (*name).into(), gpu_ms });
            }
        }
        let gpu = summary(&|frame| frame.gpu_or_wait(self.is_software));
        let intervals = self.stints.iter().flat_map(|stint| &stint.intervals);
        Some(TechniqueResult {
            workload: self.workload.clone(),
            technique: self.technique.name().into(),
            views: self.views,
            frames: self.samples().count(),
            upload_ms: Some(summary(&|frame| frame.upload)),
            prepare_ms: summary(&|frame| frame.stats.prepare),
            cpu_ms: summary(&|frame| frame.stats.record),
            gpu_ms: gpu_refusal.is_none().then(|| milliseconds(believed().map(FrameStats::gpu))),
            gpu_refusal: gpu_refusal.map(String::from),
            frame_ms: summary(&|frame| frame.latency),
            throughput_ms: Some(milliseconds(intervals.copied())),
            limit: Some(limit(summary(&Sample::cpu).median, gpu.median)),
            warm_up: Some(self.warm_up),
            passes,
            memory_bytes: self.memory_bytes,
            draws: first.stats.draws,
            triangles: first.stats.triangles,
            note: self.note.map(String::from),
        })
    }
}

/// Even a black picture is opaque.
pub fn is_blank(rgba: &[u8]) -> bool {
    rgba.chunks(4).any(|pixel| pixel[3] != u8::MAX)
}

pub fn limit(cpu: f64, gpu: f64) -> Limit {
    match (cpu > CLEARLY_LONGER * gpu, gpu > CLEARLY_LONGER * cpu) {
        (true, _) => Limit::Cpu,
        (_, true) => Limit::Gpu,
        _ => Limit::Both,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frames of 10 ms, of which the CPU works for 2 and waits for 8.
    fn result(gpu_microseconds: &[u64]) -> TechniqueResult {
        let [latency, upload, waited] = [10, 2, 8].map(Duration::from_millis);
        let samples = gpu_microseconds.iter().map(|&time| {
            let mut stats = FrameStats::default();
            stats.passes.push(("eyes", Duration::from_micros(time)));
            Sample { latency, upload, waited, stats }
        });
        let measured = Measured {
            kind: Kind::Room,
            workload: "room".into(),
            views: 2,
            technique: Technique::Multiview,
            variant: Variant::AsAsked,
            stints: vec![Stint { samples: samples.collect(), intervals: vec![waited] }],
            pictures: Vec::new(),
            memory_bytes: 0,
            is_software: false,
            warm_up: WarmUp::default(),
            note: None,
        };
        measured.to_result().unwrap()
    }

    #[test]
    fn gpu_times_that_cannot_be_right_are_refused_with_the_reason() {
        for (time, reason) in [(0, "no time"), (400_000, "longer than"), (150, "twentieth")] {
            let result = result(&[time, 7000, time, 7000]);
            assert!(result.gpu_ms.is_none() && result.passes.is_empty());
            assert!(result.gpu_refusal.unwrap().contains(reason));
            assert_eq!(result.limit, Some(Limit::Gpu));
        }
        assert_eq!(result(&[7000, 400_000, 7000, 7000]).gpu_ms.unwrap().p99, 7.0);
    }

    #[test]
    fn the_limit_is_the_side_that_takes_clearly_longer() {
        let limits = [1000, 2100, 7000].map(|time| result(&[time]).limit.unwrap());
        assert_eq!(limits, [Limit::Cpu, Limit::Both, Limit::Gpu]);
    }
}
