//! Meshes to draw calls: culled once for both eyes, instanced, and sorted.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::constants as feature;
use super::draw::Draw;
use super::eye_pass::BLEND_SUBPASS;
use super::occlusion::CanvasDraws;
use super::pipelines::Recipe;
use super::placement::PlacedMesh;
use super::resources::Resources;
use super::shaders::Shader;
use super::uniforms::MaterialConstants;
use super::vertex_input::{Input, Instance};
use super::viewpoint::Viewpoint;
use crate::gpu::{Blend, Result};
use crate::scene::{Alpha, Material};

/// A dielectric this rough has no highlight to speak of, so none is computed.
const MATT: f32 = 0.85;

/// A viewpoint's objects, by when they must be drawn.
#[derive(Default)]
pub(super) struct ObjectDraws {
    /// Those that may reach into a film.
    pub entering: Vec<Draw>,
    pub solid: Vec<Draw>,
    /// For the blend subpass, far to near.
    pub blended: Vec<Draw>,
    pub culled: usize,
}

impl ObjectDraws {
    pub(super) fn new(
        resources: &mut Resources,
        viewpoint: &Viewpoint,
        meshes: &[PlacedMesh],
        canvases: &CanvasDraws,
    ) -> Result<Self> {
        let drawn = meshes.iter().filter(|part| !part.is_only_a_shadow);
        let (mut blended, mut solid): (Vec<_>, Vec<_>) = drawn
            .clone()
            .filter(|part| viewpoint.sees(part.bounds))
            .partition(|part| part.material.alpha == Alpha::Blend);
        let mut draws =
            Self { culled: drawn.count() - solid.len() - blended.len(), ..Self::default() };

        // Near to far, so that depth tests spare the shading of what is hidden. Going by the far
        // side puts floors and walls last. Distances are positive, so their bits sort as they do.
        solid.sort_by_cached_key(|part| {
            (viewpoint.distance(part.bounds) + part.bounds.radius).to_bits()
        });
        for batch in batches(&solid) {
            let draw =
                mesh_draw(resources, viewpoint, &batch, recipe(resources, viewpoint, batch[0]))?;
            if batch[0].enters { &mut draws.entering } else { &mut draws.solid }.push(draw);
        }

        blended.sort_by_cached_key(|part| {
            std::cmp::Reverse(viewpoint.distance(part.bounds).to_bits())
        });
        for batch in blended.chunk_by(|a, b| batch_key(a) == batch_key(b)) {
            let recipe = Recipe {
                blend: Blend::Over,
                depth_write: false,
                ..recipe(resources, viewpoint, batch[0])
            };
            // By the blend subpass a film is sealed, so what is inside it cannot wait until then.
            for film in canvases.films.iter().filter(|_| batch[0].enters) {
                let inside = Recipe { fragment: Some(Shader::MeshInFilmFrag), ..recipe };
                let uniforms = Some(resources.arena.push_uniforms(film));
                draws
                    .entering
                    .push(Draw { uniforms, ..mesh_draw(resources, viewpoint, batch, inside)? });
            }
            let outside = Recipe { subpass: BLEND_SUBPASS, ..recipe };
            draws.blended.push(mesh_draw(resources, viewpoint, batch, outside)?);
        }
        Ok(draws)
    }
}

fn batch_key(part: &PlacedMesh) -> (usize, usize, bool, bool) {
    (
        Arc::as_ptr(part.mesh).addr(),
        Arc::as_ptr(part.material).addr(),
        is_mirrored(part),
        part.enters,
    )
}

fn is_mirrored(part: &PlacedMesh) -> bool {
    part.transform.matrix3.determinant() < 0.0
}

/// Groups the parts that one instanced call can draw, each group where its first part was.
pub(super) fn batches<'a>(parts: &[&'a PlacedMesh<'a>]) -> Vec<Vec<&'a PlacedMesh<'a>>> {
    let mut batches: Vec<Vec<_>> = Vec::new();
    let mut places = HashMap::with_capacity(parts.len());
    for &part in parts {
        let place = *places.entry(batch_key(part)).or_insert(batches.len());
        match batches.get_mut(place) {
            Some(batch) => batch.push(part),
            None => batches.push(vec![part]),
        }
    }
    batches
}

/// The state that a solid part needs, with no material features.
pub(super) fn solid_recipe(viewpoint: &Viewpoint, part: &PlacedMesh, fragment: Shader) -> Recipe {
    let flipped = is_mirrored(part) != viewpoint.mirror_plane.is_some();
    Recipe {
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
        ..Recipe::solid(Shader::MeshVert, fragment, Input::Mesh)
    }
}

fn recipe(resources: &Resources, viewpoint: &Viewpoint, part: &PlacedMesh) -> Recipe {
    let (material, lighting) = (&**part.material, &viewpoint.scene.lighting);
    // Inside a film, the shadows of its canvas and of the wall would have nothing to cast them.
    let is_shadowed = lighting.shadows && !part.enters;
    let has_finish = material.metallic_roughness_texture.is_some();
    let always = [
        (feature::BASE_COLOR_TEXTURE, material.base_color_texture.is_some()),
        (feature::ALPHA_BLEND, material.alpha == Alpha::Blend),
    ];
    let when_lit = [
        (feature::LIT, true),
        (feature::METALLIC_ROUGHNESS_TEXTURE, has_finish),
        (feature::NORMAL_TEXTURE, material.normal_texture.is_some()),
        (feature::EMISSIVE_TEXTURE, material.emissive_texture.is_some()),
        (feature::DOUBLE_SIDED, material.double_sided),
        (feature::SPECULAR, has_finish || material.metallic > 0.0 || material.roughness < MATT),
        (feature::SHADOWS, is_shadowed),
        (feature::SOFT_SHADOWS, is_shadowed && resources.samples > 1),
        (feature::LAMPS, !lighting.lights.is_empty()),
    ];
    let features = always
        .into_iter()
        .chain(when_lit.into_iter().filter(|_| !material.unlit))
        .fold(0, |all, (feature, on)| if on { all | feature } else { all });
    let has_holes = matches!(material.alpha, Alpha::Mask(_));
    let fragment = if has_holes { Shader::MeshMaskedFrag } else { Shader::MeshFrag };
    Recipe { features, ..solid_recipe(viewpoint, part, fragment) }
}

/// One instanced draw in an eye pass.
pub(super) fn mesh_draw(
    resources: &mut Resources,
    viewpoint: &Viewpoint,
    batch: &[&PlacedMesh],
    recipe: Recipe,
) -> Result<Draw> {
    let extra =
        batch.iter().any(|part| viewpoint.clipping.may_clip(part)).then_some(Instance::EXTRA);
    let instances = resources.arena.push_instances(instances(batch).chain(extra));
    let pipeline = viewpoint.pipeline(resources, recipe)?;
    instanced(resources, batch[0], pipeline, instances)
}

pub(super) fn instances(batch: &[&PlacedMesh]) -> impl Iterator<Item = Instance> {
    batch.iter().map(|part| Instance::new(part.transform, part.color))
}

/// A draw of `part`'s mesh and material, in any pass.
pub(super) fn instanced(
    resources: &mut Resources,
    part: &PlacedMesh,
    pipeline: vk::Pipeline,
    instances: Range<u32>,
) -> Result<Draw> {
    let Material {
        base_color_texture,
        metallic_roughness_texture,
        normal_texture,
        emissive_texture,
        ..
    } = &**part.material;
    let textures =
        [base_color_texture, metallic_roughness_texture, normal_texture, emissive_texture];
    Ok(Draw {
        pipeline,
        textures: resources.texture_set(textures.map(Option::as_ref))?,
        uniforms: None,
        material: Some(MaterialConstants::new(part.material)),
        geometry: Some(resources.geometry(part.mesh)?),
        instances,
    })
}
