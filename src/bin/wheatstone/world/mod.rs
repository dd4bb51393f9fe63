//! The open scene and its calibration: all that the window and the file writer have in common.

mod inputs;
mod spherical;

use anyhow::{Context, Result};
use wheatstone::calibration::{AnalysisRequest, Calibrator, UploadTarget};
use wheatstone::glam::UVec2;
use wheatstone::media::{Frame, GUESS_TARGET, Input};
use wheatstone::render::Technique;
use wheatstone::scene::{Occlusion, Scene, SceneFile, Snapshot, Source};
use wheatstone::stereo::{INTEROCULAR, Mode};

pub use inputs::shown_videos;

use crate::input::InputArgs;
use crate::options::{OutputArgs, SceneArgs};

pub struct World {
    /// The file's scene, as the options, the user and calibration have changed it since.
    pub scene: Scene,
    pub file: SceneFile,
    pub calibrator: Calibrator,
    /// Whether the main video is.
    is_spherical: bool,
    has_warned: bool,
}

impl World {
    pub fn new(file: SceneFile) -> Self {
        Self {
            scene: file.scene().clone(),
            file,
            calibrator: Calibrator::new(),
            is_spherical: false,
            has_warned: false,
        }
    }

    pub fn open(args: &SceneArgs) -> Result<Self> {
        let mut world = Self::new(SceneFile::open(args.path(false))?);
        args.apply(&mut world.scene);
        if world.scene.canvases.is_empty() && world.scene.objects.is_empty() {
            log::warn!(
                "{:?} is an empty scene, with no [[canvas]] and no [[object]]; \
                 `wheatstone scene` prints one to start from",
                args.scene
            );
        }
        Ok(world)
    }

    /// What to open for each video source, by its name. The main one comes first.
    pub fn inputs(&mut self, args: &InputArgs) -> Vec<(String, Input)> {
        inputs::of_scene(&mut self.scene, args)
    }

    /// Takes over what another world knows, so that reloading a scene does not blank its videos.
    pub fn inherit(&mut self, earlier: Self) {
        self.calibrator = earlier.calibrator;
        self.calibrator.reset();
    }

    /// A quilt's views are synthesised from a video's depth, unless canvases were asked to be planes.
    pub fn prepare_for(&mut self, mode: Mode, args: &SceneArgs) {
        let is_wanted = mode == Mode::Quilt && args.occlusion != Some(Occlusion::Plane);
        self.calibrator.set_always_map(is_wanted);
    }

    /// A quilt's outer views stand dozens of interaxial distances apart, where most of a film would be
    /// made up. A film that is alone has no objects to agree with, so its eyes can count as farther apart.
    pub fn fit_film_to_quilt(&mut self, picture: &OutputArgs, args: &SceneArgs) {
        /// How many times its own parallax a film has between the outermost views.
        const GAIN: f32 = 8.0;
        let (scene, output) = (&mut self.scene, picture.output());
        let is_alone =
            scene.objects.is_empty() && scene.canvases.iter().all(|canvas| canvas.fit_view);
        let is_chosen = picture.view_cone.is_some() || args.interaxial.is_some();
        let has_no_depth = args.occlusion == Some(Occlusion::Plane);
        if output.mode == Mode::Quilt && is_alone && !is_chosen && !has_no_depth {
            let span = 2.0 * scene.rig.convergence * (output.quilt.cone() / 2.0).to_radians().tan();
            scene.rig.interaxial = span / GAIN;
            log::info!(
                target: GUESS_TARGET,
                "the film gets {GAIN} times its own parallax across the quilt, since more would smear it; \
                 --view-cone gives the true views for an angle"
            );
        }
    }

    pub fn request(&self, name: &str, frame: &Frame, aspect: f32) -> AnalysisRequest {
        self.calibrator.request(&self.scene, name, &frame.into(), aspect)
    }

    /// Uploads a source's new frame. `input` names it in errors.
    pub fn upload(
        &mut self,
        target: &mut impl UploadTarget,
        name: &str,
        input: &Input,
        frame: &Frame,
    ) -> Result<()> {
        self.calibrator.upload(target, name, &frame.into()).with_context(|| input.to_string())
    }

    /// Exchanges a source's eyes, from its next upload on, and in the scene that would be saved.
    pub fn swap_eyes(&mut self, name: &str) {
        self.calibrator.swap_eyes(name);
        let videos = self.scene.videos_mut().into_iter().filter(|(found, _)| *found == name);
        videos.for_each(|(_, video)| video.swap_eyes ^= true);
    }

    /// Moves the automatic convergence and offsets on by `seconds`, to the scene's `time`.
    pub fn calibrate(&mut self, aspect: f32, time: f64, seconds: f32) {
        self.calibrator.update(&mut self.scene, aspect, time, seconds);
        self.warn_of_divergence(aspect);
    }

    /// A fixed offset or depth scale wins over the screen's width, but not in silence.
    fn warn_of_divergence(&mut self, aspect: f32) {
        let Some(width) = self.scene.screen_width.filter(|_| !self.has_warned) else { return };
        let ranges = self.calibrator.parallax_ranges(&self.scene, aspect);
        let metres = ranges.fold(0.0, |most, [_, far]| (far * width).max(most));
        if metres > INTEROCULAR {
            self.has_warned = true;
            log::warn!(
                "the video has {:.0} mm of parallax on this screen, so the eyes diverge; try --offset auto",
                1000.0 * metres
            );
        }
    }

    pub fn snapshot(&self, aspect: f32, time: f64) -> Snapshot<'_> {
        self.calibrator.snapshot(&self.scene, aspect, time)
    }

    /// The size at which a canvas that fills the view shows its picture pixel for pixel.
    pub fn natural_size(&self, size_of_video: impl Fn(&str) -> Option<UVec2>) -> Option<UVec2> {
        let canvas = self
            .scene
            .canvases
            .iter()
            .find(|canvas| canvas.fit_view)
            .filter(|_| !self.is_surrounded())?;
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
        .then_some("MSVR handles flat canvases only, so nothing enters the video")
}

pub fn aspect_of(size: UVec2) -> f32 {
    size.x as f32 / size.y as f32
}
