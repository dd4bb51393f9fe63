//! The window among a desktop's servers, each started for the test alone: a Wayland compositor, a
//! window manager, a session bus and a sound server.
//!
//! Some of these measure time, so `.ci/check-desktop` runs them one by one, and `cargo test` does
//! not run them at all.

#[path = "../program/display.rs"]
#[allow(dead_code, reason = "the program's tests use the rest")]
mod display;
mod renderdoc;
mod sound;
#[path = "../support/mod.rs"]
mod support;
mod window;
#[path = "../support/xvfb.rs"]
mod xvfb;

use std::process::{Command, Stdio};

use display::Display;
use xvfb::Running;

/// A server or a tool, from words without spaces, that knows only of the test's own desktop.
fn on_desktop(display: &Display, line: &str) -> Command {
    let (mut words, folder) = (line.split_whitespace(), display.folder.path());
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(folder).env_clear().stdout(Stdio::null());
    command.env("PATH", std::env::var_os("PATH").unwrap()).env("DISPLAY", &display.name);
    command.env("HOME", folder).env("XDG_RUNTIME_DIR", folder);
    command.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/bus", folder.display()));
    command
}

/// Starts a server, and waits for the socket that it makes in the test's folder.
fn serve(display: &Display, line: &str, socket: &str) -> Running {
    let socket = display.folder.path().join(socket);
    let _ = std::fs::remove_file(&socket);
    let server = Running::start(&mut on_desktop(display, line));
    display.eventually(line, || socket.exists().then_some(()));
    server
}
