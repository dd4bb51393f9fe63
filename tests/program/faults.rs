//! A device that is lost or runs out of memory, by a layer that makes Vulkan calls fail.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;

use tempfile::TempDir;

use super::display::Display;
use super::support::*;
use super::*;

pub const DEVICE_LOST: i32 = -4;
const OUT_OF_DEVICE_MEMORY: i32 = -2;
const OUT_OF_HOST_MEMORY: i32 = -1;
const TIMEOUT: i32 = 2;
/// As a driver newer than our bindings might answer.
const UNLISTED: i32 = -1_000_999_999;

const LAYER: &str = "VK_LAYER_WHEATSTONE_faults";

pub struct Faults(TempDir);

impl Faults {
    pub fn build() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("libfaults.so");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/program/fault_layer.c");
        output_of(Command::new("cc").args(["-shared", "-fPIC", source, "-o"]).arg(&library));
        let manifest = serde_json::json!({"file_format_version": "1.1.0", "layer": {
            "name": LAYER, "type": "GLOBAL", "library_path": library, "api_version": "1.3.0",
            "implementation_version": "1", "description": "Makes calls fail",
            "functions": {
                "vkGetInstanceProcAddr": "fault_instance_proc",
                "vkGetDeviceProcAddr": "fault_device_proc",
            },
        }});
        std::fs::write(folder.path().join("faults.json"), manifest.to_string()).unwrap();
        Self(folder)
    }

    /// Makes `function` return `result` once it has been called `spared` times.
    pub fn inject<'a>(
        &self,
        command: &'a mut Command,
        function: &str,
        spared: u32,
        result: i32,
    ) -> &'a mut Command {
        command.env("VK_ADD_LAYER_PATH", self.0.path()).env("VK_INSTANCE_LAYERS", LAYER);
        command.env("FAULT", format!("{function} {spared} {result}"))
    }
}

#[test]
fn a_failing_device_is_explained_and_leaves_the_earlier_file_as_it_was() {
    let (faults, folder) = (Faults::build(), tempfile::tempdir().unwrap());
    let output = folder.path().join("out.mkv");
    std::fs::write(&output, "an earlier film").unwrap();
    let arguments =
        format!("render --scene flat --size 64x36 --frames 20 --device {SWIFTSHADER} -o out.mkv");
    for (function, spared, result, words) in [
        ("vkQueueSubmit", 0, DEVICE_LOST, "GPU was lost"),
        ("vkQueueSubmit", 12, DEVICE_LOST, "GPU was lost"),
        ("vkWaitForFences", 12, DEVICE_LOST, "GPU was lost"),
        ("vkWaitForFences", 20, TIMEOUT, "stopped answering"),
        ("vkQueueSubmit", 12, OUT_OF_DEVICE_MEMORY, "too little memory"),
        ("vkAllocateMemory", 0, OUT_OF_DEVICE_MEMORY, "too little memory"),
        ("vkAllocateMemory", 0, OUT_OF_HOST_MEMORY, "too little memory"),
        ("vkCreateImage", 4, OUT_OF_DEVICE_MEMORY, "too little memory"),
        ("vkCreateGraphicsPipelines", 1, OUT_OF_HOST_MEMORY, "too little memory"),
        ("vkCreateDevice", 0, OUT_OF_DEVICE_MEMORY, "too little memory"),
        ("vkQueueSubmit", 12, UNLISTED, "-1000999999"),
    ] {
        let mut command = wheatstone_in(&folder, &arguments);
        let (code, message) = failure_of(faults.inject(&mut command, function, spared, result));
        let case = format!("{function} gave {result} after {spared} calls: {message}");
        assert!(code == 1 && message.contains(words) && message.lines().count() == 1, "{case}");
        assert_eq!(std::fs::read(&output).unwrap(), b"an earlier film", "{case}");
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1, "{case}");
    }
}

#[test]
fn a_second_signal_ends_a_render_that_hangs_and_leaves_nothing_behind() {
    let (faults, folder) = (Faults::build(), tempfile::tempdir().unwrap());
    let files = || std::fs::read_dir(&folder).unwrap().count();
    let arguments = format!("render --scene flat --size 64x36 --device {SWIFTSHADER} -o out.mkv");
    let mut command = wheatstone_in(&folder, &arguments);
    faults.inject(&mut command, "vkQueueSubmit", 12, DEVICE_LOST).env("FAULT_HANGS", "1");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(said.any(|line| line == "hung") && files() == 1);
    for _ in 0..120 {
        if child.try_wait().unwrap().is_none() {
            signal(&child, "TERM");
            std::thread::sleep(Duration::from_millis(250));
        }
    }
    child.kill().unwrap();
    assert_eq!((child.wait().unwrap().code(), files()), (Some(1), 0));
    assert!(said.any(|line| line.contains("interrupted")));
}

#[test]
fn the_limits_on_indices_and_allocations_are_the_devices_own() {
    let (faults, folder) = (Faults::build(), tempfile::tempdir().unwrap());
    // A box has four corners on each of six faces.
    std::fs::write(folder.path().join("box.toml"), "[[object]]\nshape = 'box'\n").unwrap();
    let render = |size: &str, limit, value| {
        let arguments =
            format!("render --scene box.toml --size {size} --device {LAVAPIPE} -o a.png");
        let mut command = wheatstone_in(&folder, &arguments);
        faults.inject(&mut command, limit, 0, value);
        command
    };
    output_of(&mut render("64x36", "maxDrawIndexedIndexValue", 23));
    let (code, message) = failure_of(&mut render("64x36", "maxDrawIndexedIndexValue", 22));
    assert!(
        code == 1 && message.contains("24 vertices, past this device's limit of 23"),
        "{message}"
    );

    output_of(&mut render("64x36", "maxMemoryAllocationSize", 8 << 20));
    let (code, message) = failure_of(&mut render("2048x1024", "maxMemoryAllocationSize", 8 << 20));
    assert!(code == 1 && message.contains("16 MiB, past this device's limit of 8"), "{message}");
}

#[test]
fn a_long_pass_that_lacks_a_piece_is_an_error_and_not_a_picture_with_holes() {
    let (faults, folder) = (Faults::build(), tempfile::tempdir().unwrap());
    let arguments =
        format!("bench --workload draws --scale 0.6 --size 16x9 --frames 1 --device {LAVAPIPE}");
    let mut command = wheatstone_in(&folder, &arguments);
    faults.inject(&mut command, "vkAllocateCommandBuffers", 1, OUT_OF_HOST_MEMORY);
    let (code, message) = failure_of(command.env("FAULT_TIMES", "1"));
    assert!(code == 1 && message.contains("too little memory to record a long list"), "{message}");
}

#[test]
fn a_window_whose_device_is_lost_closes_and_says_why() {
    let (faults, display) = (Faults::build(), Display::start());
    let arguments = format!("play --scene flat --size 64x36 --frames 50 --device {LAVAPIPE}");
    for function in ["vkQueueSubmit", "vkQueuePresentKHR"] {
        let mut command = wheatstone_in(&display.folder, &arguments);
        display.show(&mut command);
        let (code, message) = failure_of(faults.inject(&mut command, function, 4, DEVICE_LOST));
        assert!(code == 1 && message.contains("GPU was lost"), "{function}: {message}");
    }
}
