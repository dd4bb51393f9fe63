//! A headset with its GPU, and the drawing of one frame in it.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use glam::{Affine3A, UVec2};

use super::capture::{Capture, CopyPool, Framing};
use super::error::{Context, Result};
use super::eyes::Eyes;
use super::origin::Origin;
use super::pose::{self, EyePose};
use super::runtime::Runtime;
use super::session::{Frame, Session};
use super::validation::Validation;
use super::vulkan;
use crate::calibration::UploadTarget;
use crate::frame::{DepthFrame, Stager, StereoFrame};
use crate::gpu::{self, DeviceInfo, Gpu, GpuOptions, in_runtime};
use crate::render::{FrameStats, FramesInFlight, Settings, Shot};
use crate::stereo::Camera;

/// How long a runtime gets to fade out and end the session, once asked.
const EXIT_PATIENCE: Duration = Duration::from_secs(3);

/// How far a prediction of the head may change between culling and submitting.
const LATE_RADIANS: f32 = 0.05;
const LATE_METRES: f32 = 0.05;

/// The renderer for a headset: call [`Self::wait_frame`], then [`Self::draw`]. The
/// [module](super) has an example, and [`UploadTarget`] gives it video.
///
/// Poses are in *tracking space*: the viewer's room, in metres, with +Y up.
#[doc(alias = "openxr", alias = "vr", alias = "hmd")]
pub struct Headset {
    /// First, because dropping it waits for the GPU. The rest go from child to parent.
    frames: FramesInFlight,
    capture: Option<Capture>,
    copies: CopyPool,
    eyes: Eyes,
    session: Session,
    gpu: Gpu,
    runtime: Runtime,
    wanted_capture: Option<Framing>,
    /// Whether they were built for these sources, so that no turn of the head waits for a compiler.
    has_pipelines: bool,
    sources: HashSet<String>,
    /// A frame failed halfway, so nobody knows who has its images.
    failed: bool,
}

impl Headset {
    /// Connects to the active OpenXR runtime, and opens the GPU that its headset is on. Validation,
    /// if the options ask for it, is both OpenXR's and Vulkan's.
    ///
    /// # Errors
    /// If there is no loader, runtime or headset, each of which has its own variant.
    pub fn open(options: &GpuOptions, settings: &Settings) -> Result<Self> {
        let runtime = Runtime::connect(options.validate)?;
        let gpu = vulkan::open_gpu(&runtime, options)?;
        let frames = FramesInFlight::new(&gpu, settings)?;
        let session = Session::new(&runtime, &gpu.device)?;
        let [recommended, _] = runtime.eye_sizes()?;
        let eyes = Eyes::new(&session, recommended)?;
        Ok(Self {
            copies: CopyPool::new(),
            capture: None,
            wanted_capture: None,
            has_pipelines: false,
            sources: HashSet::new(),
            failed: false,
            frames,
            eyes,
            session,
            gpu,
            runtime,
        })
    }

    /// The headset's name and its runtime's.
    pub fn name(&self) -> &str {
        &self.runtime.name
    }

    /// The GPU that the runtime chose.
    pub fn device(&self) -> &DeviceInfo {
        self.gpu.info()
    }

    /// The size of each eye in pixels. It starts as the runtime recommends.
    pub fn eye_size(&self) -> UVec2 {
        self.eyes.size()
    }

    /// Makes each eye `scale` times as wide and as high as the runtime recommends, or as near to
    /// that as the runtime and the device allow. A change waits for the GPU.
    ///
    /// # Errors
    /// If `scale` is not above 0, or the runtime cannot make such images. The size is then as before.
    #[doc(alias("resolution", "supersampling", "render scale"))]
    pub fn set_eye_scale(&mut self, scale: f32) -> Result<()> {
        if scale.is_nan() || scale <= 0.0 {
            return Err(
                gpu::Error::Invalid(format!("the eyes cannot have a scale of {scale}")).into()
            );
        }
        let [recommended, largest] = self.runtime.eye_sizes()?;
        let largest = largest.min(UVec2::splat(self.device().max_image_side));
        let most = (largest.as_vec2() / recommended.as_vec2()).min_element();
        if scale > most {
            log::warn!("the eyes' scale is {most:.2}, which is the most that this headset allows");
        }
        let size = (recommended.as_vec2() * scale.min(most)).round().as_uvec2().max(UVec2::ONE);
        if size != self.eyes.size() {
            let eyes = Eyes::new(&self.session, size)?;
            self.gpu.device.wait_idle();
            in_runtime(|| self.eyes = eyes);
        }
        Ok(())
    }

    /// See [`Recorder::stats`](crate::render::Recorder::stats).
    pub fn stats(&self) -> Option<&FrameStats> {
        self.frames.recorder.stats()
    }

    /// See [`Recorder::watch_shaders`](crate::render::Recorder::watch_shaders).
    ///
    /// # Safety
    /// As for that.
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

    /// Waits until the runtime wants the next frame, or for a moment if it wants none. Returns
    /// `None` once the runtime has told the program to exit.
    ///
    /// # Errors
    /// [`Error::Lost`](super::Error::Lost) if the runtime has gone, or what validation has found.
    pub fn wait_frame(&mut self) -> Result<Option<Frame>> {
        self.session.wait_frame(&self.runtime)?;
        self.gpu.device.check_validation()?;
        self.runtime.validation.as_ref().map_or(Ok(()), Validation::check)?;
        Ok((!self.session.life_cycle.has_exited).then_some(self.session.frame))
    }

    /// Puts the viewer at a scene's camera, at true scale, facing its way but level. If the camera
    /// is 1 to 2.2 metres above y = 0, the real floor lies at y = 0; if not, the eyes start at the
    /// camera's own height. Which it is stays settled until [`Self::recenter`].
    pub fn tracking_to_world(&mut self, camera: &Camera) -> Affine3A {
        self.session.origin.tracking_to_world(camera, self.session.floor)
    }

    /// Makes the place and heading that the head has now those of the camera.
    pub fn recenter(&mut self) {
        self.session.origin = Origin::at(self.session.frame.head);
    }

    /// Draws the frame that [`Self::wait_frame`] gave, through the headset's eyes in place of the
    /// shot's own. Returns `false`, having done nothing, if that frame is not wanted.
    ///
    /// # Errors
    /// If the device or the runtime fails. Also if the shot is not valid, is by MSVR, or is instanced
    /// where a vertex shader cannot choose its layer; the frame may then be drawn with another shot.
    pub fn draw(&mut self, shot: &Shot, tracking_to_world: Affine3A) -> Result<bool> {
        if self.failed {
            return Err(gpu::Error::DeviceLost("draw after a failed frame").into());
        }
        let wanted = self.session.begun.filter(|_| self.session.frame.should_render);
        let poses = wanted.map(|time| self.session.locate_eyes(time)).transpose()?.flatten();
        let Some((time, poses)) = wanted.zip(poses) else {
            return self.session.end_frame(None).map(|()| false);
        };
        let (device, size) = (self.gpu.device.clone(), self.eyes.size());
        let copy = self.wanted_capture.map(|it| self.copies.take(&device, it, size));
        let copy = copy.transpose()?;

        let hidden = [0, 1].map(|eye| {
            Vec::from_iter(
                self.session.hidden_area[eye].iter().copied().map(poses[eye].to_screen()),
            )
        });
        let shot = shot
            .views(pose::stereo_views(poses, tracking_to_world))
            .head_tracked(true)
            .tone_map_video()
            .hidden_area([&hidden[0], &hidden[1]])
            .culling_margin(LATE_RADIANS, LATE_METRES);

        self.failed = true;
        let Self { frames, session, has_pipelines, .. } = self;
        let (target, color) = self.eyes.acquire(&device, &mut frames.recorder)?;
        let drawn = frames.submit(None, |recorder, commands| -> Result<[EyePose; 2]> {
            if !*has_pipelines {
                // SAFETY: the target is this recorder's, and its swapchains are alive.
                unsafe { recorder.build_pipelines(&shot, target, None) }?;
                *has_pipelines = true;
            }
            // SAFETY: `submit` has waited for this slot's last frame, and submits this one to the
            // device's one queue. The frames in flight are dropped before the images.
            unsafe { recorder.record_eyes(commands.raw, &shot, target) }?;
            copy.iter().for_each(|copy| copy.record_blit(commands, color, poses));

            // All the waiting and recording is over, so this is as late as poses can be read.
            let latest = session.locate_eyes(time)?.unwrap_or(poses);
            // SAFETY: the frame is submitted only when this closure has returned.
            unsafe { recorder.late_latch(&pose::stereo_views(latest, tracking_to_world)) }?;
            Ok(latest)
        })?;
        self.eyes.release(&device)?;
        self.failed = false;
        self.eyes.submit(&mut self.session, drawn?)?;

        if let Some(mut copy) = copy {
            self.wanted_capture = None;
            copy.submit_read_back()?;
            self.capture = Some(self.copies.lend(copy));
        }
        Ok(true)
    }

    /// Asks for a copy of the next frame's eyes for a flat screen: the largest part of them that has
    /// the shape of `size`, with no parallax at `convergence` metres. It is no larger than the eyes.
    pub fn request_capture(&mut self, size: UVec2, convergence: f32) {
        self.wanted_capture = Some(Framing::new(size, convergence));
    }

    /// The copy that was asked for, once its frame has been drawn. This never waits.
    pub fn take_capture(&mut self) -> Option<Capture> {
        self.capture.take()
    }

    /// Lets the runtime end the session in its own way, and closes the GPU. Dropping just leaves.
    ///
    /// # Errors
    /// If validation has found an error, or a [`Capture`] is still alive.
    pub fn close(mut self) -> Result<()> {
        if self.session.life_cycle.is_running() {
            self.session.raw.request_exit().context("ask to exit")?;
            let asked = Instant::now();
            while self.wait_frame()?.is_some() && asked.elapsed() < EXIT_PATIENCE {}
        }
        drop((self.frames, self.capture, self.copies));
        in_runtime(|| drop((self.eyes, self.session)));
        self.runtime.validation.as_ref().map_or(Ok(()), Validation::check)?;
        // Anything of ours would keep the device open, so what validation finds left is the runtime's.
        Ok(in_runtime(|| self.gpu.close())?)
    }
}

impl UploadTarget for Headset {
    fn upload(&mut self, source: &str, frame: &StereoFrame) -> gpu::Result<()> {
        self.has_pipelines &= !self.sources.insert(source.into());
        self.frames.recorder.upload(source, frame)
    }

    fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> gpu::Result<()> {
        self.frames.recorder.upload_depth(source, depth)
    }

    fn forget(&mut self, source: &str) {
        self.sources.remove(source);
        self.frames.recorder.forget(source);
    }

    fn stager(&self) -> Option<Stager> {
        Some(self.frames.recorder.stager())
    }
}

impl std::fmt::Debug for Headset {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Headset").field("name", &self.name()).finish_non_exhaustive()
    }
}
