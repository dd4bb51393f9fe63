//! The steps that take a recorder through a frame: begin, plan, prepare and record.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::cpu_timer::CpuTimer;
use super::engine::{DrawContext, EyeImage};
use super::late_latch::LateLatch;
use super::recorder::Recorder;
use super::stats::FrameStats;
use crate::gpu::{Commands, Error, Result};
use crate::render::backend::{ArenaBinding, DrawRecorder, EngineDraws};
use crate::render::baseline::{self, technique::Technique};
use crate::render::composite::{CompositeInput, CompositePass, Output, OutputTarget};
use crate::render::eye_pass::Role;
use crate::render::frame::{self, Pass};
use crate::render::plan::{DrawViews, Planner};
use crate::render::shot::Shot;
use crate::render::state::RenderState;
use crate::render::targets::Target;
use crate::stereo::Eye;

/// A frame that has been planned. It need not be recorded.
#[derive(Default)]
pub struct Planned {
    pub passes: Vec<Pass>,
    pub keeps_an_anaglyph: bool,
    pub latch: Option<LateLatch>,
    /// Where its data went, and how long that took from the start of planning.
    pub prepared: (ArenaBinding, Duration),
}

impl Recorder {
    /// # Safety
    /// As for [`Self::record_eyes_with`].
    pub(super) unsafe fn record_for_engine(
        &mut self,
        commands: vk::CommandBuffer,
        shot: &Shot,
        eyes: &EyeImage,
        draw: Option<&mut dyn FnMut(&DrawContext)>,
    ) -> Result<()> {
        self.profiler.collect(self.slot())?;
        let started = self.begin_frame();
        let planned = self.plan(shot, &eyes.0)?;
        let planned = self.prepare(planned, started)?;
        let (started, device) = (CpuTimer::start(), self.state.backend.device.clone());
        self.state.backend.deletion_queue.push(eyes.0.clone());

        let mut engine = draw.zip(planned.latch.as_ref()).map(|(draw, latch)| {
            let (views, view_set) = (latch.engine_views, planned.prepared.0.set);
            let dynamic_offsets = [latch.engine_uniforms; 2];
            move |phase, first_view: u32| {
                let first_eye = Eye::BOTH[first_view as usize];
                draw(&DrawContext { phase, first_eye, views, view_set, dynamic_offsets })
            }
        });
        let engine = engine.as_mut().map(|engine| engine as EngineDraws);
        // SAFETY: the caller promises both things that `Commands` needs.
        self.record(&unsafe { Commands::new(&device, commands) }, planned, engine);
        self.set_record_time(started);
        Ok(())
    }

    /// One for each frame in flight.
    pub(in crate::render) fn slot_count(&self) -> usize {
        self.state.backend.frames_in_flight
    }

    /// The slot of the next frame.
    pub(in crate::render) fn slot(&self) -> usize {
        (self.frames % self.slot_count() as u64) as usize
    }

    pub(super) fn last_slot(&self) -> usize {
        (self.slot() + self.slot_count() - 1) % self.slot_count()
    }

    pub(super) fn technique(&self, technique: Technique) -> Box<dyn DrawViews> {
        baseline::choose(technique, &self.state.backend.device, &self.faults)
    }

    pub(super) fn begin_frame(&mut self) -> CpuTimer {
        let started = CpuTimer::start();
        #[cfg(feature = "hot-reload")]
        if let Some(shaders) = self.watcher.as_mut().and_then(|watcher| watcher.poll()) {
            let backend = &mut self.state.backend;
            backend.pipelines.replace_shaders(shaders, &mut backend.deletion_queue);
        }
        self.state.begin_frame();
        started
    }

    pub(super) fn warn_if_undriven(&mut self, shot: &Shot) {
        if !self.has_warned
            && let Some(setting) = shot.scene.undriven_setting()
        {
            self.has_warned = true;
            log::warn!("the scene's {setting} does nothing until a Calibrator updates the scene");
        }
    }

    pub(super) fn plan(&mut self, shot: &Shot, eyes: &Target) -> Result<Planned> {
        self.warn_if_undriven(shot);
        let technique = self.technique(shot.technique);
        let mut planner = Planner::new(&mut self.state, &*technique);
        let (views, layers) = (shot.view_count(), eyes.color.desc.layers);
        if views != layers {
            return Err(Error::Invalid(format!(
                "the shot has {views} views, and its target {layers}"
            )));
        }
        let viewpoint = shot.viewpoint(eyes.color.desc.size, eyes.convention)?;
        planner.shot(Role::Eyes, shot, &viewpoint, eyes)?;

        let Planner { passes, keeps_an_anaglyph, needs_two_places, .. } = planner;
        let arena = &mut self.state.backend.arena;
        let mut latch = LateLatch::new(arena, &viewpoint, eyes.convention, needs_two_places);
        latch.add_passes(&passes);
        Ok(Planned { passes, keeps_an_anaglyph, latch: Some(latch), ..Planned::default() })
    }

    /// The composite pass of the frame with this number.
    pub(super) fn composite(
        &mut self,
        eyes: &Target,
        target: &Arc<OutputTarget>,
        output: &Output,
        frame: u64,
    ) -> Result<CompositePass> {
        let (pipelines, input) = (&mut self.state.backend.pipelines, CompositeInput::of(eyes)?);
        CompositePass::new(pipelines, input, target, output, frame % 2 == 1)
    }

    /// Hands the planned frame's data to the next slot, whose last frame must have finished.
    pub(super) fn prepare(&mut self, planned: Planned, started: CpuTimer) -> Result<Planned> {
        let (slot, backend) = (self.slot(), &mut self.state.backend);
        let arena = backend.arena.flush(&backend.pipelines.layouts, slot)?;
        Ok(Planned { prepared: (arena, started.elapsed()), ..planned })
    }

    pub(super) fn record(
        &mut self,
        commands: &Commands,
        Planned { passes, keeps_an_anaglyph, latch, prepared: (arena, prepare) }: Planned,
        engine: Option<EngineDraws>,
    ) {
        let (slot, RenderState { backend, resources, .. }) = (self.slot(), &mut self.state);
        let timestamps = self.profiler.timestamps(slot);
        timestamps.inspect(|timestamps| timestamps.start(commands.raw));
        let commands = &commands.timed(timestamps);
        let engine = engine.map(|engine| engine as EngineDraws);
        let mut recorder = DrawRecorder::new(commands, &backend.pipelines.layouts, arena, engine);
        frame::record(&passes, &mut recorder, resources, &mut backend.deletion_queue);

        let counts = recorder.counts;
        self.profiler.in_flight[slot] = Some(FrameStats {
            frame: self.frames,
            prepare,
            draws: counts.draws,
            triangles: counts.triangles,
            culled: counts.culled,
            ..FrameStats::default()
        });
        backend.deletion_queue.end_frame(slot);
        self.frames += 1;
        (self.last_latch, self.kept_an_anaglyph) = (latch, keeps_an_anaglyph);
    }

    pub(super) fn set_record_time(&mut self, started: CpuTimer) {
        let slot = self.last_slot();
        if let Some(stats) = &mut self.profiler.in_flight[slot] {
            stats.record = started.elapsed();
        }
    }
}
