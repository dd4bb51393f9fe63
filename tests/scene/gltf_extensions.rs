//! Instances, lights, glass and the other things that extensions add to a model.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use serde_json::{Value, json};
use wheatstone::glam::{Vec3, Vec4, vec3};
use wheatstone::scene::{Alpha, Beam, Object, Scene, SceneFile};

use crate::gltf_writer::{Gltf, data};
use crate::{Folder, assert_near, assert_says};

#[test]
fn instances_lie_inside_their_node_and_move_with_it() {
    let mut gltf = Gltf::square();
    let attributes = json!({
        "TRANSLATION": gltf.accessor(&[[0., 0., 0.], [5., 0., 0.]]),
        "ROTATION": gltf.accessor(&[[0., 0., 0., 1.], [0., 0., FRAC_1_SQRT_2, FRAC_1_SQRT_2]]),
        "SCALE": gltf.accessor(&[[1., 1., 1.], [3., 1., 1.]]),
    });
    gltf.json["nodes"][0] = json!({
        "mesh": 0, "scale": [2, 2, 2],
        "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}},
    });
    gltf.animate((0, "translation"), "STEP", &[0.0], &[[0., 0., 7.]]);
    let model = gltf.load().unwrap();
    assert_near(model.parts[1].transform.transform_point3(Vec3::X), [10.0, 6.0, 0.0]);
    let mut scene = Scene::default();
    scene.objects.push(Object::new(model, Vec3::ZERO));
    assert_near(scene.snapshot(1.0, 0.0).bounds(0).unwrap()[1], [10.0, 6.0, 7.0]);

    for (count, cause) in [(1, "2 values where 1 are needed"), (200_001, "200000 parts")] {
        gltf.json["accessors"][1]["count"] = count.into();
        assert_says(&gltf.load().unwrap_err(), &["node 0", cause]);
    }
}

#[test]
fn a_webp_image_is_read() {
    let mut webp = std::io::Cursor::new(Vec::new());
    let texels = image::RgbaImage::from_raw(2, 1, vec![1, 2, 3, 4, 5, 6, 7, 8]).unwrap();
    texels.write_to(&mut webp, image::ImageFormat::WebP).unwrap();
    let mut gltf = Gltf::square();
    gltf.json["images"] = json!([{"uri": data(webp.get_ref())}]);
    gltf.json["textures"] = json!([{"extensions": {"EXT_texture_webp": {"source": 0}}}]);
    gltf.json["materials"][0]["emissiveTexture"] = json!({"index": 0});
    let model = gltf.load().unwrap();
    assert_eq!(model.parts[0].material.emissive_texture.as_ref().unwrap().rgba(), texels.as_raw());
}

#[test]
fn specular_and_glossiness_take_the_place_of_metallic_and_roughness() {
    let mut gltf = Gltf::square();
    let [diffuse, specular] = [1, 2].map(|level| gltf.texture(&[[level; 3]], json!({})));
    gltf.json["materials"][0] = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 0]},
        "extensions": {"KHR_materials_pbrSpecularGlossiness": {
            "diffuseTexture": {"index": diffuse}, "specularGlossinessTexture": {"index": specular},
            "specularFactor": [0.1, 0.2, 0.3], "glossinessFactor": 0.75,
        }},
    });
    let material = &gltf.load().unwrap().parts[0].material;
    assert_eq!((material.base_color, material.roughness), (Vec4::ONE, 0.25));
    assert_eq!(material.specular, Some(vec3(0.1, 0.2, 0.3)));
    let maps = [&material.base_color_texture, &material.metallic_roughness_texture];
    assert_eq!(maps.map(|map| map.as_ref().unwrap().rgba()[0]), [1, 2]);
}

#[test]
fn glass_is_transparent_but_where_it_is_metal_or_its_map_says_not() {
    let mut gltf = Gltf::square();
    let glass = |metallic, transmission: Value| {
        json!({
            "pbrMetallicRoughness": {"metallicFactor": metallic, "roughnessFactor": 0},
            "extensions": {"KHR_materials_transmission": transmission},
        })
    };
    for (metallic, factor, alpha, opacity) in
        [(0, 1.0, Alpha::Blend, 0.2), (0, 0.5, Alpha::Blend, 0.6), (1, 1.0, Alpha::Opaque, 1.0)]
    {
        gltf.json["materials"][0] = glass(metallic, json!({"transmissionFactor": factor}));
        let material = &gltf.load().unwrap().parts[0].material;
        assert!(material.alpha == alpha && (material.base_color.w - opacity).abs() < 1e-6);
    }

    let index = gltf.texture(&[[255, 0, 0], [0, 255, 255]], json!({}));
    gltf.json["materials"][0] =
        glass(0, json!({"transmissionFactor": 1, "transmissionTexture": {"index": index}}));
    let parts = gltf.load().unwrap().parts;
    let texture = parts[0].material.base_color_texture.as_ref().unwrap();
    assert_eq!(texture.rgba(), [255, 255, 255, 51, 255, 255, 255, 255]);
    assert_eq!([0, 1].map(|nth| parts[nth].material.alpha), [Alpha::Blend, Alpha::Mask(0.99)]);
}

#[test]
fn a_light_has_its_nodes_place_but_not_its_scale() {
    let mut gltf = Gltf::square();
    let spot = json!({"innerConeAngle": PI / 18.0, "outerConeAngle": PI / 6.0});
    let node = gltf.light(
        json!({"type": "spot", "spot": spot, "color": [1, 0.5, 0], "intensity": 2.0 * PI, "range": 9}),
        json!({"translation": [0, 3, 0], "scale": [5, 5, 5], "rotation": [-1, 0, 0, 1]}),
    );
    let light = &gltf.load().unwrap().lights[0];
    let Beam::Spot { inner, outer } = light.beam else { panic!("{light:?}") };
    assert_near(vec3(inner, outer, light.range), [10.0, 30.0, 9.0]);
    assert_near(light.color, [2.0, 1.0, 0.0]);
    assert_near(light.transform.transform_point3(Vec3::NEG_Z), [0.0, 2.0, 0.0]);

    gltf.json["nodes"][node]["extensions"]["KHR_lights_punctual"]["light"] = 4.into();
    assert_says(&gltf.load().unwrap_err(), &["no light 4"]);
}

#[test]
fn glaring_lights_are_dimmed_alike_and_a_scene_can_undo_that() {
    let (mut gltf, folder) = (Gltf::square(), Folder::new());
    gltf.light(json!({"type": "directional", "intensity": 200.0 * PI}), json!({}));
    gltf.light(
        json!({"type": "point", "intensity": 100.0 * PI}),
        json!({"translation": [0, 0, 4]}),
    );
    let path = folder.write("lit.gltf", gltf.text());
    for (key, wanted) in
        [("", [1.0, 0.5]), ("lights = 200", [200.0, 100.0]), ("lights = 0", [0.0; 2])]
    {
        let scene = folder.load(format!("[[object]]\nmodel = 'lit.gltf'\n{key}")).into_scene();
        for (light, wanted) in scene.objects[0].model.lights.iter().zip(wanted) {
            assert_near(light.color, [wanted; 3]);
        }
    }
    // Shown by itself, it has a sun already.
    assert_eq!(SceneFile::load(path).unwrap().scene().lighting.sun, Vec3::ZERO);
}
