//! Recording frames into a command buffer that is someone else's.

use std::sync::Arc;

use ash::vk;

use super::engine::{DrawContext, EyeAttachments, EyeImage, EyePassInfo, OutputImage};
use super::late_latch::LateLatch;
use super::settings::Settings;
use super::stats::{FrameStats, Profiler};
use crate::frame::Stager;
use crate::gpu::{Commands, Error, Gpu, Result, Usage};
use crate::render::backend::{Backend, DrawRecorder};
use crate::render::baseline::technique::Technique;
use crate::render::composite::Output;
use crate::render::foveation::Foveation;
use crate::render::resources::EngineFrame;
use crate::render::shot::Shot;
use crate::render::software::clip_workaround::Workaround;
use crate::render::software::probe::{DriverFaults, MultiviewSupport};
use crate::render::software::quality::Quality;
use crate::render::software::{fitted_shadow, light_outlines};
use crate::render::state::RenderState;
use crate::render::views::CullingMargin;
use crate::stereo::StereoViews;

/// The renderer for an engine that has its own device and command buffers. It records, and never
/// submits or waits, apart from probing the driver when it is created.
///
/// It draws in a pass of its own, as below, or in the engine's by [`Self::record_uploads`].
/// `docs/embedding.md` lists its requirements, and `examples/5_embed` meets them all.
///
/// ```
/// use wheatstone::ash::vk::{self, ImageUsageFlags as Usage};
/// use wheatstone::gpu::{Error, Gpu};
/// use wheatstone::render::{EngineImage, Recorder, Settings, Shot};
/// use wheatstone::{glam::uvec2, scene::Scene, stereo::StereoViews};
///
/// /// The caller submits `commands`, and keeps the recorder until they have run.
/// unsafe fn first_frame(
///     gpu: &Gpu,
///     commands: vk::CommandBuffer,
///     headset: vk::Image,
///     views: StereoViews,
/// ) -> Result<Recorder, Error> {
///     let mut recorder = Recorder::new(gpu, &Settings::default())?;
///     let (format, size) = (vk::Format::R8G8B8A8_SRGB, uvec2(1832, 1920));
///     let described = EngineImage::new(headset, format, size, Usage::COLOR_ATTACHMENT);
///     let eyes = unsafe { recorder.eye_image(described) }?;
///     unsafe { recorder.record_eyes(commands, &Shot::new(&Scene::room()).views(views), &eyes) }?;
///     Ok(recorder)
/// }
/// ```
#[doc(alias("embed", "command buffer"))]
pub struct Recorder {
    pub(super) state: RenderState,
    pub(super) faults: DriverFaults,
    pub(in crate::render) profiler: Profiler,
    /// How many frames have been recorded.
    pub(super) frames: u64,
    pub(super) last_latch: Option<LateLatch>,
    /// Whether the last frame's eyes hold an anaglyph whole.
    pub(super) kept_an_anaglyph: bool,
    pub(super) has_warned: bool,
    #[cfg(feature = "hot-reload")]
    pub(super) watcher: Option<super::hot_reload::ShaderWatcher>,
}

impl Recorder {
    pub(super) fn open(gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let slots = settings.slots()?;
        let mut backend = Backend::new(&gpu.device, settings.profile(gpu)?, slots)?;
        if let Some(folder) = &settings.cache_folder {
            backend.pipelines.cache_in(folder)?;
        }
        let mut faults = DriverFaults::probe(&gpu.device, backend.quality.samples)?;
        let when = settings.clip_workaround;
        if when == Workaround::Always || faults.multiview == MultiviewSupport::NeedsWorkaround {
            backend.clip_workaround = when;
        }
        faults.falls_back &= when != Workaround::Never;
        if faults.falls_back {
            let name = &gpu.info().name;
            log::warn!("{name} draws multiview wrongly, so each eye gets a pass of its own");
        }
        let mut state = RenderState::new(backend);
        if state.backend.quality.level == Quality::Light {
            state.draw_canvases = light_outlines::draws;
            state.shadow_maps.fit_sun = fitted_shadow::fit;
        }
        Ok(Self {
            state,
            faults,
            profiler: Profiler::new(&gpu.device, slots)?,
            frames: 0,
            last_latch: None,
            kept_an_anaglyph: false,
            has_warned: false,
            #[cfg(feature = "hot-reload")]
            watcher: None,
        })
    }

    /// What probing the driver found.
    pub fn multiview_support(&self) -> MultiviewSupport {
        self.faults.multiview
    }

    /// Samples a pixel.
    pub fn msaa(&self) -> u32 {
        self.state.backend.quality.samples
    }

    /// What [`Quality::Auto`] came to, or else the quality that was asked for.
    pub fn quality(&self) -> Quality {
        self.state.backend.quality.level
    }

    /// What the newest frame that is known to have finished cost. That is the one recorded
    /// [`Settings::frames_in_flight`] frames before the last.
    #[doc(alias("timestamps", "profiling"))]
    pub fn stats(&self) -> Option<&FrameStats> {
        self.profiler.latest.as_ref()
    }

    /// What lets another thread do the copying for [`Self::upload`].
    pub fn stager(&self) -> Stager {
        self.state.resources.videos.stager()
    }

    /// As [`Self::upload`], for a frame that is on the GPU already. The next frame that is recorded
    /// copies it there, with no trip through the CPU.
    ///
    /// # Errors
    /// [`Error::ImageFormat`], [`Error::ImageUsage`] or [`Error::ImageSize`], or if a region does
    /// not fit.
    ///
    /// # Safety
    /// The images must be this device's, be as described and have the layers that are named. From
    /// the start of the next recorded frame to its end they must live, and be in
    /// `TRANSFER_SRC_OPTIMAL` with their contents visible to transfer reads on its queue.
    pub unsafe fn import(&mut self, source: &str, frame: &EngineFrame) -> Result<()> {
        self.state.resources.videos.import(&mut self.state.backend, source, frame)
    }

    /// Frees what was uploaded as `source`, once no frame in flight uses it.
    pub fn forget(&mut self, source: &str) {
        self.state.resources.videos.forget(&mut self.state.backend, source);
    }

    /// Makes whatever depth and multisampled images are needed to go with an engine's own.
    ///
    /// # Errors
    /// [`Error::ImageFormat`], [`Error::ImageUsage`] or [`Error::ImageSize`], or if the images do
    /// not match.
    ///
    /// # Safety
    /// The images must be this device's, be as described, and have a layer for each view.
    pub unsafe fn eye_target(&mut self, attachments: EyeAttachments) -> Result<EyeImage> {
        let eyes = EyeImage(Arc::new(attachments.target(&mut self.state.backend)?));
        // SAFETY: the images are alive. This makes the framebuffer now, not in the middle of a frame.
        unsafe { self.eye_pass_info(&eyes) }.map(|_| eyes)
    }

    /// What an engine needs to build pipelines for [`Self::record_eyes_with`].
    ///
    /// # Errors
    /// If the device fails.
    ///
    /// # Safety
    /// `eyes` must be this recorder's, and its images must still be alive.
    pub unsafe fn eye_pass_info(&mut self, eyes: &EyeImage) -> Result<EyePassInfo> {
        let routing = self.technique(Technique::Multiview).routing();
        let RenderState { backend, targets, .. } = &mut self.state;
        let views =
            routing.batches(&backend.device, eyes.0.color.desc.layers).next().unwrap_or_default();
        let desc = eyes.0.render_pass(&backend.device, Some(backend.quality.samples));
        let framebuffer = targets.framebuffer(backend, &eyes.0, desc, routing, &views)?;
        Ok(EyePassInfo::new(backend, &framebuffer))
    }

    /// Builds every pipeline that `shot` needs from any point of view, and stages its meshes and
    /// textures, so that no frame stalls for them. Upload a frame of each video first: pipelines
    /// depend on its format. `composite` is the picture that is to be made of the eyes, if any.
    ///
    /// # Errors
    /// Whatever recording the shot would give.
    ///
    /// # Safety
    /// The targets must be this recorder's, and their images must still be alive.
    #[doc(alias("prewarm", "precompile"))]
    pub unsafe fn build_pipelines(
        &mut self,
        shot: &Shot,
        eyes: &EyeImage,
        composite: Option<(&OutputImage, &Output)>,
    ) -> Result<()> {
        self.begin_frame();
        self.plan(&Shot { margin: CullingMargin::EVERYTHING, ..*shot }, &eyes.0)?;
        if let Some((target, output)) = composite {
            self.composite(&eyes.0, &target.0, output, self.frames)?;
        }
        Ok(())
    }

    /// As [`Self::record_eyes`], and calls `draw` at each [`DrawPhase`](crate::render::DrawPhase) of the eye
    /// pass for the engine to record draws of its own. They are not reflected and cast no shadows, and
    /// the scene then has no bloom or tone map.
    ///
    /// # Errors
    /// As for [`Self::record_eyes`], or if the shot's technique is not multiview, or it is
    /// foveated, a quilt or of [`Shot::many_views`].
    ///
    /// # Safety
    /// As for [`Self::record_eyes`]. `draw` must leave the render pass as it is, and use only
    /// pipelines that were built for [`Self::eye_pass_info`] and the phase's subpass.
    #[doc(alias("callback", "custom draw"))]
    pub unsafe fn record_eyes_with(
        &mut self,
        commands: vk::CommandBuffer,
        shot: &Shot,
        eyes: &EyeImage,
        mut draw: impl FnMut(&DrawContext),
    ) -> Result<()> {
        if shot.technique != Technique::Multiview {
            return Err(Error::Invalid("an engine can draw only in the multiview pass".into()));
        }
        if shot.foveation != Foveation::Off || !shot.is_pair() {
            let rule = "an engine can draw only in a pass of two whole eyes";
            return Err(Error::Invalid(rule.into()));
        }
        let shot = &Shot { has_engine_draws: true, ..*shot };
        // SAFETY: the caller makes the same promises.
        unsafe { self.record_for_engine(commands, shot, eyes, Some(&mut draw)) }
    }

    /// Replaces the eyes of the frame that was last recorded, reflections included. Culling, sorting
    /// and the shadow map stay as they were: past [`Shot::culling_margin`], things may be missing at
    /// the edge of the view.
    ///
    /// # Errors
    /// If no frame has been recorded, or it was drawn by MSVR or was not of two eyes, or a shot
    /// with these views would be refused. The frame then keeps the eyes that it has.
    ///
    /// # Safety
    /// That frame must not have been submitted yet.
    #[doc(alias("late pose", "reprojection"))]
    pub unsafe fn late_latch(&mut self, views: &StereoViews) -> Result<()> {
        let (slot, latch) = (self.last_slot(), self.last_latch.as_ref());
        let latch = latch.ok_or_else(|| Error::Invalid("no frame has been recorded".into()))?;
        latch.write(&mut self.state.backend.arena, slot, views)
    }

    /// Records the composite pass, which makes one picture of `eyes`. They must be, and stay, in
    /// `COLOR_ATTACHMENT_OPTIMAL`. `target` may start in any layout, and ends in that one.
    /// [`Shot::shown_as`] lets the eyes be drawn to suit `output`, which a quilt needs.
    ///
    /// # Errors
    /// [`Error::ImageUsage`] if `eyes` cannot be sampled, or [`Error::OutputSize`]. Nothing has been
    /// recorded then.
    ///
    /// # Safety
    /// As for [`Self::record_eyes`], and `target` too must be this recorder's. It counts as part of
    /// the frame last recorded, and must finish when that one must.
    #[doc(alias("anaglyph", "spectator", "mirror view"))]
    pub unsafe fn record_composite(
        &mut self,
        commands: vk::CommandBuffer,
        eyes: &EyeImage,
        target: &OutputImage,
        output: &Output,
    ) -> Result<()> {
        let output = &output.keeping_colors(self.kept_an_anaglyph);
        let composite = self.composite(&eyes.0, &target.0, output, self.frames.wrapping_sub(1))?;
        let (slot, backend) = (self.last_slot(), &mut self.state.backend);
        let is_timed = self.profiler.in_flight[slot].is_some();
        let timestamps = self.profiler.timestamps(slot).filter(|_| is_timed);
        timestamps.inspect(|timestamps| timestamps.resume(commands));
        // SAFETY: the caller promises both things that `Commands` needs.
        let commands = unsafe { Commands::new(&backend.device, commands) };
        let commands = &commands.timed(timestamps);
        let layouts = &backend.pipelines.layouts;
        let recorder = &mut DrawRecorder::new(commands, layouts, Default::default(), None);
        commands.transition(&[eyes.0.color], Usage::COLOR_TARGET, Usage::SAMPLED);
        commands.section(c"composite", || composite.record(recorder));
        commands.transition(&[eyes.0.color], Usage::SAMPLED, Usage::COLOR_TARGET);
        backend.deletion_queue.push((composite, eyes.0.clone()));
        Ok(())
    }

    /// Recompiles the shaders in `folder`, a copy of `shaders/`, whenever one of them changes. If
    /// any fails to compile, the old ones stay and [`Self::shader_error`] says why.
    ///
    /// # Safety
    /// What is saved there runs on the GPU unchecked, so it must keep to the inputs, bindings and
    /// constants of the shaders that the library was built with.
    #[cfg(feature = "hot-reload")]
    #[doc(alias = "hot reload")]
    pub unsafe fn watch_shaders(&mut self, folder: impl Into<std::path::PathBuf>) {
        self.watcher = Some(super::hot_reload::ShaderWatcher::new(folder.into()));
    }

    /// The compiler's message, with file and line, while the watched shaders do not compile.
    #[cfg(feature = "hot-reload")]
    pub fn shader_error(&self) -> Option<&str> {
        self.watcher.as_ref()?.error.as_deref()
    }
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Recorder")
            .field("quality", &self.quality())
            .field("msaa", &self.msaa())
            .field("frames", &self.frames)
            .finish_non_exhaustive()
    }
}
