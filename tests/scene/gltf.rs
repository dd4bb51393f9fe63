//! glTF files that the tests write themselves.

use std::sync::Arc;

use base64::prelude::*;
use proptest::prelude::*;
use wheatstone::glam::{Vec2, Vec3, Vec4};
use wheatstone::scene::{Alpha, Model, Texture, Vertex, Wrap};

use crate::{Folder, assert_near, assert_says, png, seeded};

/// A unit square as a strip, with no normals. Accessors 1 to 3 are spare.
const SQUARE: &str = r#"{
    "asset": {"version": "2.0"},
    "scenes": [{"nodes": [0]}],
    "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}]}],
    "accessors": [
        {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
        {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC2"},
        {"bufferView": 1, "componentType": 5121, "count": 4, "type": "SCALAR"},
        {"bufferView": 1, "byteOffset": 4, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC3"}
    ],
    "bufferViews": [
        {"buffer": 0, "byteLength": 48, "byteStride": 12},
        {"buffer": 0, "byteOffset": 48, "byteLength": 16}
    ],
    "buffers": [{"byteLength": 64, "uri": "my%20data.bin"}]
}"#;

fn buffer() -> Vec<u8> {
    let corners = [[0f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    let positions = corners.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    positions.chain([0, 1, 3, 2]).chain([255, 0, 51].repeat(4)).collect()
}

fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(SQUARE.into(), |text: String, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

fn load(bytes: impl AsRef<[u8]>) -> Result<Model, String> {
    let folder = Folder::new();
    folder.write("my data.bin", buffer());
    folder.write("art/red.png", png(1, 1, &[255, 0, 0, 255]));
    folder.write("art/cut.png", &png(1, 1, &[0; 4])[..30]);
    Model::load(folder.write("model.gltf", bytes)).map_err(|error| error.to_string())
}

fn glb() -> Vec<u8> {
    let json = edited(&[(r#", "uri": "my%20data.bin""#, "")]);
    let json = format!("{json:0$}", json.len().next_multiple_of(4));
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + 64), word(json.len()), *b"JSON"];
    [header.as_flattened(), json.as_bytes(), &word(64), b"BIN\0", &buffer()].concat()
}

fn corners(model: &Model) -> Vec<Vertex> {
    let mesh = &model.parts[0].mesh;
    mesh.indices().iter().map(|&index| mesh.vertices()[index as usize]).collect()
}

#[track_caller]
fn assert_is_the_square(model: &Model) {
    let corners = corners(model);
    assert_eq!(corners.len(), 6);
    assert!(corners.iter().all(|corner| corner.normal == Vec3::Z), "{corners:?}");
    assert_near(corners.iter().map(|corner| corner.position).sum(), [3.0, 3.0, 0.0]);
}

#[test]
fn every_container_and_kind_of_triangles_gives_the_square() {
    let data = format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer()));
    for bytes in [
        SQUARE.as_bytes().to_vec(),
        glb(),
        format!("\u{feff}{SQUARE}").into(),
        edited(&[("my%20data.bin", &data)]).into(),
        edited(&[(r#""mode": 5"#, r#""mode": 6, "indices": 2"#)]).into(),
        edited(&[(r#""scenes": [{"nodes": [0]}],"#, "")]).into(),
        edited(&[("[0]}]", "[0]}, {}]")]).into(),
        edited(&[("5}]", r#"5}, {"attributes": {"POSITION": 0}, "mode": 1}]"#)]).into(),
    ] {
        assert_is_the_square(&load(bytes).unwrap());
    }
}

#[test]
fn a_sparse_accessor_is_laid_over_zeros() {
    let sparse = r#"{"sparse": {"count": 3, "indices": {"bufferView": 1, "byteOffset": 1, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 12}},"#;
    // The indices are 1, 3 and 2, which puts the corners in the order of a fan.
    assert_is_the_square(
        &load(edited(&[(r#"{"bufferView": 0,"#, sparse), ("\"mode\": 5", "\"mode\": 6")])).unwrap(),
    );
}

#[test]
fn nodes_inherit_transforms_and_share_meshes() {
    let nodes = r#"[{"children": [1, 2], "translation": [0, 0, 5], "rotation": [0, 0, 0.70710678, 0.70710678]},
        {"mesh": 0, "scale": [-2, 1, 1]},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 3, 0, 0, 1]}]"#;
    let parts = load(edited(&[(r#"[{"mesh": 0}]"#, nodes)])).unwrap().parts;
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
    assert_near(parts[0].transform.transform_point3(Vec3::X), [0.0, -2.0, 5.0]);
    assert_near(parts[1].transform.transform_point3(Vec3::X), [0.0, 4.0, 5.0]);
}

#[test]
fn a_very_deep_hierarchy_loads() {
    let chain: String = (1..50_000).map(|next| format!(r#"{{"children": [{next}]}},"#)).collect();
    assert_is_the_square(
        &load(edited(&[(r#"{"mesh": 0}"#, &format!(r#"{chain}{{"mesh": 0}}"#))])).unwrap(),
    );
}

fn textured(image: &str) -> String {
    let material = r#""materials": [{
        "pbrMetallicRoughness": {
            "baseColorFactor": [1, 0.5, 0.25, 0.75], "metallicFactor": 0.25, "roughnessFactor": 0.5,
            "baseColorTexture": {"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform":
                {"offset": [0, 1], "rotation": 1.57079633, "scale": [0.5, 0.5]}}},
            "metallicRoughnessTexture": {"index": 0}},
        "normalTexture": {"index": 0, "scale": 2}, "emissiveTexture": {"index": 0}, "emissiveFactor": [1, 0, 0],
        "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
        "extensions": {"KHR_materials_unlit": {}, "KHR_materials_emissive_strength": {"emissiveStrength": 3}}}],
        "textures": [{"source": 0, "sampler": 0}], "samplers": [{"wrapS": 33071, "wrapT": 33648}],
        "images": [{"uri": "IMAGE"}], "scenes""#;
    let attributes = r#""POSITION": 0, "TEXCOORD_1": 1, "COLOR_0": 3}, "material": 0"#;
    edited(&[(r#""scenes""#, &material.replace("IMAGE", image)), (r#""POSITION": 0}"#, attributes)])
}

#[test]
fn a_material_comes_through_whole() {
    let model = load(textured("art/red.png")).unwrap();
    let material = &model.parts[0].material;
    assert_eq!(material.base_color, Vec4::new(1.0, 0.5, 0.25, 0.75));
    assert_eq!((material.metallic, material.roughness, material.normal_scale), (0.25, 0.5, 2.0));
    assert_eq!((material.emissive, material.alpha), (Vec3::X * 3.0, Alpha::Mask(0.25)));
    assert!(material.double_sided && material.unlit);
    let red = Texture::new([1, 1].into(), vec![255, 0, 0, 255])
        .unwrap()
        .with_wrap(Wrap::Clamp, Wrap::Mirror);
    for slot in [
        &material.base_color_texture,
        &material.metallic_roughness_texture,
        &material.normal_texture,
        &material.emissive_texture,
    ] {
        assert_eq!(slot.as_deref(), Some(&red));
    }
    for Vertex { position, uv, color, .. } in corners(&model) {
        // This transform is the extension's own example: the lower left quarter, turned.
        assert!(uv.distance(Vec2::new(position.y / 2.0, 1.0 - position.x / 2.0)) < 1e-6);
        assert_eq!(color, [1.0, 0.0, 0.2, 1.0]);
    }
}

#[test]
fn a_bad_model_is_refused_with_its_name_and_the_cause() {
    let one = |old, new| edited(&[(old, new)]);
    for (text, cause) in [
        (one(r#""mesh": 0"#, r#""mesh": 0, "children": [0]"#), "its own ancestor"),
        (one(r#""mesh": 0"#, r#""mesh": 7"#), "no mesh 7"),
        (one(r#""POSITION": 0"#, r#""POSITION": 9"#), "no accessor 9"),
        (one(r#""count": 4"#, r#""count": 5"#), "past the end"),
        (one(r#""count": 4"#, r#""count": 18446744073709551615"#), "at most 10000000 triangles"),
        (one(r#""byteLength": 48"#, r#""byteLength": 65"#), "outside its buffer"),
        (one(r#""mode": 5"#, r#""mode": 5, "indices": 3"#), "index 255"),
        (one(r#""mode": 5"#, r#""mode": 0"#), "points and lines"),
        (one("my%20data.bin", "gone.bin"), "gone.bin"),
        (one("my%20data.bin", "https://example.invalid/a.bin"), "not a local file"),
        (one("2.0", "1.0"), "export it as glTF 2.0"),
        (
            one("{", r#"{"extensionsRequired": ["EXT_new_compression"],"#),
            "export the model without it",
        ),
        (textured("art/cut.png"), "image 0"),
        (String::new(), "not a usable glTF"),
    ] {
        assert_says(&load(text).unwrap_err(), &["model.gltf: ", cause]);
    }
}

#[test]
fn a_scene_depends_on_a_models_other_files() {
    let folder = Folder::new();
    let files = [folder.write("chair.gltf", SQUARE), folder.write("my data.bin", buffer())];
    let file = folder.load("object = [{ model = 'chair.gltf' }, { model = 'chair.gltf' }]");
    assert_eq!(file.dependencies()[1..], files);
    assert!(Arc::ptr_eq(&file.scene().objects[0].model, &file.scene().objects[1].model));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn changed_numbers_and_bytes_give_a_model_or_an_error(
        digits in prop::collection::vec((any::<prop::sample::Index>(), b'0'..=b'9'), 0..4),
        (at, byte) in (0usize..24, prop::option::weighted(0.2, any::<u8>())),
    ) {
        let mut bytes = glb();
        let places: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()).collect();
        for (which, digit) in digits {
            bytes[*which.get(&places)] = digit;
        }
        bytes[at] = byte.unwrap_or(bytes[at]);
        match load(bytes) {
            Ok(model) => prop_assert!(corners(&model).iter().all(|corner| corner.position.is_finite())),
            Err(message) => prop_assert!(message.contains("model.gltf: ")),
        }
    }
}
