//! Vulkan objects that free themselves, and the choice of a device. Nothing here knows of stereo.
//!
//! Each object holds an `Arc` of its parent, so they can be dropped in any order. Dropping does
//! not wait for the GPU: whoever records a use of an object keeps it until that work is done.

mod buffer;
mod commands;
mod descriptor;
mod device;
pub(crate) mod encoding;
mod error;
mod factory;
mod image;
mod instance;
pub(crate) mod lifetimes;
mod memory;
mod options;
mod owned;
mod physical;
mod pipeline;
mod pipeline_cache;
mod raw;
mod readback;
mod samplers;
mod secondaries;
mod submission;
mod surface;
mod swapchain;
mod timestamps;
mod validation;

use std::sync::Arc;

use ash::vk;

pub(crate) use buffer::Buffer;
pub(crate) use commands::{Commands, Usage};
pub(crate) use descriptor::{Descriptor, DescriptorLayout, DescriptorSet, Filter, pipeline_layout};
pub(crate) use device::Device;
pub use error::Error;
pub(crate) use error::{Context, Result};
use factory::Direct;
pub(crate) use factory::Factory;
pub(crate) use image::{Image, ImageDesc, ImageRef, extent};
use instance::Instance;
pub(crate) use lifetimes::{DeletionQueue, Pool};
pub use options::GpuOptions;
pub(crate) use owned::Owned;
pub use physical::DeviceInfo;
pub(crate) use pipeline::{Blend, ForeignPass, PipelineDesc, VertexInput};
pub(crate) use pipeline_cache::PipelineCache;
pub use raw::RawHandles;
pub(crate) use readback::Readback;
pub(crate) use samplers::Samplers;
pub(crate) use secondaries::Inheritance;
use secondaries::Secondaries;
pub(crate) use submission::Submission;
pub use surface::{Surface, Window};
pub(crate) use timestamps::Timestamps;
#[cfg(feature = "xr")]
pub(crate) use validation::in_runtime;

/// An open Vulkan device. Clones share it.
///
/// ```no_run
/// use wheatstone::gpu::{Gpu, GpuOptions};
///
/// let gpu = Gpu::new(&GpuOptions::default().validate(true))?;
/// println!("drawing on {}", gpu.info().name);
/// gpu.close()?;
/// # Ok::<(), wheatstone::gpu::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias("VkDevice", "Device", "Context", "queue"))]
pub struct Gpu {
    pub(crate) device: Arc<Device>,
}

impl Gpu {
    /// Opens a device for drawing with no window.
    ///
    /// # Errors
    /// If there is no usable driver, or none that the options ask for.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        Self::from_factory(&Direct, options)
    }

    pub(crate) fn from_factory(factory: &dyn Factory, options: &GpuOptions) -> Result<Self> {
        let instance = Instance::from_factory(factory, options.validate, &[])?;
        Ok(Self { device: Device::open(factory, instance, options, None)? })
    }

    /// Opens a device that can present to `window`.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use wheatstone::{glam::UVec2, gpu::*, render::*, scene::Scene};
    /// fn show_the_room(window: Arc<dyn Window>, size: UVec2) -> Result<bool, Error> {
    ///     let (gpu, mut surface) = Gpu::for_window(&GpuOptions::default(), window)?;
    ///     let mut renderer = Renderer::new(&gpu, &Settings::default())?;
    ///     surface.resize(size);
    ///     renderer.present(&mut surface, &Shot::new(&Scene::room()), &Output::default())
    /// }
    /// ```
    ///
    /// # Errors
    /// As [`Self::new`], or if no device can present to the window.
    #[doc(alias("swapchain", "present"))]
    pub fn for_window(options: &GpuOptions, window: Arc<dyn Window>) -> Result<(Self, Surface)> {
        let surface = Surface::open(options, window)?;
        Ok((Self { device: surface.device.clone() }, surface))
    }

    /// Borrows an engine's device, which is never destroyed from here.
    ///
    /// # Errors
    /// If the device is older than Vulkan 1.1.
    ///
    /// # Safety
    /// The handles must belong together and outlive everything made from this `Gpu`. The instance
    /// must be for Vulkan 1.1 or later. The device must have `multiview` enabled, and a portability
    /// device `multisampleArrayImage` and `mutableComparisonSamplers` too. Queue 0 of `queue_family`
    /// must exist and support graphics. Nothing else may use that queue while a
    /// [`Recorder`](crate::render::Recorder) is created, the driver is
    /// [probed](crate::render::MultiviewSupport::probe), or a
    /// [`Renderer`](crate::render::Renderer) is created, used or dropped.
    #[doc(alias("embed", "interop", "external"))]
    pub unsafe fn from_raw(
        entry: &ash::Entry,
        instance: &ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &ash::Device,
        queue_family: u32,
    ) -> Result<Self> {
        let instance = Instance::borrowed(entry.clone(), instance.clone());
        Ok(Self {
            device: Device::borrowed(instance, physical_device, device.clone(), queue_family)?,
        })
    }

    /// Lists every device, usable or not.
    ///
    /// # Errors
    /// If there is no driver.
    #[doc(alias("vkEnumeratePhysicalDevices", "adapters"))]
    pub fn devices() -> Result<Vec<DeviceInfo>> {
        let instance = Instance::new(false, &[])?;
        Ok(physical::enumerate(&instance)?.into_iter().map(|device| device.info).collect())
    }

    /// What the device is.
    pub fn info(&self) -> &DeviceInfo {
        &self.device.physical.info
    }

    /// The bytes of buffers and images that exist now.
    pub fn memory_in_use(&self) -> u64 {
        self.device.allocator().generate_report().total_allocated_bytes
    }

    /// How many Vulkan objects have been created so far. A steady frame adds none.
    pub fn objects_created(&self) -> u64 {
        self.device.objects_created()
    }

    /// Closes the device, which dropping also does, and reports what went wrong on the way.
    ///
    /// # Errors
    /// If anything made from it is still alive, or validation has found an error.
    pub fn close(self) -> Result<()> {
        let validation = self.device.instance.validation.clone();
        let device = Arc::try_unwrap(self.device).map_err(|device| Error::Leaked {
            holders: Arc::strong_count(&device) - 1,
            allocations: device.allocation_names(),
        })?;
        let allocations = device.allocation_names();
        drop(device);
        if !allocations.is_empty() {
            return Err(Error::Leaked { holders: 0, allocations });
        }
        validation.check()
    }
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Gpu").field("info", self.info()).finish_non_exhaustive()
    }
}
