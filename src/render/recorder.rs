//! Recording the uploads, the eye pass and the resolve into a command buffer.

use std::sync::Arc;

use ash::vk::{self, FormatFeatureFlags as Feature, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use super::arena::ArenaBinding;
use super::draw::DrawRecorder;
use super::eye_pass::Samples;
use super::eye_target::EyeTarget;
use super::plan::Plan;
use super::resolve::{OutputTarget, Resolve};
use super::resources::Resources;
use super::{
    FRAMES_IN_FLIGHT, FrameStats, MultiviewSupport, Output, Settings, Shot, Technique, Workaround,
};
use crate::frame::{DepthFrame, StereoFrame};
use crate::gpu::{Commands, Error, Gpu, ImageDesc, ImageRef, Result, Usage};

/// Describes an image that an engine owns: 2D, optimally tiled, with one sample a pixel.
#[derive(Clone, Copy, Debug)]
pub struct EngineImage(vk::Image, ImageDesc);

impl EngineImage {
    /// An image as it was created. Only its top mipmap level is touched.
    pub fn new(image: vk::Image, format: vk::Format, size: UVec2, usage: ImageUsage) -> Self {
        Self(image, ImageDesc::new(size, format, usage))
    }
}

/// An engine's 2-layer image, ready for [`Recorder::record_eyes`].
pub struct EyeImage(Arc<EyeTarget>);

/// An engine's image, ready for [`Recorder::record_resolve`].
pub struct OutputImage(Arc<OutputTarget>);

/// The renderer for an engine that has its own device and command buffers. It records, and never
/// submits or waits, apart from one small probe when it is created.
///
/// `docs/embedding.md` says what the engine owes it, and `examples/5_embed` does all of that.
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
pub struct Recorder {
    pub(super) resources: Resources,
    pub(super) support: MultiviewSupport,
    /// Whether multiview is to be drawn as two passes.
    falls_back: bool,
    pub(super) frame: u64,
    #[cfg(feature = "hot-reload")]
    pub(super) watcher: Option<super::hot_reload::Watcher>,
}

/// A frame for which nothing more can fail.
pub(super) struct Prepared {
    plan: Plan,
    arena: ArenaBinding,
}

impl Recorder {
    /// A recorder on `gpu`, which is usually from [`Gpu::from_raw`].
    ///
    /// # Errors
    /// If the device fails, or does not support the settings.
    pub fn new(gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let mut resources = Resources::new(&gpu.device, settings.samples(&gpu.device)?)?;
        let support = MultiviewSupport::probe(gpu)?;
        let when = settings.clip_workaround;
        if when == Workaround::Always || support == MultiviewSupport::NeedsWorkaround {
            resources.clip_workaround = when;
        }
        let falls_back = when != Workaround::Never && support == MultiviewSupport::Broken;
        if falls_back {
            log::warn!(
                "{} draws multiview wrongly, so each eye gets a pass of its own",
                gpu.info().name
            );
        }
        Ok(Self {
            resources,
            support,
            falls_back,
            frame: 0,
            #[cfg(feature = "hot-reload")]
            watcher: None,
        })
    }

    /// Copies a frame to staging memory. From the next picture on, canvases show it as `source`.
    ///
    /// # Errors
    /// If it is larger than the device allows.
    pub fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
        self.resources.upload(source, frame)
    }

    /// Gives `source` depth, or takes it away. It stays until it is replaced.
    ///
    /// # Errors
    /// If it is larger than the device allows.
    pub fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
        self.resources.upload_depth(source, depth)
    }

    /// Frees what was uploaded as `source`, once no frame in flight uses it.
    pub fn forget(&mut self, source: &str) {
        self.resources.retired.push(self.resources.videos.remove(source));
    }

    /// Makes depth, framebuffers and any multisampled image to go with an engine's eye image. Its
    /// format should be sRGB or floating point. An 8-bit or 10-bit UNORM one gets sRGB encoded by the
    /// shaders, so what is transparent is then not mixed in linear light.
    ///
    /// # Errors
    /// If the image cannot be blended into as a colour attachment.
    ///
    /// # Safety
    /// The image must be this device's, be as described, and have at least two layers.
    pub unsafe fn eye_image(&mut self, image: EngineImage) -> Result<EyeImage> {
        let mut image = self.checked(image)?;
        image.desc.layers = 2;
        Ok(EyeImage(Arc::new(EyeTarget::around(
            &mut self.resources,
            "the engine's eyes",
            image,
            Samples::Transient,
        )?)))
    }

    /// Makes a framebuffer for an engine's image to resolve to. The 8-bit and 10-bit UNORM formats
    /// get sRGB encoded by the shader; any other is given linear light.
    ///
    /// # Errors
    /// As for [`Self::eye_image`].
    ///
    /// # Safety
    /// The image must be this device's, and be as described.
    pub unsafe fn output_image(&mut self, image: EngineImage) -> Result<OutputImage> {
        let image = self.checked(image)?;
        Ok(OutputImage(Arc::new(OutputTarget::new(&mut self.resources, image)?)))
    }

    /// Records one frame: what has been uploaded, the shadow map and the eye pass. `eyes` may start
    /// in any layout, and ends in `COLOR_ATTACHMENT_OPTIMAL`. The command buffer's bindings, push
    /// constants, viewport and scissor are overwritten.
    ///
    /// # Errors
    /// If the shot is not valid or the device fails. Nothing has been recorded then.
    ///
    /// # Safety
    /// - `commands` must be a primary command buffer that is recording, outside a render pass.
    /// - It must then be submitted, once, to the same graphics queue as earlier frames and after them.
    /// - The frame recorded [`FRAMES_IN_FLIGHT`] calls ago must have finished.
    /// - `eyes` must be this recorder's, and its image must live until this frame has finished.
    /// - Every frame must have finished before the recorder is dropped.
    pub unsafe fn record_eyes(
        &mut self,
        commands: vk::CommandBuffer,
        shot: &Shot,
        eyes: &EyeImage,
    ) -> Result<()> {
        self.begin_frame();
        let prepared = self.prepare(shot, &eyes.0)?;
        let device = self.resources.device.clone();
        self.resources.retired.push(eyes.0.clone());
        // SAFETY: the caller promises both things that `Commands` needs.
        self.record(&unsafe { Commands::new(&device, commands) }, &prepared);
        Ok(())
    }

    /// Records a resolve of `eyes`, which must be and stays in `COLOR_ATTACHMENT_OPTIMAL`. `target`
    /// may start in any layout, and ends in that one.
    ///
    /// # Errors
    /// If `eyes` lacks `SAMPLED` usage, or `target` is not of the size that
    /// [`Mode::output_size`](crate::stereo::Mode::output_size) gives. Nothing has been recorded then.
    ///
    /// # Safety
    /// As for [`Self::record_eyes`], and `target` too must be this recorder's. It counts as part of
    /// the frame last recorded, and must finish when that one must.
    pub unsafe fn record_resolve(
        &mut self,
        commands: vk::CommandBuffer,
        eyes: &EyeImage,
        target: &OutputImage,
        output: &Output,
    ) -> Result<()> {
        let (eyes, target) = (&eyes.0, &target.0);
        if !eyes.color.desc.usage.contains(ImageUsage::SAMPLED) {
            return Err(Error::Invalid("an eye image needs SAMPLED usage to be resolved".into()));
        }
        let resolve = Resolve::new(
            &mut self.resources.pipelines,
            eyes,
            &target.image,
            output,
            self.frame.is_multiple_of(2),
        )?;
        self.resources.retired.push((eyes.clone(), target.clone()));
        // SAFETY: the caller promises both things that `Commands` needs.
        let commands = &unsafe { Commands::new(&self.resources.device, commands) };
        commands.section(c"resolve", || {
            eyes.make_sampled(commands);
            resolve.record(commands, target);
            commands.transition(&[eyes.color], Usage::SAMPLED, Usage::COLOR_TARGET);
        });
        Ok(())
    }

    fn checked(&self, EngineImage(raw, desc): EngineImage) -> Result<ImageRef> {
        // No integer format can be blended, and ours are floating-point shaders.
        let (device, needed) = (&self.resources.device, Feature::COLOR_ATTACHMENT_BLEND);
        device.check_image_size("the engine's image", desc.size)?;
        if !desc.usage.contains(ImageUsage::COLOR_ATTACHMENT)
            || !device.supports(desc.format, needed)
        {
            return Err(Error::Invalid(format!(
                "the engine's {:?} image cannot be a {needed:?}",
                desc.format
            )));
        }
        Ok(ImageRef { raw, desc })
    }

    pub(super) fn slot(&self) -> usize {
        (self.frame % FRAMES_IN_FLIGHT as u64) as usize
    }

    pub(super) fn begin_frame(&mut self) {
        #[cfg(feature = "hot-reload")]
        if let Some(shaders) = self.watcher.as_mut().and_then(super::hot_reload::Watcher::poll) {
            self.resources.pipelines.replace_shaders(shaders, &mut self.resources.retired);
        }
        self.resources.begin_frame();
    }

    /// The last frame in this slot must have finished. A prepared frame need not be recorded.
    pub(super) fn prepare(&mut self, shot: &Shot, target: &Arc<EyeTarget>) -> Result<Prepared> {
        let falls_back = self.falls_back && shot.technique == Technique::Multiview;
        let shot = if falls_back { shot.technique(Technique::TwoPass) } else { *shot };
        let (slot, resources) = (self.slot(), &mut self.resources);
        let plan = Plan::new(resources, &shot, target)?;
        let arena = resources.arena.flush(
            &resources.device,
            &resources.pipelines.layouts.uniforms,
            slot,
        )?;
        Ok(Prepared { plan, arena })
    }

    /// Returns the frame's counts.
    pub(super) fn record(
        &mut self,
        commands: &Commands,
        Prepared { plan, arena }: &Prepared,
    ) -> FrameStats {
        let (slot, resources) = (self.slot(), &mut self.resources);
        commands.section(c"upload", || {
            resources.assets.record_uploads(commands, &mut resources.retired);
            resources.videos.values_mut().for_each(|video| video.record_upload(commands));
        });
        let mut recorder =
            DrawRecorder::new(commands, *resources.pipelines.layouts.pipeline, *arena);
        plan.record(&mut recorder);
        resources.retired.end_frame(slot);
        let DrawRecorder { draws, triangles, .. } = recorder;
        self.frame += 1;
        FrameStats {
            frame: self.frame - 1,
            draws,
            triangles,
            culled: plan.culled as u64,
            ..FrameStats::default()
        }
    }
}
