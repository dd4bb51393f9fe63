//! A model's punctual lights.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::Vec3;
use gltf::json;
use gltf::json::extensions::scene::khr_lights_punctual::Type;
use gltf::json::validation::Checked::{Invalid, Valid};

use super::{Import, Imported};
use crate::scene::animation::Pose;
use crate::scene::{Beam, Light, Model};

/// How many times white a model's light may make it. Exporters that write real candelas and lux, as
/// Blender does, are tens to hundreds of times past this, and count on a camera's exposure.
const GLARE: f32 = 10.0;

impl Import<'_> {
    /// A node's light, at the origin.
    pub(super) fn light(&mut self, node: &json::Node) -> Imported<Option<Light>> {
        let Some(named) = node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref())
        else {
            return Ok(None);
        };
        let source = self.get("light", named.light)?;
        let beam = match source.type_ {
            Valid(Type::Point) => Beam::Point,
            Valid(Type::Directional) => Beam::Directional,
            Valid(Type::Spot) => {
                let spot = source.spot.as_ref();
                let outer = spot.map_or(FRAC_PI_4, |it| it.outer_cone_angle).clamp(0.0, FRAC_PI_2);
                let inner = spot.map_or(0.0, |it| it.inner_cone_angle).clamp(0.0, outer);
                Beam::Spot { inner: inner.to_degrees(), outer: outer.to_degrees() }
            }
            Invalid => {
                self.leave_out("lights other than point, spot and directional ones");
                return Ok(None);
            }
        };
        // As in Khronos's viewer, it takes pi lux to make a matt white surface white.
        let color = Vec3::from(source.color).clamp(Vec3::ZERO, Vec3::ONE);
        let mut light = Light::new(beam, color * source.intensity.clamp(0.0, 1e12) / PI);
        light.range = source.range.filter(|range| *range > 0.0).unwrap_or(f32::INFINITY);
        Ok(Some(light))
    }
}

/// Dims all of a model's lights alike if they would wash it out, and returns by how many times.
pub fn dim_glare(model: &mut Model) -> Option<f32> {
    if model.lights.is_empty() {
        return None;
    }
    let [min, max] = Pose::new(model, None, 0.0).extent(model, 0);
    let (middle, radius) = (min.midpoint(max), min.distance(max) / 2.0);
    // One that is inside the model is judged by what it does to the far parts.
    let on_the_model = |light: &Light| {
        light.strength_at(middle.distance(light.transform.translation.into()).max(radius))
    };
    let brightest = model.lights.iter().map(on_the_model).fold(0.0, f32::max);
    if brightest <= GLARE || brightest.is_infinite() {
        return None;
    }
    model.lights.iter_mut().for_each(|light| light.color /= brightest);
    Some(brightest)
}
