//! The renderer that submits its own frames, to memory or to a window.

mod offscreen;
mod window;

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::passes::{
    CompositePass, DirectVideo, EyeTarget, OutputTarget, SampleStorage, YcbcrFormat, YcbcrImage,
    eye_image,
};
use super::recorder::Prepared;
use super::state::RenderState;
use super::technique::Framebuffers;
use super::tools::{CpuTimer, Readback};
use super::view::CullingMargin;
use super::{
    FRAMES_IN_FLIGHT, FrameStats, Image, Inspect, MultiviewSupport, Output, Quality, Recorder,
    Settings, Shot,
};
use crate::frame::{Color, DepthFrame, StereoFrame};
use crate::gpu::{self, Commands, Error, Gpu, Result, Submission, Surface};
use crate::stereo::{Anaglyph, Glasses, Mode};

/// What one frame in flight has to itself.
struct Slot {
    submission: Submission,
    readback: Option<Readback>,
    has_picture: bool,
    /// What the picture is, unless it is RGBA.
    ycbcr: Option<YcbcrFormat>,
}

/// Draws scenes, with two frames in flight.
///
/// ```
/// use wheatstone::glam::uvec2;
/// use wheatstone::gpu::{Gpu, GpuOptions};
/// use wheatstone::render::{Renderer, Settings, Shot};
/// use wheatstone::{scene::Scene, stereo::Mode};
///
/// let gpu = Gpu::new(&GpuOptions::default())?;
/// let mut renderer = Renderer::new(&gpu, &Settings::default())?;
/// let image = renderer.render(&Shot::new(&Scene::room()), uvec2(160, 90), &Mode::Sbs.into())?;
/// assert_eq!(image.size, uvec2(320, 90));
/// # Ok::<(), wheatstone::gpu::Error>(())
/// ```
pub struct Renderer {
    /// First, because dropping them waits for the GPU.
    slots: Vec<Slot>,
    recorder: Recorder,
    offscreen: Option<(Arc<OutputTarget>, gpu::Image)>,
    /// A target for each image of the swapchain with this identity.
    window: (u64, Vec<Arc<OutputTarget>>),
    pictures: VecDeque<Image>,
    ycbcr_pictures: VecDeque<YcbcrImage>,
    eye_size: UVec2,
    /// A submission failed, so images may not be in the layouts that the next frame would assume.
    failed: bool,
}

impl Renderer {
    /// A renderer on `gpu`.
    ///
    /// # Errors
    /// If the device fails, or does not support the settings.
    pub fn new(gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let slot = |index| {
            let submission = Submission::new(&gpu.device, &format!("frame slot {index}"))?;
            Ok(Slot { submission, readback: None, has_picture: false, ycbcr: None })
        };
        Ok(Self {
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            recorder: Recorder::new(gpu, settings)?,
            offscreen: None,
            window: Default::default(),
            pictures: VecDeque::new(),
            ycbcr_pictures: VecDeque::new(),
            eye_size: UVec2::ZERO,
            failed: false,
        })
    }

    /// What probing the driver found.
    pub fn multiview_support(&self) -> MultiviewSupport {
        self.recorder.multiview_support()
    }

    /// Samples a pixel.
    pub fn msaa(&self) -> u32 {
        self.recorder.msaa()
    }

    /// See [`Recorder::quality`].
    pub fn quality(&self) -> Quality {
        self.recorder.quality()
    }

    /// See [`Recorder::upload`], errors included.
    pub fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
        self.recorder.upload(source, frame)
    }

    /// See [`Recorder::upload_depth`], errors included.
    pub fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
        self.recorder.upload_depth(source, depth)
    }

    /// See [`Recorder::forget`].
    pub fn forget(&mut self, source: &str) {
        self.recorder.forget(source);
    }

    /// Draws one picture from eyes of `eye_size`, and waits for it.
    ///
    /// # Errors
    /// If the shot is not valid, a size is past the device's limits, or the device fails. The same
    /// goes for every method that draws or waits.
    pub fn render(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<Image> {
        self.submit(shot, eye_size, output)?;
        self.finish()?;
        Ok(self.pictures.pop_back().expect("a picture was just submitted"))
    }

    /// Starts a picture that [`Self::receive`] will give. Submit the next before receiving this
    /// one, and the GPU works while you do.
    pub fn submit(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
        self.draw_offscreen(shot, eye_size, output, None, true).map_err(Error::generalised)
    }

    /// The oldest picture that was submitted and not yet received, waiting for it if need be.
    pub fn receive(&mut self) -> Result<Option<Image>> {
        for slot in self.slots_oldest_first() {
            if self.pictures.is_empty() {
                self.collect(slot)?;
            }
        }
        Ok(self.pictures.pop_front())
    }

    /// As [`Self::submit`], for a video encoder: the GPU makes 4:2:0 Y'CbCr with the matrix and
    /// range of `color`, and only that is read back. [`Self::receive_ycbcr`] will give it.
    #[doc(alias("NV12", "YUV"))]
    pub fn submit_ycbcr(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        output: &Output,
        color: Color,
    ) -> Result<()> {
        let format = YcbcrFormat { size: output.mode.output_size(eye_size), color };
        self.draw_offscreen(shot, eye_size, output, Some(format), true)
    }

    /// As [`Self::receive`], for the pictures of [`Self::submit_ycbcr`].
    pub fn receive_ycbcr(&mut self) -> Result<Option<YcbcrImage>> {
        for slot in self.slots_oldest_first() {
            if self.ycbcr_pictures.is_empty() {
                self.collect(slot)?;
            }
        }
        Ok(self.ycbcr_pictures.pop_front())
    }

    /// Starts a frame that nobody will see, to time it.
    pub fn draw(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
        self.draw_offscreen(shot, eye_size, output, None, false).map_err(Error::generalised)
    }

    /// Draws to a window, with eyes of the size that the output's mode fits in it. Returns `false`
    /// if the window cannot take a frame just now.
    pub fn present(&mut self, surface: &mut Surface, shot: &Shot, output: &Output) -> Result<bool> {
        self.draw_to_window(surface, shot, output).map_err(Error::generalised)
    }

    /// Builds every pipeline that `shot` needs from any point of view, and stages its meshes and
    /// textures, so that no frame stalls for them. Upload a frame of each video first: pipelines
    /// depend on its format.
    ///
    /// # Errors
    /// Whatever drawing the shot would give, such as [`Error::ImageSize`].
    #[doc(alias("prewarm", "precompile"))]
    pub fn build_pipelines(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
        let target = self.offscreen_target(eye_size, output, None)?;
        let everything = Shot { margin: CullingMargin::EVERYTHING, ..*shot };
        self.prepare(&everything, eye_size, &target, output).map(drop)
    }

    /// See [`Recorder::watch_shaders`].
    ///
    /// # Safety
    /// As there.
    #[cfg(feature = "hot-reload")]
    pub unsafe fn watch_shaders(&mut self, folder: impl Into<std::path::PathBuf>) {
        // SAFETY: the caller makes the same promise.
        unsafe { self.recorder.watch_shaders(folder) }
    }

    /// See [`Recorder::shader_error`].
    #[cfg(feature = "hot-reload")]
    pub fn shader_error(&self) -> Option<&str> {
        self.recorder.shader_error()
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        self.slots_oldest_first().try_for_each(|slot| self.collect(slot))
    }

    /// What the newest frame that has been waited for cost.
    pub fn stats(&self) -> Option<&FrameStats> {
        self.recorder.stats()
    }

    fn slots_oldest_first(&self) -> impl Iterator<Item = usize> + use<> {
        let oldest = self.recorder.slot();
        (0..FRAMES_IN_FLIGHT).map(move |age| (oldest + age) % FRAMES_IN_FLIGHT)
    }

    /// Waits for a slot's frame, and takes its timings and its picture.
    fn collect(&mut self, index: usize) -> Result<()> {
        let slot = &mut self.slots[index];
        slot.submission.wait()?;
        self.recorder.profiler.collect(index)?;
        if let Some(readback) =
            slot.readback.as_mut().filter(|_| std::mem::take(&mut slot.has_picture))
        {
            let size = readback.desc.size;
            match slot.ycbcr {
                Some(format) => self.ycbcr_pictures.push_back(format.gather(readback.bytes())),
                None => self.pictures.push_back(Image { size, rgba: readback.bytes().to_vec() }),
            }
        }
        self.recorder.state.backend.device.check_validation()
    }

    /// Waits for the GPU and frees all that was waiting for it. Only a recorded frame does that
    /// otherwise, and a window that is being resized may go long without one.
    fn drain(&mut self) -> Result<()> {
        self.finish()?;
        self.recorder.state.backend.deletion_queue.flush();
        Ok(())
    }

    fn prepare(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        target: &Arc<OutputTarget>,
        output: &Output,
    ) -> Result<Prepared> {
        if self.failed {
            return Err(Error::DeviceLost("draw after a failed frame"));
        }
        if eye_size != self.eye_size {
            // The old targets go before the new ones come, so that only one set is ever held.
            self.drain()?;
            self.recorder.state.passes.eye.clear();
            self.eye_size = eye_size;
        }
        self.collect(self.recorder.slot())?;
        let started = CpuTimer::start();
        self.recorder.begin_frame();
        let eyes = self.eye_target(shot)?;
        self.recorder.state.resources.videos.begin_pass_through(unmixed_glasses(output));
        let frame = self.recorder.plan(shot, &eyes);
        let is_passed = self.recorder.state.resources.videos.end_pass_through();
        let anaglyph = if is_passed { Anaglyph::Color } else { output.anaglyph };
        let (mut frame, output) = (frame?, &Output { anaglyph, ..*output });
        let odd_turn = self.recorder.is_odd_frame();
        let RenderState { backend, resources, .. } = &mut self.recorder.state;
        let video = match target.ycbcr {
            Some(_) => DirectVideo::of(backend, resources, shot, eye_size)?,
            None => None,
        };
        let composite =
            CompositePass::new(&mut backend.pipelines, &eyes, target, output, odd_turn, video);
        frame.composite = Some(composite?);
        self.recorder.prepare(frame, started)
    }

    fn eye_target(&mut self, shot: &Shot) -> Result<Arc<EyeTarget>> {
        let RenderState { backend, passes, .. } = &mut self.recorder.state;
        let mut desc = eye_image(self.eye_size);
        desc.format = backend.quality.eye_format(shot.scene, shot.inspect != Inspect::Off);
        desc.usage |= Framebuffers::usage(backend, shot.technique);
        passes.eye.take(backend, "the eyes", desc, SampleStorage::Transient)
    }

    /// Records and submits a frame. `finish` records what becomes of the composited picture.
    fn record(
        &mut self,
        prepared: Prepared,
        semaphores: Option<[vk::Semaphore; 2]>,
        finish: impl FnOnce(&Commands, Option<&Readback>),
    ) -> Result<()> {
        let (started, index) = (CpuTimer::start(), self.recorder.slot());
        let Slot { submission, readback, .. } = &mut self.slots[index];
        let submitted = submission.submit(semaphores, |commands| {
            let finish = |commands: &Commands| finish(commands, readback.as_ref());
            self.recorder.record(commands, prepared, None, finish);
        });
        self.failed = submitted.is_err();
        if self.failed {
            self.recorder.profiler.in_flight[index] = None;
        }
        submitted.map(|()| self.recorder.set_record_time(started))
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Renderer").field(&self.recorder).finish()
    }
}

/// The glasses for which a video that is already an anaglyph can be shown as it is.
fn unmixed_glasses(output: &Output) -> Option<Glasses> {
    let keeps_color = matches!(output.anaglyph, Anaglyph::Dubois | Anaglyph::Color);
    (output.mode == Mode::Anaglyph && keeps_color && !output.swap_eyes).then_some(output.glasses)
}
