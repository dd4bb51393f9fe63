//! What only a glTF file can give a mesh, from the file to the pixel.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use serde_json::json;
use wheatstone::glam::{Vec3, vec3};
use wheatstone::scene::{Object, Scene};

use super::gltf_writer::Gltf;
use super::materials::assert_middle;
use super::support::*;
use super::*;

/// Matt and white.
fn lit(mut gltf: Gltf) -> Gltf {
    gltf.attribute("NORMAL", &[[0., 0., 1.]; 4]);
    gltf.json["materials"][0] = json!({"pbrMetallicRoughness": {"metallicFactor": 0}});
    gltf
}

/// The square's middle is that of both eyes' views.
fn in_the_dark(gltf: &Gltf) -> Scene {
    let mut scene = empty_scene();
    scene.objects.push(Object::new(gltf.load().unwrap(), vec3(-0.5, -0.5, -CONVERGENCE)));
    let lighting = &mut scene.lighting;
    (lighting.sun, lighting.shadows) = (Vec3::ZERO, false);
    (lighting.ambient_above, lighting.ambient_below) = (Vec3::ZERO, Vec3::ZERO);
    scene
}

#[test]
fn each_map_is_read_at_its_own_coordinates() {
    let mut gltf = lit(Gltf::square());
    gltf.attribute("TEXCOORD_0", &[[0.1, 0.5]; 4]);
    gltf.attribute("TEXCOORD_1", &[[0.3, 0.5]; 4]);
    // Each map has one right texel of five.
    let mut map = |nth: usize, right, wrong, set: usize| {
        let mut texels = [wrong; 5];
        texels[nth] = right;
        let index = gltf.texture(&texels, json!({"magFilter": 9728, "minFilter": 9728}));
        let offset = [0.2 * (nth as f32 - set as f32), 0.0];
        let transform = json!({"KHR_texture_transform": {"offset": offset, "texCoord": set}});
        json!({"index": index, "texCoord": 1 - set, "extensions": transform})
    };
    let material = json!({
        "pbrMetallicRoughness": {
            "baseColorTexture": map(1, [255, 255, 0], BLACK, 1),
            "metallicRoughnessTexture": map(2, [0, 255, 0], WHITE, 0),
        },
        "normalTexture": map(3, [128, 204, 230], [128, 128, 255], 1),
        "emissiveTexture": map(4, [0, 0, 150], BLACK, 0), "emissiveFactor": [1, 1, 1],
        "occlusionTexture": map(0, [102, 0, 0], WHITE, 1),
    });
    gltf.json["materials"][0] = material;
    gltf.attribute("TANGENT", &[[1., 0., 0., 1.]; 4]);
    let mut scene = in_the_dark(&gltf);
    scene.lighting.ambient_above = Vec3::X;
    // The normal leans up to (0, 0.6, 0.8), and so has 0.8 of the light from above. The rough
    // surface also reflects 4% of it, from a direction that has 0.98 of it.
    let red = to_srgb(0.4 * (0.8 + 0.04 * 0.98));
    on_both_drivers(|renderer| assert_middle(renderer, &scene, [red, 0, 150]));
}

#[test]
fn a_files_tangents_turn_with_its_skin_and_its_mirroring() {
    let to_sun = vec3(-0.36, 0.48, 0.8);
    let quarter_turn = json!([0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]);
    // The map leans the normal by 0.48 along the tangent, which is +Y, and by 0.36 across it.
    let cases = [
        (Gltf::square(), 1.0, 0, json!({"mesh": 0}), vec3(-0.36, 0.48, 0.8)),
        (Gltf::square(), -1.0, 0, json!({"mesh": 0}), vec3(0.36, 0.48, 0.8)),
        (
            Gltf::square(),
            1.0,
            0,
            json!({"mesh": 0, "scale": [-1, 1, 1], "translation": [1, 0, 0]}),
            vec3(0.36, 0.48, 0.8),
        ),
        (
            Gltf::skinned_square(),
            1.0,
            1,
            json!({"children": [2], "rotation": quarter_turn, "translation": [1, 0, 0]}),
            vec3(-0.48, -0.36, 0.8),
        ),
    ];
    let scenes = cases.map(|(gltf, side, index, node, normal)| {
        let mut gltf = lit(gltf);
        gltf.attribute("TANGENT", &[[0., 1., 0., side]; 4]);
        let map = gltf.texture(&[[189, 173, 230]], json!({}));
        gltf.json["materials"][0]["normalTexture"] = json!({"index": map});
        gltf.json["nodes"][index] = node;
        let mut scene = in_the_dark(&gltf);
        (scene.lighting.to_sun, scene.lighting.sun) = (to_sun, Vec3::ONE);
        (scene, [to_srgb(normal.dot(to_sun)); 3])
    });
    on_both_drivers(|renderer| {
        scenes.iter().for_each(|(scene, wanted)| assert_middle(renderer, scene, *wanted))
    });
}

#[test]
fn a_light_follows_its_animation_and_outshines_a_crowd_of_faint_ones() {
    let mut gltf = lit(Gltf::square());
    for _ in 0..20 {
        gltf.light(json!({"type": "point"}), json!({"translation": [0, 0, -50]}));
    }
    let node = gltf.light(json!({"type": "point", "intensity": PI}), json!({"scale": [3, 3, 3]}));
    gltf.animate((node, "translation"), "STEP", &[0.0], &[[0.5, 0.5, 2.0]]);
    let scene = in_the_dark(&gltf);
    on_lavapipe(|renderer| assert_middle(renderer, &scene, [to_srgb(0.25); 3]));
}
