//! Files from Draco's, meshoptimizer's and Basis Universal's own encoders. `compressed/make` says
//! what is in them.

use proptest::prelude::*;
use serde_json::json;
use wheatstone::glam::{Vec3, Vec4, uvec2, vec2, vec4};
use wheatstone::scene::{Model, Object, Scene};

use crate::gltf_writer::{Gltf, data};
use crate::{assert_says, seeded};

const MODELS: [&[u8]; 4] = [
    include_bytes!("compressed/draco-edgebreaker.glb"),
    include_bytes!("compressed/draco-sequential.glb"),
    include_bytes!("compressed/meshopt-ext.glb"),
    include_bytes!("compressed/meshopt-khr.glb"),
];
const IMAGES: [&[u8]; 2] =
    [include_bytes!("compressed/etc1s.ktx2"), include_bytes!("compressed/uastc.ktx2")];

fn with_ktx2(image: &[u8]) -> Result<Model, String> {
    let mut gltf = Gltf::square();
    let index = gltf.texture(&[[0; 3]], json!({}));
    let source = gltf.push("images", json!({"uri": data(image)}));
    gltf.json["textures"][index]["extensions"] = json!({"KHR_texture_basisu": {"source": source}});
    gltf.json["materials"][0]["pbrMetallicRoughness"] =
        json!({"baseColorTexture": {"index": index}});
    gltf.load()
}

#[test]
fn compressed_vertices_triangles_and_keyframes_come_back() {
    for bytes in MODELS {
        let model = Model::from_gltf(bytes, "dome.glb").unwrap();
        let part = &model.parts[0];
        let place = |position| part.transform.transform_point3(position);
        for vertex in part.mesh.vertices() {
            let at = place(vertex.position);
            assert!((at.length() - 1.0).abs() < 1e-3, "{vertex:?}");
            assert!(vertex.normal.abs_diff_eq(at, 0.02), "{vertex:?}");
            assert!(vertex.uv.abs_diff_eq(vec2(at.x + 1.0, 1.0 - at.y), 1e-3), "{vertex:?}");
            let color = vec4(at.x + 0.5, 0.2, 0.0, 1.0);
            assert!(Vec4::from(vertex.color).abs_diff_eq(color, 0.02), "{vertex:?}");
        }
        // From the front, each triangle is a 32nd of a unit square.
        assert_eq!(part.mesh.indices().len(), 3 * 32);
        for corners in part.mesh.indices().as_chunks::<3>().0 {
            let [a, b, c] = corners.map(|at| place(part.mesh.vertices()[at as usize].position));
            assert!(((b - a).cross(c - a).z / 2.0 - 1.0 / 32.0).abs() < 1e-3, "{a} {b} {c}");
        }

        let mut scene = Scene::default();
        scene.objects.push(Object::new(model, Vec3::ZERO));
        let [min, max] = scene.snapshot(1.0, 1.999).bounds(0).unwrap();
        let turned = Vec3::X * 0.5f32.sqrt().midpoint(1.0);
        assert!(min.midpoint(max).abs_diff_eq(turned, 0.01), "{min} to {max}");
    }
}

#[test]
fn a_ktx2_image_is_read_with_its_alpha_in_place_of_the_fallback() {
    let squares = [[200, 40, 40, 255], [40, 200, 40, 255], [40, 40, 200, 255], [128, 128, 128, 64]];
    for (image, tolerance) in IMAGES.into_iter().zip([6, 1]) {
        let model = with_ktx2(image).unwrap();
        let texture = model.parts[0].material.base_color_texture.as_ref().unwrap();
        assert_eq!(texture.size(), uvec2(16, 8));
        for (at, found) in texture.rgba().chunks(4).enumerate() {
            let wanted = squares[at % 16 / 8 + at / 64 * 2];
            let mut channels = found.iter().zip(wanted);
            assert!(channels.all(|(a, b)| a.abs_diff(b) <= tolerance), "{found:?}, not {wanted:?}");
        }
    }
}

#[test]
fn a_small_file_that_claims_a_vast_size_is_refused() {
    for (at, cause) in [(22, "1 to 8192"), (102, "not a usable KTX2")] {
        let mut image = IMAGES[1].to_vec();
        image[at] = 9;
        assert_says(&with_ktx2(&image).unwrap_err(), &["model.gltf: ", "image 1", cause]);
    }
    let mut gltf = Gltf::square();
    gltf.json["bufferViews"][0]["extensions"] = json!({"EXT_meshopt_compression": {
        "buffer": 0, "byteLength": 48, "byteStride": 12, "count": 1u64 << 40, "mode": "ATTRIBUTES",
    }});
    assert_says(&gltf.load().unwrap_err(), &["model.gltf: ", "at most 1073741824 bytes"]);
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn damaged_data_gives_a_model_or_an_error(
        file in 0..6usize,
        changes in prop::collection::vec((0..600usize, any::<u8>()), 1..4),
    ) {
        let mut bytes = [&MODELS[..], &IMAGES[..]].concat()[file].to_vec();
        for (from_the_end, byte) in changes {
            let at = bytes.len() - 1 - from_the_end % bytes.len();
            bytes[at] = byte;
        }
        let loaded = match file < MODELS.len() {
            true => Model::from_gltf(&bytes, "model.glb").map_err(|error| error.to_string()),
            false => with_ktx2(&bytes),
        };
        match loaded {
            Ok(model) => prop_assert!(!model.parts[0].mesh.indices().is_empty()),
            Err(message) => prop_assert!(message.starts_with("model.gl")),
        }
    }
}
