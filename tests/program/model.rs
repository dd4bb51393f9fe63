//! A glTF model in place of a video.

use super::support::*;
use super::*;

const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/models/stereoscope.glb");

#[test]
fn a_model_is_shown_whole_in_the_middle_of_the_view() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "render --validate --mode left --size 120x120 --inspect position -o";
    output_of(wheatstone_in(&folder, arguments).args(["position.png", MODEL]));
    output_of(
        wheatstone_in(&folder, &arguments.replace("position", "off")).args(["off.png", MODEL]),
    );
    // The diagnostic paints everything but the sky.
    let [painted, plain] =
        ["position.png", "off.png"].map(|name| Pixels::open(folder.path().join(name)));
    let model: Vec<_> = points([120, 120].into())
        .filter(|at| !near(plain.at(at.x, at.y), 4)(painted.at(at.x, at.y)))
        .collect();
    let [min, max] = [
        model.iter().copied().reduce(|a, b| a.min(b)),
        model.iter().copied().reduce(|a, b| a.max(b)),
    ];
    let (min, max) = (min.unwrap(), max.unwrap());
    assert!(min.min_element() > 0 && max.max_element() < 119, "{min} to {max}");
    assert!((max - min).max_element() > 60, "{min} to {max}");
}

#[test]
fn a_model_with_a_scene_or_a_video_is_wrong_usage_and_a_bad_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), "glTF").unwrap();
    for (arguments, wanted, cause) in [
        ("a.glb --scene flat", 2, "3D model"),
        ("render b.mp4 a.glb -o c.png", 2, "3D model"),
        ("a.glb", 1, "not a usable glTF"),
    ] {
        let (code, message) = failure_of(&mut wheatstone_in(&folder, arguments));
        assert!(
            code == wanted && message.contains("a.glb") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn what_a_model_leaves_out_is_listed_in_one_plain_warning() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"{"asset": {"version": "2.0"}, "extensionsUsed": ["ACME_maker's\nmark", "EXT_texture_webp"],
        "nodes": [{"mesh": 0}], "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}, {"attributes": {}, "mode": 0}]}]}"#;
    std::fs::write(folder.path().join("a.gltf"), text).unwrap();
    let output = wheatstone_in(&folder, "render a.gltf --size 16x16 -o a.png").output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    let wanted =
        "a.gltf: not supported, and left out: ACME_maker's\u{fffd}mark, points and lines\n";
    assert_eq!(log.matches(wanted).count(), 1, "{log}");
}
