//! The sun's shadow map. It does not depend on the eye, so it has one view and is drawn once.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use glam::{Affine3A, Mat3, Mat4, UVec2, Vec2, Vec3};

use super::draw::{Draw, DrawRecorder};
use super::objects;
use super::pipelines::{PassKind, Recipe};
use super::placement::PlacedMesh;
use super::resources::Resources;
use super::shaders::Shader;
use super::vertex_input::Input;
use super::viewpoint::Viewpoint;
use crate::gpu::{
    Blend, Descriptor, DescriptorSet, Device, Filter, Image, ImageDesc, Owned, Result,
};
use crate::scene::Alpha;
use crate::stereo::Eye;

/// The one depth format that every device can both draw to and sample.
const FORMAT: vk::Format = vk::Format::D16_UNORM;
/// Shadows reach at least this many convergence distances each way from the middle of the action.
const REACH: f32 = 4.0;

const BOX_INDICES: usize = 36;

const WITH_HOLES: Recipe = Recipe {
    depth_test: Some(vk::CompareOp::LESS),
    blend: Blend::NoAttachment,
    ..Recipe::solid(Shader::ShadowVert, Shader::ShadowFrag, Input::Mesh)
};

pub(super) fn create_render_pass(device: &Arc<Device>) -> Result<Owned<vk::RenderPass>> {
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

pub(super) struct ShadowMap {
    pub texture: DescriptorSet,
    framebuffer: Owned<vk::Framebuffer>,
    pass: vk::RenderPass,
    _view: Owned<vk::ImageView>,
    image: Image,
}

impl ShadowMap {
    fn new(resources: &mut Resources, side: u32) -> Result<Self> {
        let (name, device) = ("shadow map", resources.device.clone());
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = Image::new(&device, name, ImageDesc::new(UVec2::splat(side), FORMAT, usage))?;
        let view = image.flat_view(&device, name)?;
        let linear = device.supports(FORMAT, vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        // The border is white, which is as far from the sun as can be: outside the map is lit.
        let sampler = resources
            .sampler(Filter::Shadow { linear }, [vk::SamplerAddressMode::CLAMP_TO_BORDER; 2])?;
        let pass = resources.pipelines.pass(PassKind::Shadow)?;
        Ok(Self {
            texture: resources
                .pipelines
                .layouts
                .shadow_map
                .set(name, &[Descriptor::Texture(*view, sampler)])?,
            framebuffer: device.framebuffer(name, pass, &[*view], image.desc.size)?,
            pass,
            _view: view,
            image,
        })
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct ShadowProjection {
    /// To the map's texture coordinates, and depth from the sun, all from 0 to 1.
    pub world_to_map: Mat4,
    pub texel_metres: f32,
}

impl ShadowProjection {
    /// Fits the map to the casters near the viewer.
    fn fit(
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
        let focus = to_light
            .transform_point3(viewpoint.position - viewpoint.views.axes().z_axis * reach / 2.0);
        let (limit, step) = (Vec2::splat(reach).extend(4.0 * reach), reach / 16.0);
        let min = (min.max(focus - limit).min(focus + limit) / step - 0.1).floor() * step;
        let max = ((max.min(focus + limit) / step + 0.1).ceil() * step).max(min + step);
        Self {
            world_to_map: Mat4::from_scale((max - min).recip())
                * Mat4::from_translation(-min)
                * Mat4::from(to_light),
            texel_metres: (max - min).truncate().max_element() / side as f32,
        }
    }
}

/// The least and greatest corners of a box around `parts`, as the light sees them.
fn extent<'a>(to_light: Affine3A, parts: impl Iterator<Item = &'a PlacedMesh<'a>>) -> [Vec3; 2] {
    parts.map(|part| to_light * part.box_around()).fold(
        [Vec3::INFINITY, Vec3::NEG_INFINITY],
        |[min, max], around| {
            let (middle, half) =
                (Vec3::from(around.translation), around.matrix3.abs() * Vec3::splat(0.5));
            [min.min(middle - half), max.max(middle + half)]
        },
    )
}

pub(super) struct ShadowPass {
    pub map: Arc<ShadowMap>,
    pub projection: ShadowProjection,
    draws: Vec<Draw>,
}

impl ShadowPass {
    pub(super) fn new(
        resources: &mut Resources,
        viewpoint: &Viewpoint,
        meshes: &[PlacedMesh],
    ) -> Result<Self> {
        let wanted = viewpoint.scene.lighting.shadows
            && meshes.iter().any(|part| !part.material.unlit && !part.is_only_a_shadow);
        let casters: Vec<_> = meshes
            .iter()
            .filter(|part| wanted && part.casts_shadow && part.material.alpha != Alpha::Blend)
            .collect();
        // The mesh shader names a shadow map whether or not it reads one.
        let side = match (casters.is_empty(), resources.samples) {
            (true, _) => 1,
            (false, 1) => 1024,
            (false, _) => 4096,
        };
        let mut pool = std::mem::take(&mut resources.shadow_maps);
        let map = pool.take(side, || ShadowMap::new(resources, side));
        resources.shadow_maps = pool;

        let mut draws = Vec::new();
        for batch in objects::batches(&casters) {
            let has_holes = batch[0].material.alpha != Alpha::Opaque;
            let recipe =
                Recipe { fragment: WITH_HOLES.fragment.filter(|_| has_holes), ..WITH_HOLES };
            let pipeline = resources.pipelines.get(PassKind::Shadow, recipe)?;
            let instances = resources.arena.push_instances(objects::instances(&batch));
            draws.push(objects::instanced(resources, batch[0], pipeline, instances)?);
        }
        Ok(Self {
            map: map?,
            projection: ShadowProjection::fit(viewpoint, meshes, &casters, side),
            draws,
        })
    }

    /// `view` is where the scene's `ViewUniforms` are. The map ends ready to sample.
    pub(super) fn record(&self, recorder: &mut DrawRecorder, view: u32) {
        let (commands, ShadowMap { pass, framebuffer, image, .. }) =
            (recorder.commands, &*self.map);
        let farthest =
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 } };
        commands.render_pass(*pass, **framebuffer, image.desc.size, &[farthest], || {
            recorder.begin_subpass(view, image.desc.size, None);
            recorder.draw_from(Eye::Left, &self.draws);
        });
    }
}
