//! One wrapper that names any Vulkan handle and destroys it on drop.

use std::ops::Deref;
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::{Context, Device, Result};

/// A handle that a device can destroy.
pub(crate) trait Destroy: vk::Handle + Copy {
    /// What creating one is called in an error.
    const CREATE: &str;

    /// # Safety
    /// The handle must be this device's, and never be used again by the CPU or the GPU.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($type:ident: $function:ident,)+) => {$(
        impl Destroy for vk::$type {
            const CREATE: &str = concat!("create a Vk", stringify!($type));

            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise is the one that Vulkan asks for.
                unsafe { device.$function(self, None) }
            }
        }
    )+};
}

destroyed_by! {
    Buffer: destroy_buffer,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

pub(crate) struct Owned<T: Destroy> {
    handle: T,
    pub(super) device: Arc<Device>,
}

impl Device {
    /// Takes charge of what one of this device's `create_*` calls has just returned.
    pub(crate) fn own<T: Destroy>(
        self: &Arc<Self>,
        name: &str,
        created: VkResult<T>,
    ) -> Result<Owned<T>> {
        let handle = created.context(T::CREATE)?;
        self.register(handle, name);
        Ok(Owned { handle, device: self.clone() })
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and is kept until the GPU has finished with the handle.
        unsafe { self.handle.destroy(&self.device.raw) }
    }
}
