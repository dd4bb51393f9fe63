//! A private X display to type at and to photograph, and programs that end with the test.
#![allow(dead_code, reason = "each test program uses a part of it")]

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, TempDir};
use wheatstone::glam::UVec2;

use super::support::Pixels;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// The first thing that `attempt` finds, or `None` if patience runs out.
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        if let found @ Some(_) = attempt() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    None
}

/// A program, with all that it has printed.
pub struct Running {
    child: Child,
    log: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self::with_stdout(command, None)
    }

    /// Its standard output goes to the caller, and not to the log.
    pub fn piped(command: &mut Command) -> (Self, ChildStdout) {
        let mut running = Self::with_stdout(command, Some(Stdio::piped()));
        let stdout = running.child.stdout.take().unwrap();
        (running, stdout)
    }

    fn with_stdout(command: &mut Command, stdout: Option<Stdio>) -> Self {
        let log = NamedTempFile::new().unwrap();
        let file = || Stdio::from(File::options().append(true).open(&log).unwrap());
        let stdout = stdout.unwrap_or_else(file);
        let child = command.stdin(Stdio::null()).stdout(stdout).stderr(file()).spawn();
        Self { child: child.unwrap_or_else(|error| panic!("{command:?}: {error}")), log }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).into()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits until `words` have been printed so many `times`.
    #[track_caller]
    pub fn wait_to_read(&mut self, words: &str, times: usize) {
        let is_there = |program: &Self| program.log().matches(words).count() >= times;
        eventually(|| (self.has_ended() || is_there(self)).then_some(()));
        assert!(is_there(self), "waited in vain for {words:?} in:\n{}", self.log());
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let status = eventually(|| self.child.try_wait().unwrap());
        status.unwrap_or_else(|| panic!("it hangs:\n{}", self.log()))
    }

    pub fn signal(&mut self, signal: &str) {
        assert!(!self.has_ended(), "it has ended:\n{}", self.log());
        let kill = format!("kill -{signal} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Xvfb {
    pub server: Running,
    pub name: String,
    size: UVec2,
    folder: TempDir,
}

impl Xvfb {
    pub fn start(size: UVec2) -> Self {
        let (folder, screen) = (tempfile::tempdir().unwrap(), format!("{}x{}x24", size.x, size.y));
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", &screen]);
        let (server, stdout) = Running::piped(server.arg("-fbdir").arg(folder.path()));
        let number = BufReader::new(stdout).lines().next().unwrap().unwrap();
        Self { server, name: format!(":{number}"), size, folder }
    }

    /// Makes a program open its windows here.
    pub fn show<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DISPLAY", &self.name).env_remove("WAYLAND_DISPLAY")
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let output = self.show(Command::new("xdotool").args(arguments.split(' '))).output();
        String::from_utf8(output.expect("xdotool must be installed").stdout).unwrap()
    }

    /// Waits for a window to open, and gives it the keyboard.
    pub fn focus(&self, title: &str) -> Option<String> {
        let search = format!("search --onlyvisible --name {title}");
        let window = eventually(|| self.xdotool(&search).lines().next().map(String::from))?;
        self.xdotool(&format!("windowfocus --sync {window}"));
        Some(window)
    }

    /// The server's own memory, in X's dump format: a header, and then the pixels as BGRX.
    pub fn framebuffer(&self) -> PathBuf {
        self.folder.path().join("Xvfb_screen0")
    }

    /// The top left of the screen.
    pub fn screenshot(&self, size: UVec2) -> Pixels {
        let dump = std::fs::read(self.framebuffer()).unwrap();
        let pixels = dump[dump.len() - 4 * self.size.element_product() as usize..].as_chunks().0;
        Pixels::from_fn(size, |x, y| {
            let [blue, green, red, _] = pixels[(y * self.size.x + x) as usize];
            [red, green, blue]
        })
    }

    /// Fails, keeping a screenshot, unless it appears while `program` runs.
    #[track_caller]
    pub fn wait_to_see(
        &self,
        program: &mut Running,
        what: &str,
        size: UVec2,
        is_there: impl Fn(&Pixels) -> bool,
    ) {
        let seen = eventually(|| {
            let is_there = is_there(&self.screenshot(size));
            (is_there || program.has_ended()).then_some(is_there)
        });
        let screen = || self.screenshot(self.size).keep("screen");
        assert!(
            seen == Some(true),
            "waited in vain for {what}; see {}\n{}",
            screen(),
            program.log()
        );
    }
}
