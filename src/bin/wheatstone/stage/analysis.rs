//! Finding a frame's alignment and depth, and no more of them than the scene needs.

use wheatstone::depth::{AutoAlignment, AutoScale, Depth, MapRange, Tracker};
use wheatstone::frame::{Alignment, DepthFrame, StereoFrame};
use wheatstone::media::Frame;
use wheatstone::scene::VideoSource;

use super::Limits;

/// A longer step between frames than this many seconds is a seek or a loop.
const LONGEST_STEP: f64 = 2.0;
/// A photo is analysed once, so it can afford finer maps than a video's.
const PHOTO_RESOLUTION: u32 = 1600;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wants {
    /// Depth to calibrate with.
    pub(super) depth: bool,
    /// Depth for the GPU.
    pub(super) maps: bool,
    pub(super) flipped: bool,
    is_photo: bool,
    align: bool,
    range: MapRange,
    scale: Option<f32>,
    /// The parallax range to fit the film into, which takes the place of `scale`.
    budget: Option<f32>,
}

impl Wants {
    pub fn for_photo(self, is_photo: bool) -> Self {
        Self { is_photo, ..self }
    }

    pub(super) fn for_source(mut self, video: &VideoSource, canvases: &[Limits]) -> Self {
        self.align = video.align;
        self.range.near = video.depth_near.unwrap_or(self.range.near);
        self.range.far = video.depth_far.unwrap_or(self.range.far);
        self.range.white_is_far = video.white_is_far;
        self.scale = video.depth_scale.filter(|&scale| scale != 1.0);
        let for_scene =
            canvases.iter().map(Limits::scene_budget).filter(|_| video.auto_depth_scale);
        let for_screen = canvases
            .iter()
            .filter_map(Limits::screen_budget)
            .filter(|_| video.depth_scale.is_none());
        self.budget = for_scene.chain(for_screen).reduce(f32::min);
        self.maps |= self.scale.is_some() || self.budget.is_some();
        self
    }
}

#[derive(Default)]
pub struct Findings {
    pub(super) alignment: Alignment,
    pub(super) depth: Option<Depth>,
    pub maps: Option<DepthFrame>,
}

pub(super) fn planes(frame: &Frame, flipped: bool) -> StereoFrame<'_> {
    if flipped { frame.planes().swapped() } else { frame.planes() }
}

/// Follows one video.
#[derive(Default)]
pub struct Analyser {
    tracker: Tracker,
    alignment: AutoAlignment,
    scale: AutoScale,
    last_time: f64,
    flipped: bool,
}

impl Analyser {
    pub fn analyse(&mut self, frame: &Frame, wants: &Wants) -> Findings {
        // What was learnt of the eyes the other way round would mislead.
        if wants.is_photo || wants.flipped != self.flipped {
            *self = Self { flipped: wants.flipped, ..Self::default() };
        }
        if wants.is_photo {
            self.tracker = Tracker::new().with_resolution(PHOTO_RESOLUTION);
        }
        let step = frame.time() - std::mem::replace(&mut self.last_time, frame.time());
        if !(0.0..=LONGEST_STEP).contains(&step) {
            self.tracker.reset();
        }
        let seconds = step.clamp(0.0, LONGEST_STEP) as f32;
        let planes = planes(frame, wants.flipped);
        let alignment = if wants.align {
            self.alignment.update(&planes, seconds)
        } else {
            Alignment::default()
        };
        let planes = planes.with_alignment(alignment);
        let depth = match frame.depth() {
            Some(map) => self.tracker.track_map(&planes, &map, wants.range),
            None if wants.depth || wants.maps => self.tracker.track(&planes),
            None => return Findings { alignment, ..Findings::default() },
        };
        let fitted = wants.budget.map(|budget| self.scale.update(&depth, budget, seconds));
        let depth = depth.with_scale(fitted.or(wants.scale).unwrap_or(1.0));
        // A single picture with a map has no eyes until they are synthesised from it.
        let needs_maps = wants.maps || (planes.is_mono() && frame.depth().is_some());
        Findings { alignment, maps: needs_maps.then(|| depth.to_frame()), depth: Some(depth) }
    }
}
