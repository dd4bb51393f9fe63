//! The program's memory stays level however long it runs. `.ci/check-memory` runs these.
//!
//! They run without validation, whose own memory would hide the driver's.

#[path = "../support/mod.rs"]
mod support;
#[path = "../support/xvfb.rs"]
mod xvfb;

use std::io::Read;
use std::process::Command;

use support::{LAVAPIPE, SWIFTSHADER, output_of};
use tempfile::TempDir;
use wheatstone::glam::uvec2;
use xvfb::{Running, Xvfb, eventually};

const DEBIAN13: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/debian13");
const MESA_25: &str = "Mesa 25";
/// Memory is read after this many frames, and after ten times as many.
const FRAMES: u64 = 40;
/// Allows for the heap settling. A driver that keeps a shader from each frame takes four times this.
const MOST_GROWTH_MIB: f64 = 8.0;

/// Holds `film.mkv`, with two sound tracks, and subtitles whose line changes each second.
fn folder_with_a_film(size: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let cue = |at| format!("{}\n00:00:{at:02},000 --> 00:00:{at:02},900\nLine {at}\n\n", at + 1);
    std::fs::write(folder.path().join("lines.srt"), String::from_iter((0..30).map(cue))).unwrap();
    let arguments = format!(
        "-v error -f lavfi -i testsrc2=s={size}:r=25:d=30 -f lavfi -i sine=d=30:r=8000 \
        -i lines.srt -map 0 -map 1 -map 1 -map 2 -c:v libx264 -preset ultrafast -g 25 \
        -c:a flac -c:s srt -metadata:s:v stereo_mode=left_right film.mkv"
    );
    output_of(Command::new("ffmpeg").args(arguments.split_whitespace()).current_dir(&folder));
    folder
}

fn wheatstone(driver: &str, folder: &TempDir, arguments: &str) -> Command {
    let mut command = support::wheatstone();
    if driver == MESA_25 {
        command = Command::new(DEBIAN13);
        command.args(["lavapipe", env!("CARGO_BIN_EXE_wheatstone")]);
        // The cache folder moves, and Debian 13 must not move with it.
        command.env("WHEATSTONE_DEBIAN13", output_of(Command::new(DEBIAN13).arg("root")).trim());
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    }
    command.current_dir(folder).args(arguments.split_whitespace()).args(["--device", driver]);
    command
}

/// What is resident and is no file's, in MiB.
fn memory_of(program: &Running) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", program.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"));
    let line = line.unwrap_or_else(|| panic!("it has ended:\n{}", program.log()));
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
}

fn readers_of_the_film(program: &Running) -> usize {
    let files = std::fs::read_dir(format!("/proc/{}/fd", program.id())).unwrap().flatten();
    let paths = files.filter_map(|file| file.path().read_link().ok());
    paths.filter(|path| path.ends_with("film.mkv")).count()
}

fn assert_level_on_each_driver(options: &str) {
    assert_level(options, &[LAVAPIPE, SWIFTSHADER, MESA_25], FRAMES);
}

fn assert_level(options: &str, drivers: &[&str], frames: u64) {
    let folder = folder_with_a_film("128x36");
    for driver in drivers {
        let arguments = format!("render film.mkv {options} --mode left --size 128x72 -o -");
        let (program, mut video) = Running::piped(&mut wheatstone(driver, &folder, &arguments));
        // The pipe holds only a few frames, so the program is never far ahead of what has been read.
        let [early, late] = [frames, 9 * frames].map(|frames| {
            let mut pictures = vec![0; frames as usize * 128 * 72 * 3 / 2];
            video.read_exact(&mut pictures).unwrap_or_else(|_| panic!("{}", program.log()));
            memory_of(&program)
        });
        let report = format!("{options} on {driver}: from {early:.1} to {late:.1} MiB");
        println!("{report}");
        assert!(late - early < MOST_GROWTH_MIB, "{report}");
    }
}

/// Every effect, on the driver that is quick to keep shaders.
#[test]
fn the_cinema() {
    assert_level("--scene cinema", &[LAVAPIPE], FRAMES / 4);
}

#[test]
fn the_room() {
    assert_level_on_each_driver("--scene room");
}

#[test]
fn the_panel() {
    assert_level_on_each_driver("--scene flat --hud");
}

#[test]
fn subtitles() {
    assert_level_on_each_driver("--scene flat --subtitle 1");
}

#[test]
fn seeks_and_changes_of_track() {
    let (folder, display) = (folder_with_a_film("640x180"), Xvfb::start(uvec2(160, 90)));
    std::fs::write(folder.path().join(".asoundrc"), "pcm.!default { type null }").unwrap();
    let mut command =
        wheatstone(MESA_25, &folder, "play film.mkv --scene flat --subtitle 1 --size 160x90");
    display.show(&mut command).env("HOME", folder.path());
    command.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/bus", folder.path().display()));
    let program = Running::start(&mut command);
    display.focus("Wheatstone:").unwrap();
    // The picture and the sound each have a reader, and subtitles have two. Each change is waited
    // for, or memory would follow how many overlap on a busy machine.
    let press = |keys: &str, readers| {
        display.xdotool(&format!("key {keys}"));
        let is_done = eventually(|| (readers_of_the_film(&program) == readers).then_some(()));
        assert!(is_done.is_some(), "{keys} left no {readers} readers: {}", program.log());
    };
    let [early, late] = [2, 18].map(|rounds| {
        for _ in 0..rounds {
            press("Right b shift+j", 2);
            press("j Left b", 4);
        }
        memory_of(&program)
    });
    println!("from {early:.1} to {late:.1} MiB");
    assert!(late < 1.3 * early, "from {early:.1} to {late:.1} MiB");
}
