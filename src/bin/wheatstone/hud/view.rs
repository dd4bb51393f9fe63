//! What the panel and the keys change, besides the scene.

use std::time::{Duration, Instant};

use wheatstone::render::{Inspect, Output, Technique};

use super::timings::Timings;
use crate::options::OutputArgs;

const NOTICE_TIME: Duration = Duration::from_millis(2500);

pub struct View {
    pub output: Output,
    pub technique: Technique,
    pub inspect: Inspect,
    pub panel_is_open: bool,
    /// Whether to offer a button that opens the panel.
    pub offers_panel: bool,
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
    pub asks_to_save: bool,
    pub asks_to_flip: bool,
    notice: Option<(String, Instant)>,
}

impl View {
    pub fn new(args: &OutputArgs, panel_is_open: bool) -> Self {
        Self {
            output: args.output(),
            technique: args.technique,
            inspect: args.inspect,
            panel_is_open,
            offers_panel: false,
            selection: Vec::new(),
            timings: Timings::default(),
            timings_are_open: false,
            problem: None,
            help: Vec::new(),
            save_path: String::new(),
            asks_to_save: false,
            asks_to_flip: false,
            notice: None,
        }
    }

    /// Shows `text` for a moment.
    pub fn notify(&mut self, text: impl Into<String>) {
        let text = text.into();
        log::info!("{text}");
        self.notice = Some((text, Instant::now()));
    }

    pub(super) fn notice(&self) -> Option<&str> {
        self.notice
            .as_ref()
            .filter(|(_, since)| since.elapsed() < NOTICE_TIME)
            .map(|(text, _)| text.as_str())
    }
}

/// The state of playback. What is changed here is passed on to the players.
#[derive(Clone, Default)]
pub struct Transport {
    pub time: f64,
    /// `None` where there is no seeking.
    pub duration: Option<f64>,
    pub paused: bool,
    /// `None` with no sound.
    pub volume: Option<f32>,
    pub muted: bool,
    pub seek_to: Option<f64>,
    pub step_frames: i32,
}
