//! Meshes to draw calls: culled once for all views, instanced, and sorted.
//!
//! What runs for each draw is inlined by force: left to itself, the compiler copies the draw and its
//! state from one call to the next, which takes a third of a frame's preparation.

use ash::vk;
use glam::{Mat4, Vec3, Vec4};

use super::{Batches, Contents, DrawBuilder, batches};
use crate::gpu::{Blend, Result};
use crate::render::backend::{
    Backend, Draw, DrawList, Input, Instance, MaterialConstants, PipelineState, PoseBinding,
    Shader, affine_rows, constants as feature, subpass,
};
use crate::render::placement::PlacedMesh;
use crate::render::resources::Resources;
use crate::render::software::plain;
use crate::render::views::Viewpoint;
use crate::scene::{Alpha, Deformation, Detail, Material};

/// A dielectric this rough has no highlight to speak of, so none is computed.
const MATT_ROUGHNESS: f32 = 0.85;

/// A viewpoint's objects, by when they must be drawn.
#[derive(Default)]
pub struct ObjectDraws {
    /// Those that may reach into a video.
    pub entering: DrawList,
    pub opaque: DrawList,
    /// Far to near.
    pub transparent: Vec<Draw>,
    pub culled: u64,
}

impl ObjectDraws {
    /// `portals` takes world space to the unit square of each canvas that objects can enter.
    pub fn new(builder: &mut DrawBuilder, contents: &Contents, portals: &[Mat4]) -> Result<Self> {
        let (viewpoint, meshes) = (builder.viewpoint, contents.meshes);
        let (mut shared, mut transparent) = (Vec::new(), Vec::new());
        let mut draws = Self { opaque: DrawList::recycled(meshes.len()), ..Self::default() };
        for part in meshes.iter().filter(|part| !part.is_only_a_shadow) {
            match (viewpoint.sees(part.bounds), part.material.alpha) {
                (false, _) => draws.culled += 1,
                (true, Alpha::Blend) => transparent.push(part),
                // Now, while its material is in the cache.
                (true, _) if part.is_unique => draws.add_opaque(builder, contents, &[part])?,
                (true, _) => shared.push(part),
            }
        }
        for batch in Batches::new(shared).iter_mut() {
            batch.sort_by_cached_key(|part| far_side(viewpoint, part));
            draws.add_opaque(builder, contents, batch)?;
        }

        transparent.sort_by_cached_key(|part| {
            std::cmp::Reverse(viewpoint.distance(part.bounds).to_bits())
        });
        for batch in transparent.chunk_by(|a, b| batches::key(a) == batches::key(b)) {
            let state = PipelineState {
                blend: Blend::Over,
                depth_write: false,
                ..material_state(builder, contents, batch[0])
            };
            // By the transparent subpass a canvas's plane hides all behind it, so that goes first.
            for portal in portals.iter().filter(|_| batch[0].enters) {
                let inside =
                    PipelineState { fragment: Some(Shader::MeshBehindCanvasFrag), ..state };
                let uniforms = Some(builder.uniforms(portal));
                draws
                    .entering
                    .push(u32::MAX, Draw { uniforms, ..mesh_draw(builder, batch, inside)? });
            }
            let outside = PipelineState { subpass: subpass::TRANSPARENT, ..state };
            draws.transparent.push(mesh_draw(builder, batch, outside)?);
        }
        Ok(draws)
    }

    #[inline(always)]
    fn add_opaque(
        &mut self,
        builder: &mut DrawBuilder,
        contents: &Contents,
        batch: &[&PlacedMesh],
    ) -> Result<()> {
        let draw = mesh_draw(builder, batch, material_state(builder, contents, batch[0]))?;
        let list = if batch[0].enters { &mut self.entering } else { &mut self.opaque };
        list.push(far_side(builder.viewpoint, batch[0]), draw);
        Ok(())
    }
}

/// Opaque things go from near to far, so that depth tests spare the shading of what is hidden.
/// Going by the far side puts floors and walls last. It is positive, so its bits sort as it does.
fn far_side(viewpoint: &Viewpoint, part: &PlacedMesh) -> u32 {
    (viewpoint.distance(part.bounds) + part.bounds.radius).to_bits()
}

/// The state that an opaque part needs, with no material features.
#[inline(always)]
pub fn opaque_state(viewpoint: &Viewpoint, part: &PlacedMesh, fragment: Shader) -> PipelineState {
    let flipped = part.is_mirrored != viewpoint.is_mirrored;
    PipelineState {
        cull: if part.material.double_sided {
            vk::CullModeFlags::NONE
        } else {
            vk::CullModeFlags::BACK
        },
        front_face: if flipped {
            vk::FrontFace::CLOCKWISE
        } else {
            vk::FrontFace::COUNTER_CLOCKWISE
        },
        ..PipelineState::opaque(Shader::MeshVert, fragment, Input::Mesh)
    }
}

#[inline(always)]
fn material_state(builder: &DrawBuilder, contents: &Contents, part: &PlacedMesh) -> PipelineState {
    let viewpoint = builder.viewpoint;
    let (material, lighting) = (&**part.material, &viewpoint.scene.lighting);
    // Inside a video, the shadows of its canvas and of the wall would have nothing to cast them.
    let is_shadowed = lighting.shadows && !part.enters;
    let has_lamp_shadows = !part.enters && lighting.shadowing_lamps().next().is_some();
    let has_finish = material.metallic_roughness_texture.is_some();
    let reflects = material.metallic > 0.0 || material.specular.is_some();
    let detail = part.mesh.detail.as_deref();
    let has_tangents = detail.is_some_and(|detail| detail.tangents.is_some());
    let always = [
        (feature::BASE_COLOR_TEXTURE, material.base_color_texture.is_some()),
        (feature::ALPHA_BLEND, material.alpha == Alpha::Blend),
    ];
    let when_lit = [
        (feature::LIT, true),
        (feature::ENTERS, part.enters),
        (feature::METALLIC_ROUGHNESS_TEXTURE, has_finish),
        (feature::NORMAL_TEXTURE, material.normal_texture.is_some()),
        (feature::EMISSIVE, material.emissive != Vec3::ZERO),
        (feature::EMISSIVE_TEXTURE, material.emissive_texture.is_some()),
        (feature::OCCLUSION_TEXTURE, material.occlusion_texture.is_some()),
        (feature::OWN_UVS, detail.is_some_and(Detail::has_uvs)),
        (feature::TANGENTS, has_tangents && material.normal_texture.is_some()),
        (feature::DOUBLE_SIDED, material.double_sided),
        (feature::SPECULAR, has_finish || reflects || material.roughness < MATT_ROUGHNESS),
        (feature::SPECULAR_GLOSSINESS, material.specular.is_some()),
        (feature::SHADOWS, is_shadowed),
        (feature::LAMP_SHADOWS, has_lamp_shadows),
        (
            feature::SOFT_SHADOWS,
            (is_shadowed || has_lamp_shadows) && builder.backend.quality.soft_shadows,
        ),
        (feature::LAMPS, !lighting.lights.is_empty()),
        (feature::MODEL_LIGHTS, !contents.model_lights.is_empty()),
    ];
    let mut features = always
        .into_iter()
        .chain(when_lit.into_iter().filter(|_| !material.unlit))
        .fold(0, |all, (feature, on)| if on { all | feature } else { all });
    if !builder.backend.quality.draws_effects(viewpoint.scene) {
        features = plain::features(features, material);
    }
    let has_holes = matches!(material.alpha, Alpha::Mask(_));
    let fragment = if has_holes { Shader::MeshMaskedFrag } else { Shader::MeshFrag };
    fitted_to(part, PipelineState { features, ..opaque_state(viewpoint, part, fragment) })
}

/// `state`, in any pass, with the vertex input and vertex shader that `part`'s mesh needs.
#[inline(always)]
pub fn fitted_to(part: &PlacedMesh, state: PipelineState) -> PipelineState {
    with_deformation(PipelineState { input: Input::of(part.mesh), ..state }, part)
}

/// One instanced draw in an eye pass.
#[inline(always)]
pub fn mesh_draw(
    builder: &mut DrawBuilder,
    batch: &[&PlacedMesh],
    state: PipelineState,
) -> Result<Draw> {
    let instances = batch.iter().map(|part| Instance::new(part.transform, part.color));
    let draw = builder.instanced(state, batch, instances)?;
    with_mesh(builder.backend, builder.resources, draw, batch[0])
}

/// Gives a draw, in any pass, `part`'s mesh, material and pose.
#[inline(always)]
pub fn with_mesh(
    backend: &mut Backend,
    resources: &mut Resources,
    draw: Draw,
    part: &PlacedMesh,
) -> Result<Draw> {
    let material = &**part.material;
    Ok(Draw {
        textures: resources.textures.set(backend, material.textures())?,
        material: Some(constants(material)),
        geometry: Some(resources.meshes.geometry(backend, part.mesh)?),
        pose: match &part.deformation {
            Some(bent) => Some(bind_pose(backend, resources, part, bent)?),
            None => None,
        },
        ..draw
    })
}

fn constants(material: &Material) -> MaterialConstants {
    MaterialConstants {
        base_color: material.base_color.into(),
        emissive: material.emissive,
        alpha_cutoff: if let Alpha::Mask(cutoff) = material.alpha { cutoff } else { 0.0 },
        metallic: material.metallic,
        roughness: material.roughness,
        normal_scale: material.normal_scale,
        occlusion_strength: material.occlusion_strength,
        specular: material.specular.map_or([0; 4], |color| {
            color.extend(0.0).to_array().map(|channel| (channel.sqrt() * 255.0).round() as u8)
        }),
    }
}

/// `state`, with the vertex shader that bends `part` if anything does.
#[inline(always)]
fn with_deformation(state: PipelineState, part: &PlacedMesh) -> PipelineState {
    let Some(deformation) = &part.deformation else { return state };
    let skinned = if deformation.joints.is_empty() { 0 } else { feature::SKINNED };
    // Whether or not a target has any weight just now, or the pipeline would change in mid-play.
    let morphed = if part.mesh.morph_targets.is_empty() { 0 } else { feature::MORPHED };
    let is_shadow = state.vertex == Shader::ShadowVert;
    PipelineState {
        vertex: if is_shadow { Shader::ShadowDeformedVert } else { Shader::MeshDeformedVert },
        features: state.features | skinned | morphed,
        ..state
    }
}

/// Writes a part's pose for `shaders/lib/deform.glsl`. Every instance of the draw shares it.
fn bind_pose(
    backend: &mut Backend,
    resources: &mut Resources,
    part: &PlacedMesh,
    deformation: &Deformation,
) -> Result<PoseBinding> {
    let joints = deformation.joints.iter().flat_map(|&joint| affine_rows(joint));
    // The limit on a mesh's morph targets keeps the offset exact in a float.
    let morphs = deformation.morphs.iter().map(|&(target, weight)| {
        Vec4::new((target as usize * part.mesh.vertices.len()) as f32, weight, 0.0, 0.0)
    });
    let first_joint = backend.arena.push_storage(joints.chain(morphs))?;
    Ok(PoseBinding {
        deformers: resources.meshes.deformers(backend, part.mesh)?,
        first_joint,
        first_morph: first_joint + 3 * deformation.joints.len() as u32,
        morph_count: deformation.morphs.len() as u32,
    })
}
