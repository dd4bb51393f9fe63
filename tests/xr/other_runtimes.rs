//! What other runtimes do and Monado does not, by a layer in front of it.

use std::process::Command;

use super::life_cycle::assert_fails;
use super::monado::{API_LAYERS, Monado, in_debian13, play, quit};
use super::xvfb::Running;
use super::*;

const LAYER: &str = "XR_APILAYER_WHEATSTONE_quirks";

fn play_with(monado: &Monado, quirk: &str) -> Running {
    let folder = monado.folder.path();
    let library = folder.join("libquirks.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/xr/quirks.c");
    support::output_of(Command::new("cc").args(["-shared", "-fPIC", source, "-o"]).arg(&library));
    let manifest = serde_json::json!({"file_format_version": "1.0.0", "api_layer": {
        "name": LAYER, "library_path": library, "api_version": "1.0",
        "implementation_version": "1", "description": "The ways of other runtimes",
        "instance_extensions": [{"name": "XR_FB_color_space", "extension_version": "3"}],
    }});
    monado.write("quirks.json", &manifest.to_string());
    let layers = std::env::join_paths([folder, &in_debian13(API_LAYERS)]).unwrap();
    let mut command = play(&monado.folder, &format!("{} --spectator off", red_and_blue(monado)));
    command.env("XR_API_LAYER_PATH", layers).env("XR_ENABLE_API_LAYERS", LAYER);
    Running::start(command.env("QUIRK", quirk))
}

fn log_of_playing_with(quirk: &str) -> String {
    let monado = Monado::start();
    let mut program = play_with(&monado, quirk);
    monado.wait_to_see(&mut program, "the picture", shows_red_and_blue);
    program.signal("INT");
    assert!(program.wait_for_exit().success(), "{}", program.log());
    program.log()
}

#[test]
fn the_runtime_is_told_of_rec_709_and_of_finite_distances() {
    let monado = Monado::start();
    let mut program = play_with(&monado, "none");
    // XR_COLOR_SPACE_REC709_FB.
    program.wait_to_read("colour space 2\n", 1);
    program.wait_to_read("depths 0 to 1 are 10000 to 0.02 m\n", 1);
    quit(program);
}

#[test]
fn the_runtimes_own_validation_errors_are_warnings() {
    let log = log_of_playing_with("sloppy");
    for words in ["a grumble", "vkCreateBuffer", "vkDestroyDevice"] {
        let is_warning = |line: &str| line.starts_with("warning: in the headset's runtime");
        assert!(log.lines().any(|line| is_warning(line) && line.contains(words)), "{words}: {log}");
    }
}

#[test]
fn a_rule_that_the_program_breaks_still_ends_it() {
    let monado = Monado::start();
    assert_fails(play_with(&monado, "garble"), "OpenXR validation found an error");
}

#[test]
fn a_depth_swapchain_that_fails_is_done_without() {
    let log = log_of_playing_with("no-depth");
    assert!(log.contains("warning: the headset gets no depth"), "{log}");
    assert!(!log.contains("depths 0 to 1"), "{log}");
}
