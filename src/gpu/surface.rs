//! A window to present to, and keeping its swapchain in step with it.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::swapchain::Swapchain;
use super::{Context, Device, Error, Instance, Result};

/// Any window that `raw-window-handle` describes, such as winit's.
pub trait Window: HasDisplayHandle + HasWindowHandle + Send + Sync {}

impl<T: HasDisplayHandle + HasWindowHandle + Send + Sync> Window for T {}

/// The surface comes before the device, because the choice of device depends on it.
pub(super) struct RawSurface {
    pub(super) raw: vk::SurfaceKHR,
    pub(super) functions: khr::surface::Instance,
    pub(super) instance: Arc<Instance>,
    _window: Arc<dyn Window>,
}

impl RawSurface {
    pub(super) fn new(validate: bool, window: Arc<dyn Window>) -> Result<Self> {
        let no_handle = |error| Error::Unsupported(format!("the window has no handle: {error}"));
        let display = window.display_handle().map_err(no_handle)?.as_raw();
        let handle = window.window_handle().map_err(no_handle)?.as_raw();
        let names = ash_window::enumerate_required_extensions(display)
            .context("draw in this kind of window")?;
        // SAFETY: these point to ash's own static names.
        let names: Vec<_> = names.iter().map(|&name| unsafe { CStr::from_ptr(name) }).collect();
        let instance = Instance::new(validate, &names)?;
        // SAFETY: the extensions are enabled, and the window is kept for as long as the surface.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        }
        .context("create a surface")?;
        let functions = khr::surface::Instance::new(&instance.entry, &instance.raw);
        Ok(Self { raw, functions, instance, _window: window })
    }

    pub(super) fn supports(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        // SAFETY: the device has this queue family, and shares the surface's instance.
        unsafe {
            self.functions.get_physical_device_surface_support(device, queue_family, self.raw)
        }
        .unwrap_or(false)
    }

    fn format(&self, device: &Device) -> Result<vk::SurfaceFormatKHR> {
        use vk::Format as F;
        // SAFETY: the device was chosen for supporting this surface.
        let offered = unsafe {
            self.functions.get_physical_device_surface_formats(device.physical.raw, self.raw)
        }
        .context("list the window's formats")?;
        [
            F::B8G8R8A8_SRGB,
            F::R8G8B8A8_SRGB,
            F::B8G8R8A8_UNORM,
            F::R8G8B8A8_UNORM,
            F::A2B10G10R10_UNORM_PACK32,
            F::A2R10G10B10_UNORM_PACK32,
        ]
        .map(|format| vk::SurfaceFormatKHR {
            format,
            color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR,
        })
        .into_iter()
        .find(|wanted| offered.contains(wanted))
        .ok_or_else(|| Error::Unsupported("the window offers no sRGB format".into()))
    }
}

impl Drop for RawSurface {
    fn drop(&mut self) {
        // SAFETY: `Surface` drops its swapchain first.
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

/// A window that a [`Renderer`](crate::render::Renderer) presents to.
pub struct Surface {
    swapchain: Option<Swapchain>,
    window_size: UVec2,
    pub(crate) before_present: Option<Arc<dyn Fn() + Send + Sync>>,
    format: vk::SurfaceFormatKHR,
    raw: RawSurface,
    pub(crate) device: Arc<Device>,
}

impl Surface {
    pub(super) fn new(device: Arc<Device>, raw: RawSurface) -> Result<Self> {
        let format = raw.format(&device)?;
        Ok(Self {
            swapchain: None,
            before_present: None,
            window_size: UVec2::ZERO,
            format,
            raw,
            device,
        })
    }

    /// Tells the surface the window's size in physical pixels. Nothing is presented until this
    /// has been called, or while the size is zero.
    pub fn resize(&mut self, size: UVec2) {
        if let Some(swapchain) = self.swapchain.as_mut().filter(|_| size != self.window_size) {
            swapchain.stale = true;
        }
        self.window_size = size;
    }

    /// Has `notify` called just before each frame is presented. Give it winit's
    /// `pre_present_notify`: on Wayland, presenting to a hidden window would otherwise block.
    pub fn before_present(&mut self, notify: impl Fn() + Send + Sync + 'static) {
        self.before_present = Some(Arc::new(notify));
    }

    /// A swapchain that fits the window, or `None` while it is minimised.
    pub(crate) fn swapchain(&mut self) -> Result<Option<&mut Swapchain>> {
        if self.window_size.min_element() == 0 {
            return Ok(None);
        }
        if self.swapchain.as_ref().is_none_or(|swapchain| swapchain.stale) {
            let old = self.swapchain.take();
            self.swapchain =
                Swapchain::new(&self.device, &self.raw, self.format, self.window_size, old)?;
        }
        Ok(self.swapchain.as_mut())
    }
}
