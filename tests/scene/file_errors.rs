//! What a wrong scene file is told.

use proptest::prelude::*;
use wheatstone::scene::SceneFile;

use crate::file::SAMPLE;
use crate::{Folder, assert_says, png, seeded};

#[test]
fn a_mistake_is_named_by_file_line_and_key() {
    let folder = Folder::new();
    for (right, wrong, says) in [
        ("background", "backgruond", ["line 1:", "did you mean `background`?"]),
        ("\"#000000\"", "\"black\"", ["line 1: background:", "\"#ff8800\""]),
        ("[camera]", "post.bloom = 2\n[camera]", ["line 2: post.bloom:", "0 to 1"]),
        ("[camera]", "light.probe = [0, 1, 0]\n[camera]", ["line 2: light.probe:", "`image"]),
        ("[camera]", "[Camera]", ["line 2:", "did you mean `camera`?"]),
        ("[0, 1, 0]", "[0, 1]", ["line 3: camera.position:", "3 numbers"]),
        ("[0, 1, -1]", "[0, 1, 0]", ["line 4: camera.look_at:", "camera itself"]),
        ("fov_y", "fov", ["line 5: camera.fov:", "did you mean `fov_y`?"]),
        ("= 50", "= 180", ["line 5: camera.fov_y:", "1 to 170"]),
        ("0.05", "-0.05", ["line 7: stereo.interaxial:", "not -0.05"]),
        ("0.05", "nan", ["line 7: stereo.interaxial:", "NaN"]),
        ("0.05", "0,05", ["line 7:", "interaxial = 0,05"]),
        ("= 4", "= 0", ["line 8: stereo.convergence:", "\"auto\""]),
        ("path", "pth", ["line 10: source.film.pth:", "did you mean `path`?"]),
        ("path = \"a.mp4\"", "", ["line 9: source.film:", "`path`"]),
        ("a.mp4", "gone.mp4", ["line 10: source.film.path:", "gone.mp4"]),
        ("a.mp4", "films", ["line 10: source.film.path:", "not an ordinary file"]),
        ("a.mp4", "https://example.invalid/a.mp4", ["line 10:", "not a local file"]),
        ("right = \"b.mp4\"", "layout = 'halfsbs'", ["line 11:", "did you mean `half-sbs`?"]),
        ("= \"film\"", "= \"flim\"", ["line 13: canvas.source:", "did you mean `film`?"]),
        ("source = ", "sorce = ", ["line 13: canvas.sorce:", "did you mean `source`?"]),
        ("width = 3", "width = inf", ["line 16: canvas.width:", "not inf"]),
        ("width = 3", "width = '3'", ["line 16: canvas.width:", "not \"3\""]),
        ("0.5, 0, 0.5", "0.6, 0, 0.5", ["line 17: canvas.crop:", "part of the picture"]),
        ("shape = \"box\"", "", ["line 21: object:", "`shape` or `model` is missing"]),
        ("\"box\"", "\"shpere\"", ["line 22: object.shape:", "did you mean `sphere`?"]),
        ("[0.5, 1, 2]", "[0.5, -1, 2]", ["line 24: object.size:", "not -1"]),
        ("color", "colour", ["line 25: object.colour:", "did you mean `color`?"]),
        ("unlit = true", "texture = 'marbel'", ["line 26:", "did you mean `marble`?"]),
        ("unlit = true", "material = 'gold'", ["line 26:", "no [material.gold]"]),
        ("unlit = true", "model = 'a.glb'", ["line 26:", "not both"]),
    ] {
        let message = folder.refusal(SAMPLE.replacen(right, wrong, 1));
        assert_says(&message, &["scene.toml", says[0], says[1]]);
    }
}

#[test]
fn a_newer_version_is_refused_before_its_keys() {
    assert_says(
        &Folder::new().refusal("novelty = 1\nversion = 2"),
        &["line 2", "newer Wheatstone"],
    );
}

#[test]
fn a_name_in_an_unknown_code_page_is_not_guessed() {
    assert_says(&Folder::new().refusal(b"[source.a]\npath = 'caf\xe9.mp4'"), &["line 2", "UTF-8"]);
}

#[test]
fn a_key_cannot_write_to_the_terminal() {
    assert!(!Folder::new().refusal(r#""\u001b[2J" = 1"#).contains('\x1b'));
}

#[test]
fn limits_are_stated() {
    let folder = Folder::new();
    folder.write("wide.png", png(8193, 1, &[0; 4 * 8193]));
    let many = "shape = 'sphere'\nsegments = 256\nrepeat = { count = 60000 }\n";
    for (text, says) in [
        ("[[lamp]]\n".repeat(5), "line 5: lamp: there can be at most 4"),
        ("[[mirror]]\n".repeat(5), "at most 4"),
        (format!("[[object]]\n{many}").repeat(2), "at most 100000 objects"),
        (format!("[[model.a.part]]\n{many}"), "at most 10000000 different triangles"),
        (
            "object = [{ shape = 'box', repeat = [{ count = 999 }, { count = 999 }] }]".into(),
            "100000 copies",
        ),
        ("sky.clouds = 'wide.png'".into(), "8193x1; each side must be 1 to 8192"),
        ("#".repeat((4 << 20) + 1), "limit of 4 MiB"),
    ] {
        assert_says(&folder.refusal(text), &[says]);
    }
}

#[test]
fn scenes_cannot_nest_without_end() {
    let folder = Folder::new();
    folder.write("other.toml", "source.a.scene = './scene.toml'");
    assert_says(
        &folder.refusal("source.a.scene = 'other.toml'"),
        &["other.toml, line 1", "inside itself"],
    );
    for depth in 1..4 {
        folder.write(&format!("{depth}.toml"), format!("source.a.scene = '{}.toml'", depth + 1));
    }
    folder.write("4.toml", "");
    assert_eq!(folder.load("source.a.scene = '2.toml'").dependencies().len(), 4);
    assert_says(&folder.refusal("source.a.scene = '1.toml'"), &["at most 3 deep"]);
}

#[test]
fn a_missing_scene_is_named() {
    assert_says(&SceneFile::open("rooom").unwrap_err().to_string(), &["did you mean `room`?"]);
    assert_says(&SceneFile::open("gone.toml").unwrap_err().to_string(), &["cannot read gone.toml"]);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_file_loads_or_is_refused_by_line(edits in prop::collection::vec((0..SAMPLE.len(), any::<u8>()), 1..4)) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        let folder = Folder::new();
        match SceneFile::load(folder.write("scene.toml", bytes)) {
            Ok(file) => prop_assert!(file.scene().snapshot(1.0, 0.0).depths().iter().all(|depth| *depth > 0.0)),
            Err(error) => prop_assert!(error.to_string().contains("scene.toml, line ")),
        }
    }
}
