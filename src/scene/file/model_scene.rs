//! The scene that stands in for a model that is opened by itself.

use std::path::Path;

use glam::{BVec3, Vec3};
use toml_edit::Value;

use super::loader::Loader;
use super::objects::fitted;
use crate::scene::animation::Pose;
use crate::scene::{Beam, Error, Model, aabb, disk};
use crate::stereo::Camera;

/// From the model to the camera: in front, and a little above and to the side.
const BACK: Vec3 = Vec3::new(0.3, 0.2, 1.0);
/// How much of a square view it may fill.
const FILL: f32 = 0.88;
/// At how many moments of its animation it is measured.
const MOMENTS: u32 = 32;
/// Puts a sixtieth of the width between the eyes' pictures of infinity, in a 16:9 view.
const INTERAXIAL_PER_METRE: f32 = 0.022;

/// The model is made a metre across, whatever its units, and stays in view as it moves.
pub fn text(loader: &mut Loader, path: &Path) -> Result<String, Error> {
    let name = path.file_name().unwrap_or_default();
    let name = name.to_str().ok_or_else(|| Error(format!("{path:?} is not valid Unicode")))?;
    let model = loader.model_at(disk::folder_of(path).join(name), None)?;
    let [min, max] = reach(&fitted(&model, Vec3::ONE));

    let (center, camera) = (min.midpoint(max), Camera::new(BACK, Vec3::ZERO));
    let slope = FILL * camera.half_extent(1.0).y;
    let needed = (0..8).map(|bits| {
        let corner = Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), min, max);
        let seen = camera.axes().transpose() * (corner - center);
        seen.z + seen.truncate().abs().max_element() / slope
    });
    let distance = needed.fold(0.1, f32::max);
    let position = center + BACK.normalize() * distance;
    if !position.abs().cmplt(Vec3::splat(1e5)).all() {
        return Err(Error(format!("{}: it reaches too far to be framed", path.display())));
    }
    let has_own_sun = model.lights.iter().any(|light| light.beam == Beam::Directional);
    let light = if has_own_sun { "[light]\nsun_strength = 0\nshadows = false\n\n" } else { "" };
    Ok(format!(
        "[camera]\nposition = {position:.4}\nlook_at = {center:.4}\n\n\
         [stereo]\ninteraxial = {:.4}\nconvergence = {distance:.4}\n\n\
         {light}[[object]]\nmodel = {}\nsize = 1\n",
        INTERAXIAL_PER_METRE * distance,
        Value::from(name),
    ))
}

/// The box around all that the first animation does.
fn reach(model: &Model) -> [Vec3; 2] {
    let duration = model.animations().next().map(|(_, duration)| duration);
    let moments = if duration.is_some() { MOMENTS } else { 1 };
    aabb::around((0..moments).flat_map(|moment| {
        // The end itself would be the start again.
        let time = 0.999 * duration.unwrap_or(0.0) * moment as f32 / (MOMENTS - 1) as f32;
        Pose::new(model, Some(0), time.into()).extent(model, 50_000)
    }))
}
