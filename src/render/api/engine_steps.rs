//! A frame whose eye pass is the engine's own: we record the uploads, and hand it lists of draws.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::cpu_timer::CpuTimer;
use super::engine_pass::EnginePass;
use super::late_latch::LateLatch;
use super::recorder::Recorder;
use super::steps::Planned;
use crate::gpu::{Commands, Device, Error, Result, extent};
use crate::render::backend::{
    ArenaBinding, DepthConvention, Draw, DrawRecorder, Layouts, SubpassBindings,
};
use crate::render::draws::{DrawBuilder, Step, steps};
use crate::render::eye_pass::Role;
use crate::render::foveation::Foveation;
use crate::render::plan::Planner;
use crate::render::shot::Shot;
use crate::render::state::RenderState;
use crate::render::uniforms::{self, SceneUniforms};
use crate::render::views::CullingMargin;
use crate::stereo::EyeView;

/// The draws of one [`Step`] in one frame. It can be sent to the thread that records its pass.
pub struct StepDraws {
    step: Step,
    draws: Vec<Draw>,
    bindings: SubpassBindings,
    arena: ArenaBinding,
    layouts: Arc<Layouts>,
    device: Arc<Device>,
}

impl StepDraws {
    /// Records the draws. The pipeline, descriptor sets, push constants, and vertex and index buffers
    /// are overwritten, and other dynamic state must be set again. The viewport and scissor are left
    /// at the whole size, with a depth range of 0 to 1.
    ///
    /// # Safety
    /// `commands` must be recording inside the pass that the step is for, which is at least of the
    /// size that was given. It is part of the frame that made this: it must run after that frame's
    /// uploads and before the next frame's, on the same queue, and finish when that frame must.
    pub unsafe fn record(&self, commands: vk::CommandBuffer) {
        // SAFETY: it is recording, and the recorder keeps what the draws use until the frame ends.
        let commands = &unsafe { Commands::new(&self.device, commands) };
        let mut recorder = DrawRecorder::new(commands, &self.layouts, self.arena, None);
        recorder.enter_subpass(self.bindings);
        commands.section(c"canvases", || self.draws.iter().for_each(|draw| recorder.draw(draw)));
        let whole = extent(self.bindings.size).into();
        commands.set_viewport(whole, whole);
    }
}

impl std::fmt::Debug for StepDraws {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("StepDraws").field(&self.step).finish()
    }
}

impl Recorder {
    /// Starts a frame whose passes are the engine's own, in place of [`Self::record_eyes`]. It
    /// records what has been uploaded, and any scene that a canvas shows. It returns the draws of
    /// each of `steps`, in that order, for views of `size` pixels.
    ///
    /// Steps draw the shot's canvases, without their borders, and nothing else of it. [`Self::stats`]
    /// leaves them out, since they are part of the engine's pass.
    ///
    /// ```
    /// use wheatstone::render::{EnginePass, Recorder, Shot, Step};
    /// use wheatstone::{ash::vk, glam::uvec2, gpu::Error, scene::Canvas, stereo::StereoViews};
    ///
    /// unsafe fn frame(
    ///     recorder: &mut Recorder,
    ///     commands: vk::CommandBuffer,
    ///     pass: &EnginePass,
    ///     views: StereoViews,
    /// ) -> Result<(), Error> {
    ///     let canvases = [Canvas::new("video")];
    ///     let (shot, size) = (Shot::of_canvases(&canvases, views), uvec2(1832, 1920));
    ///     let wanted = [(pass, Step::Film), (pass, Step::Planes)];
    ///     let steps = unsafe { recorder.record_uploads(commands, &shot, size, &wanted) }?;
    ///     // The engine begins its pass.
    ///     unsafe { steps[0].record(commands) };
    ///     // It draws what may enter the film.
    ///     unsafe { steps[1].record(commands) };
    ///     // It draws the rest of its world, and ends its pass.
    ///     Ok(())
    /// }
    /// ```
    ///
    /// # Errors
    /// If the shot is not valid or is foveated, a pass lacks what its step writes to or draws a view
    /// that the shot lacks, the passes and views differ in their depth convention, or the device
    /// fails. Nothing has been recorded then.
    ///
    /// # Safety
    /// As for [`Self::record_eyes`], and the passes must be this recorder's.
    #[doc(alias("vkCmdBeginRendering", "own pass"))]
    pub unsafe fn record_uploads(
        &mut self,
        commands: vk::CommandBuffer,
        shot: &Shot,
        size: UVec2,
        steps: &[(&EnginePass, Step)],
    ) -> Result<Vec<StepDraws>> {
        self.profiler.collect(self.slot())?;
        let started = self.begin_frame();
        let (planned, mut steps) = self.plan_steps(shot, size, steps)?;
        let planned = self.prepare(planned, started)?;
        steps.iter_mut().for_each(|step| step.arena = planned.prepared.0);

        let (started, device) = (CpuTimer::start(), self.state.backend.device.clone());
        // SAFETY: the caller promises both things that `Commands` needs.
        self.record(&unsafe { Commands::new(&device, commands) }, planned, None);
        self.set_record_time(started);
        Ok(steps)
    }

    /// As [`Self::build_pipelines`], for [`Self::record_uploads`].
    ///
    /// # Errors
    /// Whatever recording the shot would give.
    ///
    /// # Safety
    /// The passes must be this recorder's.
    pub unsafe fn build_step_pipelines(
        &mut self,
        shot: &Shot,
        size: UVec2,
        steps: &[(&EnginePass, Step)],
    ) -> Result<()> {
        self.begin_frame();
        self.plan_steps(&Shot { margin: CullingMargin::EVERYTHING, ..*shot }, size, steps).map(drop)
    }

    fn plan_steps(
        &mut self,
        shot: &Shot,
        size: UVec2,
        wanted: &[(&EnginePass, Step)],
    ) -> Result<(Planned, Vec<StepDraws>)> {
        self.state.backend.device.check_image_size("the engine's pass", size)?;
        if shot.foveation != Foveation::Off {
            return Err(Error::Invalid("an engine's own pass cannot be foveated from here".into()));
        }
        let convention = wanted.first().map(|(pass, _)| pass.convention()).unwrap_or_default();
        if wanted.iter().any(|(pass, _)| pass.convention() != convention) {
            return Err(Error::Invalid("a frame's passes must share a depth convention".into()));
        }
        self.warn_if_undriven(shot);
        // The planes are a step of their own.
        let shot = &shot.keep_filmed_depth();
        let viewpoint = shot.viewpoint(size, convention)?;
        viewpoint.views.iter().try_for_each(|view| check_convention(&view.matrices, convention))?;
        let technique = self.technique(shot.technique);
        let mut planner = Planner::new(&mut self.state, &*technique);
        let (canvases, surrounds) = planner.canvases(shot, &viewpoint)?;
        let Planner { passes, keeps_an_anaglyph, needs_two_places, .. } = planner;

        let RenderState { backend, resources, .. } = &mut self.state;
        let mut latch =
            LateLatch::new(&mut backend.arena, &viewpoint, convention, needs_two_places);
        let mut planned_steps = Vec::new();
        for &(pass, step) in wanted {
            let (views, unread) = (pass.views(viewpoint.count())?, &SceneUniforms::default());
            let view = uniforms::push(&mut backend.arena, unread, &viewpoint.views, views.clone());
            latch.add(Role::Eyes, view, &viewpoint.views, views);
            let builder = &mut DrawBuilder::new(backend, resources, &viewpoint, pass.info(step)?);
            planned_steps.push(StepDraws {
                step,
                draws: steps::draws(builder, step, &canvases, &surrounds)?,
                bindings: SubpassBindings { view, size, depth: convention, ..Default::default() },
                arena: ArenaBinding::default(),
                layouts: backend.pipelines.layouts.clone(),
                device: backend.device.clone(),
            });
        }
        let latch = Some(latch);
        Ok((Planned { passes, keeps_an_anaglyph, latch, ..Planned::default() }, planned_steps))
    }
}

/// `view` has been turned to reversed depth, in which the eye itself has a positive z in clip space.
fn check_convention(view: &EyeView, convention: DepthConvention) -> Result<()> {
    if (view.view_projection() * view.position().extend(1.0)).z > 0.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "the pass has {convention:?} depth and a view has the other kind: \
        see `PassFormats::depth_convention`"
    )))
}
