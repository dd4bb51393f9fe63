//! The headset's colour and depth swapchains, as targets for the eye pass and as a layer to submit.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ash::vk::{Format, ImageUsageFlags as ImageUsage};
use glam::UVec2;
use openxr::{SwapchainUsageFlags as SwapchainUsage, sys};

use super::error::{Error, Result};
use super::pose::{EyePose, NEAR};
use super::session::Session;
use super::swapchain::Swapchain;
use crate::gpu::{Device, ImageDesc, ImageRef};
use crate::render::{EngineImage, EyeAttachments, EyeImage, Recorder};

/// A runtime takes any other 8-bit format as linear light, which would band in the shadows.
const COLOR_FORMATS: [Format; 3] =
    [Format::R8G8B8A8_SRGB, Format::B8G8R8A8_SRGB, Format::R16G16B16A16_SFLOAT];
const COLOR_USAGE: ImageUsage =
    ImageUsage::from_raw(ImageUsage::COLOR_ATTACHMENT.as_raw() | ImageUsage::TRANSFER_SRC.as_raw());
/// Sixteen bits are too few for reversed depth. With neither of these, depth is not submitted.
const DEPTH_FORMATS: [Format; 2] = [Format::D32_SFLOAT, Format::X8_D24_UNORM_PACK32];

/// The metres that depth 0 is said to be. It is infinity, which some runtimes make into NaN.
const FAR: f32 = 10_000.0;

pub(super) struct Eyes {
    /// By the index in each swapchain. The two usually keep in step, but nothing says so.
    targets: HashMap<(usize, Option<usize>), EyeImage>,
    color: Swapchain,
    depth: Option<Swapchain>,
}

impl Eyes {
    pub(super) fn new(session: &Session, size: UVec2) -> Result<Self> {
        let usage = SwapchainUsage::COLOR_ATTACHMENT | SwapchainUsage::TRANSFER_SRC;
        let color = Swapchain::new(&session.raw, size, &COLOR_FORMATS, usage)?;
        let color = color.ok_or(Error::Unsupported("the headset offers no sRGB format".into()))?;
        let takes_depth = session.raw.instance().exts().khr_composition_layer_depth.is_some();
        let formats = if takes_depth { &DEPTH_FORMATS[..] } else { &[] };
        let usage = SwapchainUsage::DEPTH_STENCIL_ATTACHMENT;
        let depth = Swapchain::new(&session.raw, size, formats, usage).unwrap_or_else(|error| {
            log::warn!("the headset gets no depth, because its runtime made no images for that");
            log::debug!("{error}");
            None
        });
        let with = if depth.is_some() { "with" } else { "without" };
        log::info!("each eye is {}x{} in {:?}, {with} depth", size.x, size.y, color.format);
        Ok(Self { targets: HashMap::new(), color, depth })
    }

    pub(super) fn size(&self) -> UVec2 {
        self.color.size
    }

    /// Takes the next images from the runtime, and gives the target and its colour image.
    pub(super) fn acquire(
        &mut self,
        device: &Device,
        recorder: &mut Recorder,
    ) -> Result<(&EyeImage, ImageRef)> {
        let Self { targets, color, depth } = self;
        let queue = device.queue();
        let indices = (color.acquire()?, depth.as_mut().map(Swapchain::acquire).transpose()?);
        drop(queue);
        color.wait()?;
        depth.as_mut().map_or(Ok(()), Swapchain::wait)?;

        let (raw, size) = (color.images[indices.0], color.size);
        let target = match targets.entry(indices) {
            Entry::Occupied(found) => found.into_mut(),
            Entry::Vacant(entry) => {
                let mut images =
                    EyeAttachments::new(EngineImage::new(raw, color.format, size, COLOR_USAGE));
                if let Some((depth, index)) = depth.as_ref().zip(indices.1) {
                    let usage = ImageUsage::DEPTH_STENCIL_ATTACHMENT;
                    images = images.depth(EngineImage::new(
                        depth.images[index],
                        depth.format,
                        size,
                        usage,
                    ));
                }
                // SAFETY: the runtime made the images as described, on this device.
                entry.insert(unsafe { recorder.eye_target(images) }?)
            }
        };
        let desc = ImageDesc { layers: 2, ..ImageDesc::new(size, color.format, COLOR_USAGE) };
        Ok((target, ImageRef { raw, desc }))
    }

    pub(super) fn release(&mut self, device: &Device) -> Result<()> {
        let _queue = device.queue();
        self.color.release()?;
        self.depth.as_mut().map_or(Ok(()), Swapchain::release)
    }

    /// Ends the frame with the released images. `poses` must be those that they were drawn from,
    /// for the compositor warps them from there to where the head turns out to be.
    pub(super) fn submit(&self, session: &mut Session, poses: [EyePose; 2]) -> Result<()> {
        let depths = self.depth.as_ref().map(|depth| {
            [0, 1].map(|eye| sys::CompositionLayerDepthInfoKHR {
                ty: sys::CompositionLayerDepthInfoKHR::TYPE,
                next: std::ptr::null(),
                sub_image: depth.layer(eye),
                min_depth: 0.0,
                max_depth: 1.0,
                // These are the distances at those two depths, so reversed depth exchanges them.
                near_z: FAR,
                far_z: NEAR,
            })
        });
        let views = [0, 1].map(|eye| {
            let view = sys::CompositionLayerProjectionView {
                ty: sys::CompositionLayerProjectionView::TYPE,
                next: depths.as_ref().map_or(std::ptr::null(), |it| (&raw const it[eye]).cast()),
                pose: poses[eye].0.pose,
                fov: poses[eye].0.fov,
                sub_image: self.color.layer(eye),
            };
            // SAFETY: the swapchains and `depths` outlive the view.
            unsafe { openxr::CompositionLayerProjectionView::from_raw(view) }
        });
        session.end_frame(Some(&views))
    }
}
