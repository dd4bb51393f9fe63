//! A copy of the eyes for a spectator.
//!
//! It goes through the CPU's memory so that the spectator can have a thread and a device of its
//! own. Presenting can block for as long as a window system likes, and on the headset's one queue
//! that would hold up the headset.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};

use super::error::Result;
use super::pose::{self, EyePose};
use crate::frame::{Picture, Plane, Planes, StereoFrame};
use crate::gpu::{self, Commands, Device, Image, ImageDesc, ImageRef, Readback, Submission, Usage};

/// Both eyes of one frame, cut to suit a flat screen. Send it to another thread, and read it there.
#[doc(alias = "mirror", alias = "spectator")]
pub struct Capture {
    /// `Some` until it is dropped.
    copy: Option<EyeCopy>,
    reuse: Sender<EyeCopy>,
}

impl Capture {
    /// Waits for the GPU, and gives the eyes as a frame to upload or save.
    ///
    /// # Errors
    /// If the device fails.
    pub fn frame(&mut self) -> Result<StereoFrame<'_>> {
        let copy = self.copy.as_mut().expect("only `drop` takes it");
        copy.submission.wait()?;
        let (size, bytes) = (copy.image.desc.size, copy.buffer.bytes());
        let (left, right) = bytes.split_at(bytes.len() / 2);
        let eye = |rgba| {
            Picture::new(Planes::Rgba(Plane::new(rgba, size.x, size.y, 4 * size.x as usize)), 8)
        };
        let frame = eye(left).and_then(|left| StereoFrame::new(left, eye(right)?));
        Ok(frame.expect("the buffer was sized for two such pictures"))
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        // If the headset has gone, the copy is freed here.
        if let Some(copy) = self.copy.take() {
            let _ = self.reuse.send(copy);
        }
    }
}

impl std::fmt::Debug for Capture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Capture").finish_non_exhaustive()
    }
}

/// The screen that a capture is for.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    size: Vec2,
    convergence: f32,
}

pub(super) struct EyeCopy {
    /// First, because dropping it waits for the GPU.
    submission: Submission,
    image: Image,
    buffer: Readback,
    framing: Framing,
}

impl EyeCopy {
    fn new(device: &Arc<Device>, size: UVec2, framing: Framing) -> gpu::Result<Self> {
        let (name, usage) =
            ("the spectator's eyes", ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST);
        let desc =
            ImageDesc { layers: 2, ..ImageDesc::new(size, vk::Format::R8G8B8A8_SRGB, usage) };
        Ok(Self {
            submission: Submission::new(device, name)?,
            image: Image::new(device, name, desc)?,
            buffer: Readback::new(device, &desc)?,
            framing,
        })
    }

    /// Shrinks part of each eye into the copy. `eyes` is and stays a colour attachment. This is
    /// all that the headset's own frame does for a spectator.
    pub(super) fn record_blit(&self, commands: &Commands, eyes: ImageRef, poses: [EyePose; 2]) {
        let areas = self.framing.areas(poses);
        let (source, target) = (Usage::COPY_SOURCE, Usage::COPY_TARGET);
        let corners = |area: [Vec2; 2], size: UVec2| {
            let [from, to] = area.map(|at| (at * size.as_vec2()).round().as_ivec2());
            let from = from.min(size.as_ivec2() - 1).max(Default::default());
            let to = to.min(size.as_ivec2()).max(from + 1);
            [vk::Offset3D { x: from.x, y: from.y, z: 0 }, vk::Offset3D { x: to.x, y: to.y, z: 1 }]
        };
        let blits = [0, 1].map(|eye| vk::ImageBlit {
            src_subresource: eyes.level(0).base_array_layer(eye).layer_count(1),
            src_offsets: corners(areas[eye as usize], eyes.desc.size),
            dst_subresource: self.image.level(0).base_array_layer(eye).layer_count(1),
            dst_offsets: corners([Vec2::ZERO, Vec2::ONE], self.image.desc.size),
        });
        commands.transition(&[eyes], Usage::COLOR_TARGET, source);
        commands.transition(&[*self.image], source.discarded(), target);
        let (from, to, filter) = (eyes.raw, self.image.raw, vk::Filter::LINEAR);
        // SAFETY: both are in these layouts, both formats blit, and each corner lies in its image.
        unsafe {
            (commands.device).cmd_blit_image(
                commands.raw,
                from,
                source.layout,
                to,
                target.layout,
                &blits,
                filter,
            )
        };
        commands.transition(&[eyes], source, Usage::COLOR_TARGET);
    }

    /// The slow copy across the bus, which is queued behind the headset's frame.
    pub(super) fn submit_read_back(&mut self) -> gpu::Result<()> {
        self.submission.submit(None, self.buffer.copier(*self.image, Usage::COPY_TARGET))
    }
}

/// Copies that are not in use, so that a steady frame allocates nothing.
pub(super) struct CopyPool(Sender<EyeCopy>, Receiver<EyeCopy>);

impl CopyPool {
    pub(super) fn new() -> Self {
        let (sender, receiver) = channel();
        Self(sender, receiver)
    }

    pub(super) fn take(
        &self,
        device: &Arc<Device>,
        framing: Framing,
        eye_size: UVec2,
    ) -> gpu::Result<EyeCopy> {
        let scale = (eye_size.as_vec2() / framing.size).min_element().min(1.0);
        let size = (framing.size * scale).round().as_uvec2().max(UVec2::ONE);
        match self.1.try_iter().find(|copy| copy.image.desc.size == size) {
            Some(spare) => Ok(EyeCopy { framing, ..spare }),
            None => EyeCopy::new(device, size, framing),
        }
    }

    pub(super) fn lend(&self, copy: EyeCopy) -> Capture {
        Capture { copy: Some(copy), reuse: self.0.clone() }
    }
}

impl Framing {
    pub(super) fn new(size: UVec2, convergence: f32) -> Self {
        Self { size: size.max(UVec2::ONE).as_vec2(), convergence: convergence.clamp(0.25, 1e6) }
    }

    /// The corners of the part of each eye to show, as screen positions. Whole
    /// eyes could not be fused on a screen, for each reaches farther to its own side. These are as large as
    /// both can be, and are centred on the point ahead at the convergence distance, which has no parallax.
    fn areas(self, eyes: [EyePose; 2]) -> [[Vec2; 2]; 2] {
        let ahead = pose::head(eyes).transform_point3(Vec3::NEG_Z * self.convergence);
        let views = eyes.map(|eye| {
            let local = eye.to_tracking().inverse().transform_point3(ahead);
            let to_screen = eye.to_screen();
            let per_slope = to_screen(Vec2::ONE) - to_screen(Vec2::ZERO);
            (to_screen(local.xy() / -local.z), per_slope.abs() * self.size)
        });
        let [left, right] =
            views.map(|(middle, shape)| (middle.min(1.0 - middle) / shape).min_element());
        let reach = left.min(right);
        views.map(|(middle, shape)| [middle - reach * shape, middle + reach * shape])
    }
}

#[cfg(test)]
mod tests {
    use glam::Affine3A;

    use super::*;
    use crate::stereo::Eye;

    #[test]
    fn a_spectator_sees_square_pixels_and_no_parallax_at_the_convergence_distance() {
        for (cant, aspect) in [(0.0, 16.0 / 9.0), (0.0, 0.5), (0.15, 1.0)] {
            let eyes = pose::tests::eyes(0.9, 0.6, cant);
            let (areas, views) = (
                Framing { size: Vec2::new(aspect, 1.0), convergence: 2.0 }.areas(eyes),
                pose::stereo_views(eyes, Affine3A::IDENTITY),
            );
            let seen = |x: f32, y: f32| {
                Eye::BOTH.map(|eye| {
                    let [from, to] = areas[eye.index()];
                    (views.eye(eye).project(Vec3::new(x, 1.6 + y, -2.0)).xy() - from) / (to - from)
                })
            };
            assert!(seen(0.0, 0.0).iter().all(|at| at.abs_diff_eq(Vec2::splat(0.5), 1e-4)));
            let [left, right] = seen(0.1, -0.1).map(|at| (at - 0.5) * Vec2::new(aspect, 1.0));
            assert!(left.abs_diff_eq(right, 1e-3) && (left.x / left.y - 1.0).abs() < 0.02);
            let spare = areas.as_flattened().iter().map(|at| at.min(1.0 - at).min_element());
            assert!(spare.fold(1.0, f32::min).abs() < 1e-5, "one edge touches, and none is past");
        }
    }
}
