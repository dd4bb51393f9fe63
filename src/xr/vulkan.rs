//! `XR_KHR_vulkan_enable2`: the runtime creates our instance and device, on the headset's GPU.

use std::ptr::from_ref;

use ash::prelude::VkResult;
use ash::vk::{self, Handle};
use openxr::sys::platform::VkGetInstanceProcAddr;

use super::error::{Context, Result};
use super::runtime::Runtime;
use crate::gpu::{self, Factory, Gpu, GpuOptions, in_runtime};

pub(super) fn open_gpu(runtime: &Runtime, options: &GpuOptions) -> Result<Gpu> {
    // A runtime refuses a session to a program that has not asked this.
    let versions = runtime.instance.graphics_requirements::<openxr::Vulkan>(runtime.system);
    let least = versions.context("ask which Vulkan the runtime needs")?.min_api_version_supported;
    let least = vk::make_api_version(0, least.major().into(), least.minor().into(), 0);
    let factory = ThroughOpenXr { runtime, api_version: least.max(vk::API_VERSION_1_1) };
    Ok(Gpu::from_factory(&factory, options)?)
}

struct ThroughOpenXr<'a> {
    runtime: &'a Runtime,
    api_version: u32,
}

impl ThroughOpenXr<'_> {
    fn refusal(&self, code: openxr::sys::Result) -> gpu::Error {
        let name = &self.runtime.name;
        gpu::Error::Unsupported(format!("{name} could not open its GPU through Vulkan: {code:?}"))
    }
}

impl Factory for ThroughOpenXr<'_> {
    fn api_version(&self) -> u32 {
        self.api_version
    }

    fn physical_device(&self, vulkan: &ash::Instance) -> gpu::Result<Option<vk::PhysicalDevice>> {
        let Runtime { instance, system, .. } = self.runtime;
        // SAFETY: the instance is alive, and came from `create_instance` below.
        let found = unsafe { instance.vulkan_graphics_device(*system, pointer(vulkan.handle())) };
        Ok(Some(Handle::from_raw(found.map_err(|code| self.refusal(code))? as u64)))
    }

    unsafe fn create_instance(
        &self,
        entry: &ash::Entry,
        info: &vk::InstanceCreateInfo,
    ) -> gpu::Result<VkResult<ash::Instance>> {
        let Runtime { instance, system, .. } = self.runtime;
        // SAFETY: the caller vouches for `info`.
        let created = in_runtime(|| unsafe {
            instance.create_vulkan_instance(*system, loader(entry), from_ref(info).cast())
        });
        let created = created.map_err(|code| self.refusal(code))?.map_err(vk::Result::from_raw);
        // SAFETY: the runtime has just made the instance with this loader.
        Ok(created.map(|raw| unsafe {
            ash::Instance::load(entry.static_fn(), Handle::from_raw(raw as u64))
        }))
    }

    unsafe fn create_device(
        &self,
        entry: &ash::Entry,
        vulkan: &ash::Instance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo,
    ) -> gpu::Result<VkResult<ash::Device>> {
        let Runtime { instance, system, .. } = self.runtime;
        let (physical, info) = (pointer(physical), from_ref(info).cast());
        // SAFETY: the caller vouches for `info`, and the device is the one that the runtime named.
        let created = in_runtime(|| unsafe {
            instance.create_vulkan_device(*system, loader(entry), physical, info)
        });
        let created = created.map_err(|code| self.refusal(code))?.map_err(vk::Result::from_raw);
        // SAFETY: the runtime has just made the device from this instance.
        Ok(created.map(|raw| unsafe {
            ash::Device::load(vulkan.fp_v1_0(), Handle::from_raw(raw as u64))
        }))
    }
}

/// A dispatchable handle, as OpenXR's headers declare it.
pub(super) fn pointer(handle: impl Handle) -> *const std::ffi::c_void {
    handle.as_raw() as _
}

fn loader(entry: &ash::Entry) -> VkGetInstanceProcAddr {
    // SAFETY: both crates declare the same C function, with handles that are pointers.
    unsafe {
        std::mem::transmute::<vk::PFN_vkGetInstanceProcAddr, VkGetInstanceProcAddr>(
            entry.static_fn().get_instance_proc_addr,
        )
    }
}
