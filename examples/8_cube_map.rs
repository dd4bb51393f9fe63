//! A cube map in one pass, in one file of raw ash: one draw call, six views, one PNG.
//! What differs from the two eyes of `1_multiview.rs` is marked CUBE.
//!
//!     cargo run --example 8_cube_map -- out.png

use std::io::{Cursor, Write};
use std::process::{Command, Stdio};

use ash::vk::{self, AccessFlags as Access, ImageAspectFlags as Aspect, ImageLayout as Layout};
use ash::vk::{ImageUsageFlags as Usage, MemoryPropertyFlags as Memory};
use ash::vk::{MemoryRequirements, PipelineStageFlags as Stage, ShaderStageFlags as Shader};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: vk::Extent2D = vk::Extent2D { width: 160, height: 160 };
const BYTES: u64 = 6 * 4 * (SIZE.width * SIZE.height) as u64;
const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D16_UNORM;
/// The layout that the pass leaves the colour in.
const DRAWN: Layout = Layout::TRANSFER_SRC_OPTIMAL;
const ONE_SAMPLE: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_1;

// The viewer stands in the middle of a 3x3x3 grid, and each other cell holds an octahedron with the
// colour of its direction. Those at the grid's edges and corners lie across two or three faces.
const VERTEX_SHADER: &str = "#version 450
    #extension GL_EXT_multiview : require
    layout(location = 0) out vec3 color;
    // CUBE 1: what is across, down and ahead in each face, in Vulkan's order: +X, -X, +Y, -Y, +Z, -Z.
    // They are mirror images of what a camera sees, so a pipeline that culls must swap its front face.
    const mat3 FACES[6] = mat3[](
        mat3(0, 0, -1,  0, -1, 0,  1, 0, 0), mat3( 0, 0, 1,  0, -1,  0,  -1,  0,  0),
        mat3(1, 0,  0,  0,  0, 1,  0, 1, 0), mat3( 1, 0, 0,  0,  0, -1,   0, -1,  0),
        mat3(1, 0,  0,  0, -1, 0,  0, 0, 1), mat3(-1, 0, 0,  0, -1,  0,   0,  0, -1));
    const float RADIUS = 0.25, NEAR = 0.1;
    void main() {
        int cell = gl_InstanceIndex + int(gl_InstanceIndex >= 13), side = gl_VertexIndex / 3;
        vec3 centre = vec3(cell % 3, cell / 3 % 3, cell / 9) - 1.0;
        vec3 octant = vec3(side & 1, side >> 1 & 1, side >> 2) * 2.0 - 1.0;
        vec3 world = centre + RADIUS * octant * mat3(1)[gl_VertexIndex % 3];
        color = centre * 0.45 + 0.5;

        // A quarter turn each way, with reversed depth: 1 at the near plane and 0 at infinity.
        vec3 seen = world * FACES[gl_ViewIndex];
        gl_Position = vec4(seen.xy, NEAR, seen.z);

        // CUBE 2: every draw goes to every view, so an object that misses this face is culled here,
        // by giving its triangles no area. An engine would work the test out once, as a mask.
        vec3 middle = centre * FACES[gl_ViewIndex];
        bool misses = max(abs(middle.x), abs(middle.y)) - middle.z > RADIUS * sqrt(2.0);
        // Lavapipe before Mesa 23.0.4 draws clipped triangles in the wrong view, unless an unclipped
        // one follows them. That is all that the last instance is for.
        if (misses || gl_InstanceIndex == 26) {
            gl_Position = vec4(0, 0, 0.5, 1);
        }
    }";
const FRAGMENT_SHADER: &str = "#version 450
    layout(location = 0) in vec3 color;
    layout(location = 0) out vec4 pixel;
    void main() { pixel = vec4(color, 1); }";

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("cube_map.png".into());
    let mut gpu = Gpu::open()?;
    let (color, color_view) =
        gpu.cube_image(COLOR, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC, Aspect::COLOR)?;
    let (_, depth_view) = gpu.cube_image(DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT, Aspect::DEPTH)?;
    let pass = gpu.render_pass()?;
    let pipeline = gpu.pipeline(pass)?;
    let (buffer, pixels) = gpu.readable_buffer()?;

    // The framebuffer has one layer. The view mask reaches the images' six.
    let views = [color_view, depth_view];
    let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(&views);
    let info = info.width(SIZE.width).height(SIZE.height).layers(1);
    let framebuffer = create!(gpu, create_framebuffer, destroy_framebuffer, info);

    // All zeros is black, and is infinity too.
    let clear = [vk::ClearValue::default(); 2];
    let begin = vk::RenderPassBeginInfo::default().render_pass(pass).framebuffer(framebuffer);
    let begin = begin.render_area(SIZE.into()).clear_values(&clear);
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(6);
    let copy = [vk::BufferImageCopy::default().image_subresource(layers).image_extent(SIZE.into())];
    let copied = [vk::MemoryBarrier::default()
        .src_access_mask(Access::TRANSFER_WRITE)
        .dst_access_mask(Access::HOST_READ)];
    // SAFETY: the objects were made for each other, and the pass leaves `color` ready to copy.
    gpu.run(|device, commands| unsafe {
        device.cmd_begin_render_pass(commands, &begin, vk::SubpassContents::INLINE);
        device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
        device.cmd_draw(commands, 8 * 3, 26 + 1, 0, 0);
        device.cmd_end_render_pass(commands);
        device.cmd_copy_image_to_buffer(commands, color, DRAWN, buffer, &copy);
        let (from, to) = (Stage::TRANSFER, Stage::HOST);
        device.cmd_pipeline_barrier(commands, from, to, Default::default(), &copied, &[], &[]);
    })?;

    // SAFETY: the mapping is this long, and the GPU has finished writing to it.
    let pixels = unsafe { std::slice::from_raw_parts(pixels, BYTES as usize) };
    let mut cross = image::RgbaImage::new(4 * SIZE.width, 3 * SIZE.height);
    let places = [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)];
    for (face, (column, row)) in pixels.chunks(pixels.len() / 6).zip(places) {
        let face =
            image::RgbaImage::from_vec(SIZE.width, SIZE.height, face.into()).ok_or("no face")?;
        let (x, y) = (column * SIZE.width, row * SIZE.height);
        image::imageops::replace(&mut cross, &face, x.into(), y.into());
    }
    image::DynamicImage::from(cross).to_rgb8().save(&path)?;
    println!("{path} has the cube unfolded, around its +Z face");
    Ok(())
}

/// Creates an object, which is destroyed when the `Gpu` is.
macro_rules! create {
    ($gpu:ident, $create:ident, $destroy:ident, $info:expr) => {{
        let info = $info;
        // SAFETY: each use passes a complete description, and what that points to is alive.
        let object = unsafe { $gpu.device.$create(&info, None) }?;
        // SAFETY: this runs once, when the GPU is idle.
        $gpu.cleanup.push(Box::new(move |device| unsafe { device.$destroy(object, None) }));
        object
    }};
}
use create;

type Cleanup = Box<dyn FnOnce(&ash::Device)>;

struct Gpu {
    _entry: ash::Entry,
    instance: ash::Instance,
    device: ash::Device,
    queue_family: u32,
    memory: vk::PhysicalDeviceMemoryProperties,
    cleanup: Vec<Cleanup>,
}

impl Gpu {
    fn open() -> Result<Self> {
        // SAFETY: this runs the system's Vulkan loader, which has to be trusted.
        let entry = unsafe { ash::Entry::load() }?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        // SAFETY: `info` asks for nothing optional.
        let instance = unsafe { entry.create_instance(&info, None) }?;
        // SAFETY: these only ask questions of the live instance.
        let (physical, families, memory) = unsafe {
            let physical = *instance.enumerate_physical_devices()?.first().ok_or("no device")?;
            let families = instance.get_physical_device_queue_family_properties(physical);
            (physical, families, instance.get_physical_device_memory_properties(physical))
        };
        let draws =
            families.iter().position(|it| it.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let queue_family = draws.ok_or("the device cannot draw")? as u32;
        let queue = vk::DeviceQueueCreateInfo::default().queue_family_index(queue_family);
        let queues = [queue.queue_priorities(&[1.0])];

        // Every Vulkan 1.1 device has multiview with at least six views, which is just a cube.
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        // SAFETY: the device has this queue family.
        let device =
            unsafe { instance.create_device(physical, &info.push_next(&mut multiview), None) }?;
        Ok(Self { _entry: entry, instance, device, queue_family, memory, cleanup: Vec::new() })
    }

    fn render_pass(&mut self) -> Result<vk::RenderPass> {
        let cleared = vk::AttachmentDescription::default()
            .samples(ONE_SAMPLE)
            .load_op(vk::AttachmentLoadOp::CLEAR);
        let layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
        let depth = vk::AttachmentReference { attachment: 1, layout };
        let color = [vk::AttachmentReference::default().layout(Layout::COLOR_ATTACHMENT_OPTIMAL)];
        let attachments = [
            cleared.format(COLOR).final_layout(DRAWN).store_op(vk::AttachmentStoreOp::STORE),
            cleared.format(DEPTH).final_layout(layout).store_op(vk::AttachmentStoreOp::DONT_CARE),
        ];
        let subpass = vk::SubpassDescription::default().color_attachments(&color);
        let subpasses = [subpass.depth_stencil_attachment(&depth)];
        let before_the_copy = [vk::SubpassDependency::default()
            .src_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
            .src_access_mask(Access::COLOR_ATTACHMENT_WRITE)
            .dst_subpass(vk::SUBPASS_EXTERNAL)
            .dst_stage_mask(Stage::TRANSFER)
            .dst_access_mask(Access::TRANSFER_READ)];

        // CUBE 3: six bits in the view mask, and no correlation mask, for no two faces are alike.
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&[0b11_1111]);
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&before_the_copy);
        Ok(create!(self, create_render_pass, destroy_render_pass, info.push_next(&mut multiview)))
    }

    /// CUBE 4: it is drawn to through an array view of six layers. To sample it, make a `CUBE` view.
    fn cube_image(
        &mut self,
        format: vk::Format,
        usage: Usage,
        aspect: Aspect,
    ) -> Result<(vk::Image, vk::ImageView)> {
        let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).usage(usage);
        let info = info.format(format).extent(SIZE.into()).mip_levels(1).samples(ONE_SAMPLE);
        let cube = vk::ImageCreateFlags::CUBE_COMPATIBLE;
        let image = create!(self, create_image, destroy_image, info.array_layers(6).flags(cube));
        // SAFETY: the image is new, and gets memory that meets its requirements.
        unsafe {
            let needs = self.device.get_image_memory_requirements(image);
            let memory = self.allocate(needs, Memory::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
        }
        let layers = vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1);
        let info = vk::ImageViewCreateInfo::default().image(image).format(format);
        let info = info
            .view_type(vk::ImageViewType::TYPE_2D_ARRAY)
            .subresource_range(layers.layer_count(6));
        Ok((image, create!(self, create_image_view, destroy_image_view, info)))
    }

    fn pipeline(&mut self, pass: vk::RenderPass) -> Result<vk::Pipeline> {
        let info = vk::PipelineLayoutCreateInfo::default();
        let layout = create!(self, create_pipeline_layout, destroy_pipeline_layout, info);
        let stage = vk::PipelineShaderStageCreateInfo::default().name(c"main");
        let stages = [
            stage.stage(Shader::VERTEX).module(self.shader("vert", VERTEX_SHADER)?),
            stage.stage(Shader::FRAGMENT).module(self.shader("frag", FRAGMENT_SHADER)?),
        ];
        let (no_buffers, scissors) = (Default::default(), [SIZE.into()]);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let (width, height) = (SIZE.width as f32, SIZE.height as f32);
        let whole = [vk::Viewport { width, height, max_depth: 1.0, ..Default::default() }];
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewports(&whole).scissors(&scissors);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(ONE_SAMPLE);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true);
        let depth = depth.depth_write_enable(true).depth_compare_op(vk::CompareOp::GREATER);
        let replace = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&replace);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&no_buffers)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(layout)
            .render_pass(pass);
        // SAFETY: all that `info` points to is alive, and the shaders match the layout.
        let created =
            unsafe { self.device.create_graphics_pipelines(Default::default(), &[info], None) };
        let pipeline = created.map_err(|(_, error)| error)?[0];
        // SAFETY: this runs once, when the GPU is idle.
        self.cleanup
            .push(Box::new(move |device| unsafe { device.destroy_pipeline(pipeline, None) }));
        Ok(pipeline)
    }

    fn shader(&mut self, stage: &str, glsl: &str) -> Result<vk::ShaderModule> {
        let mut glslc = Command::new("glslc");
        glslc.args(["--target-env=vulkan1.1", &format!("-fshader-stage={stage}"), "-", "-o", "-"]);
        let mut glslc = glslc.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        glslc.stdin.take().ok_or("glslc has no input")?.write_all(glsl.as_bytes())?;
        let code = ash::util::read_spv(&mut Cursor::new(glslc.wait_with_output()?.stdout))?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        Ok(create!(self, create_shader_module, destroy_shader_module, info))
    }

    fn readable_buffer(&mut self) -> Result<(vk::Buffer, *const u8)> {
        let info = vk::BufferCreateInfo::default().usage(vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = create!(self, create_buffer, destroy_buffer, info.size(BYTES));
        // SAFETY: the buffer is new, and gets mappable memory that meets its requirements.
        unsafe {
            let needs = self.device.get_buffer_memory_requirements(buffer);
            let memory = self.allocate(needs, Memory::HOST_VISIBLE | Memory::HOST_COHERENT)?;
            self.device.bind_buffer_memory(buffer, memory, 0)?;
            Ok((buffer, self.device.map_memory(memory, 0, BYTES, Default::default())?.cast()))
        }
    }

    fn allocate(&mut self, needs: MemoryRequirements, kind: Memory) -> Result<vk::DeviceMemory> {
        let (index, _) = (0..)
            .zip(self.memory.memory_types_as_slice())
            .find(|(index, it)| {
                needs.memory_type_bits >> index & 1 == 1 && it.property_flags.contains(kind)
            })
            .ok_or("no suitable memory")?;
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size);
        Ok(create!(self, allocate_memory, free_memory, info.memory_type_index(index)))
    }

    /// Records commands, submits them and waits.
    fn run(&mut self, record: impl FnOnce(&ash::Device, vk::CommandBuffer)) -> Result<()> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(self.queue_family);
        let pool = create!(self, create_command_pool, destroy_command_pool, info);
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool);
        let device = &self.device;
        // SAFETY: the command buffer is new, and nothing else uses the queue.
        unsafe {
            let commands = device.allocate_command_buffers(&info.command_buffer_count(1))?;
            device.begin_command_buffer(commands[0], &Default::default())?;
            record(device, commands[0]);
            device.end_command_buffer(commands[0])?;
            let submit = [vk::SubmitInfo::default().command_buffers(&commands)];
            let queue = device.get_device_queue(self.queue_family, 0);
            device.queue_submit(queue, &submit, vk::Fence::null())?;
            Ok(device.device_wait_idle()?)
        }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.cleanup.drain(..).rev().for_each(|destroy| destroy(&self.device));
        // SAFETY: `run` has waited for the GPU, and all that was made from these is gone.
        unsafe {
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
