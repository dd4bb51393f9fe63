//! The sun's shadow map. It does not depend on the eye, so it has one view and is drawn once.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::UVec2;

use crate::gpu::{
    Blend, Descriptor, DescriptorSet, Device, Filter, Image, ImageDesc, Owned, Result,
};
use crate::render::backend::{
    Backend, DeletionQueue, Draw, DrawList, DrawRecorder, Input, PassInfo, PipelineState, Pool,
    Shader, SubpassBindings,
};
use crate::render::draws::{Batches, objects};
use crate::render::resources::Resources;
use crate::render::view::{PlacedMesh, ShadowProjection, ViewUniforms, Viewpoint};
use crate::scene::Alpha;

/// The one depth format that every device can both draw to and sample.
const FORMAT: vk::Format = vk::Format::D16_UNORM;

const ALPHA_TESTED: PipelineState = PipelineState {
    depth_test: Some(vk::CompareOp::LESS),
    blend: Blend::NoAttachment,
    ..PipelineState::opaque(Shader::ShadowVert, Shader::ShadowFrag, Input::Mesh)
};

fn create_render_pass(device: &Arc<Device>) -> Result<Owned<vk::RenderPass>> {
    let attachments = [vk::AttachmentDescription::default()
        .format(FORMAT)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(Layout::SHADER_READ_ONLY_OPTIMAL)];
    let depth = vk::AttachmentReference::default().layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let subpasses = [vk::SubpassDescription::default().depth_stencil_attachment(&depth)];
    let tests = Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
    let after_last_frame = vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(Stage::FRAGMENT_SHADER)
        .dst_stage_mask(tests)
        .dst_access_mask(
            Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
        );
    let before_the_eyes = vk::SubpassDependency::default()
        .src_stage_mask(tests)
        .src_access_mask(Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .dst_subpass(vk::SUBPASS_EXTERNAL)
        .dst_stage_mask(Stage::FRAGMENT_SHADER)
        .dst_access_mask(Access::SHADER_READ);
    let dependencies = [after_last_frame, before_the_eyes];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: all that `info` points to is alive.
    device.own("shadow map", unsafe { device.raw.create_render_pass(&info, None) })
}

struct ShadowMap {
    texture: DescriptorSet,
    framebuffer: Owned<vk::Framebuffer>,
    pass: vk::RenderPass,
    _view: Owned<vk::ImageView>,
    image: Image,
}

impl ShadowMap {
    fn new(backend: &mut Backend, pass: vk::RenderPass, side: u32) -> Result<Self> {
        let (name, device) = ("shadow map", &backend.device);
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = Image::new(device, name, ImageDesc::new(UVec2::splat(side), FORMAT, usage))?;
        let view = image.flat_view(device, name)?;
        let linear = device.supports(FORMAT, vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        // The border is white, which is as far from the sun as can be: outside the map is lit.
        let wrap = [vk::SamplerAddressMode::CLAMP_TO_BORDER; 2];
        let sampler = backend.samplers.get(Filter::Shadow { linear }, wrap)?;
        let layout = &backend.pipelines.layouts.shadow_map;
        Ok(Self {
            texture: layout.set(name, &[Descriptor::Texture(*view, sampler)])?,
            framebuffer: device.framebuffer(name, pass, &[*view], image.desc.size)?,
            pass,
            _view: view,
            image,
        })
    }
}

/// What shadow passes keep from frame to frame.
pub struct ShadowMaps {
    by_side: Pool<u32, ShadowMap>,
    render_pass: Owned<vk::RenderPass>,
}

impl ShadowMaps {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self { by_side: Pool::default(), render_pass: create_render_pass(device)? })
    }

    pub fn begin_frame(&mut self, deletion_queue: &mut DeletionQueue) {
        self.by_side.begin_frame(deletion_queue);
    }
}

pub struct ShadowPass {
    pub projection: ShadowProjection,
    map: Arc<ShadowMap>,
    /// Where its `ViewUniforms` are.
    view: u32,
    draws: DrawList,
}

impl ShadowPass {
    pub fn new(
        backend: &mut Backend,
        resources: &mut Resources,
        maps: &mut ShadowMaps,
        viewpoint: &Viewpoint,
        meshes: &[PlacedMesh],
    ) -> Result<Self> {
        let wanted = viewpoint.scene.lighting.shadows
            && meshes.iter().any(|part| !part.material.unlit && !part.is_only_a_shadow);
        let casters: Vec<_> = meshes
            .iter()
            .take_while(|_| wanted)
            .filter(|part| part.casts_shadow && part.material.alpha != Alpha::Blend)
            .collect();
        // The mesh shader names a shadow map whether or not it reads one.
        let side = if casters.is_empty() { 1 } else { backend.quality.shadow_map_side };
        let pass = PassInfo::plain(*maps.render_pass, vk::Format::UNDEFINED);
        let map = maps.by_side.take(side, || ShadowMap::new(backend, pass.raw, side))?;

        let mut draws = Vec::new();
        for batch in Batches::new(casters.clone()).iter_mut() {
            let has_holes = batch[0].material.alpha != Alpha::Opaque;
            let fragment = ALPHA_TESTED.fragment.filter(|_| has_holes);
            let pipeline = backend.pipelines.get(
                pass,
                objects::fitted_to(batch[0], PipelineState { fragment, ..ALPHA_TESTED }),
            )?;
            let instances = backend.arena.push_instances::<1>(objects::instances(batch));
            let draw = Draw::fullscreen(pipeline, instances);
            draws.push(objects::with_mesh(backend, resources, draw, batch[0])?);
        }
        // With no casters the map is blank, so it does not matter where it lies.
        let near_casters = if casters.is_empty() { &[] } else { meshes };
        let projection = ShadowProjection::fit(viewpoint, near_casters, &casters, side);
        let view = backend.arena.push_uniforms(&ViewUniforms::new(viewpoint, &projection));
        Ok(Self { projection, map, view, draws: draws.into() })
    }

    pub fn texture(&self) -> vk::DescriptorSet {
        self.map.texture.raw
    }

    /// The map ends ready to sample.
    pub fn record(&self, recorder: &mut DrawRecorder) {
        let ShadowMap { pass, framebuffer, image, .. } = &*self.map;
        let bindings =
            SubpassBindings { view: self.view, size: image.desc.size, ..Default::default() };
        let depth_stencil = vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 };
        let farthest = [vk::ClearValue { depth_stencil }];
        recorder.render_pass(
            (*pass, **framebuffer),
            &farthest,
            bindings,
            self.draws.len(),
            |recorder| {
                recorder.draw_list(&self.draws, |recorder, draw| recorder.draw(draw));
            },
        );
    }
}
