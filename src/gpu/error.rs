//! What can go wrong, in words that say what to do.

use ash::vk;
use glam::UVec2;

pub(crate) type Result<T> = std::result::Result<T, Error>;

const INSTALL_A_DRIVER: &str = "Install your GPU maker's driver. On Debian or Ubuntu, `apt install \
    libvulkan1 mesa-vulkan-drivers` covers AMD and Intel and adds a software driver; on macOS, \
    install the Vulkan SDK.";

/// A failure to open a device or to draw.
///
/// The calls that version 0.1.0 began with, such as `Renderer::render`, keep reporting the five
/// variants from [`Self::SampleCount`] on as [`Self::Unsupported`] or [`Self::Invalid`], in the same
/// words. To act on one, call [`Settings::check`](crate::render::Settings::check) or
/// [`Renderer::build_pipelines`](crate::render::Renderer::build_pipelines) first.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no Vulkan loader, or no device that will do.
    #[error("no usable Vulkan driver: {0}. {INSTALL_A_DRIVER}")]
    NoDriver(String),
    /// What was asked for is not there, or is past a limit.
    #[error("{0}")]
    Unsupported(String),
    /// An argument breaks a rule.
    #[error("{0}")]
    Invalid(String),
    /// The device has too little memory left.
    #[error("{0}")]
    OutOfMemory(String),
    /// The device was reset or removed. Everything made from it must be made again.
    #[error("the GPU was lost or stopped answering while trying to {0}")]
    DeviceLost(&'static str),
    /// A Vulkan call failed.
    #[error("could not {action}: {result:?}")]
    #[non_exhaustive]
    Vulkan {
        /// What was being done.
        action: &'static str,
        /// What Vulkan returned.
        result: vk::Result,
    },
    /// The validation layer found errors.
    #[error("Vulkan validation found {count} errors, the first being: {first}")]
    #[non_exhaustive]
    Validation {
        /// How many.
        count: usize,
        /// The first one's text.
        first: String,
    },
    /// The device was closed too early.
    #[error("{holders} objects outlived the device, with these allocations: {allocations:?}")]
    #[non_exhaustive]
    Leaked {
        /// How many things still hold it.
        holders: usize,
        /// The names of the allocations that are left.
        allocations: Vec<String>,
    },
    /// The device does not offer this much MSAA.
    #[error("{device} cannot take {asked} samples a pixel, only {offered:?}")]
    #[non_exhaustive]
    SampleCount {
        /// The device's name.
        device: String,
        /// The count that was asked for.
        asked: u32,
        /// The counts that would do, from the least.
        offered: Vec<u32>,
    },
    /// An image would be empty, or larger than the device allows.
    #[error("{image} would be {}x{}, but on {device} each side must be 1 to {limit}", size.x, size.y)]
    #[non_exhaustive]
    ImageSize {
        /// What it is for.
        image: String,
        /// The size that was asked for.
        size: UVec2,
        /// The device's name.
        device: String,
        /// The longest side that would do.
        limit: u32,
    },
    /// An engine's image has a format that will not serve.
    #[error("the engine's {format:?} image cannot be {role}")]
    #[non_exhaustive]
    ImageFormat {
        /// The format.
        format: vk::Format,
        /// What it was to be used as.
        role: &'static str,
    },
    /// An engine's image was created without a usage that is needed.
    #[error("the engine's image needs {missing:?} usage to be {role}")]
    #[non_exhaustive]
    ImageUsage {
        /// The usage to add.
        missing: vk::ImageUsageFlags,
        /// What it was to be used as.
        role: &'static str,
    },
    /// An output image does not fit the eyes, packed as they are to be.
    #[error("these eyes in this mode need an output of {wanted}, not {found}")]
    #[non_exhaustive]
    OutputSize {
        /// The size that would fit.
        wanted: UVec2,
        /// The image's size.
        found: UVec2,
    },
}

/// Says what a failed Vulkan call was for.
pub(crate) trait Context<T> {
    fn context(self, action: &'static str) -> Result<T>;
}

impl<T> Context<T> for ash::prelude::VkResult<T> {
    fn context(self, action: &'static str) -> Result<T> {
        self.map_err(|result| match result {
            vk::Result::ERROR_DEVICE_LOST | vk::Result::TIMEOUT => Error::DeviceLost(action),
            vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
                Error::OutOfMemory(format!("there is too little memory to {action}"))
            }
            _ => Error::Vulkan { action, result },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_or_hung_device_is_named_as_such() {
        for result in [vk::Result::ERROR_DEVICE_LOST, vk::Result::TIMEOUT] {
            let message = Err::<(), _>(result).context("wait for a frame").unwrap_err().to_string();
            assert_eq!(
                message,
                "the GPU was lost or stopped answering while trying to wait for a frame"
            );
        }
    }
}
