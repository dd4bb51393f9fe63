//! The calls that version 0.1.0 began with. Programs match on the two error variants that those had,
//! so they keep reporting the later, more exact ones as these.

use ash::vk;
use glam::UVec2;

use super::engine::{self, EyeAttachments, EyeImage, OutputImage};
use super::recorder::Recorder;
use super::renderer::{Renderer, Wanted};
use super::settings::Settings;
use crate::frame::{DepthFrame, StereoFrame};
use crate::gpu::{Error, Gpu, Result, Surface};
use crate::render::composite::Output;
use crate::render::resources::EngineImage;
use crate::render::shot::Shot;
use crate::render::software::probe::{DriverFaults, MultiviewSupport};
use crate::render::state::RenderState;

fn as_first_released(error: Error) -> Error {
    match error {
        Error::SampleCount { .. } | Error::ImageSize { .. } => {
            Error::Unsupported(error.to_string())
        }
        Error::ImageFormat { .. } | Error::ImageUsage { .. } | Error::OutputSize { .. } => {
            Error::Invalid(error.to_string())
        }
        _ => error,
    }
}

/// Defines each function as it is written, with its errors passed through [`as_first_released`].
macro_rules! with_first_errors {
    ($(impl $type:ty {
        $($(#[$meta:meta])* pub $($word:ident)+ ($($argument:tt)*) -> $result:ty $body:block)+
    })+) => {$(
        impl $type {$(
            $(#[$meta])*
            pub $($word)+ ($($argument)*) -> $result {
                #[allow(clippy::redundant_closure_call, reason = "it catches what `?` returns")]
                (|| -> $result { $body })().map_err(as_first_released)
            }
        )+}
    )+};
}

with_first_errors! {
    impl Recorder {
        /// A recorder on `gpu`, which is usually from [`Gpu::from_raw`].
        ///
        /// # Errors
        /// If the device fails, or does not support the settings.
        pub fn new(gpu: &Gpu, settings: &Settings) -> Result<Self> {
            Self::open(gpu, settings)
        }

        /// Copies a frame to staging memory, unless a [`Self::stager`] has. From the next picture on,
        /// canvases show it as `source`.
        /// [`Calibrator`](crate::calibration::Calibrator) calls this for you, and also sets offsets,
        /// alignment and depth.
        ///
        /// # Errors
        /// If it is larger than the device allows.
        pub fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
            self.state.resources.videos.upload(&mut self.state.backend, source, frame)
        }

        /// Gives `source` depth, or takes it away. It stays until it is replaced.
        ///
        /// # Errors
        /// If it is larger than the device allows.
        pub fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
            self.state.resources.videos.upload_depth(&mut self.state.backend, source, depth)
        }

        /// [`Self::eye_target`] for a colour image alone, with its errors and its rules.
        ///
        /// # Safety
        /// As for [`Self::eye_target`].
        pub unsafe fn eye_image(&mut self, image: EngineImage) -> Result<EyeImage> {
            // SAFETY: the caller makes the same promise.
            unsafe { self.eye_target(EyeAttachments::new(image)) }
        }

        /// Makes a framebuffer for an engine's image to composite to. The 8-bit and 10-bit UNORM formats
        /// get sRGB encoded by the shader; any other is given linear light.
        ///
        /// # Errors
        /// If the image cannot be blended into as a colour attachment.
        ///
        /// # Safety
        /// The image must be this device's, and be as described.
        pub unsafe fn output_image(&mut self, image: EngineImage) -> Result<OutputImage> {
            let RenderState { backend, composite_passes, .. } = &mut self.state;
            let image = engine::color_attachment(&backend.device, image)?;
            Ok(OutputImage(composite_passes.target(&backend.device, image, None)?))
        }

        /// Records one frame: what has been uploaded, the shadow map and the eye pass. Unless they are
        /// [loaded](EyeAttachments::load), `eyes` may start in any layout. They end in their
        /// `ATTACHMENT_OPTIMAL` layouts. The command buffer's bindings, push constants, viewport and
        /// scissor are overwritten.
        ///
        /// # Errors
        /// If the shot is not valid or the device fails. Nothing has been recorded then.
        ///
        /// # Safety
        /// - `commands` must be a primary command buffer that is recording, outside a render pass.
        /// - It must then be submitted, once, to the same graphics queue as earlier frames and after them.
        /// - The frame recorded [`Settings::frames_in_flight`] frames ago must have finished.
        /// - `eyes` must be this recorder's, and its images must live until this frame has finished.
        /// - Every frame must have finished before the recorder is dropped.
        pub unsafe fn record_eyes(
            &mut self,
            commands: vk::CommandBuffer,
            shot: &Shot,
            eyes: &EyeImage,
        ) -> Result<()> {
            // SAFETY: the caller makes the same promises.
            unsafe { self.record_for_engine(commands, shot, eyes, None) }
        }

        /// The earlier name of [`Self::record_composite`], which see.
        ///
        /// # Safety
        /// As for [`Self::record_composite`].
        pub unsafe fn record_resolve(
            &mut self,
            commands: vk::CommandBuffer,
            eyes: &EyeImage,
            target: &OutputImage,
            output: &Output,
        ) -> Result<()> {
            // SAFETY: the caller makes the same promises.
            unsafe { self.record_composite(commands, eyes, target, output) }
        }
    }

    impl Renderer {
        /// Starts a picture that [`Self::receive`] will give. Submit the next before receiving this
        /// one, and the GPU works while you do.
        pub fn submit(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
            self.draw_offscreen(shot, eye_size, output, Some(Wanted::Rgba))
        }

        /// Starts a frame that nobody will see, to time it.
        pub fn draw(&mut self, shot: &Shot, eye_size: UVec2, output: &Output) -> Result<()> {
            self.draw_offscreen(shot, eye_size, output, None)
        }

        /// Draws to a window, with eyes of the size that the output's mode fits in it. Returns `false`
        /// if the window cannot take a frame just now.
        pub fn present(&mut self, surface: &mut Surface, shot: &Shot, output: &Output) -> Result<bool> {
            self.draw_to_window(surface, shot, output)
        }
    }

    impl MultiviewSupport {
        /// Draws one oversized triangle to two layers and reads both back.
        ///
        /// # Errors
        /// If the device fails.
        pub fn probe(gpu: &Gpu) -> Result<Self> {
            Ok(DriverFaults::probe(&gpu.device, 1)?.multiview)
        }
    }
}
