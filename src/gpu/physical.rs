//! What each device can do, and which one to use.

use std::ffi::{CStr, FromBytesUntilNulError};

use ash::{khr, vk};

use super::surface::RawSurface;
use super::{Error, Instance, Result};

/// A device, as its driver describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("VkPhysicalDevice", "adapter"))]
pub struct DeviceInfo {
    /// Its place in the loader's list.
    pub index: usize,
    /// Its name.
    pub name: String,
    /// Its driver's name and version.
    pub driver: String,
    /// The newest Vulkan that it supports, as major, minor and patch.
    pub vulkan_version: [u32; 3],
    /// Whether it draws on the CPU.
    pub software: bool,
    /// How many views one render pass can draw, or 0 with no multiview.
    pub max_views: u32,
    /// The longest side of an image that it can both draw to and sample.
    pub max_image_side: u32,
}

impl DeviceInfo {
    fn is_called(&self, wanted: &str) -> bool {
        match wanted.parse::<usize>() {
            Ok(index) if wanted.len() <= 2 => index == self.index,
            // A model's number, which a driver's version must not match by chance.
            Ok(_) => self.name.contains(wanted),
            Err(_) => {
                // Mesa's software driver is known as lavapipe, but calls itself llvmpipe.
                let wanted = wanted.to_lowercase().replace("lavapipe", "llvmpipe");
                [&self.name, &self.driver].iter().any(|name| name.to_lowercase().contains(&wanted))
            }
        }
    }
}

pub(crate) struct Physical {
    pub(crate) raw: vk::PhysicalDevice,
    pub(crate) info: DeviceInfo,
    pub(crate) properties: vk::PhysicalDeviceProperties,
    /// The most that one buffer or image may take.
    pub(super) max_allocation_bytes: u64,
    pub(super) features: vk::PhysicalDeviceFeatures,
    pub(super) queue_families: Vec<vk::QueueFamilyProperties>,
    extensions: Vec<vk::ExtensionProperties>,
}

impl Physical {
    pub(super) fn describe(
        instance: &ash::Instance,
        raw: vk::PhysicalDevice,
        index: usize,
    ) -> Self {
        // SAFETY: `raw` came from this instance, which is all that these queries need.
        let (properties, features, queue_families, extensions) = unsafe {
            (
                instance.get_physical_device_properties(raw),
                instance.get_physical_device_features(raw),
                instance.get_physical_device_queue_family_properties(raw),
                instance.enumerate_device_extension_properties(raw).unwrap_or_default(),
            )
        };
        let (version, limits) = (properties.api_version, &properties.limits);
        let info = DeviceInfo {
            index,
            name: text(properties.device_name_as_c_str()),
            driver: format!("driver {:#x}", properties.driver_version),
            vulkan_version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
                .map(|part| part(version)),
            software: properties.device_type == vk::PhysicalDeviceType::CPU,
            max_views: 0,
            max_image_side: (limits.max_image_dimension2_d)
                .min(limits.max_framebuffer_width)
                .min(limits.max_framebuffer_height),
        };
        let mut device = Self {
            raw,
            info,
            properties,
            max_allocation_bytes: 0,
            features,
            queue_families,
            extensions,
        };
        if version >= vk::API_VERSION_1_1 {
            device.describe_vulkan_1_1(instance);
        }
        device
    }

    fn describe_vulkan_1_1(&mut self, instance: &ash::Instance) {
        let mut feature = vk::PhysicalDeviceMultiviewFeatures::default();
        let mut multiview = vk::PhysicalDeviceMultiviewProperties::default();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut allocations = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut buffers =
            vk::PhysicalDeviceMaintenance4Properties::default().max_buffer_size(u64::MAX);
        let names_driver = self.has_extension(khr::driver_properties::NAME);
        let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut feature);
        let mut properties = vk::PhysicalDeviceProperties2::default()
            .push_next(&mut multiview)
            .push_next(&mut allocations);
        if self.has_extension(khr::maintenance4::NAME) {
            properties = properties.push_next(&mut buffers);
        }
        if names_driver {
            properties = properties.push_next(&mut driver);
        }
        // SAFETY: instance and device are both Vulkan 1.1, and know each chained structure.
        unsafe {
            instance.get_physical_device_features2(self.raw, &mut features);
            instance.get_physical_device_properties2(self.raw, &mut properties);
        }
        // SAFETY: the device came from this instance.
        let memory = unsafe { instance.get_physical_device_memory_properties(self.raw) };
        // Some drivers give a limit that is larger than all their memory.
        let largest_heap = memory.memory_heaps_as_slice().iter().map(|heap| heap.size).max();
        self.max_allocation_bytes = (allocations.max_memory_allocation_size)
            .min(buffers.max_buffer_size)
            .min(largest_heap.unwrap_or_default());
        if feature.multiview == vk::TRUE {
            self.info.max_views = multiview.max_multiview_view_count;
        }
        if names_driver {
            let (name, version) =
                (text(driver.driver_name_as_c_str()), text(driver.driver_info_as_c_str()));
            let version = if version.is_empty() {
                format!("{:#x}", self.properties.driver_version)
            } else {
                version
            };
            self.info.driver = format!("{name} {version}");
        }
    }

    pub(super) fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.iter().any(|found| found.extension_name_as_c_str() == Ok(name))
    }

    /// The queue family to use, or why this device will not do.
    fn queue_family(&self, surface: Option<&RawSurface>) -> std::result::Result<u32, String> {
        let name = &self.info.name;
        if self.info.max_views < 2 {
            return Err(format!("{name} lacks Vulkan 1.1 multiview"));
        }
        let presents = |family| {
            surface.is_none_or(|surface| {
                self.has_extension(khr::swapchain::NAME) && surface.supports(self.raw, family)
            })
        };
        (0..)
            .zip(&self.queue_families)
            .find(|(index, family)| {
                family.queue_flags.contains(vk::QueueFlags::GRAPHICS) && presents(*index)
            })
            .map(|(index, _)| index)
            .ok_or_else(|| {
                format!("{name} cannot draw{}", surface.map_or("", |_| " in this window"))
            })
    }

    fn is_called(&self, wanted: &str) -> bool {
        self.info.is_called(wanted)
    }

    fn rank(&self) -> u32 {
        match self.properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => 0,
            vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
            vk::PhysicalDeviceType::CPU => 3,
            _ => 2,
        }
    }
}

fn text(name: std::result::Result<&CStr, FromBytesUntilNulError>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn enumerate(instance: &Instance) -> Result<Vec<Physical>> {
    // SAFETY: the instance is alive.
    let found = unsafe { instance.raw.enumerate_physical_devices() }.unwrap_or_default();
    if found.is_empty() {
        return Err(Error::NoDriver("the installed drivers found no device".into()));
    }
    Ok((0..).zip(found).map(|(index, raw)| Physical::describe(&instance.raw, raw, index)).collect())
}

/// The device that a headset's runtime requires, with its queue family.
pub(super) fn accept(
    instance: &Instance,
    required: vk::PhysicalDevice,
    wanted: Option<&str>,
) -> Result<(Physical, u32)> {
    let device = enumerate(instance)?.into_iter().find(|device| device.raw == required);
    let device = device.ok_or_else(|| Error::NoDriver("the headset's GPU is not listed".into()))?;
    if let Some(wanted) = wanted.filter(|wanted| !device.is_called(wanted)) {
        log::warn!("the headset's runtime draws on {}, not on {wanted:?}", device.info.name);
    }
    let family = device.queue_family(None).map_err(Error::NoDriver)?;
    Ok((device, family))
}

/// The best device that matches `wanted`, with its queue family.
pub(super) fn choose(
    instance: &Instance,
    wanted: Option<&str>,
    surface: Option<&RawSurface>,
) -> Result<(Physical, u32)> {
    let mut devices = enumerate(instance)?;
    if let Some(wanted) = wanted {
        let all: Vec<_> = devices
            .iter()
            .map(|Physical { info, .. }| format!("{} {}", info.index, info.name))
            .collect();
        devices.retain(|device| device.is_called(wanted));
        if devices.is_empty() {
            return Err(Error::Unsupported(format!(
                "no device matches {wanted:?}; there are: {}",
                all.join(", ")
            )));
        }
    }
    devices.sort_by_key(Physical::rank);
    let mut reasons = Vec::new();
    for device in devices {
        match device.queue_family(surface) {
            Ok(family) => return Ok((device, family)),
            Err(reason) => reasons.push(reason),
        }
    }
    Err(Error::NoDriver(reasons.join("; ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_number_is_an_index_and_a_long_one_is_part_of_a_name() {
        let device = DeviceInfo {
            index: 1,
            name: "NVIDIA GeForce RTX 3060".into(),
            driver: "NVIDIA 580.95".into(),
            vulkan_version: [1, 4, 0],
            software: false,
            max_views: 32,
            max_image_side: 32768,
        };
        for wanted in ["1", "3060", "rtx 3060", "nvidia 580"] {
            assert!(device.is_called(wanted), "{wanted}");
        }
        for wanted in ["0", "3", "30", "580", "4060", "radeon"] {
            assert!(!device.is_called(wanted), "{wanted}");
        }
    }
}
