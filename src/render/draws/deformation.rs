//! Skinned and morphed meshes. The shader's side is `shaders/lib/deform.glsl`.

use glam::Vec4;

use crate::gpu::Result;
use crate::render::backend::{
    Backend, PipelineState, PoseBinding, Shader, affine_rows, constants as feature,
};
use crate::render::resources::Resources;
use crate::render::view::PlacedMesh;
use crate::scene::Deformation;

/// `state`, with the vertex shader that bends `part` if anything does.
#[inline(always)]
pub fn with_deformation(state: PipelineState, part: &PlacedMesh) -> PipelineState {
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

/// Writes a part's pose to the frame's buffer. Every instance of the draw shares it.
pub fn bind_pose(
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
