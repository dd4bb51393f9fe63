//! Images and their views.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;

use super::memory::Memory;
use super::{Context, Device, Error, Owned, Result};

pub(crate) fn extent(size: UVec2) -> vk::Extent2D {
    vk::Extent2D { width: size.x, height: size.y }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageDesc {
    pub size: UVec2,
    pub format: vk::Format,
    pub usage: vk::ImageUsageFlags,
    pub layers: u32,
    pub levels: u32,
    pub samples: u32,
}

impl ImageDesc {
    pub(crate) fn new(size: UVec2, format: vk::Format, usage: vk::ImageUsageFlags) -> Self {
        Self { size, format, usage, layers: 1, levels: 1, samples: 1 }
    }

    /// With every mipmap level, and the usage that filling them takes.
    pub(crate) fn mipmapped(self) -> Self {
        let usage =
            self.usage | vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        Self { levels: self.size.max_element().max(1).ilog2() + 1, usage, ..self }
    }

    pub(crate) fn level_size(&self, level: u32) -> UVec2 {
        (self.size >> level).max(UVec2::ONE)
    }

    fn aspect(&self) -> vk::ImageAspectFlags {
        if self.usage.contains(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT) {
            vk::ImageAspectFlags::DEPTH
        } else {
            vk::ImageAspectFlags::COLOR
        }
    }
}

/// An image that may be someone else's.
#[derive(Clone, Copy)]
pub(crate) struct ImageRef {
    pub raw: vk::Image,
    pub desc: ImageDesc,
}

impl ImageRef {
    /// A view of all layers and levels, for a `sampler2DArray`.
    pub(crate) fn array_view(
        &self,
        device: &Arc<Device>,
        name: &str,
    ) -> Result<Owned<vk::ImageView>> {
        self.view(device, name, vk::ImageViewType::TYPE_2D_ARRAY, self.range(0..self.desc.levels))
    }

    /// A view of all levels, for a `sampler2D`.
    pub(crate) fn flat_view(
        &self,
        device: &Arc<Device>,
        name: &str,
    ) -> Result<Owned<vk::ImageView>> {
        self.view(device, name, vk::ImageViewType::TYPE_2D, self.range(0..self.desc.levels))
    }

    /// A view of the top level of some layers, to draw to.
    pub(crate) fn attachment_view(
        &self,
        device: &Arc<Device>,
        name: &str,
        layers: Range<u32>,
    ) -> Result<Owned<vk::ImageView>> {
        let range =
            self.range(0..1).base_array_layer(layers.start).layer_count(layers.len() as u32);
        let kind = if layers.len() > 1 {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        };
        self.view(device, name, kind, range)
    }

    fn view(
        &self,
        device: &Arc<Device>,
        name: &str,
        kind: vk::ImageViewType,
        range: vk::ImageSubresourceRange,
    ) -> Result<Owned<vk::ImageView>> {
        let info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .view_type(kind)
            .format(self.desc.format)
            .subresource_range(range);
        // SAFETY: the format is the image's own, and the range lies inside it.
        device.own(name, unsafe { device.raw.create_image_view(&info, None) })
    }

    /// Some levels of every layer.
    pub(super) fn range(&self, levels: Range<u32>) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(self.desc.aspect())
            .base_mip_level(levels.start)
            .level_count(levels.len() as u32)
            .layer_count(self.desc.layers)
    }

    /// One level of every layer.
    pub(crate) fn level(&self, level: u32) -> vk::ImageSubresourceLayers {
        vk::ImageSubresourceLayers::default()
            .aspect_mask(self.desc.aspect())
            .mip_level(level)
            .layer_count(self.desc.layers)
    }

    /// A copy between a level and tightly packed layers at `offset` in a buffer.
    pub(crate) fn buffer_copy(&self, level: u32, offset: usize) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default()
            .buffer_offset(offset as u64)
            .image_subresource(self.level(level))
            .image_extent(extent(self.desc.level_size(level)).into())
    }
}

/// An image with its memory.
pub(crate) struct Image {
    image: ImageRef,
    _owner: (Owned<vk::Image>, Memory),
}

impl Image {
    pub(crate) fn new(device: &Arc<Device>, name: &str, desc: ImageDesc) -> Result<Self> {
        device.check_image_size(name, desc.size)?;
        device.check_layers(name, desc.layers)?;
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(desc.format)
            .extent(extent(desc.size).into())
            .mip_levels(desc.levels)
            .array_layers(desc.layers)
            .samples(vk::SampleCountFlags::from_raw(desc.samples))
            .usage(desc.usage);
        // SAFETY: the size is checked above; callers check any format that Vulkan does not promise.
        let raw = device.own(name, unsafe { device.raw.create_image(&info, None) })?;
        // SAFETY: the image is this device's.
        let mut requirements = unsafe { device.raw.get_image_memory_requirements(*raw) };
        // A tiled GPU never backs a transient attachment that is in lazily allocated memory.
        let lazy = requirements.memory_type_bits & lazy_memory_types(device);
        // MoltenVK makes each subpass a pass of its own, and such memory does not last between them.
        if lazy != 0 && !device.is_portability_subset() {
            requirements.memory_type_bits = lazy;
        }
        let memory = Memory::new(device, name, requirements, MemoryLocation::GpuOnly, false)?;
        let (block, offset) = memory.binding();
        // SAFETY: the memory meets the image's requirements, and the image has none yet.
        unsafe { device.raw.bind_image_memory(*raw, block, offset) }.context("bind an image")?;
        Ok(Self { image: ImageRef { raw: *raw, desc }, _owner: (raw, memory) })
    }
}

impl std::ops::Deref for Image {
    type Target = ImageRef;

    fn deref(&self) -> &ImageRef {
        &self.image
    }
}

/// Vulkan offers these to transient attachments alone.
fn lazy_memory_types(device: &Device) -> u32 {
    // SAFETY: the physical device came from this instance.
    let memory =
        unsafe { device.instance.raw.get_physical_device_memory_properties(device.physical.raw) };
    (0..)
        .zip(memory.memory_types_as_slice())
        .filter(|(_, kind)| kind.property_flags.contains(vk::MemoryPropertyFlags::LAZILY_ALLOCATED))
        .fold(0, |types, (index, _)| types | 1 << index)
}

impl Device {
    pub(crate) fn check_image_size(&self, name: &str, size: UVec2) -> Result<()> {
        let (info, limit) = (&self.physical.info, self.physical.info.max_image_side);
        if size.min_element() == 0 || size.max_element() > limit {
            let (image, device) = (name.into(), info.name.clone());
            return Err(Error::ImageSize { image, size, device, limit });
        }
        Ok(())
    }

    pub(crate) fn check_layers(&self, name: &str, layers: u32) -> Result<()> {
        let limits = &self.physical.properties.limits;
        let limit = limits.max_image_array_layers.min(limits.max_framebuffer_layers);
        if !(1..=limit).contains(&layers) {
            let device = &self.physical.info.name;
            return Err(Error::Unsupported(format!(
                "{name} would have {layers} views, but on {device} there must be 1 to {limit}"
            )));
        }
        Ok(())
    }

    /// With `size.z` layers for a shader to choose among.
    pub(crate) fn framebuffer(
        self: &Arc<Self>,
        name: &str,
        pass: vk::RenderPass,
        attachments: &[vk::ImageView],
        size: glam::UVec3,
    ) -> Result<Owned<vk::Framebuffer>> {
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(pass)
            .attachments(attachments)
            .width(size.x)
            .height(size.y)
            .layers(size.z);
        // SAFETY: the caller passes views of this size that match the pass's attachments.
        self.own(name, unsafe { self.raw.create_framebuffer(&info, None) })
    }
}
