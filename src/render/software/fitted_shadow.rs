//! At light quality the sun has one small map in place of cascades, fitted to what the viewer is near.

use glam::{Affine3A, Mat4, Vec2, Vec3};

use crate::render::light_views::{SunProjection, ahead, world_to_sun};
use crate::render::placement::PlacedMesh;
use crate::render::views::Viewpoint;

/// Shadows reach at least this many convergence distances each way from the middle of the action.
const REACH: f32 = 4.0;
/// How many depths a map of 16 bits tells apart.
const DEPTH_STEPS: f32 = 65535.0;
const BOX_INDICES: usize = 36;

/// Fits the map to the casters near the viewer.
pub fn fit(
    viewpoint: &Viewpoint,
    meshes: &[PlacedMesh],
    casters: &[&PlacedMesh],
    side: u32,
) -> SunProjection {
    let to_light = world_to_sun(viewpoint);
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
    let focus = to_light.transform_point3(viewpoint.position + ahead(viewpoint) * reach / 2.0);
    let (limit, step) = (Vec2::splat(reach).extend(4.0 * reach), reach / 16.0);
    let min = (min.max(focus - limit).min(focus + limit) / step - 0.1).floor() * step;
    let max = ((max.min(focus + limit) / step + 0.1).ceil() * step).max(min + step);
    let texel_metres = (max - min).truncate().max_element() / side as f32;
    SunProjection {
        world_to_map: Mat4::from_scale((max - min).recip())
            * Mat4::from_translation(-min)
            * Mat4::from(to_light),
        texel_metres,
        // A long map with small texels has steps of depth that are far coarser than they are.
        bias_metres: texel_metres + 2.0 * (max.z - min.z) / DEPTH_STEPS,
        ..SunProjection::default()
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
