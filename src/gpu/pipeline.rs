//! Graphics pipelines, from the few things in which ours differ.

use std::sync::Arc;

use ash::vk;

use super::{Device, Owned, PipelineCache, Result};

/// What a fragment does to the colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    Replace,
    /// Replaces each of this many attachments.
    ReplaceEach(u32),
    /// Lays premultiplied colour over what is there.
    Over,
    /// The same for colour, but what it covers is taken out of the alpha that is there.
    OverClearingAlpha,
    /// Leaves it alone.
    Keep,
    /// The subpass has none.
    NoAttachment,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct VertexInput {
    pub bindings: &'static [vk::VertexInputBindingDescription],
    pub attributes: &'static [vk::VertexInputAttributeDescription],
}

/// A pass that someone else begins.
#[derive(Clone, Debug)]
pub(crate) struct ForeignPass {
    /// Only the first is drawn to.
    pub colors: Vec<vk::Format>,
    pub depth: vk::Format,
    pub stencil: vk::Format,
    pub view_mask: u32,
    pub subpass: u32,
}

pub(crate) struct PipelineDesc<'a> {
    pub vertex: &'a [u32],
    pub fragment: Option<&'a [u32]>,
    /// The values of specialization constants 0 and 1 in both stages.
    pub specialization: [u32; 2],
    pub input: VertexInput,
    pub layout: vk::PipelineLayout,
    /// Null for a foreign pass that is dynamic rendering.
    pub pass: vk::RenderPass,
    pub foreign: Option<&'a ForeignPass>,
    pub subpass: u32,
    pub samples: u32,
    pub cull: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    pub blend: Blend,
}

impl PipelineDesc<'_> {
    /// `cache` takes the place of the device's own.
    pub(crate) fn build(
        &self,
        device: &Arc<Device>,
        name: &str,
        cache: Option<&PipelineCache>,
    ) -> Result<Owned<vk::Pipeline>> {
        let module = |code| {
            let info = vk::ShaderModuleCreateInfo::default().code(code);
            // SAFETY: the code is what shaderc made of our own shaders.
            device.own(name, unsafe { device.raw.create_shader_module(&info, None) })
        };
        let (vertex, fragment) = (module(self.vertex)?, self.fragment.map(module).transpose()?);
        let entries = [0, 1].map(|id| vk::SpecializationMapEntry {
            constant_id: id,
            offset: 4 * id,
            size: 4,
        });
        let constants = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(bytemuck::bytes_of(&self.specialization));
        let stage = vk::PipelineShaderStageCreateInfo::default()
            .name(c"main")
            .specialization_info(&constants);
        let mut stages = vec![stage.stage(vk::ShaderStageFlags::VERTEX).module(*vertex)];
        stages.extend(
            fragment
                .as_ref()
                .map(|module| stage.stage(vk::ShaderStageFlags::FRAGMENT).module(**module)),
        );

        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(self.input.bindings)
            .vertex_attribute_descriptions(self.input.attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(self.cull)
            .front_face(self.front_face)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(self.samples));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(self.depth_test.is_some())
            .depth_compare_op(self.depth_test.unwrap_or_default())
            .depth_write_enable(self.depth_write);
        let mut attachments = self.blend.attachments();
        let mut rendering = vk::PipelineRenderingCreateInfo::default();
        if let Some(foreign) = self.foreign {
            attachments.resize(foreign.colors.len(), Default::default());
            rendering = rendering
                .view_mask(foreign.view_mask)
                .color_attachment_formats(&foreign.colors)
                .depth_attachment_format(foreign.depth)
                .stencil_attachment_format(foreign.stencil);
        }
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .render_pass(self.pass)
            .subpass(self.foreign.map_or(self.subpass, |foreign| foreign.subpass));
        if self.pass == vk::RenderPass::null() {
            info = info.push_next(&mut rendering);
        }
        let cache = cache
            .or(device.pipeline_cache.as_ref())
            .map_or(vk::PipelineCache::null(), |cache| cache.raw);
        // SAFETY: all that `info` points to is alive, and the shaders match the layout and pass.
        let created = unsafe { device.raw.create_graphics_pipelines(cache, &[info], None) };
        device.own(name, created.map(|pipelines| pipelines[0]).map_err(|(_, result)| result))
    }
}

impl Blend {
    fn attachments(self) -> Vec<vk::PipelineColorBlendAttachmentState> {
        let keep = vk::PipelineColorBlendAttachmentState::default();
        let replace = keep.color_write_mask(vk::ColorComponentFlags::RGBA);
        let over = replace
            .blend_enable(true)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
        match self {
            Blend::NoAttachment => Vec::new(),
            Blend::Keep => vec![keep],
            Blend::Replace => vec![replace],
            Blend::ReplaceEach(count) => vec![replace; count as usize],
            Blend::Over => vec![over.src_alpha_blend_factor(vk::BlendFactor::ONE)],
            Blend::OverClearingAlpha => vec![over.src_alpha_blend_factor(vk::BlendFactor::ZERO)],
        }
    }
}
