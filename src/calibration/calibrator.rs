//! Keeping a scene's automatic settings up to date with its videos.

use std::collections::BTreeMap;

use glam::Vec2;

use super::analyzer::{Analyzer, FrameAnalysis};
use super::limits::Limits;
use super::request::AnalysisRequest;
use super::source_frame::SourceFrame;
use super::target::UploadTarget;
use crate::depth::{AutoOffset, Depth};
use crate::gpu::Result;
use crate::scene::{Canvas, Scene, Snapshot};
use crate::stereo::{AutoConvergence, Eye};

/// Rows farther apart than this share of the picture's height strain the eyes.
const TIRING_ROW_ERROR: f32 = 0.005;

/// What is known of the frame that a video source shows now.
#[derive(Debug, Default)]
struct SourceState {
    aspect: Option<f32>,
    is_spherical: bool,
    swapped: bool,
    has_warned_of_rows: bool,
    analysis: Option<FrameAnalysis>,
    /// For [`Calibrator::process`] alone.
    analyzer: Option<Box<Analyzer>>,
}

/// Drives the automatic settings of one scene, and of the scenes inside it. The
/// [module](super) has an example. An `aspect` is the width to height of one eye's view.
#[derive(Debug, Default)]
#[doc(alias("auto_offset", "auto_convergence", "depth grading", "HIT"))]
pub struct Calibrator {
    sources: BTreeMap<String, SourceState>,
    /// One for each canvas, in the order that `Scene::visit_mut` reaches them.
    offsets: Vec<AutoOffset>,
    convergence: AutoConvergence,
    /// A canvas and a place on its picture, until that is at zero parallax.
    focus: Option<(usize, Vec2)>,
    always_measures: bool,
    always_maps: bool,
    last_processed: f64,
}

impl Calibrator {
    /// A calibrator that has seen no frame.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has depth measured even where no setting needs it, for [`Self::depth`].
    pub fn set_always_measure(&mut self, always: bool) {
        self.always_measures = always;
    }

    /// Has every flat video given depth maps, even where nothing passes behind it. A quilt's views are
    /// synthesised from those.
    pub fn set_always_map(&mut self, always: bool) {
        self.always_maps = always;
    }

    /// The depth of the frame that a source shows, if it is flat and has been measured.
    pub fn depth(&self, source: &str) -> Option<&Depth> {
        measured(&self.sources, source).map(|(depth, _)| depth)
    }

    /// Does everything for a source's new frame, on this thread: analyses it, uploads it with its
    /// depth, and updates `scene` to the frame's time. Several sources should share one clock.
    ///
    /// # Errors
    /// If the upload fails.
    pub fn process(
        &mut self,
        target: &mut impl UploadTarget,
        scene: &mut Scene,
        source: &str,
        frame: &SourceFrame,
        aspect: f32,
    ) -> Result<()> {
        let request = self.request(scene, source, frame, aspect);
        let analysis = self.state(source).analyzer.get_or_insert_default().analyze(frame, &request);
        self.apply(target, source, analysis)?;
        self.upload(target, source, frame)?;
        let step = frame.time - std::mem::replace(&mut self.last_processed, frame.time);
        self.update(scene, aspect, frame.time, step.max(0.0) as f32);
        Ok(())
    }

    /// What has to be measured in a source's frame, for the canvases that show it.
    pub fn request(
        &self,
        scene: &Scene,
        source: &str,
        frame: &SourceFrame,
        aspect: f32,
    ) -> AnalysisRequest {
        let mut request = AnalysisRequest::new(scene, source, aspect, &frame.eyes);
        request.depth |= self.always_measures || self.focus.is_some();
        request.maps |=
            self.always_maps && frame.eyes.spherical().is_none() && !frame.eyes.is_mono();
        request.swapped = self.sources.get(source).is_some_and(|state| state.swapped);
        request
    }

    /// Takes in a frame's analysis, and uploads its depth maps. Returns whether the alignment has
    /// changed, which shows from the next [`Self::upload`] on. Rows that are far out of line get
    /// one warning in the log.
    ///
    /// # Errors
    /// If the upload fails.
    pub fn apply(
        &mut self,
        target: &mut impl UploadTarget,
        source: &str,
        analysis: FrameAnalysis,
    ) -> Result<bool> {
        target.upload_depth(source, analysis.maps.as_ref())?;
        if let Some(error) = analysis.row_error.filter(|&error| error > TIRING_ROW_ERROR)
            && !std::mem::replace(&mut self.state(source).has_warned_of_rows, true)
        {
            log::warn!(
                "the two eyes' rows are up to {:.1}% of the height apart, which strains the eyes; \
                 try --align, or `align = true` for the source {source:?}",
                100.0 * error
            );
        }
        let alignment = analysis.alignment;
        let earlier = self.state(source).analysis.replace(analysis);
        Ok(earlier.unwrap_or_default().alignment != alignment)
    }

    /// Uploads a source's frame, with the alignment that was last applied.
    ///
    /// # Errors
    /// If the upload fails.
    pub fn upload(
        &mut self,
        target: &mut impl UploadTarget,
        source: &str,
        frame: &SourceFrame,
    ) -> Result<()> {
        let state = self.state(source);
        let eyes = frame.eyes(state.swapped);
        (state.aspect, state.is_spherical) = (Some(eyes.aspect()), eyes.spherical().is_some());
        let alignment = state.analysis.as_ref().map_or(eyes.alignment(), |it| it.alignment);
        target.upload(source, &eyes.with_alignment(alignment))
    }

    /// Moves the automatic convergence and offsets on by `seconds`, to the scene's `time`.
    pub fn update(&mut self, scene: &mut Scene, aspect: f32, time: f64, seconds: f32) {
        if scene.auto_convergence {
            let depths = self.snapshot(scene, aspect, time).depths();
            let rig = &mut scene.rig;
            rig.convergence = self.convergence.update(&depths, seconds).unwrap_or(rig.convergence);
        }
        self.focus = self.focus.filter(|&(index, _)| index < scene.canvases.len());
        if let Some((index, position)) = self.focus
            && let canvas = &mut scene.canvases[index]
            && let Some((depth, _)) = measured(&self.sources, &canvas.source)
        {
            (canvas.offset, canvas.auto_offset, self.focus) =
                (depth.offset_at(Eye::Left, position), false, None);
            log::info!("offset {:+.4}", canvas.offset);
        }
        let mut count = 0;
        scene.visit_mut(&mut |scene| {
            scene.is_calibrated = true;
            for index in 0..scene.canvases.len() {
                count += 1;
                self.offsets.resize_with(count.max(self.offsets.len()), AutoOffset::default);
                let canvas = &scene.canvases[index];
                let Some((depth, picture_aspect)) =
                    measured(&self.sources, &canvas.source).filter(|_| canvas.auto_offset)
                else {
                    continue;
                };
                let (crop, limit) =
                    (canvas.crop, Limits::of(scene, canvas, aspect, picture_aspect).infinity);
                scene.canvases[index].offset =
                    self.offsets[count - 1].update(depth, crop.origin, crop.size, limit, seconds);
            }
        });
    }

    /// Puts the point at `position` in the left picture, from 0 to 1, on the plane of one of the
    /// scene's canvases, as soon as its depth is known. That ends the canvas's automatic offset.
    pub fn focus(&mut self, canvas: usize, position: Vec2) {
        self.focus = Some((canvas, position));
    }

    /// Exchanges a source's eyes, or exchanges them back, from its next request and upload on.
    pub fn swap_eyes(&mut self, source: &str) {
        self.state(source).swapped ^= true;
    }

    /// Forgets a source, here and in `target`.
    pub fn forget(&mut self, target: &mut impl UploadTarget, source: &str) {
        self.sources.remove(source);
        target.forget(source);
    }

    /// Starts over for another scene, keeping only what was measured in the sources' last frames.
    pub fn reset(&mut self) {
        (self.offsets, self.convergence, self.focus) = Default::default();
        self.sources.values_mut().for_each(|state| state.swapped = false);
    }

    /// [`Scene::snapshot`], with each video's shape and depth, so that picking reaches into them.
    pub fn snapshot<'a>(&'a self, scene: &'a Scene, aspect: f32, time: f64) -> Snapshot<'a> {
        self.sources.iter().fold(scene.snapshot(aspect, time), |snapshot, (name, state)| {
            let maps = state.analysis.as_ref().and_then(|analysis| analysis.maps.as_ref());
            match state.aspect {
                Some(aspect) => snapshot.with_video(name, aspect, maps),
                None => snapshot,
            }
        })
    }

    /// The least and greatest parallax on each canvas that has been measured, in widths of the view.
    pub fn parallax_ranges(&self, scene: &Scene, aspect: f32) -> impl Iterator<Item = [f32; 2]> {
        scene.canvases.iter().filter_map(move |canvas| {
            let (depth, picture_aspect) = measured(&self.sources, &canvas.source)?;
            let limits = Limits::of(scene, canvas, aspect, picture_aspect);
            let range = depth.range(canvas.crop.origin, canvas.crop.size)?;
            Some([range.start(), range.end()].map(|end| limits.in_view(end + canvas.offset)))
        })
    }

    /// The greatest offset at which the two images of nothing on one of the scene's canvases lie
    /// farther apart than the rig's eyes, once its video has been measured. Past it, eyes diverge.
    pub fn greatest_offset(&self, scene: &Scene, canvas: &Canvas, aspect: f32) -> Option<f32> {
        let (depth, picture_aspect) = measured(&self.sources, &canvas.source)?;
        let farthest = *depth.range(canvas.crop.origin, canvas.crop.size)?.end();
        let infinity = Limits::of(scene, canvas, aspect, picture_aspect).infinity;
        // An offset either way enlarges the picture, and its parallax with it.
        let (spare, enlargement) = (infinity - farthest, (infinity / canvas.crop.size.x).min(0.5));
        Some(spare / (1.0 + enlargement.copysign(spare)))
    }

    fn state(&mut self, source: &str) -> &mut SourceState {
        self.sources.entry(source.into()).or_default()
    }
}

/// A source's depth and its picture's aspect, once both are known. A spherical picture gets no
/// offset from them: that would turn one eye's world against the other's.
fn measured<'a>(
    sources: &'a BTreeMap<String, SourceState>,
    source: &str,
) -> Option<(&'a Depth, f32)> {
    let state = sources.get(source).filter(|state| !state.is_spherical)?;
    state.analysis.as_ref()?.depth.as_ref().zip(state.aspect)
}
