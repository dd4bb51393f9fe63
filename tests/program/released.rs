//! What earlier releases wrote is still read, and their scenes still look as they did.

use super::support::*;
use super::*;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

#[test]
fn its_scene_files_give_the_pictures_that_they_gave() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["room", "lake", "triptych", "study", "valley"] {
        let arguments = format!(
            "render --scene {name}.toml --mode sbs --size 240x135 --msaa 1 --device {LAVAPIPE} -o"
        );
        let path = folder.path().join("now.png");
        output_of(wheatstone_in(SAMPLES, &arguments).arg(&path));
        let (now, then) = (Pixels::open(path), Pixels::open(format!("{SAMPLES}/{name}.png")));
        // Another version of the driver rounds otherwise, and may move a pixel across an edge.
        let differences = now.differences(&then);
        let changed = differences.iter().filter(|&&levels| levels > 16).count();
        assert!(
            now.mean_difference(&then) < 0.5 && changed < differences.len() / 200,
            "{name}: {changed} values changed in {}, by {} on average",
            now.keep(name),
            now.mean_difference(&then),
        );
    }
}

#[test]
fn its_benchmark_report_is_read_and_a_new_one_has_every_key_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let old_path = format!("{SAMPLES}/bench.json");
    let arguments = "bench --workload draws --scale 0.01 --size 32x18 --frames 3 -o new.json";
    output_of(&mut wheatstone_in(&folder, arguments));
    let said = output_of(wheatstone_in(&folder, "bench --compare").args([&old_path, "new.json"]));
    assert!(said.contains("llvmpipe"), "{said}");

    let [old, new] = [Path::new(&old_path), &folder.path().join("new.json")]
        .map(|path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap());
    assert_has_keys_of(&old, &new, "");
}

fn assert_has_keys_of(old: &serde_json::Value, new: &serde_json::Value, path: &str) {
    use serde_json::Value::{Array, Null, Object};
    match (old, new) {
        (Object(old), Object(new)) => old.iter().for_each(|(key, value)| {
            let found = new.get(key).unwrap_or_else(|| panic!("{path}/{key} is gone"));
            assert_has_keys_of(value, found, &format!("{path}/{key}"));
        }),
        (Array(old), Array(new)) => assert_has_keys_of(&old[0], &new[0], &format!("{path}/0")),
        (Null, _) | (_, Null) => {}
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}"),
    }
}
