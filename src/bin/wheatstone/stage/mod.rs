//! A scene with its videos on it: all that the window and the file writer have in common.

mod analysis;
mod inputs;
mod limits;

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use wheatstone::depth::{AutoOffset, Depth};
use wheatstone::frame::{Alignment, DepthFrame};
use wheatstone::glam::{UVec2, Vec2};
use wheatstone::media::{Frame, Input};
use wheatstone::render::{Renderer, Technique};
use wheatstone::scene::{Occlusion, Scene, SceneFile, Snapshot, Source};
use wheatstone::stereo::{AutoConvergence, Eye, INTEROCULAR};

pub use analysis::{Analyser, Findings, Wants};
pub use inputs::shown_videos;
use limits::Limits;

use crate::input::InputArgs;
use crate::options::SceneArgs;

/// What is known of the frame that a video source shows now.
#[derive(Default)]
struct Shown {
    aspect: Option<f32>,
    /// Whether the eyes have been exchanged since the source was opened.
    flipped: bool,
    alignment: Alignment,
    depth: Option<Depth>,
    maps: Option<DepthFrame>,
}

pub struct Stage {
    /// The file's scene, as the options, the user and calibration have changed it since.
    pub scene: Scene,
    pub file: SceneFile,
    shown: BTreeMap<String, Shown>,
    /// One for each canvas, in the order that `Scene::visit_mut` reaches them.
    offsets: Vec<AutoOffset>,
    convergence: AutoConvergence,
    /// A canvas and a place on its picture, until that is at zero parallax.
    focus: Option<(usize, Vec2)>,
    has_warned: bool,
}

impl Stage {
    pub fn new(file: SceneFile) -> Self {
        Self {
            scene: file.scene().clone(),
            file,
            shown: BTreeMap::new(),
            offsets: Vec::new(),
            convergence: AutoConvergence::default(),
            focus: None,
            has_warned: false,
        }
    }

    pub fn open(args: &SceneArgs) -> Result<Self> {
        let mut stage = Self::new(SceneFile::open(&args.scene)?);
        args.apply(&mut stage.scene);
        Ok(stage)
    }

    /// What to open for each video source, by its name. The main one comes first.
    pub fn inputs(&mut self, args: &InputArgs) -> Vec<(String, Input)> {
        inputs::of_scene(&mut self.scene, args)
    }

    /// Takes over what another stage knows, so that reloading a scene does not blank its videos.
    pub fn inherit(&mut self, earlier: Self) {
        self.shown = earlier.shown;
        self.shown.values_mut().for_each(|shown| shown.flipped = false);
    }

    /// Uploads a source's new frame. `input` names it in errors.
    pub fn show(
        &mut self,
        renderer: &mut Renderer,
        name: &str,
        input: &Input,
        frame: &Frame,
    ) -> Result<()> {
        let shown = self.shown.entry(name.into()).or_default();
        let planes = analysis::planes(frame, shown.flipped).with_alignment(shown.alignment);
        shown.aspect = Some(planes.aspect());
        renderer.upload(name, &planes).with_context(|| input.to_string())
    }

    /// Takes in what was found in a source's frame. Returns whether its alignment has changed,
    /// which counts from the next `show`.
    pub fn learn(
        &mut self,
        renderer: &mut Renderer,
        name: &str,
        findings: Findings,
    ) -> Result<bool> {
        let Findings { alignment, depth, maps } = findings;
        renderer.upload_depth(name, maps.as_ref())?;
        let shown = self.shown.entry(name.into()).or_default();
        (shown.depth, shown.maps) = (depth, maps);
        Ok(std::mem::replace(&mut shown.alignment, alignment) != alignment)
    }

    /// Exchanges a source's eyes, from its next `show` on.
    pub fn flip(&mut self, name: &str) {
        self.shown.entry(name.into()).or_default().flipped ^= true;
        self.scene
            .videos_mut()
            .into_iter()
            .filter(|(found, _)| *found == name)
            .for_each(|(_, video)| video.swap_eyes ^= true);
    }

    pub fn forget(&mut self, renderer: &mut Renderer, name: &str) {
        self.shown.remove(name);
        renderer.forget(name);
    }

    /// What has to be found in each frame of a source, for the canvases that show it.
    pub fn wants(&mut self, name: &str, frame: &Frame, aspect: f32) -> Wants {
        let (mut wants, picture_aspect) = (Wants::default(), frame.planes().aspect());
        let mut limits = Vec::new();
        wants.depth = self.focus.is_some();
        wants.flipped = self.shown.get(name).is_some_and(|shown| shown.flipped);
        self.scene.visit_mut(&mut |scene| {
            for canvas in scene.canvases.iter().filter(|canvas| canvas.source == name) {
                wants.depth |= canvas.auto_offset || scene.screen_width.is_some();
                wants.maps |= canvas.occlusion == Occlusion::Depth;
                limits.push(Limits::of(scene, canvas, aspect, picture_aspect));
            }
        });
        match self.scene.videos_mut().into_iter().find(|(found, _)| *found == name) {
            Some((_, video)) => wants.for_source(video, &limits),
            None => wants,
        }
    }

    /// The least and greatest parallax of each film that has been measured, in widths of the view.
    pub fn film_parallaxes(&self, aspect: f32) -> impl Iterator<Item = [f32; 2]> {
        self.scene.canvases.iter().filter_map(move |canvas| {
            let shown = self.shown.get(&canvas.source)?;
            let limits = Limits::of(&self.scene, canvas, aspect, shown.aspect?);
            let range = shown.depth.as_ref()?.range(canvas.crop.origin, canvas.crop.size)?;
            Some([range.start(), range.end()].map(|end| limits.in_view(end + canvas.offset)))
        })
    }

    /// A fixed offset or depth scale wins over the screen's width, but not in silence.
    fn warn_of_divergence(&mut self, aspect: f32) {
        let Some(width) = self.scene.screen_width.filter(|_| !self.has_warned) else { return };
        let metres =
            self.film_parallaxes(aspect).fold(0.0, |most, [_, far]| (far * width).max(most));
        if metres > INTEROCULAR {
            self.has_warned = true;
            log::warn!(
                "the film has {:.0} mm of parallax on this screen, so the eyes diverge; try --offset auto",
                1000.0 * metres
            );
        }
    }

    /// Moves the automatic convergence and offsets on by `seconds`, to the scene's `time`.
    pub fn calibrate(&mut self, aspect: f32, time: f64, seconds: f32) {
        if self.scene.auto_convergence {
            let depths = self.snapshot(aspect, time).depths();
            let rig = &mut self.scene.rig;
            rig.convergence = self.convergence.update(&depths, seconds).unwrap_or(rig.convergence);
        }
        if let Some((index, position)) = self.focus
            && let canvas = &mut self.scene.canvases[index]
            && let Some(Shown { depth: Some(depth), .. }) = self.shown.get(&canvas.source)
        {
            (canvas.offset, canvas.auto_offset, self.focus) =
                (depth.offset_at(Eye::Left, position), false, None);
            log::info!("offset {:+.4}", canvas.offset);
        }
        let mut count = 0;
        self.scene.visit_mut(&mut |scene| {
            for index in 0..scene.canvases.len() {
                count += 1;
                self.offsets.resize_with(count.max(self.offsets.len()), AutoOffset::default);
                let canvas = &scene.canvases[index];
                let Some(Shown { aspect: Some(picture_aspect), depth: Some(depth), .. }) =
                    self.shown.get(&canvas.source).filter(|_| canvas.auto_offset)
                else {
                    continue;
                };
                let (crop, limit) =
                    (canvas.crop, Limits::of(scene, canvas, aspect, *picture_aspect).infinity);
                scene.canvases[index].offset =
                    self.offsets[count - 1].update(depth, crop.origin, crop.size, limit, seconds);
            }
        });
        self.warn_of_divergence(aspect);
    }

    /// Puts the filmed point at `position` in the left picture on its canvas's plane, as soon as
    /// the film's depth is known.
    pub fn focus(&mut self, canvas: usize, position: Vec2) {
        self.focus = Some((canvas, position));
    }

    pub fn snapshot(&self, aspect: f32, time: f64) -> Snapshot<'_> {
        self.shown.iter().fold(self.scene.snapshot(aspect, time), |snapshot, (name, shown)| {
            match shown.aspect {
                Some(aspect) => snapshot.with_video(name, aspect, shown.maps.as_ref()),
                None => snapshot,
            }
        })
    }

    /// The size at which a canvas that fills the view shows its picture pixel for pixel.
    pub fn natural_size(&self, size_of_video: impl Fn(&str) -> Option<UVec2>) -> Option<UVec2> {
        let canvas = self.scene.canvases.iter().find(|canvas| canvas.fit_view)?;
        let whole = match self.scene.sources.get(&canvas.source) {
            Some(Source::Scene(inner)) => inner.size,
            _ => size_of_video(&canvas.source)?,
        };
        Some((whole.as_vec2() * canvas.crop.size).round().as_uvec2().max(UVec2::ONE))
    }
}

/// Why `technique` cannot draw all of `scene` as it is meant to look, if it cannot.
pub fn shortfall(technique: Technique, scene: &Scene) -> Option<&'static str> {
    let has_depth = scene.canvases.iter().any(|canvas| canvas.occlusion == Occlusion::Depth);
    (technique.is_msvr() && has_depth)
        .then_some("MSVR handles flat canvases only, so nothing enters the film")
}

pub fn aspect_of(size: UVec2) -> f32 {
    size.x as f32 / size.y as f32
}
