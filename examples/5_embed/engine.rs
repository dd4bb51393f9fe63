//! The least that could be called an engine. It knows nothing of Wheatstone.

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::UVec2;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Engine {
    pub entry: ash::Entry,
    pub instance: ash::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: ash::Device,
    pub queue_family: u32,
    pool: vk::CommandPool,
    /// For each frame in flight, its command buffer and what says that it has finished.
    slots: Vec<(vk::CommandBuffer, vk::Fence)>,
    frames: usize,
    images: Vec<vk::Image>,
    views: Vec<vk::ImageView>,
    buffers: Vec<vk::Buffer>,
    memory: Vec<vk::DeviceMemory>,
}

impl Engine {
    pub fn new(frames_in_flight: usize) -> Result<Self> {
        // SAFETY: this runs the system's Vulkan loader, which has to be trusted.
        let entry = unsafe { ash::Entry::load() }?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        // SAFETY: `info` asks for nothing optional.
        let instance = unsafe { entry.create_instance(&info, None) }?;
        // SAFETY: the instance is alive.
        let first =
            *unsafe { instance.enumerate_physical_devices() }?.first().ok_or("no device")?;
        Self::on((entry, instance), first, vk::API_VERSION_1_3, frames_in_flight)
    }

    /// An engine on one of an instance's devices. It destroys the instance when it is dropped.
    pub fn on(
        (entry, instance): (ash::Entry, ash::Instance),
        physical_device: vk::PhysicalDevice,
        api_version: u32,
        frames_in_flight: usize,
    ) -> Result<Self> {
        // SAFETY: the device came from this instance.
        let families =
            unsafe { instance.get_physical_device_queue_family_properties(physical_device) };
        let draws =
            families.iter().position(|it| it.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let queue_family = draws.ok_or("the device cannot draw")? as u32;
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family)
            .queue_priorities(&[1.0])];
        // The one thing that Wheatstone needs enabled.
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let mut info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).push_next(&mut multiview);
        let mut dynamic =
            vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut timeline =
            vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
        if api_version >= vk::API_VERSION_1_3 {
            info = info.push_next(&mut dynamic).push_next(&mut timeline);
        }
        // SAFETY: the device has this queue family.
        let device = unsafe { instance.create_device(physical_device, &info, None) }?;
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
            .queue_family_index(queue_family);
        // SAFETY: as above.
        let pool = unsafe { device.create_command_pool(&info, None) }?;
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        // SAFETY: the pool is this device's.
        let slot = |_| unsafe {
            Ok((device.allocate_command_buffers(&info)?[0], device.create_fence(&signalled, None)?))
        };
        let slots = (0..frames_in_flight).map(slot).collect::<Result<_>>()?;
        let (images, views, buffers, memory) = Default::default();
        Ok(Self {
            entry,
            instance,
            physical_device,
            device,
            queue_family,
            pool,
            slots,
            frames: 0,
            images,
            views,
            buffers,
            memory,
        })
    }

    pub fn image(
        &mut self,
        size: UVec2,
        format: vk::Format,
        [layers, samples]: [u32; 2],
        usage: vk::ImageUsageFlags,
    ) -> Result<vk::Image> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(extent(size))
            .mip_levels(1)
            .array_layers(layers)
            .samples(vk::SampleCountFlags::from_raw(samples))
            .usage(usage);
        // SAFETY: the image is new, and gets memory that meets its requirements.
        unsafe {
            let image = self.device.create_image(&info, None)?;
            self.images.push(image);
            let needs = self.device.get_image_memory_requirements(image);
            let memory = self.allocate(needs, vk::MemoryPropertyFlags::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
            Ok(image)
        }
    }

    /// A view of every layer.
    pub fn view(
        &mut self,
        image: vk::Image,
        format: vk::Format,
        aspect: vk::ImageAspectFlags,
    ) -> Result<vk::ImageView> {
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .format(format)
            .view_type(vk::ImageViewType::TYPE_2D_ARRAY)
            .subresource_range(every_layer(aspect));
        // SAFETY: the image is this engine's, and has this format.
        Ok(*self.views.push_mut(unsafe { self.device.create_image_view(&info, None) }?))
    }

    pub fn frames_in_flight(&self) -> usize {
        self.slots.len()
    }

    /// Records a frame and submits it. It waits only for the oldest frame in flight, whose command
    /// buffer it takes, so the GPU draws the others while the CPU records this one.
    pub fn frame(&mut self, record: impl FnOnce(vk::CommandBuffer) -> Result<()>) -> Result<()> {
        let (device, (commands, fence)) =
            (&self.device, self.slots[self.frames % self.slots.len()]);
        self.frames += 1;
        // SAFETY: once the fence has signalled, the GPU has finished with the command buffer.
        unsafe {
            device.wait_for_fences(&[fence], true, u64::MAX)?;
            device.begin_command_buffer(commands, &Default::default())?;
        }
        record(commands)?;
        let submit = [vk::SubmitInfo::default().command_buffers(std::slice::from_ref(&commands))];
        // SAFETY: it is outside a render pass, and nothing else uses the queue.
        unsafe {
            device.end_command_buffer(commands)?;
            device.reset_fences(&[fence])?;
            Ok(device.queue_submit(
                device.get_device_queue(self.queue_family, 0),
                &submit,
                fence,
            )?)
        }
    }

    pub fn wait_idle(&self) -> Result<()> {
        // SAFETY: nothing else uses the queue.
        Ok(unsafe { self.device.device_wait_idle() }?)
    }

    /// The pixels of one of this engine's 32-bit images, which has just been drawn to.
    pub fn read(&mut self, image: vk::Image, size: UVec2, layers: u32) -> Result<Vec<u8>> {
        self.read_texels(image, size, layers, 4)
    }

    pub fn read_texels(
        &mut self,
        image: vk::Image,
        size: UVec2,
        layers: u32,
        texel_bytes: u32,
    ) -> Result<Vec<u8>> {
        let bytes = u64::from(texel_bytes * size.element_product() * layers);
        let (buffer, mapped) = self.mapped_buffer(bytes, vk::BufferUsageFlags::TRANSFER_DST)?;
        let color = vk::ImageAspectFlags::COLOR;
        let layouts = [Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL];
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(color).layer_count(layers);
        let copy =
            [vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent(size))];
        let copied = [vk::MemoryBarrier::default()
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_access_mask(Access::HOST_READ)];
        let (device, none) = (self.device.clone(), vk::DependencyFlags::empty());
        // SAFETY: the image is a colour attachment, and the buffer was sized for it.
        self.frame(|commands| unsafe {
            transition(&device, commands, (image, color), layouts);
            device.cmd_copy_image_to_buffer(commands, image, layouts[1], buffer, &copy);
            device.cmd_pipeline_barrier(
                commands,
                Stage::TRANSFER,
                Stage::HOST,
                none,
                &copied,
                &[],
                &[],
            );
            Ok(())
        })?;
        self.wait_idle()?;
        // SAFETY: the mapping is this long, and the GPU has finished writing to it.
        Ok(unsafe { std::slice::from_raw_parts(mapped, bytes as usize) }.to_vec())
    }

    pub fn mapped_buffer(
        &mut self,
        bytes: u64,
        usage: vk::BufferUsageFlags,
    ) -> Result<(vk::Buffer, *mut u8)> {
        let info = vk::BufferCreateInfo::default().size(bytes).usage(usage);
        let kind = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        // SAFETY: the buffer is new, and gets mappable memory that meets its requirements.
        unsafe {
            let buffer = self.device.create_buffer(&info, None)?;
            self.buffers.push(buffer);
            let memory = self.allocate(self.device.get_buffer_memory_requirements(buffer), kind)?;
            self.device.bind_buffer_memory(buffer, memory, 0)?;
            Ok((buffer, self.device.map_memory(memory, 0, bytes, Default::default())?.cast()))
        }
    }

    fn allocate(
        &mut self,
        needs: vk::MemoryRequirements,
        kind: vk::MemoryPropertyFlags,
    ) -> Result<vk::DeviceMemory> {
        // SAFETY: the physical device came from this instance.
        let offered =
            unsafe { self.instance.get_physical_device_memory_properties(self.physical_device) };
        let (index, _) = (0..)
            .zip(offered.memory_types_as_slice())
            .find(|(index, it)| {
                needs.memory_type_bits >> index & 1 == 1 && it.property_flags.contains(kind)
            })
            .ok_or("no suitable memory")?;
        let info =
            vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
        // SAFETY: the device has this type of memory.
        let memory = unsafe { self.device.allocate_memory(&info, None) }?;
        self.memory.push(memory);
        Ok(memory)
    }
}

/// One barrier that waits for everything, for every layer of an image.
///
/// # Safety
/// `commands` must be recording, outside a render pass, and the image must be in layout `from`.
pub unsafe fn transition(
    device: &ash::Device,
    commands: vk::CommandBuffer,
    (image, aspect): (vk::Image, vk::ImageAspectFlags),
    [from, to]: [vk::ImageLayout; 2],
) {
    let barrier = [vk::ImageMemoryBarrier::default()
        .image(image)
        .subresource_range(every_layer(aspect))
        .old_layout(from)
        .new_layout(to)
        .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
        .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)];
    let all = vk::PipelineStageFlags::ALL_COMMANDS;
    // SAFETY: the caller's promise.
    unsafe {
        device.cmd_pipeline_barrier(commands, all, all, Default::default(), &[], &[], &barrier)
    };
}

fn every_layer(aspect: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    let range = vk::ImageSubresourceRange::default().aspect_mask(aspect);
    range.level_count(1).layer_count(vk::REMAINING_ARRAY_LAYERS)
}

fn extent(size: UVec2) -> vk::Extent3D {
    vk::Extent3D { width: size.x, height: size.y, depth: 1 }
}

impl Drop for Engine {
    fn drop(&mut self) {
        let device = &self.device;
        // SAFETY: the GPU is waited for first, and each object is destroyed once.
        unsafe {
            let _ = device.device_wait_idle();
            self.slots.iter().for_each(|&(_, fence)| device.destroy_fence(fence, None));
            self.views.iter().for_each(|&view| device.destroy_image_view(view, None));
            self.images.iter().for_each(|&image| device.destroy_image(image, None));
            self.buffers.iter().for_each(|&buffer| device.destroy_buffer(buffer, None));
            self.memory.iter().for_each(|&memory| device.free_memory(memory, None));
            device.destroy_command_pool(self.pool, None);
            device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
