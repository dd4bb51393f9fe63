//! The renderer that submits its own frames, to memory or to a window.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use super::cpu_timer::CpuTimer;
use super::encoding;
use super::eye_pass::Samples;
use super::eye_target::{EyeTarget, eye_image};
use super::readback::Readback;
use super::recorder::Prepared;
use super::resolve::{OutputTarget, Resolve};
use super::{
    FRAMES_IN_FLIGHT, FrameStats, Image, MultiviewSupport, Output, Recorder, Settings, Shot,
};
use crate::frame::{DepthFrame, StereoFrame};
use crate::gpu::{
    self, Commands, Error, Gpu, ImageDesc, ImageRef, Result, Submission, Surface, Usage,
};

/// The semaphore that presenting waits for orders the rest.
const PRESENTED: Usage = Usage {
    stages: vk::PipelineStageFlags::BOTTOM_OF_PIPE,
    access: vk::AccessFlags::empty(),
    layout: vk::ImageLayout::PRESENT_SRC_KHR,
};

/// What one frame in flight has to itself.
struct Slot {
    submission: Submission,
    readback: Option<Readback>,
    has_picture: bool,
    /// `Some` from submitting until the frame is collected.
    stats: Option<FrameStats>,
}

struct Frame {
    prepared: Prepared,
    eyes: Arc<EyeTarget>,
    resolve: Resolve,
    prepare_time: Duration,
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
    pub(super) recorder: Recorder,
    offscreen: Option<(Arc<OutputTarget>, gpu::Image)>,
    /// A target for each image of the swapchain with this identity.
    window: (u64, Vec<Arc<OutputTarget>>),
    pictures: VecDeque<Image>,
    stats: Option<FrameStats>,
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
            Ok(Slot { submission, readback: None, has_picture: false, stats: None })
        };
        Ok(Self {
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            recorder: Recorder::new(gpu, settings)?,
            offscreen: None,
            window: Default::default(),
            pictures: VecDeque::new(),
            stats: None,
            failed: false,
        })
    }

    /// What probing the driver found.
    pub fn multiview_support(&self) -> MultiviewSupport {
        self.recorder.support
    }

    /// Samples a pixel.
    pub fn msaa(&self) -> u32 {
        self.recorder.resources.samples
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
        self.draw_offscreen(shot, eye_size, output, true)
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

    /// Starts a frame that nobody will see, to time it.
    pub fn draw(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
        self.draw_offscreen(shot, eye_size, output, false)
    }

    /// Draws to a window, with eyes of the size that the output's mode fits in it. Returns `false`
    /// if the window cannot take a frame just now.
    pub fn present(&mut self, surface: &mut Surface, shot: &Shot, output: &Output) -> Result<bool> {
        if !Arc::ptr_eq(&surface.device, &self.recorder.resources.device) {
            return Err(Error::Invalid("the surface belongs to another device".into()));
        }
        let before_present = surface.before_present.clone();
        let Some(swapchain) = surface.swapchain()? else { return Ok(false) };
        let resources = &mut self.recorder.resources;
        if self.window.0 != swapchain.identity {
            let targets = swapchain
                .images
                .iter()
                .map(|&image| OutputTarget::new(resources, image).map(Arc::new))
                .collect::<Result<_>>()?;
            resources
                .retired
                .push(std::mem::replace(&mut self.window, (swapchain.identity, targets)));
        }
        let image = swapchain.images[0];
        let frame = self.prepare(shot, output.mode.eye_size(image.desc.size), &image, output)?;
        // Last, because an acquired image has to be presented.
        let Some((index, semaphores)) = swapchain.acquire()? else { return Ok(false) };
        let target = self.window.1[index].clone();
        self.record(&frame, &target, Some(semaphores), |commands, _| {
            commands.transition(&[target.image], Usage::COLOR_TARGET, PRESENTED)
        })?;
        before_present.inspect(|notify| notify());
        swapchain.present(index)?;
        Ok(true)
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        self.slots_oldest_first().try_for_each(|slot| self.collect(slot))
    }

    /// What the newest frame that has been waited for cost.
    pub fn stats(&self) -> Option<&FrameStats> {
        self.stats.as_ref()
    }

    fn slots_oldest_first(&self) -> impl Iterator<Item = usize> + use<> {
        let oldest = self.recorder.slot();
        (0..FRAMES_IN_FLIGHT).map(move |age| (oldest + age) % FRAMES_IN_FLIGHT)
    }

    /// Waits for a slot's frame, and takes its timings and its picture.
    fn collect(&mut self, slot: usize) -> Result<()> {
        let slot = &mut self.slots[slot];
        slot.submission.wait()?;
        if let Some(stats) = slot.stats.take() {
            self.stats = Some(FrameStats { passes: slot.submission.gpu_times()?, ..stats });
        }
        if let Some(readback) =
            slot.readback.as_mut().filter(|_| std::mem::take(&mut slot.has_picture))
        {
            self.pictures
                .push_back(Image { size: readback.desc.size, rgba: readback.bytes().to_vec() });
        }
        self.recorder.resources.device.check_validation()
    }

    fn draw_offscreen(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        output: &Output,
        read_back: bool,
    ) -> Result<()> {
        let resources = &mut self.recorder.resources;
        let usage = ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSFER_SRC;
        let desc = ImageDesc::new(output.mode.output_size(eye_size), encoding::SRGB, usage);
        let target = match &self.offscreen {
            Some((target, image)) if image.desc == desc => target.clone(),
            _ => {
                let image = gpu::Image::new(&resources.device, "the output", desc)?;
                let target = Arc::new(OutputTarget::new(resources, *image)?);
                resources.retired.push(self.offscreen.replace((target.clone(), image)));
                target
            }
        };
        let frame = self.prepare(shot, eye_size, &target.image, output)?;
        let index = self.recorder.slot();
        let slot = &mut self.slots[index];
        if read_back && slot.readback.as_ref().is_none_or(|readback| readback.desc != desc) {
            slot.readback = Some(Readback::new(&self.recorder.resources.device, &desc)?);
        }
        self.record(&frame, &target, None, |commands, readback| {
            if let Some(readback) = readback.filter(|_| read_back) {
                commands.section(c"read-back", || readback.record(commands, &target.image));
            }
        })?;
        self.slots[index].has_picture = read_back;
        Ok(())
    }

    fn prepare(
        &mut self,
        shot: &Shot,
        eye_size: UVec2,
        target: &ImageRef,
        output: &Output,
    ) -> Result<Frame> {
        if self.failed {
            return Err(Error::DeviceLost("draw after a failed frame"));
        }
        self.collect(self.recorder.slot())?;
        let (started, recorder) = (CpuTimer::start(), &mut self.recorder);
        recorder.begin_frame();
        let mut desc = eye_image(eye_size);
        desc.format = encoding::eye_format(&recorder.resources, shot);
        if shot.technique.is_msvr() {
            desc.usage |= ImageUsage::TRANSFER_DST;
        }
        let eyes = recorder.resources.eye_target("the eyes", desc, Samples::Transient)?;
        let prepared = recorder.prepare(shot, &eyes)?;
        let resolve = Resolve::new(
            &mut recorder.resources.pipelines,
            &eyes,
            target,
            output,
            recorder.frame % 2 == 1,
        )?;
        Ok(Frame { prepared, eyes, resolve, prepare_time: started.elapsed() })
    }

    /// Records and submits a frame. `finish` records what becomes of the resolved picture.
    fn record(
        &mut self,
        frame: &Frame,
        target: &OutputTarget,
        semaphores: Option<[vk::Semaphore; 2]>,
        finish: impl FnOnce(&Commands, Option<&Readback>),
    ) -> Result<()> {
        let (started, slot) = (CpuTimer::start(), &mut self.slots[self.recorder.slot()]);
        let submitted = slot.submission.submit(semaphores, |commands| {
            let stats = self.recorder.record(commands, &frame.prepared);
            commands.section(c"resolve", || {
                frame.eyes.make_sampled(commands);
                frame.resolve.record(commands, target);
            });
            finish(commands, slot.readback.as_ref());
            FrameStats { draws: stats.draws + 1, triangles: stats.triangles + 1, ..stats }
        });
        self.failed = submitted.is_err();
        slot.stats = Some(FrameStats {
            prepare: frame.prepare_time,
            record: started.elapsed(),
            ..submitted?
        });
        Ok(())
    }
}
