//! One number for the device's speed. Its work is the same on every device, whatever the flags say.

use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use wheatstone::glam::UVec2;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Foveation, Quality, Settings, Technique};
use wheatstone::scene::Scene;

use super::case::Case;
use super::report::{Score, ScorePart};
use super::samples::is_blank;
use super::schedule::Schedule;
use super::statistics::Estimate;
use super::workload::Workload;
use super::{scenes, skinned_model};

/// Scores compare only within a version. Raise it when a constant or a scene below changes.
const VERSION: u32 = 1;
const EYE_SIZE: UVec2 = UVec2::new(1280, 720);
const POINTS_A_FRAME_A_SECOND: f64 = 100.0;
/// In each stint, a part is drawn for about this long.
const TURN: Duration = Duration::from_millis(150);

/// As heavy as they can be while a software driver still gets through them in a quick run.
fn scenes() -> Result<[(&'static str, Scene); 4]> {
    Ok([
        ("draws", scenes::draws(10_000)),
        ("vertices", scenes::vertices(1000)),
        ("skinned", scenes::crowd(skinned_model::tentacle()?, 50)),
        ("fragments", scenes::fragments(4)),
    ])
}

struct Part {
    name: &'static str,
    workload: Workload,
    case: Case,
    frames_in_a_turn: u32,
    /// Frames a second, in each stint.
    rates: Vec<f64>,
}

/// `None` if the device draws nothing, however fast it does that.
pub fn measure(gpu: &Gpu, settings: Settings, schedule: Schedule) -> Result<Option<Score>> {
    let progress = ProgressBar::new_spinner().with_message("score");
    let settings = settings.quality(Quality::Full).msaa(1);
    let mut parts = Vec::new();
    for (name, scene) in scenes()? {
        progress.tick();
        let mut workload = Workload::new(scene, EYE_SIZE);
        let mut case = Case::new(gpu, &settings, Technique::Multiview, Foveation::Off)?;
        if is_blank(&case.picture(&mut workload, 0)?) {
            progress.finish_and_clear();
            return Ok(None);
        }
        let frames_in_a_turn = frames_in_a_turn(&mut case, &mut workload)?;
        parts.push(Part { name, workload, case, frames_in_a_turn, rates: Vec::new() });
    }

    let mut points = Vec::new();
    for _ in schedule.stints() {
        progress.tick();
        let rates = parts.iter_mut().map(|part| part.take_turn(gpu));
        points.push(POINTS_A_FRAME_A_SECOND * geometric_mean(&rates.collect::<Result<Vec<_>>>()?));
    }
    progress.finish_and_clear();
    let parts = parts.into_iter().map(Part::finish).collect::<Result<_>>()?;
    Ok(Some(Score { version: VERSION, points: Estimate::of(points.into_iter()), parts }))
}

/// Finding it also brings the GPU up to speed.
fn frames_in_a_turn(case: &mut Case, workload: &mut Workload) -> Result<u32> {
    // The first frame builds pipelines.
    case.run(workload, 0..1)?;
    let mut frames = 1;
    while case.run(workload, 0..frames)? < TURN / 2 {
        frames *= 2;
    }
    Ok(frames)
}

impl Part {
    /// Returns its frames a second, with a new renderer.
    fn take_turn(&mut self, gpu: &Gpu) -> Result<f64> {
        let (mut case, frames) = (self.case.successor(gpu)?, self.frames_in_a_turn);
        case.run(&mut self.workload, 0..frames.div_ceil(2))?;
        let rate = f64::from(frames) / case.run(&mut self.workload, 0..frames)?.as_secs_f64();
        self.case = case;
        self.rates.push(rate);
        Ok(rate)
    }

    fn finish(mut self) -> Result<ScorePart> {
        let stats = self.case.latency(&mut self.workload, 0)?.stats;
        Ok(ScorePart {
            name: self.name.into(),
            frames_a_second: Estimate::of(self.rates.into_iter()),
            draws: stats.draws,
            triangles: stats.triangles,
        })
    }
}

/// Twice the speed in any one part then counts alike.
fn geometric_mean(values: &[f64]) -> f64 {
    values.iter().product::<f64>().powf(1.0 / values.len() as f64)
}
