//! The small commands, and wrong usage.

use super::support::*;
use super::*;

#[test]
fn devices_lists_both_drivers_with_their_probes() {
    let json = output_of(&mut wheatstone_in(".", "devices --json"));
    let listed: serde_json::Value = serde_json::from_str(&json).unwrap();
    let devices = listed["devices"].as_array().unwrap();
    let named = |name| {
        devices.iter().find(|device| device["name"].as_str().unwrap().contains(name)).unwrap()
    };
    assert_eq!(named("SwiftShader")["multiview"], "correct");
    assert!(named("llvmpipe")["max_views"].as_u64().unwrap() >= 2);
    assert_eq!(output_of(&mut wheatstone_in(".", "devices")).matches("probe").count(), 2);
}

#[test]
fn with_no_driver_the_message_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["devices", "render -o out.png"] {
        let (code, message) =
            failure_of(wheatstone_in(&folder, arguments).env("VK_ICD_FILENAMES", "none.json"));
        assert!(code == 1 && message.contains("mesa-vulkan-drivers"), "{message}");
    }
}

#[test]
fn with_no_display_play_points_to_render() {
    let (code, message) =
        failure_of(wheatstone_in(".", "").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"));
    assert!(code == 1 && message.contains("wheatstone render"), "{message}");
}

#[test]
fn values_out_of_range_are_wrong_usage() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        "--interaxial NaN",
        "--interaxial -1",
        "--convergence 0",
        "--convergence inf",
        "--offset 2",
        "--offset nan",
        "--start -1",
        "--duration 0",
        "--frames 0",
        "--size 0x10",
        "--size 10",
        "--size 99999x1",
        "--crf -3",
        "--depth-scale -1",
        "--screen-width 0",
        "--mode 3d",
        "--technique fast",
        "--msaa -4",
    ];
    for case in cases {
        let (code, message) =
            failure_of(&mut wheatstone_in(&folder, &format!("render -o out.png {case}")));
        assert!(
            code == 2 && message.contains(case.split(' ').next().unwrap()),
            "{case}: {message}"
        );
    }
    assert_eq!(failure_of(&mut wheatstone_in(&folder, "render -o out.png --mode alternate")).0, 2);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn what_the_device_cannot_do_is_a_failure_that_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("--size 30000x2", "30000x2"),
        ("--msaa 3", "3 samples"),
        ("--device voodoo", "voodoo"),
        ("--scene rom", "room"),
        ("--start 900", "900"),
    ];
    for (case, cause) in cases {
        let (code, message) =
            failure_of(&mut wheatstone_in(&folder, &format!("render -o out.png {case}")));
        assert!(code == 1 && message.contains(cause), "{case}: {message}");
    }
}

#[test]
fn the_written_out_room_draws_what_the_built_in_one_does_and_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    output_of(&mut wheatstone_in(&folder, "scene -o mine.toml"));
    for scene in ["room", "mine.toml"] {
        output_of(&mut wheatstone_in(
            &folder,
            &format!("render --validate --size 96x54 --start 1 --scene {scene} -o {scene}.png"),
        ));
    }
    let [built_in, written] =
        ["room.png", "mine.toml.png"].map(|name| Pixels::open(folder.path().join(name)));
    written.assert_within(0, &built_in);
    assert_eq!(failure_of(&mut wheatstone_in(&folder, "scene flat -o mine.toml")).0, 1);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    assert!(output_of(&mut wheatstone_in(".", "--help")).contains("wheatstone render film.mkv"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            output_of(&mut wheatstone_in(".", &format!("completions {shell}")))
                .contains("half-sbs")
        );
    }
}
