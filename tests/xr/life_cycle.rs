//! Starting with something missing, losing the headset to another program, and losing the runtime.

use std::process::Command;

use super::monado::{Monado, play, quit};
use super::xvfb::Running;
use super::*;

#[track_caller]
pub fn assert_fails(mut program: Running, words: &str) {
    let (status, said) = (program.wait_for_exit(), program.log());
    let last_line = said.lines().rfind(|line| line.starts_with("error: ")).unwrap_or_default();
    assert!(status.code() == Some(1) && last_line.contains(words), "{status}: {said}");
}

#[test]
fn killing_the_runtime_ends_in_a_clear_error() {
    let mut monado = Monado::start();
    let mut program = monado.play(&format!("{} --spectator off", red_and_blue(&monado)));
    monado.wait_to_see(&mut program, "the picture", shows_red_and_blue);
    monado.service.signal("KILL");
    assert_fails(program, "the OpenXR runtime stopped");
}

#[test]
fn the_error_says_whether_the_loader_the_runtime_or_the_headset_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let fails = |command: &mut Command, words: &str| assert_fails(Running::start(command), words);
    fails(&mut play(&folder, ""), "installed but not running");
    fails(play(&folder, "").env("XR_RUNTIME_JSON", "none.json"), "no OpenXR runtime is installed");

    // These stand in the loader's place, ahead of any that this system has.
    let mut program = support::wheatstone();
    program.args(["play", "--xr"]).env("LD_LIBRARY_PATH", folder.path());
    for name in ["libopenxr_loader.so.1", "libopenxr_loader.so"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    fails(&mut program, "the OpenXR loader is not installed");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/xr/no_headset.c");
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "libopenxr_loader.so.1", source]);
    support::output_of(compiler.current_dir(&folder));
    fails(&mut program, "Unplugged has found no headset");
}

#[test]
fn playback_pauses_while_another_program_has_the_headset() {
    let monado = Monado::start();
    let mut program = monado.play(&format!("{} --spectator off", red_and_blue(&monado)));
    monado.wait_to_see(&mut program, "the picture", shows_red_and_blue);
    program.wait_to_read("playback resumes", 1);

    monado.write("scene.toml", &ball_scene(Vec3::ZERO, Vec3::NEG_Z));
    let mut other = monado.play("--scene scene.toml --spectator off");
    monado.wait_to_see(&mut other, "the other program", |eyes| find(&eyes[0], GREEN).is_some());
    program.wait_to_read("playback pauses", 2);
    quit(other);

    program.wait_to_read("playback resumes", 2);
    monado.wait_to_see(&mut program, "the picture again", shows_red_and_blue);
    quit(program);
}
