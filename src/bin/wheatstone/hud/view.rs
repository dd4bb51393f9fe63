//! What the panel and the keys change, besides the scene and playback.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use wheatstone::render::{Foveation, Inspect, Output, Technique};

use super::browser::Browser;
use super::timings::Timings;
use crate::options::OutputArgs;

const BAR_TIME: Duration = Duration::from_millis(2500);
const NOTICE_TIME: Duration = Duration::from_millis(1500);
/// A longer notice stays this much longer for each character.
const READING_TIME: Duration = Duration::from_millis(45);

/// What the HUD and the keys cannot do by themselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Play this file or folder, or load this scene.
    Open(PathBuf),
    Browse,
    SaveScene,
    SwapEyes,
    Request(Request),
}

/// What only the window or the headset can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    ToggleFullscreen,
    /// Leave full screen, or else quit.
    Leave,
    Screenshot,
}

pub struct View {
    pub output: Output,
    pub technique: Technique,
    pub foveation: Foveation,
    pub inspect: Inspect,
    /// Whether the eyes are the viewer's own, so that what floats needs a place in the scene.
    pub is_in_headset: bool,
    pub panel_is_open: bool,
    /// Whether to offer a button that opens the panel.
    pub offers_panel: bool,
    pub browser: Option<Browser>,
    /// Indices of the scene's objects.
    pub selection: Vec<usize>,
    pub timings: Timings,
    /// Whether they have a window of their own, besides their place on the panel.
    pub timings_are_open: bool,
    /// What is wrong, for as long as it is.
    pub problem: Option<String>,
    /// Each key or gesture, and what it does.
    pub help: Vec<(&'static str, &'static str)>,
    pub save_path: String,
    /// Those asked for in this frame.
    pub actions: Vec<Action>,
    /// Until when the seek bar shows.
    bar_until: Option<Instant>,
    /// The text, and until when it shows.
    notice: Option<(String, Instant)>,
}

impl View {
    pub fn new(args: &OutputArgs, panel_is_open: bool) -> Self {
        Self {
            output: args.output(),
            technique: args.technique,
            foveation: args.foveation,
            inspect: args.inspect,
            is_in_headset: false,
            panel_is_open,
            offers_panel: false,
            browser: None,
            selection: Vec::new(),
            timings: Timings::default(),
            timings_are_open: false,
            problem: None,
            help: Vec::new(),
            save_path: String::new(),
            actions: Vec::new(),
            bar_until: None,
            notice: None,
        }
    }

    pub fn request(&mut self, request: Request) {
        self.actions.push(Action::Request(request));
    }

    /// Shows the seek bar and its buttons for a moment.
    pub fn show_bar(&mut self) {
        self.bar_until = Some(Instant::now() + BAR_TIME);
    }

    pub(super) fn shows_bar(&self) -> bool {
        self.bar_until.is_some_and(|until| Instant::now() < until)
    }

    /// Shows `text` for a moment.
    pub fn notify(&mut self, text: impl Into<String>) {
        let text = text.into();
        log::info!("{text}");
        let time = NOTICE_TIME + READING_TIME * text.chars().take(200).count() as u32;
        self.notice = Some((text, Instant::now() + time));
    }

    /// Shows an error for a moment, and leaves it in the terminal.
    pub fn warn(&mut self, error: &anyhow::Error) {
        log::warn!("{error:#}");
        self.notify(format!("{error:#}"));
    }

    pub(super) fn notice(&self) -> Option<&str> {
        let (text, until) = self.notice.as_ref()?;
        (Instant::now() < *until).then_some(text)
    }
}
