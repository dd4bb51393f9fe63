//! The least that draws one lit mesh in stereo, in raw ash and without the renderer. It shows what
//! the renderer's generality costs.

mod objects;
mod passes;

use std::time::{Duration, Instant};

use anyhow::Result;
use wheatstone::ash::Device;
use wheatstone::ash::vk::{self, BufferUsageFlags as Usage, MemoryPropertyFlags as Memory};
use wheatstone::ash::vk::{AccessFlags as Access, PipelineStageFlags as Stage};
use wheatstone::gpu::Gpu;
use wheatstone::render::FrameStats;
use wheatstone::stereo::Eye;

use self::objects::{Objects, create};
use self::passes::Pass;
use super::samples::Sample;
use super::scenes::BACKDROP;
use super::workload::Workload;
use crate::world::aspect_of;

pub struct Minimal {
    pub msaa: u32,
    eyes: Pass,
    show: Pass,
    eyes_set: vk::DescriptorSet,
    output: vk::Image,
    mesh: vk::Buffer,
    index_offset: u64,
    index_count: u32,
    commands: vk::CommandBuffer,
    fence: vk::Fence,
    objects: Objects,
}

impl Minimal {
    /// For the first mesh of the workload's first object, which must stand at the origin.
    pub fn new(gpu: &Gpu, msaa: u32, workload: &Workload) -> Result<Self> {
        let (mut objects, [width, height]) = (Objects::new(gpu), workload.size.to_array());
        let (eyes, layers) = Pass::eyes(&mut objects, vk::Extent2D { width, height }, msaa)?;
        let both = vk::Extent2D { width, height: 2 * height };
        let (show, eyes_set, output) = Pass::show(&mut objects, both, layers)?;

        let source = &workload.scene.objects[0].model.parts[0].mesh;
        let vertices: &[u8] = bytemuck::cast_slice(source.vertices());
        let bytes = [vertices, bytemuck::cast_slice(source.indices())].concat();
        let usage = Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::TRANSFER_DST;
        let (mesh, _) = objects.buffer(bytes.len(), usage, Memory::DEVICE_LOCAL)?;

        let info = vk::CommandPoolCreateInfo::default()
            .queue_family_index(gpu.raw().queue_family)
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        let pool = create!(objects, create_command_pool, destroy_command_pool, info);
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        // SAFETY: the pool is new.
        let commands = unsafe { objects.device.allocate_command_buffers(&info) }?[0];
        let fence = create!(objects, create_fence, destroy_fence, vk::FenceCreateInfo::default());
        let (index_offset, index_count) = (vertices.len() as u64, source.indices().len() as u32);
        let minimal = Self {
            msaa,
            eyes,
            show,
            eyes_set,
            output,
            mesh,
            index_offset,
            index_count,
            commands,
            fence,
            objects,
        };
        minimal.run(|device, commands| {
            for (nth, chunk) in (0..).zip(bytes.chunks(1 << 16)) {
                // SAFETY: each piece is of a size that the command takes, and within the buffer.
                unsafe { device.cmd_update_buffer(commands, mesh, nth << 16, chunk) };
            }
            after_copies(
                device,
                commands,
                Stage::VERTEX_INPUT,
                Access::VERTEX_ATTRIBUTE_READ | Access::INDEX_READ,
            );
        })?;
        Ok(minimal)
    }

    pub fn latency(&self, workload: &mut Workload, frame: u32) -> Result<Sample> {
        workload.go_to(frame);
        let started = Instant::now();
        let views = workload.scene.rig.views(&workload.scene.camera, aspect_of(workload.size));
        let matrices = Eye::BOTH.map(|eye| views.eye(eye).view_projection());
        let (Self { eyes, show, .. }, height) = (self, workload.size.y.to_ne_bytes());
        // SAFETY: the objects were made for each other, and the last frame has finished.
        let waited = self.run(|device, commands| unsafe {
            self.begin(eyes);
            let bytes = bytemuck::bytes_of(&matrices);
            device.cmd_push_constants(
                commands,
                eyes.layout,
                vk::ShaderStageFlags::VERTEX,
                0,
                bytes,
            );
            device.cmd_bind_vertex_buffers(commands, 0, &[self.mesh], &[0]);
            device.cmd_bind_index_buffer(
                commands,
                self.mesh,
                self.index_offset,
                vk::IndexType::UINT32,
            );
            device.cmd_draw_indexed(commands, self.index_count, 1, 0, 0, 0);
            device.cmd_end_render_pass(commands);

            self.begin(show);
            let graphics = vk::PipelineBindPoint::GRAPHICS;
            device.cmd_bind_descriptor_sets(
                commands,
                graphics,
                show.layout,
                0,
                &[self.eyes_set],
                &[],
            );
            device.cmd_push_constants(
                commands,
                show.layout,
                vk::ShaderStageFlags::FRAGMENT,
                0,
                &height,
            );
            device.cmd_draw(commands, 3, 1, 0, 0);
            device.cmd_end_render_pass(commands);
        })?;
        Ok(Sample {
            latency: started.elapsed(),
            upload: Duration::ZERO,
            waited,
            stats: FrameStats::default(),
        })
    }

    /// Both eyes as sRGB, the left above the right.
    pub fn picture(&mut self, workload: &mut Workload, frame: u32) -> Result<Vec<u8>> {
        self.latency(workload, frame)?;
        let len = 8 * workload.size.x as usize * workload.size.y as usize;
        let mappable = Memory::HOST_VISIBLE | Memory::HOST_COHERENT;
        let (buffer, memory) = self.objects.buffer(len, Usage::TRANSFER_DST, mappable)?;
        let layer = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let whole = vk::BufferImageCopy::default().image_subresource(layer.layer_count(1));
        self.run(|device, commands| {
            let (layout, regions) = (
                vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
                [whole.image_extent(self.show.size.into())],
            );
            // SAFETY: the last pass left the image in this layout, and the buffer has its size.
            unsafe {
                device.cmd_copy_image_to_buffer(commands, self.output, layout, buffer, &regions)
            };
            after_copies(device, commands, Stage::HOST, Access::HOST_READ);
        })?;
        // SAFETY: the memory is mappable and this long, and the copy has finished.
        let linear = unsafe {
            let mapped =
                self.objects.device.map_memory(memory, 0, len as u64, Default::default())?;
            std::slice::from_raw_parts(mapped.cast::<u8>(), len)
        };
        // It is compared within a few levels, so the sRGB curve's toe makes no difference.
        let encoded: [u8; 256] = std::array::from_fn(|code| {
            (269.0 * (code as f32 / 255.0).powf(1.0 / 2.4) - 13.5) as u8
        });
        Ok(linear.iter().map(|&code| encoded[usize::from(code)]).collect())
    }

    fn begin(&self, pass: &Pass) {
        let float32 = [BACKDROP, BACKDROP, BACKDROP, 1.0];
        let color = vk::ClearValue { color: vk::ClearColorValue { float32 } };
        let clear = [color, vk::ClearValue::default(), color];
        let info =
            vk::RenderPassBeginInfo::default().render_pass(pass.raw).framebuffer(pass.framebuffer);
        let (info, device) =
            (info.render_area(pass.size.into()).clear_values(&clear), &self.objects.device);
        // SAFETY: the commands are being recorded, outside any pass.
        unsafe {
            device.cmd_begin_render_pass(self.commands, &info, vk::SubpassContents::INLINE);
            device.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pass.pipeline);
        }
    }

    /// Records, submits and waits. Returns how long the wait was.
    fn run(&self, record: impl FnOnce(&Device, vk::CommandBuffer)) -> Result<Duration> {
        let (device, commands) = (&self.objects.device, [self.commands]);
        let once = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer's last use was waited for, and only this thread uses the queue.
        unsafe {
            device.begin_command_buffer(self.commands, &once)?;
            record(device, self.commands);
            device.end_command_buffer(self.commands)?;
            let submit = [vk::SubmitInfo::default().command_buffers(&commands)];
            device.queue_submit(self.objects.queue, &submit, self.fence)?;
            let submitted = Instant::now();
            device.wait_for_fences(&[self.fence], true, u64::MAX)?;
            device.reset_fences(&[self.fence])?;
            Ok(submitted.elapsed())
        }
    }
}

fn after_copies(device: &Device, commands: vk::CommandBuffer, stage: Stage, access: Access) {
    let barrier = [vk::MemoryBarrier::default()
        .src_access_mask(Access::TRANSFER_WRITE)
        .dst_access_mask(access)];
    // SAFETY: the commands are being recorded, outside any pass.
    unsafe {
        device.cmd_pipeline_barrier(
            commands,
            Stage::TRANSFER,
            stage,
            Default::default(),
            &barrier,
            &[],
            &[],
        )
    };
}
