//! One subtitle track over one video, as overlay meshes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use wheatstone::glam::{Affine3A, UVec2};
use wheatstone::media::{Frame, Input, SubtitleTrack, Subtitles};
use wheatstone::render::OverlayMesh;

use super::lookahead::{Lookahead, NearestMap, moments};
use super::placement::Placement;
use crate::world::{self, World};

/// How far a line floats in front of what is behind it, as parallax in widths of the picture.
const MARGIN: f32 = 0.005;
/// Depth is measured this many seconds ahead, and kept for as many behind. Few lines last longer.
const HORIZON: f64 = 10.0;

pub struct SubtitleLayer {
    /// The video source, by its name in the scene.
    source: String,
    /// `None` for a live source, whose future cannot be known.
    input: Option<Input>,
    subtitles: Subtitles,
    /// It is for the eyes exchanged, or not.
    lookahead: Option<(bool, Lookahead)>,
    /// The parallax of each caption that shows, by its id, once it is known.
    held: BTreeMap<u64, Option<f32>>,
    /// Whether to wait for cues and depth, so that the result does not depend on timing.
    is_exact: bool,
    time: f64,
    /// Where a headset was facing when the lines that show came up.
    head: Option<Affine3A>,
}

impl SubtitleLayer {
    pub fn open(track: &SubtitleTrack, source: &str, input: &Input, live: bool) -> Result<Self> {
        Ok(Self {
            source: source.into(),
            input: (!live).then(|| input.clone()),
            subtitles: Subtitles::open(track)?,
            lookahead: None,
            held: BTreeMap::new(),
            is_exact: false,
            time: 0.0,
            head: None,
        })
    }

    /// For a file, where waiting does no harm.
    pub fn exact(self) -> Self {
        Self { is_exact: true, ..self }
    }

    /// With nothing to look ahead in, each frame's depth has to be measured as it comes.
    pub fn prepare(&self, world: &mut World) {
        if self.input.is_none() {
            world.calibrator.set_always_measure(true);
        }
    }

    /// In a headset, a line with no canvas comes up straight ahead, and stays there unless the viewer
    /// turns well away. One that was locked to the head would be hard to read.
    #[cfg(feature = "xr")]
    pub fn follow_head(&mut self, head: Affine3A) {
        const LEASH_DEGREES: f32 = 35.0;
        let is_in_view =
            |held: Affine3A| held.z_axis.dot(head.z_axis) > LEASH_DEGREES.to_radians().cos();
        if self.held.is_empty() || !self.head.is_some_and(is_in_view) {
            self.head = Some(head);
            self.held.clear();
        }
    }

    /// What shows at `time` over `frame`, in eyes of the size `view`.
    pub fn meshes(
        &mut self,
        world: &mut World,
        frame: &Frame,
        time: f64,
        view: UVec2,
    ) -> Vec<OverlayMesh> {
        self.time = time;
        if self.is_exact {
            self.subtitles.wait_for(time);
        }
        let has_depth = !frame.planes().is_mono() || frame.depth().is_some();
        if has_depth {
            self.look_ahead(world, frame, view);
        }
        let placement =
            Placement::new(&world.scene, &self.source, &frame.planes(), view, self.head);
        let margin = MARGIN * placement.frame_width();
        let lookahead = self.lookahead.as_ref().map(|(_, lookahead)| lookahead);
        let earlier = std::mem::take(&mut self.held);
        let mut meshes = Vec::new();
        for caption in self.subtitles.at(time, placement.pixels) {
            let span = near(time, &caption.times);
            let mut maps = lookahead.map_or(Vec::new(), |it| it.maps(moments(&span)));
            if maps.is_empty() {
                let shown = world.calibrator.depth(&self.source);
                maps.extend(shown.map(|depth| Arc::new(NearestMap::new(depth))));
            }
            let nearest = |part| maps.iter().filter_map(|map| map.within(part)).reduce(f32::min);
            let level = placement.level_with_nearest(caption, &nearest);
            // Once placed, a line moves only if it would otherwise be cut, and never back.
            let parallax = match (earlier.get(&caption.id).copied().flatten(), level) {
                (Some(held), None) => Some(held),
                (Some(held), Some(level)) if held <= level - margin / 4.0 => Some(held),
                (_, level) => level.map(|level| level - margin),
            };
            self.held.insert(caption.id, parallax);
            let unmeasured = if has_depth { -margin } else { 0.0 };
            meshes.push(placement.mesh(caption, parallax.unwrap_or(unmeasured)));
        }
        meshes
    }

    fn look_ahead(&mut self, world: &mut World, frame: &Frame, view: UVec2) {
        let Some(input) = &self.input else { return self.prepare(world) };
        let videos = world.scene.videos_mut();
        let swapped = videos.iter().any(|(name, video)| *name == self.source && video.swap_eyes);
        if self.lookahead.take_if(|(was, _)| *was != swapped).is_some() {
            self.held.clear();
        }
        let (_, lookahead) =
            self.lookahead.get_or_insert_with(|| (swapped, Lookahead::start(input.clone())));

        let (time, is_exact) = (self.time, self.is_exact);
        let moments_of = |times: Range<f64>| -> Vec<_> {
            let lines = self.subtitles.schedule(times);
            let all = lines.iter().flat_map(|line| moments(&near(time.max(line.start), line)));
            // A window that has fallen behind has no use for the past.
            all.filter(|&moment| is_exact || moment as f64 >= (time - 0.2) * 1000.0).collect()
        };
        let request = world.request(&self.source, frame, world::aspect_of(view)).with_depth();
        lookahead.want(moments_of(time..time + HORIZON), time - 2.0 * HORIZON, request);
        if is_exact {
            lookahead.wait_for(&moments_of(time..time + 0.001));
        }
    }
}

/// The part of a line's time that is within the horizon, cut at whole seconds.
fn near(time: f64, line: &Range<f64>) -> Range<f64> {
    line.start.max(time.floor() - HORIZON)..line.end.min(time.floor() + HORIZON + 1.0)
}
