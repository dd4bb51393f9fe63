//! Where animated models are, by their bounds and by what rays meet.

use std::f32::consts::FRAC_1_SQRT_2;

use proptest::prelude::*;
use serde_json::json;
use wheatstone::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use wheatstone::scene::{Filter, Model, Object, Scene, SceneFile, Texture};
use wheatstone::stereo::Camera;

use crate::gltf_writer::{Gltf, SQUARE};
use crate::{Folder, assert_near, assert_says, seeded};

fn scene_of(model: Model) -> Scene {
    let mut scene = Scene::default();
    scene.camera = Camera::new(Vec3::Z * 20.0, Vec3::ZERO);
    scene.objects.push(Object::new(model, Vec3::ZERO));
    scene
}

fn bounds(scene: &Scene, time: f64) -> [Vec3; 2] {
    scene.snapshot(1.0, time).bounds(0).unwrap()
}

fn is_hit(scene: &Scene, time: f64, point: Vec3) -> bool {
    let hit = scene.snapshot(1.0, time).pick(scene.camera.project(1.0, point).unwrap());
    hit.is_some_and(|hit| hit.point.distance(point) < 1e-2)
}

fn sliding(interpolation: &str, times: &[f32], xs: &[f32]) -> Gltf {
    let mut gltf = Gltf::square();
    let values: Vec<_> = xs.iter().map(|&x| [x, 0.0, 0.0]).collect();
    gltf.animate((0, "translation"), interpolation, times, &values);
    gltf
}

#[test]
fn each_interpolation_follows_its_formula_and_loops() {
    // The Hermite basis at a quarter is 27/32, 9/64, 5/32 and -3/64, and the span is 2 seconds.
    let cubic = 27.0 / 32.0 * 2.0 + 9.0 / 64.0 * 2.0 * 3.0 + 5.0 / 32.0 * 6.0 - 3.0 / 64.0 * 2.0;
    for (interpolation, xs, wanted) in [
        ("STEP", &[2.0, 6.0][..], 2.0),
        ("LINEAR", &[2.0, 6.0], 3.0),
        ("CUBICSPLINE", &[99.0, 2.0, 3.0, 1.0, 6.0, 99.0], cubic),
    ] {
        let scene = scene_of(sliding(interpolation, &[1.0, 3.0], xs).load().unwrap());
        for time in [1.5, 4.5, -1.5, 3e7 + 1.5] {
            assert_near(bounds(&scene, time)[0], Vec3::X * wanted);
        }
        assert_near(bounds(&scene, 0.5)[0], Vec3::X * 2.0);
    }
    let one_key = scene_of(sliding("LINEAR", &[0.0], &[5.0]).load().unwrap());
    assert_near(bounds(&one_key, 7.0)[0], Vec3::X * 5.0);
}

#[test]
fn a_rotation_goes_the_short_way_at_a_constant_speed_and_carries_the_children() {
    let mut gltf = Gltf::square();
    gltf.json["nodes"] =
        json!([{"children": [1]}, {"mesh": 0, "translation": [4, 0, 0], "scale": [0, 0, 0]}]);
    let end = -Quat::from_rotation_z(160f32.to_radians());
    gltf.animate((0, "rotation"), "LINEAR", &[0.0, 4.0], &[[0., 0., 0., 1.], end.to_array()]);
    let (sine, cosine) = 40f32.to_radians().sin_cos();
    assert_near(bounds(&scene_of(gltf.load().unwrap()), 1.0)[0], vec3(cosine, sine, 0.0) * 4.0);
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_never_its_own_node() {
    let mut gltf = Gltf::skinned_square();
    gltf.json["nodes"][0]["translation"] = json!([50, 0, 0]);
    gltf.json["nodes"][1]["rotation"] = json!([0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]);
    gltf.animate((2, "translation"), "LINEAR", &[0.0, 2.0], &[[0., 1., 0.], [4., 5., 0.]]);
    for roots in [json!([0, 1]), json!([0])] {
        gltf.json["scenes"][0]["nodes"] = roots;
        let mut scene = scene_of(gltf.load().unwrap());
        // The top edge is at (2, 3) to (3, 3), and then the whole is turned a quarter.
        let [min, max] = bounds(&scene, 1.0);
        assert!(min.distance(vec3(-3.0, 0.0, 0.0)) + max.distance(vec3(0.0, 3.0, 0.0)) < 1e-3);
        assert!(is_hit(&scene, 1.0, vec3(-1.5, 1.5, 0.0)));
        assert!(!is_hit(&scene, 1.0, vec3(-1.5, 0.5, 0.0)));
        scene.objects[0].animation = None;
        assert_near(bounds(&scene, 1.0)[0], Vec3::NEG_X);
    }
}

#[test]
fn a_mirrored_skeleton_keeps_its_front_and_a_moved_part_keeps_moving() {
    let mut gltf = Gltf::skinned_square();
    gltf.json["nodes"][1]["scale"] = json!([-1, 1, 1]);
    assert!(is_hit(&scene_of(gltf.load().unwrap()), 0.0, vec3(-0.5, 0.4, 0.0)));

    let mut model = sliding("LINEAR", &[0.0, 2.0], &[0.0, 2.0]).load().unwrap();
    model.parts[0].transform = Affine3A::from_translation(Vec3::Y) * model.parts[0].transform;
    assert_near(bounds(&scene_of(model), 1.0)[0], [1.0, 1.0, 0.0]);
}

#[test]
fn morph_weights_come_from_the_animation_or_the_node_or_the_mesh() {
    let mut gltf = Gltf::square();
    gltf.morph_target(&[[1., 0., 0.]; 4]);
    gltf.morph_target(&[[0., 1., 0.]; 4]);
    let corner = |gltf: &Gltf| bounds(&scene_of(gltf.load().unwrap()), 0.5)[0];
    assert_near(corner(&gltf), Vec3::ZERO);
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0]);
    assert_near(corner(&gltf), [0.5, 0.0, 0.0]);
    gltf.json["nodes"][0]["weights"] = json!([0, -2]);
    assert_near(corner(&gltf), [0.0, -2.0, 0.0]);
    gltf.animate((0, "weights"), "LINEAR", &[0.0, 1.0], &[[0.], [2.], [1.], [4.]]);
    assert_near(corner(&gltf), [0.5, 3.0, 0.0]);
}

#[test]
fn the_limit_on_morph_targets_counts_the_files_own_vertices_though_it_has_no_normals() {
    let mut gltf = Gltf::square();
    let grid: Vec<_> = (0..10_000).map(|n| [(n % 100) as f32, (n / 100) as f32, 0.0]).collect();
    gltf.attribute("POSITION", &grid);
    let cells = (0..9900).filter(|n| n % 100 < 99);
    let corners = cells.flat_map(|n| [n, n + 1, n + 100, n + 1, n + 101, n + 100]);
    let indices = gltf.accessor(&Vec::from_iter(corners.map(|index| [f32::from_bits(index)])));
    gltf.json["accessors"][indices]["componentType"] = json!(5125);
    let mut targets = vec![json!({}); 200];
    targets[199] = json!({"POSITION": gltf.accessor(&[[0., 0., 1.]; 10_000])});
    let primitive = gltf.primitive();
    primitive["mode"] = json!(4);
    primitive["indices"] = json!(indices);
    primitive["targets"] = json!(targets);
    gltf.json["meshes"][0]["weights"] = json!(Vec::from_iter((0..200).map(|nth| nth / 199 * 3)));

    let model = gltf.load().unwrap();
    assert!(model.parts[0].mesh.vertices().iter().all(|vertex| vertex.normal == Vec3::Z));
    assert!(is_hit(&scene_of(model), 0.0, vec3(1.2, 1.4, 3.0)));
}

#[test]
fn a_normal_map_has_its_own_coordinates_and_a_sampler_its_filters() {
    let mut gltf = Gltf::square();
    gltf.attribute("NORMAL", &[[0., 0., 1.]; 4]);
    gltf.attribute("TEXCOORD_0", &[[0.5, 0.5]; 4]);
    gltf.attribute("TEXCOORD_1", &[[1.0, 2.0]; 4]);
    let index = gltf.texture(&[[9; 3]], json!({"magFilter": 9728, "minFilter": 9986}));
    let transform = json!({"KHR_texture_transform": {"scale": [3, 4], "offset": [1, 0]}});
    gltf.json["materials"][0] = json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": index}},
        "normalTexture": {"index": index, "texCoord": 1, "extensions": transform},
    });
    let part = &gltf.load().unwrap().parts[0];
    assert_eq!(part.mesh.vertices()[0].uv, Vec2::splat(0.5));
    assert_eq!(part.mesh.normal_map_uvs().unwrap()[0], vec2(4.0, 8.0));
    let texel = Texture::new([1, 1].into(), vec![9, 9, 9, 255]).unwrap();
    let wanted = texel.with_filter(Filter::Nearest, Filter::Linear);
    assert_eq!(part.material.normal_texture.as_deref(), Some(&wanted));
}

/// Its first animation slides it, and its second makes it grow from nothing.
fn with_two_animations(folder: &Folder) {
    let mut gltf = sliding("STEP", &[0.0, 9.0], &[30.0, 0.0]);
    gltf.animate((0, "scale"), "STEP", &[0.0], &[[4.; 3]]);
    folder.write("two.gltf", gltf.text());
}

#[test]
fn the_animation_key_is_read_and_saved() {
    let folder = Folder::new();
    with_two_animations(&folder);
    for (key, corner) in [
        ("", [31.0, 1.0, 0.0]),
        ("animation = 'scale'", [4.0, 4.0, 0.0]),
        ("animation = 1", [4.0, 4.0, 0.0]),
        ("animation = false", [1.0, 1.0, 0.0]),
        ("size = 2", [61.0, 1.0, 0.0]),
    ] {
        let file = folder.load(format!("[[object]]\nmodel = 'two.gltf'\n{key}"));
        assert_near(bounds(file.scene(), 1.0)[1], corner);
    }
    for (object, cause) in [
        ("model = 'two.gltf', animation = 'Scale'", "did you mean `scale`"),
        ("model = 'two.gltf', animation = 2", "from 0 to 1"),
        ("model = 'two.gltf', animation = []", "name or number"),
        ("shape = 'box', animation = 'walk'", "no animations"),
    ] {
        assert_says(&folder.refusal(format!("object = [{{ {object} }}]")), &["animation", cause]);
    }

    let table = "[[object]]\nmodel = 'two.gltf'\nrepeat.count = 2\n";
    let file = folder.load(table.repeat(3));
    let (mut present, wanted) =
        (file.scene().clone(), [None, None, Some(0), Some(0), Some(1), Some(1)]);
    present.objects.iter_mut().zip(wanted).for_each(|(object, new)| object.animation = new);
    let text = file.text_with(&present, folder.path("copy.toml")).unwrap();
    assert_says(&text, &["animation = false", "animation = \"scale\""]);
    assert!(folder.load(text).scene().objects.iter().map(|object| object.animation).eq(wanted));
}

#[test]
fn a_model_opened_by_itself_fills_the_view_and_stays_in_it() {
    let folder = Folder::new();
    for size in [1e-3, 1.0, 5e3] {
        let mut gltf = sliding("LINEAR", &[0.0, 2.0], &[7.0 * size, 9.0 * size]);
        gltf.json["nodes"][0]["scale"] = json!([size, size, size]);
        let path = folder.write("it's \"a\" model.GLTF", gltf.text());
        let file = SceneFile::open(&path).unwrap();
        let corners = [0.0, 1.99].map(|time| bounds(file.scene(), time));
        let seen = corners.as_flattened().iter().map(|&at| file.scene().camera.project(1.0, at));
        let reach = seen.map(|at| (at.unwrap() - 0.5).abs().max_element()).fold(0.0, f32::max);
        assert!((0.35..0.5).contains(&reach), "{reach}");

        assert_says(&file.text_with(file.scene(), &path).unwrap_err().to_string(), &[".toml"]);
        let saved = file.text_with(file.scene(), folder.path("other/saved.toml")).unwrap();
        let saved = SceneFile::load(folder.write("other/saved.toml", saved)).unwrap();
        assert_eq!(bounds(saved.scene(), 0.0), corners[0]);
    }
}

#[test]
fn bad_animations_skins_and_morph_targets_are_refused_with_the_cause() {
    let mut whole = Gltf::skinned_square();
    whole.morph_target(&SQUARE);
    whole.animate((2, "translation"), "LINEAR", &[0.0, 1.0], &[[0.; 3]; 2]);
    let backwards = whole.accessor(&[[1.0], [0.0]]);
    let infinite = whole.accessor(&[[f32::INFINITY; 3]; 4]);
    let vast = json!({"componentType": 5126, "count": 29_000_000, "type": "VEC3"});
    let vast = whole.push("accessors", vast);
    let (sampler, primitive) = ("/animations/0/samplers/0", "/meshes/0/primitives/0");
    for (place, value, cause) in [
        (format!("{sampler}/input"), json!(backwards), "out of order"),
        (format!("{sampler}/output"), json!(0), "12 numbers do not fit 2 keyframes"),
        (format!("{sampler}/output"), json!(infinite), "not finite"),
        (format!("{sampler}/output"), json!(vast), "at most 50000000 numbers"),
        (format!("{sampler}/interpolation"), json!("SMOOTH"), "not STEP"),
        ("/animations/0/channels/0/sampler".into(), json!(3), "no sampler 3"),
        ("/animations/0/channels/0/target/node".into(), json!(8), "no node 8"),
        ("/skins/0/joints".into(), json!([1]), "joint 1 of a skin of 1"),
        ("/skins/0/joints".into(), json!([1, 8]), "names node 8"),
        ("/skins/0/joints".into(), json!([1, 2, 2]), "inverse bind matrix"),
        ("/skins/0/joints".into(), json!(vec![1; 70_000]), "limit of 65536 joints"),
        (
            format!("{primitive}/targets/0/POSITION"),
            json!(backwards),
            "2 values where 4 are needed",
        ),
        (format!("{primitive}/targets/0/POSITION"), json!(infinite), "not finite"),
        (format!("{primitive}/attributes"), json!({"POSITION": 0, "JOINTS_0": 1}), "WEIGHTS_0"),
    ] {
        let mut gltf = Gltf { json: whole.json.clone() };
        *gltf.json.pointer_mut(&place).unwrap() = value;
        assert_says(&gltf.load().unwrap_err(), &["model.gltf: ", cause]);
    }

    let many =
        whole.push("accessors", json!({"componentType": 5126, "count": 3000, "type": "VEC3"}));
    *whole.primitive() =
        json!({"attributes": {"POSITION": many}, "targets": vec![json!({}); 2000]});
    assert_says(&whole.load().unwrap_err(), &["morph targets", "5000000"]);
}

#[test]
fn a_channel_that_moves_no_node_leaves_the_others_playing() {
    let mut gltf = sliding("STEP", &[0.0], &[3.0]);
    let channels = gltf.json["animations"][0]["channels"].as_array_mut().unwrap();
    channels.push(json!({"sampler": 0, "target": {"path": "pointer"}}));
    assert_near(bounds(&scene_of(gltf.load().unwrap()), 0.0)[0], Vec3::X * 3.0);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_morphed_and_skinned_mesh_is_within_its_bounds_and_is_picked_there(
        shares in prop::array::uniform4(0f32..1.0),
        pushes in prop::array::uniform4(prop::array::uniform3(-0.2f32..0.2)),
        (weight, turn) in (-1f32..1.0, prop::array::uniform3(-0.5f32..0.5)),
    ) {
        let (mut gltf, turn) = (Gltf::skinned_square(), Quat::from_scaled_axis(turn.into()));
        // In a second set, and adding up to 2.
        gltf.attribute("WEIGHTS_0", &shares.map(|share| [2.0 - 2.0 * share, 0., 0., 0.]));
        gltf.attribute("JOINTS_1", &[[1.; 4]; 4]);
        gltf.attribute("WEIGHTS_1", &shares.map(|share| [0., 0., 2.0 * share, 0.]));
        gltf.morph_target(&pushes);
        gltf.json["nodes"][0]["weights"] = json!([weight]);
        gltf.json["nodes"][2]["rotation"] = json!(turn.to_array());
        gltf.json["materials"][0]["doubleSided"] = json!(true);
        let scene = scene_of(gltf.load().unwrap());

        let corners = [0, 1, 2, 3].map(|nth| {
            let morphed = Vec3::from(SQUARE[nth]) + Vec3::from(pushes[nth]) * weight;
            morphed.lerp(Vec3::Y + turn * (morphed - Vec3::Y), shares[nth])
        });
        let [min, max] = bounds(&scene, 0.0);
        prop_assert!(corners.iter().all(|at| at.cmpge(min - 1e-5).all() && at.cmple(max + 1e-5).all()));
        prop_assert!(is_hit(&scene, 0.0, (corners[0] + corners[1] + corners[2]) / 3.0));
    }
}
