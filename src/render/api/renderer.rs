//! The renderer that submits its own frames, to memory or to a window.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use super::cpu_timer::CpuTimer;
use super::settings::Settings;
use super::stats::FrameStats;
use super::steps::Planned;
use crate::frame::{Color, DepthFrame, Stager, StereoFrame};
use crate::gpu::{self, Error, Gpu, ImageDesc, ImageRef, Readback, Result, Surface, Usage};
use crate::render::composite::{Output, OutputTarget, YcbcrFormat};
use crate::render::draws::Inspect;
use crate::render::export::{direct_video, image::Image, ycbcr::YcbcrImage};
use crate::render::frame::Pass;
use crate::render::in_flight::FramesInFlight;
use crate::render::plan::Planner;
use crate::render::shot::Shot;
use crate::render::software::{probe::MultiviewSupport, quality::Quality};
use crate::render::state::RenderState;
use crate::render::targets::{Target, eye_image};
use crate::render::views::CullingMargin;

/// The semaphore that presenting waits for orders the rest.
const PRESENTED: Usage = Usage {
    stages: vk::PipelineStageFlags::BOTTOM_OF_PIPE,
    access: vk::AccessFlags::empty(),
    layout: vk::ImageLayout::PRESENT_SRC_KHR,
};

/// What a frame is read back as.
#[derive(Clone, Copy)]
pub enum Wanted {
    Rgba,
    /// A picture of each view.
    Layers,
    Ycbcr(YcbcrFormat),
}

/// Draws scenes, and submits the frames itself.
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
    /// First, because dropping it waits for the GPU.
    frames: FramesInFlight,
    /// For each slot: its buffer, and what that will hold when its frame has finished.
    readbacks: Vec<(Option<Readback>, Option<Wanted>)>,
    offscreen: Option<(Arc<OutputTarget>, gpu::Image)>,
    /// A target for each image of the swapchain with this identity.
    window: (u64, Vec<Arc<OutputTarget>>),
    pictures: VecDeque<Image>,
    ycbcr_pictures: VecDeque<YcbcrImage>,
    eye_size: UVec2,
}

impl Renderer {
    /// A renderer on `gpu`.
    ///
    /// # Errors
    /// If the device fails, or does not support the settings.
    pub fn new(gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let frames = FramesInFlight::new(gpu, settings)?;
        Ok(Self {
            readbacks: (0..frames.recorder.slot_count()).map(|_| (None, None)).collect(),
            frames,
            offscreen: None,
            window: Default::default(),
            pictures: VecDeque::new(),
            ycbcr_pictures: VecDeque::new(),
            eye_size: UVec2::ZERO,
        })
    }

    /// What probing the driver found.
    pub fn multiview_support(&self) -> MultiviewSupport {
        self.frames.recorder.multiview_support()
    }

    /// Samples a pixel.
    pub fn msaa(&self) -> u32 {
        self.frames.recorder.msaa()
    }

    /// See [`Recorder::quality`](crate::render::Recorder::quality).
    pub fn quality(&self) -> Quality {
        self.frames.recorder.quality()
    }

    /// See [`Recorder::upload`](crate::render::Recorder::upload), errors included.
    pub fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
        self.frames.recorder.upload(source, frame)
    }

    /// See [`Recorder::stager`](crate::render::Recorder::stager).
    pub fn stager(&self) -> Stager {
        self.frames.recorder.stager()
    }

    /// See [`Recorder::upload_depth`](crate::render::Recorder::upload_depth), errors included.
    pub fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
        self.frames.recorder.upload_depth(source, depth)
    }

    /// See [`Recorder::forget`](crate::render::Recorder::forget).
    pub fn forget(&mut self, source: &str) {
        self.frames.recorder.forget(source);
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

    /// Draws each view of `shot` at `size`, and waits for them. They are not composited.
    ///
    /// ```
    /// # use wheatstone::{glam::{Vec3, uvec2}, gpu::*, render::*, scene::Scene, stereo::*};
    /// # let gpu = Gpu::new(&GpuOptions::default())?;
    /// # let mut renderer = Renderer::new(&gpu, &Settings::default())?;
    /// let looking = |at| Rig::new(0.0, 1.0).views(&Camera::new(Vec3::ZERO, at), 1.0).eye(Eye::Left);
    /// let (scene, views) = (Scene::default(), [Vec3::X, Vec3::Z, Vec3::NEG_X].map(looking));
    /// let pictures = renderer.render_views(&Shot::new(&scene).many_views(&views), uvec2(16, 16))?;
    /// assert_eq!(pictures.len(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::render`], or if there are no views or more than the device has layers for.
    pub fn render_views(&mut self, shot: &Shot, size: UVec2) -> Result<Vec<Image>> {
        let started = self.begin_frame(size)?;
        let (planned, eyes) = self.plan_eyes(shot, ImageUsage::TRANSFER_SRC)?;
        let planned = self.frames.recorder.prepare(planned, started)?;
        self.record_and_read(planned, eyes.color, Wanted::Layers)?;
        self.finish()?;
        let earlier = self.pictures.len() - eyes.color.desc.layers as usize;
        Ok(self.pictures.split_off(earlier).into())
    }

    /// The oldest picture that was submitted and not yet received, waiting for it if need be.
    pub fn receive(&mut self) -> Result<Option<Image>> {
        self.collect_while(|renderer| renderer.pictures.is_empty())?;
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
        let format = YcbcrFormat { size: output.size(eye_size), color };
        self.draw_offscreen(shot, eye_size, output, Some(Wanted::Ycbcr(format)))
    }

    /// As [`Self::receive`], for the pictures of [`Self::submit_ycbcr`].
    pub fn receive_ycbcr(&mut self) -> Result<Option<YcbcrImage>> {
        self.collect_while(|renderer| renderer.ycbcr_pictures.is_empty())?;
        Ok(self.ycbcr_pictures.pop_front())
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

    /// See [`Recorder::watch_shaders`](crate::render::Recorder::watch_shaders).
    ///
    /// # Safety
    /// As there.
    #[cfg(feature = "hot-reload")]
    pub unsafe fn watch_shaders(&mut self, folder: impl Into<std::path::PathBuf>) {
        // SAFETY: the caller makes the same promise.
        unsafe { self.frames.recorder.watch_shaders(folder) }
    }

    /// See [`Recorder::shader_error`](crate::render::Recorder::shader_error).
    #[cfg(feature = "hot-reload")]
    pub fn shader_error(&self) -> Option<&str> {
        self.frames.recorder.shader_error()
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        self.collect_while(|_| true)
    }

    /// What the newest frame that has been waited for cost.
    pub fn stats(&self) -> Option<&FrameStats> {
        self.frames.recorder.stats()
    }

    pub(super) fn draw_offscreen(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        output: &Output,
        wanted: Option<Wanted>,
    ) -> Result<()> {
        let ycbcr = if let Some(Wanted::Ycbcr(format)) = wanted { Some(format) } else { None };
        let target = self.offscreen_target(eye_size, output, ycbcr)?;
        let planned = self.prepare(shot, eye_size, &target, output)?;
        match wanted {
            Some(wanted) => self.record_and_read(planned, target.image, wanted),
            None => self.record(planned, None),
        }
    }

    /// Ends the frame with a copy of `image` for the CPU.
    fn record_and_read(
        &mut self,
        mut planned: Planned,
        image: ImageRef,
        wanted: Wanted,
    ) -> Result<()> {
        let (slot, device) =
            (self.frames.recorder.slot(), &self.frames.recorder.state.backend.device);
        let readback = match &mut self.readbacks[slot].0 {
            Some(readback) if readback.desc == image.desc => readback,
            old => old.insert(Readback::new(device, &image.desc)?),
        };
        let copy = readback.copier(image, Usage::COLOR_TARGET);
        planned.passes.push(Pass::Custom(c"read-back", Box::new(move |it| copy(it.commands))));
        self.record(planned, None)?;
        self.readbacks[slot].1 = Some(wanted);
        Ok(())
    }

    fn offscreen_target(
        &mut self,
        eye_size: UVec2,
        output: &Output,
        ycbcr: Option<YcbcrFormat>,
    ) -> Result<Arc<OutputTarget>> {
        let RenderState { backend, composite_passes, .. } = &mut self.frames.recorder.state;
        let usage = ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSFER_SRC;
        let format = backend.quality.output_format(output.mode);
        let rgba = ImageDesc::new(output.size(eye_size), format, usage);
        let desc = ycbcr.map_or(rgba, |format| format.image(usage));
        if let Some((target, image)) = &self.offscreen
            && (image.desc, target.ycbcr) == (desc, ycbcr)
        {
            return Ok(target.clone());
        }
        let image = gpu::Image::new(&backend.device, "the output", desc)?;
        let target = composite_passes.target(&backend.device, *image, ycbcr)?;
        backend.deletion_queue.push(self.offscreen.replace((target.clone(), image)));
        Ok(target)
    }

    pub(super) fn draw_to_window(
        &mut self,
        surface: &mut Surface,
        shot: &Shot,
        output: &Output,
    ) -> Result<bool> {
        if !Arc::ptr_eq(&surface.device, &self.frames.recorder.state.backend.device) {
            return Err(Error::Invalid("the surface belongs to another device".into()));
        }
        let before_present = surface.before_present.clone();
        let Some(swapchain) = surface.swapchain()? else { return self.drain().map(|()| false) };
        if self.window.0 != swapchain.identity {
            self.drain()?;
            let RenderState { backend, composite_passes, .. } = &mut self.frames.recorder.state;
            let target = |&image| composite_passes.target(&backend.device, image, None);
            let targets = swapchain.images.iter().map(target).collect::<Result<_>>()?;
            self.window = (swapchain.identity, targets);
        }
        let any = self.window.1[0].clone();
        let eye_size = output.eye_size(any.image.desc.size);
        let mut planned = self.prepare(shot, eye_size, &any, output)?;
        // The swapchain has one spare semaphore, so only the newest frame may still be waiting on one.
        let older = self.frames.recorder.slot_count() - 1;
        self.frames.slots_oldest_first().take(older).try_for_each(|slot| self.collect(slot))?;
        // Last, because an acquired image has to be presented.
        let Some((index, semaphores)) = swapchain.acquire()? else {
            return self.drain().map(|()| false);
        };
        let target = &self.window.1[index];
        if let Some(Pass::Composite(composite)) = planned.passes.last_mut() {
            composite.target = target.clone();
        }
        planned.passes.push(Pass::Barrier(target.image, Usage::COLOR_TARGET, PRESENTED));
        self.record(planned, Some(semaphores))?;
        before_present.inspect(|notify| notify());
        swapchain.present(index)?;
        Ok(true)
    }

    fn collect_while(&mut self, is_wanted: fn(&Self) -> bool) -> Result<()> {
        let mut slots = self.frames.slots_oldest_first();
        slots.try_for_each(|slot| if is_wanted(self) { self.collect(slot) } else { Ok(()) })
    }

    /// Waits for a slot's frame, and takes its timings and its picture.
    fn collect(&mut self, slot: usize) -> Result<()> {
        self.frames.wait(slot)?;
        let (readback, wanted) = &mut self.readbacks[slot];
        if let Some((readback, wanted)) = readback.as_mut().zip(wanted.take()) {
            let (size, bytes) = (readback.desc.size, readback.bytes());
            match wanted {
                Wanted::Rgba => self.pictures.push_back(Image { size, rgba: bytes.to_vec() }),
                Wanted::Layers => {
                    let layers = bytes.chunks(4 * size.as_usizevec2().element_product());
                    self.pictures.extend(layers.map(|layer| Image { size, rgba: layer.to_vec() }));
                }
                Wanted::Ycbcr(format) => self.ycbcr_pictures.push_back(format.gather(bytes)),
            }
        }
        self.frames.recorder.state.backend.device.check_validation()
    }

    /// Waits for the GPU and frees all that was waiting for it. Only a recorded frame does that
    /// otherwise, and a window that is being resized may go long without one.
    fn drain(&mut self) -> Result<()> {
        self.finish()?;
        self.frames.recorder.state.backend.deletion_queue.flush();
        Ok(())
    }

    /// Waits for the next slot.
    fn begin_frame(&mut self, eye_size: UVec2) -> Result<CpuTimer> {
        self.frames.check()?;
        if eye_size != self.eye_size {
            // The old targets go before the new ones come, so that only one set is ever held.
            self.drain()?;
            self.frames.recorder.state.targets.clear();
            self.eye_size = eye_size;
        }
        self.collect(self.frames.recorder.slot())?;
        Ok(self.frames.recorder.begin_frame())
    }

    /// Plans the views of `shot`, to a target that also has `usage`.
    fn plan_eyes(&mut self, shot: &Shot, usage: ImageUsage) -> Result<(Planned, Arc<Target>)> {
        let recorder = &mut self.frames.recorder;
        let mut image = eye_image(self.eye_size, shot.view_count());
        image.format =
            recorder.state.backend.quality.eye_format(shot.scene, shot.inspect != Inspect::Off);
        image.usage |= usage;
        let technique = recorder.technique(shot.technique);
        let eyes =
            Planner::new(&mut recorder.state, &*technique).target("the eyes", image, false)?;
        Ok((recorder.plan(shot, &eyes)?, eyes))
    }

    /// Plans a frame up to its composite pass.
    fn prepare(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        target: &Arc<OutputTarget>,
        output: &Output,
    ) -> Result<Planned> {
        let (started, shot) = (self.begin_frame(eye_size)?, &shot.shown_as(output));
        let recorder = &mut self.frames.recorder;
        let (state, odd_turn) = (&mut recorder.state, recorder.frames % 2 == 1);
        if let Some(passes) =
            direct_video::passes(state, shot, eye_size, (target, output), odd_turn)?
        {
            return recorder.prepare(Planned { passes, ..Planned::default() }, started);
        }

        let (mut planned, eyes) = self.plan_eyes(shot, ImageUsage::empty())?;
        let (recorder, output) =
            (&mut self.frames.recorder, &output.keeping_colors(planned.keeps_an_anaglyph));
        let composite = recorder.composite(&eyes, target, output, recorder.frames)?;
        planned.passes.extend([Pass::MakeSampled(eyes), Pass::Composite(composite)]);
        recorder.prepare(planned, started)
    }

    fn record(&mut self, planned: Planned, semaphores: Option<[vk::Semaphore; 2]>) -> Result<()> {
        let started = CpuTimer::start();
        self.frames
            .submit(semaphores, |recorder, commands| recorder.record(commands, planned, None))?;
        self.frames.recorder.set_record_time(started);
        Ok(())
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Renderer").field(&self.frames.recorder).finish()
    }
}
