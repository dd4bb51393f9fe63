//! What can go wrong, in words that say what to do.

use ash::vk;

pub(crate) type Result<T> = std::result::Result<T, Error>;

const INSTALL_A_DRIVER: &str = "Install your GPU maker's driver. On Debian or Ubuntu, `apt install \
    libvulkan1 mesa-vulkan-drivers` covers AMD and Intel and adds a software driver; on macOS, \
    install the Vulkan SDK.";

/// A failure to open a device or to draw.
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
