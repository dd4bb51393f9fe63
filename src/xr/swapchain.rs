//! The runtime's images, each with a layer for each eye.

use ash::vk::{self, Handle};
use glam::UVec2;
use openxr::{SwapchainUsageFlags, sys};

use super::error::{Context, Error, Result};
use crate::gpu::in_runtime;

/// A runtime that keeps an image for this long has hung.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(20);

pub(super) struct Swapchain {
    raw: openxr::Swapchain<openxr::Vulkan>,
    pub images: Vec<vk::Image>,
    pub format: vk::Format,
    pub size: UVec2,
}

impl Swapchain {
    /// In the first of `formats` that the runtime offers, or `None` if it offers none of them.
    pub(super) fn new(
        session: &openxr::Session<openxr::Vulkan>,
        size: UVec2,
        formats: &[vk::Format],
        usage_flags: SwapchainUsageFlags,
    ) -> Result<Option<Self>> {
        let offered =
            session.enumerate_swapchain_formats().context("list the headset's formats")?;
        let Some(&format) = formats.iter().find(|it| offered.contains(&(it.as_raw() as u32)))
        else {
            return Ok(None);
        };
        let info = openxr::SwapchainCreateInfo {
            create_flags: openxr::SwapchainCreateFlags::EMPTY,
            usage_flags,
            format: format.as_raw() as u32,
            sample_count: 1,
            width: size.x,
            height: size.y,
            face_count: 1,
            array_size: 2,
            mip_count: 1,
        };
        let raw = in_runtime(|| session.create_swapchain(&info))
            .context("create the headset's swapchain")?;
        let images = in_runtime(|| raw.enumerate_images()).context("list the headset's images")?;
        let images = images.into_iter().map(vk::Image::from_raw).collect();
        Ok(Some(Self { raw, images, format, size }))
    }

    /// The index of the next image, which may not be drawn to yet. The runtime may use the queue.
    pub(super) fn acquire(&mut self) -> Result<usize> {
        let index = in_runtime(|| self.raw.acquire_image());
        Ok(index.context("acquire the headset's image")? as usize)
    }

    /// Waits until the compositor has read that image. The crate's own wait hides a timeout.
    pub(super) fn wait(&mut self) -> Result<()> {
        let (ty, next) = (sys::SwapchainImageWaitInfo::TYPE, std::ptr::null());
        let timeout = openxr::Duration::from_nanos(PATIENCE.as_nanos() as i64);
        let info = sys::SwapchainImageWaitInfo { ty, next, timeout };
        let wait = self.raw.instance().fp().wait_swapchain_image;
        // SAFETY: the swapchain is alive, and `&mut self` keeps other threads from it.
        let waited = in_runtime(|| unsafe { wait(self.raw.as_raw(), &info) });
        let action = "wait for the headset's image";
        match waited.context(action)? {
            sys::Result::TIMEOUT_EXPIRED => Err(Error::Lost(action)),
            _ => Ok(()),
        }
    }

    /// Hands the image back, once the work on it is submitted. The runtime may use the queue.
    pub(super) fn release(&mut self) -> Result<()> {
        let release = self.raw.instance().fp().release_swapchain_image;
        // SAFETY: as in `wait`, and the description is optional.
        in_runtime(|| unsafe { release(self.raw.as_raw(), std::ptr::null()) })
            .context("release the headset's image")
            .map(drop)
    }

    /// One eye's layer of the image that was last released.
    pub(super) fn layer(&self, eye: usize) -> sys::SwapchainSubImage {
        let extent = openxr::Extent2Di { width: self.size.x as i32, height: self.size.y as i32 };
        sys::SwapchainSubImage {
            swapchain: self.raw.as_raw(),
            image_rect: openxr::Rect2Di { offset: Default::default(), extent },
            image_array_index: eye as u32,
        }
    }
}
