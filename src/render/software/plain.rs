//! What light quality leaves of the meshes of a scene whose effects are optional.

use crate::render::backend::constants as feature;
use crate::scene::Material;

/// `wanted`, without lamps, and with highlights only on metal.
pub fn features(wanted: u32, material: &Material) -> u32 {
    let mut features = wanted & !(feature::LAMPS | feature::LAMP_SHADOWS | feature::MODEL_LIGHTS);
    if material.metallic == 0.0 && material.specular.is_none() {
        features &= !(feature::SPECULAR | feature::METALLIC_ROUGHNESS_TEXTURE);
    }
    // What is left may depend on the normal alone, and there are fewer vertices than pixels.
    let needs_no_light = feature::BASE_COLOR_TEXTURE | feature::ALPHA_BLEND | feature::ENTERS;
    if features & !needs_no_light == feature::LIT {
        features ^= feature::LIT | feature::VERTEX_LIT;
    }
    features
}
