//! The sun's shadow map. It does not depend on the eye, so it has one view and is drawn once.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::{Affine3A, Mat3, Mat4, UVec2, Vec2, Vec3};

use super::backend::{
    Backend, Draw, DrawList, DrawRecorder, Input, PassInfo, PipelineState, Shader, SubpassBindings,
};
use super::draws::{Batches, objects};
use super::placement::PlacedMesh;
use super::resources::Resources;
use super::uniforms::SceneUniforms;
use super::views::Viewpoint;
use crate::gpu::{
    Blend, DeletionQueue, Descriptor, DescriptorSet, Device, Filter, Image, ImageDesc, Owned, Pool,
    Result,
};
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
            framebuffer: device.framebuffer(name, pass, &[*view], image.desc.size.extend(1))?,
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

/// What an eye pass needs to look shadows up.
#[derive(Clone, Copy, Default)]
pub struct Shadows {
    pub maps: Option<vk::DescriptorSet>,
    pub projection: ShadowProjection,
}

pub struct ShadowPass {
    projection: ShadowProjection,
    map: Arc<ShadowMap>,
    /// Where its `SceneUniforms` are.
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
            let instances = backend.arena.push_instances(objects::instances(batch), 1);
            let draw = Draw::fullscreen(pipeline, instances);
            draws.push(objects::with_mesh(backend, resources, draw, batch[0])?);
        }
        // With no casters the map is blank, so it does not matter where it lies.
        let near_casters = if casters.is_empty() { &[] } else { meshes };
        let projection = ShadowProjection::fit(viewpoint, near_casters, &casters, side);
        let view = backend.arena.push_uniforms(&SceneUniforms::new(viewpoint, &projection));
        Ok(Self { projection, map, view, draws: draws.into() })
    }

    pub fn shadows(&self) -> Shadows {
        Shadows { maps: Some(self.map.texture.raw), projection: self.projection }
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

/// Shadows reach at least this many convergence distances each way from the middle of the action.
const REACH: f32 = 4.0;
/// How many depths the map's 16 bits tell apart.
const DEPTH_STEPS: f32 = 65535.0;
const BOX_INDICES: usize = 36;

#[derive(Clone, Copy, Default)]
pub struct ShadowProjection {
    /// To the map's texture coordinates, and depth from the sun, all from 0 to 1.
    pub world_to_map: Mat4,
    pub texel_metres: f32,
    /// How far towards the sun a surface must be moved not to shadow itself.
    pub bias_metres: f32,
}

impl ShadowProjection {
    /// Fits the map to the casters near the viewer.
    pub fn fit(
        viewpoint: &Viewpoint,
        meshes: &[PlacedMesh],
        casters: &[&PlacedMesh],
        side: u32,
    ) -> Self {
        let from_sun = -viewpoint.scene.lighting.to_sun.normalize_or(Vec3::Y);
        let across = Vec3::Y.cross(from_sun).normalize_or(Vec3::X);
        let to_light = Affine3A::from_mat3(
            Mat3::from_cols(across, from_sun.cross(across), from_sun).transpose(),
        );
        let [mut min, mut max] = extent(to_light, casters.iter().copied());
        // A floor or a wall cannot shade itself, so every shadow involves one of the other meshes.
        let floor = meshes
            .iter()
            .filter(|part| part.mesh.indices.len() <= BOX_INDICES)
            .max_by(|a, b| a.bounds.radius.total_cmp(&b.bounds.radius));
        let [low, high] = extent(
            to_light,
            meshes.iter().filter(|part| floor.is_none_or(|floor| !std::ptr::eq(*part, floor))),
        );
        (min, max) = (min.max(low).with_z(min.z), max.min(high).with_z(max.z));

        // Everything moves in coarse steps, or shadow edges would crawl whenever anything moved.
        let reach = (REACH * viewpoint.scene.rig.convergence).max(4.0).log2().ceil().exp2();
        let axes =
            if viewpoint.is_head_tracked { viewpoint.scene.camera.axes() } else { viewpoint.axes };
        let focus = to_light.transform_point3(viewpoint.position - axes.z_axis * reach / 2.0);
        let (limit, step) = (Vec2::splat(reach).extend(4.0 * reach), reach / 16.0);
        let min = (min.max(focus - limit).min(focus + limit) / step - 0.1).floor() * step;
        let max = ((max.min(focus + limit) / step + 0.1).ceil() * step).max(min + step);
        let texel_metres = (max - min).truncate().max_element() / side as f32;
        Self {
            world_to_map: Mat4::from_scale((max - min).recip())
                * Mat4::from_translation(-min)
                * Mat4::from(to_light),
            texel_metres,
            // A long map with small texels has steps of depth that are far coarser than they are.
            bias_metres: texel_metres + 2.0 * (max.z - min.z) / DEPTH_STEPS,
        }
    }
}

/// The least and greatest corners of a box around `parts`, as the light sees them.
fn extent<'a>(to_light: Affine3A, parts: impl Iterator<Item = &'a PlacedMesh<'a>>) -> [Vec3; 2] {
    parts.map(|part| to_light * part.bounding_box()).fold(
        [Vec3::INFINITY, Vec3::NEG_INFINITY],
        |[min, max], around| {
            let (middle, half) =
                (Vec3::from(around.translation), around.matrix3.abs() * Vec3::splat(0.5));
            [min.min(middle - half), max.max(middle + half)]
        },
    )
}
