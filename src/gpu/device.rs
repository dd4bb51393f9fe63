//! The logical device, its one queue and its allocator.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::factory::Factory;
use super::physical::{self, Physical};
use super::pipeline_cache::PipelineCache;
use super::surface::RawSurface;
use super::{Context, Error, GpuOptions, Instance, Result};

const MEMORY_BLOCK_BYTES: u64 = 32 << 20;

/// What a vertex shader may write besides its position. A borrowed device is taken to have neither.
#[derive(Clone, Copy, Default)]
pub(crate) struct VertexOutputs {
    pub(crate) layer: bool,
    pub(crate) clip_distance: bool,
}

pub(crate) struct Device {
    pub(crate) raw: ash::Device,
    pub(crate) physical: Physical,
    pub(crate) queue_family: u32,
    pub(crate) vertex_outputs: VertexOutputs,
    /// 1 where anisotropic filtering is not enabled.
    pub(super) max_anisotropy: f32,
    pub(super) debug_utils: Option<ext::debug_utils::Device>,
    pub(super) pipeline_cache: Option<PipelineCache>,
    queue: Mutex<vk::Queue>,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    objects_created: AtomicU64,
    owned: bool,
    pub(crate) instance: Arc<Instance>,
}

impl Device {
    pub(super) fn open(
        factory: &dyn Factory,
        instance: Arc<Instance>,
        options: &GpuOptions,
        surface: Option<&RawSurface>,
    ) -> Result<Arc<Self>> {
        let (physical, family) = match factory.physical_device(&instance.raw)? {
            Some(required) => physical::accept(&instance, required, options.device.as_deref())?,
            None => physical::choose(&instance, options.device.as_deref(), surface)?,
        };
        let mut extensions = Vec::from_iter(surface.map(|_| khr::swapchain::NAME.as_ptr()));
        // On top of Metal, a few core features are optional. Ask for all that there are.
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let is_subset = physical.has_extension(khr::portability_subset::NAME);
        if is_subset {
            extensions.push(khr::portability_subset::NAME.as_ptr());
            let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut subset);
            // SAFETY: the device has the extension that this structure belongs to.
            unsafe { instance.raw.get_physical_device_features2(physical.raw, &mut features) };
        }
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(family)
            .queue_priorities(&[1.0])];
        let anisotropy = physical.features.sampler_anisotropy == vk::TRUE;
        // Only instanced stereo, which multiview is measured against, needs either of these.
        let vertex_outputs = VertexOutputs {
            layer: physical.has_extension(ext::shader_viewport_index_layer::NAME),
            clip_distance: physical.features.shader_clip_distance == vk::TRUE,
        };
        extensions
            .extend(vertex_outputs.layer.then(|| ext::shader_viewport_index_layer::NAME.as_ptr()));
        let features = vk::PhysicalDeviceFeatures::default()
            .full_draw_index_uint32(physical.features.full_draw_index_uint32 == vk::TRUE)
            .shader_clip_distance(vertex_outputs.clip_distance)
            .sampler_anisotropy(anisotropy);
        // Every Vulkan 1.1 device has multiview, but it is off until asked for.
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut multiview);
        if is_subset {
            info = info.push_next(&mut subset);
        }
        // SAFETY: the device was checked for each feature, extension and queue in `info`.
        let raw =
            unsafe { factory.create_device(&instance.entry, &instance.raw, physical.raw, &info) }?
                .context("open the device")?;

        let mut device = Self::around(instance, physical, raw, family)?;
        (device.owned, device.vertex_outputs) = (true, vertex_outputs);
        if anisotropy {
            device.max_anisotropy = device.physical.properties.limits.max_sampler_anisotropy;
        }
        if let Some(folder) = &options.cache_folder {
            device.pipeline_cache = Some(device.load_pipeline_cache(folder)?);
        }
        Ok(Arc::new(device))
    }

    pub(super) fn borrowed(
        instance: Arc<Instance>,
        physical: vk::PhysicalDevice,
        raw: ash::Device,
        family: u32,
    ) -> Result<Arc<Self>> {
        let physical = Physical::describe(&instance.raw, physical, 0);
        if physical.info.max_views < 2 {
            return Err(Error::Unsupported(format!(
                "{} lacks Vulkan 1.1 multiview",
                physical.info.name
            )));
        }
        Self::around(instance, physical, raw, family).map(Arc::new)
    }

    fn around(
        instance: Arc<Instance>,
        physical: Physical,
        raw: ash::Device,
        queue_family: u32,
    ) -> Result<Self> {
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: physical.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        })
        .map_err(|error| Error::Unsupported(format!("could not manage GPU memory: {error}")))?;
        Ok(Self {
            // SAFETY: the device was created with this queue.
            queue: Mutex::new(unsafe { raw.get_device_queue(queue_family, 0) }),
            debug_utils: instance
                .has_debug_utils
                .then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            objects_created: AtomicU64::new(0),
            vertex_outputs: VertexOutputs::default(),
            max_anisotropy: 1.0,
            pipeline_cache: None,
            owned: false,
            raw,
            physical,
            queue_family,
            instance,
        })
    }

    pub(crate) fn load_pipeline_cache(&self, folder: &Path) -> Result<PipelineCache> {
        let cache = PipelineCache::load(&self.raw, &self.physical.properties, folder)?;
        self.register(cache.raw, "pipeline cache");
        Ok(cache)
    }

    /// Vulkan leaves it to us to use a queue from one thread at a time.
    pub(crate) fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn allocation_names(&self) -> Vec<String> {
        self.allocator().generate_report().allocations.into_iter().map(|found| found.name).collect()
    }

    /// Waits for all submitted work. A lost device has none left, so that is no error.
    pub(crate) fn wait_idle(&self) {
        let queue = self.queue();
        // SAFETY: the queue is locked.
        if let Err(error) = unsafe { self.raw.queue_wait_idle(*queue) } {
            log::debug!("waiting for the GPU: {error}");
        }
    }

    /// Whether optimally tiled images of `format` have all of `features`.
    pub(crate) fn supports(&self, format: vk::Format, features: vk::FormatFeatureFlags) -> bool {
        // SAFETY: the physical device came from this instance.
        let found = unsafe {
            self.instance.raw.get_physical_device_format_properties(self.physical.raw, format)
        };
        found.optimal_tiling_features.contains(features)
    }

    /// Fails if an indexed draw cannot reach all of a mesh's vertices.
    pub(crate) fn check_vertex_count(&self, name: &str, count: usize) -> Result<()> {
        let limit = u64::from(self.physical.properties.limits.max_draw_indexed_index_value) + 1;
        if count as u64 > limit {
            return Err(Error::Unsupported(format!(
                "{name} has {count} vertices, past this device's limit of {limit}"
            )));
        }
        Ok(())
    }

    /// Whether this is Vulkan on top of Metal, which lacks a few small things.
    pub(super) fn is_portability_subset(&self) -> bool {
        self.physical.has_extension(khr::portability_subset::NAME)
    }

    pub(crate) fn check_validation(&self) -> Result<()> {
        self.instance.validation.check()
    }

    /// Counts a new object, and names it for debuggers and the validation layer. Returns the count.
    pub(super) fn register(&self, handle: impl vk::Handle, name: &str) -> u64 {
        let count = self.objects_created.fetch_add(1, Ordering::Relaxed) + 1;
        let (Some(debug_utils), Ok(name)) = (&self.debug_utils, CString::new(name)) else {
            return count;
        };
        let info =
            vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
        // SAFETY: the object has just come from this device, so nothing else is using it.
        if let Err(error) = unsafe { debug_utils.set_debug_utils_object_name(&info) } {
            log::debug!("naming {name:?}: {error}");
        }
        count
    }

    pub(super) fn objects_created(&self) -> u64 {
        self.objects_created.load(Ordering::Relaxed)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if let Some(cache) = self.pipeline_cache.take() {
            cache.save_and_destroy(&self.raw);
        }
        // SAFETY: it is not used again, and must free its memory before the device goes.
        unsafe { ManuallyDrop::drop(&mut self.allocator) };
        if self.owned {
            // SAFETY: every child holds an `Arc` of this, so none is left.
            unsafe { self.raw.destroy_device(None) };
        }
    }
}
