//! The `wheatstone` program, run as a user runs it.
#![cfg(feature = "cli")]

mod bench;
mod commands;
mod display;
mod drag_and_drop;
mod faults;
mod model;
mod released;
mod render;
mod selftest;
mod subtitles;
#[path = "../support/mod.rs"]
mod support;
mod window;
#[path = "../support/xvfb.rs"]
mod xvfb;

use std::path::Path;
use std::process::Command;

/// The program in `folder`, with arguments that hold no spaces.
fn wheatstone_in(folder: impl AsRef<Path>, arguments: &str) -> Command {
    let mut command = support::wheatstone();
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// Runs a command that must fail, and returns its exit code and its complaint.
fn failure_of(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    assert_eq!(output.stdout, b"", "{command:?}");
    (output.status.code().unwrap(), String::from_utf8_lossy(&output.stderr).into())
}
