//! The engine's own pipelines, each of which draws one triangle strip with no vertex buffer.

use std::io::{Cursor, Write};
use std::process::{Command, Stdio};

use ash::vk::{self, BlendFactor, ShaderStageFlags as Stage};

use super::engine::Result;

/// Where a pipeline is to draw.
#[derive(Clone, Copy)]
pub struct Target {
    /// Null for dynamic rendering, which goes by `formats` and `view_mask` instead.
    pub render_pass: vk::RenderPass,
    pub subpass: u32,
    /// Colour and depth.
    pub formats: [vk::Format; 2],
    pub view_mask: u32,
    pub samples: vk::SampleCountFlags,
    pub depth_test: vk::CompareOp,
    pub set_layout: vk::DescriptorSetLayout,
}

/// What it draws.
#[derive(Clone, Copy)]
pub struct Strip {
    /// Pieces of GLSL.
    pub vertex: &'static [&'static str],
    pub fragment: &'static [&'static str],
    pub vertices: u32,
    /// Whether it is laid over what is there, and writes no depth.
    pub is_blended: bool,
}

pub struct Pipeline {
    device: ash::Device,
    layout: vk::PipelineLayout,
    raw: vk::Pipeline,
    vertices: u32,
}

impl Pipeline {
    pub fn new(device: &ash::Device, target: &Target, strip: Strip) -> Result<Self> {
        let constants = [vk::PushConstantRange::default().stage_flags(Stage::VERTEX).size(32)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(std::slice::from_ref(&target.set_layout))
            .push_constant_ranges(&constants);
        // SAFETY: the set layout is this device's.
        let layout = unsafe { device.create_pipeline_layout(&info, None) }?;

        let modules =
            [shader(device, "vert", strip.vertex)?, shader(device, "frag", strip.fragment)?];
        let stage = vk::PipelineShaderStageCreateInfo::default().name(c"main");
        let stages = [
            stage.stage(Stage::VERTEX).module(modules[0]),
            stage.stage(Stage::FRAGMENT).module(modules[1]),
        ];
        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(vk::CullModeFlags::BACK)
            .line_width(1.0);
        let samples =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(target.samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(!strip.is_blended)
            .depth_compare_op(target.depth_test);
        let attachment = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(strip.is_blended)
            .src_color_blend_factor(BlendFactor::SRC_ALPHA)
            .dst_color_blend_factor(BlendFactor::ONE_MINUS_SRC_ALPHA)
            .dst_alpha_blend_factor(BlendFactor::ONE)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(target.view_mask)
            .color_attachment_formats(&target.formats[..1])
            .depth_attachment_format(target.formats[1]);
        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .render_pass(target.render_pass)
            .subpass(target.subpass);
        if target.render_pass == vk::RenderPass::null() {
            info = info.push_next(&mut rendering);
        }
        // SAFETY: all that `info` points to is alive, and a pipeline outlives its shader modules.
        let built = unsafe {
            let built = device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            modules.into_iter().for_each(|module| device.destroy_shader_module(module, None));
            built
        };
        let raw = built.map_err(|(_, why)| why)?[0];
        Ok(Self { device: device.clone(), layout, raw, vertices: strip.vertices })
    }

    /// Draws with a descriptor set and its dynamic offsets, and with two vectors as push constants.
    ///
    /// # Safety
    /// `commands` must be in the pipeline's target, with a viewport and a scissor, and the set must
    /// hold all that the shaders read.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        (set, offsets): (vk::DescriptorSet, &[u32]),
        constants: [glam::Vec4; 2],
    ) {
        let (device, point) = (&self.device, vk::PipelineBindPoint::GRAPHICS);
        let bytes = bytemuck::bytes_of(&constants);
        // SAFETY: the caller's promise.
        unsafe {
            device.cmd_bind_pipeline(commands, point, self.raw);
            device.cmd_bind_descriptor_sets(commands, point, self.layout, 0, &[set], offsets);
            device.cmd_push_constants(commands, self.layout, Stage::VERTEX, 0, bytes);
            device.cmd_draw(commands, self.vertices, 1, 0, 0);
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        // SAFETY: the GPU is waited for first, and each object is destroyed once.
        unsafe {
            let _ = self.device.device_wait_idle();
            self.device.destroy_pipeline(self.raw, None);
            self.device.destroy_pipeline_layout(self.layout, None);
        }
    }
}

fn shader(device: &ash::Device, stage: &str, pieces: &[&str]) -> Result<vk::ShaderModule> {
    let glsl =
        format!("#version 450\n#extension GL_EXT_multiview : require\n{}", pieces.join("\n"));
    let mut glslc = Command::new("glslc");
    glslc.args([
        "--target-env=vulkan1.1",
        "-O",
        &format!("-fshader-stage={stage}"),
        "-",
        "-o",
        "-",
    ]);
    let mut glslc = glslc.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    glslc.stdin.take().ok_or("glslc has no input")?.write_all(glsl.as_bytes())?;
    let code = ash::util::read_spv(&mut Cursor::new(glslc.wait_with_output()?.stdout))?;
    let info = vk::ShaderModuleCreateInfo::default().code(&code);
    // SAFETY: the code is what glslc made of the engine's shaders.
    Ok(unsafe { device.create_shader_module(&info, None) }?)
}
