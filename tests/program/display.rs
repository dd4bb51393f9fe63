//! `wheatstone play` on a private X display, in a folder of its own.

use std::process::Command;

use tempfile::TempDir;
use wheatstone::glam::UVec2;

use super::support::*;
use super::xvfb::{self, Running, Xvfb};

const SCREEN: UVec2 = UVec2::new(640, 400);

pub struct Display {
    program: Option<Running>,
    screen: Xvfb,
    pub window: String,
    pub folder: TempDir,
}

impl std::ops::Deref for Display {
    type Target = Xvfb;

    fn deref(&self) -> &Xvfb {
        &self.screen
    }
}

impl Display {
    pub fn start() -> Self {
        let (screen, folder) = (Xvfb::start(SCREEN), tempfile::tempdir().unwrap());
        Self { program: None, screen, window: String::new(), folder }
    }

    /// `play` under validation, kept off the user's own desktop.
    pub fn command(&self, arguments: &str) -> Command {
        let mut program = wheatstone();
        let bus = format!("unix:path={}/bus", self.folder.path().display());
        self.show(&mut program)
            .current_dir(&self.folder)
            .args(["play", "--validate"])
            .args(["--device", LAVAPIPE].iter().filter(|_| !arguments.contains("--device")))
            .args(arguments.split_whitespace())
            .env("DBUS_SESSION_BUS_ADDRESS", bus)
            .env("WHEATSTONE_LOG", "wheatstone::hud=info");
        program
    }

    pub fn launch(&mut self, program: &mut Command) {
        self.program = Some(Running::start(program));
    }

    /// Opens the window at the top left, and gives it the keyboard.
    pub fn play(&mut self, arguments: &str) {
        self.launch(&mut self.command(arguments));
        self.focus();
    }

    #[track_caller]
    pub fn focus(&mut self) {
        let Some(window) = self.screen.focus("Wheatstone:") else { self.give_up("a window") };
        self.window = window;
    }

    pub fn log(&self) -> String {
        self.program.as_ref().map(Running::log).unwrap_or_default()
    }

    #[track_caller]
    pub fn wait_to_see(&self, what: &str, size: UVec2, is_there: impl Fn(&Pixels) -> bool) {
        self.eventually(what, || is_there(&self.screenshot(size)).then_some(()));
    }

    #[track_caller]
    pub fn wait_to_read(&self, words: &str) {
        self.eventually(words, || self.log().contains(words).then_some(()));
    }

    #[track_caller]
    pub fn eventually<T>(&self, what: &str, attempt: impl FnMut() -> Option<T>) -> T {
        let Some(found) = xvfb::eventually(attempt) else { self.give_up(what) };
        found
    }

    #[track_caller]
    fn give_up(&self, what: &str) -> ! {
        let screen = self.screenshot(SCREEN).keep("screen");
        panic!("waited in vain for {what}; see {screen}\n{}", self.log());
    }

    /// The program ends with 0 only if validation found nothing and nothing leaked.
    #[track_caller]
    pub fn wait_for_clean_exit(&mut self) {
        let status = self.program.as_mut().unwrap().wait_for_exit();
        assert!(status.success(), "{status}: {}", self.log());
    }

    #[track_caller]
    pub fn quit(&mut self) {
        self.xdotool("key Escape");
        self.wait_for_clean_exit();
    }
}
