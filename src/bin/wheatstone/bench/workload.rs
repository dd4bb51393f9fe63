//! What gets drawn.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use wheatstone::glam::UVec2;
use wheatstone::render::{Output, Renderer};
use wheatstone::scene::{Occlusion, Scene, SceneFile};
use wheatstone::stereo::{Camera, Mode, Quilt};

use super::job::Job;
use super::report::Limit;
use super::video::Frames;
use super::{scenes, skinned_model};
use crate::world::{World, aspect_of};

/// The camera sways from side to side once in this many frames, by this share of the
/// convergence distance.
const PATH_FRAMES: u32 = 24;
const SWAY: f32 = 0.04;

/// Those up to `Score` are run by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, clap::ValueEnum)]
pub enum Kind {
    /// 2,000 small objects, each a draw call of its own
    Draws,
    /// 96,000 triangles in one draw call
    Vertices,
    /// The same number, each vertex moved by four joints
    Skinned,
    /// Four lit, blended layers over the whole view
    Fragments,
    /// The room, with one new picture of the eye's size each frame
    MonoVideo,
    /// The same, with two
    StereoVideo,
    /// The built-in clip, filling the view
    Flat,
    /// The demo, with the clip's depth
    Room,
    /// The demo at full quality, with all of its effects
    LitRoom,
    /// 1,000 balls, each a draw call, in 1, 2, 4 and 6 views and as many as the device can take
    Views,
    /// The same balls in a lamp's six shadow maps
    CubeShadows,
    /// The same balls in the sun's cascades
    Cascades,
    /// The layers of fragments, with foveation and without
    Foveation,
    /// Work that is the same on every device, for one number
    Score,
    /// The scene that --scene names
    Scene,
    /// One lit model, against a minimal renderer in raw ash
    Overhead,
    /// What an 8K frame costs the thread that draws, against a memcpy of it
    Upload,
    /// A whole conversion against the ffmpeg program's, and its memory
    Convert,
    /// Depth estimation against rendered truth, on the CPU
    Depth,
}

impl Kind {
    /// If it has a scale: which side it is meant to be limited by, and its greatest scale.
    pub fn sizing(self) -> Option<(Limit, f32)> {
        match self {
            Self::Draws => Some((Limit::Cpu, 100.0)),
            Self::Vertices | Self::Skinned => Some((Limit::Gpu, 3000.0)),
            Self::Fragments | Self::Foveation => Some((Limit::Gpu, 400.0)),
            Self::Views | Self::CubeShadows | Self::Cascades => Some((Limit::Gpu, 400.0)),
            _ => None,
        }
    }

    /// Whether it can be drawn with any other number of views.
    pub fn needs_two_eyes(self) -> bool {
        matches!(self, Self::Foveation | Self::Overhead)
    }

    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self)
            .map_or(String::new(), |value| value.get_name().into())
    }
}

pub struct Workload {
    pub scene: Scene,
    pub size: UVec2,
    pub output: Output,
    videos: Vec<Frames>,
    start: Camera,
}

impl Workload {
    /// Two eyes, as an anaglyph, of a scene with no video.
    pub fn new(scene: Scene, size: UVec2) -> Self {
        Self { start: scene.camera, scene, size, output: Output::default(), videos: Vec::new() }
    }

    /// `renderer` serves to calibrate with, and is not timed.
    pub fn of(job: &Job, own_scene: Option<&Path>, renderer: &mut Renderer) -> Result<Self> {
        let &Job { kind, size, scale, .. } = job;
        let count = |usual: f32| (usual * scale).ceil() as u32;
        let mut with_its_videos = |name: &Path| {
            let mut world = World::new(SceneFile::open(name)?);
            let videos = Frames::all_of(&mut world, renderer, aspect_of(size))?;
            anyhow::Ok((world.scene, videos))
        };
        let (scene, videos) = match kind {
            Kind::Draws => (scenes::draws(count(2000.0)), Vec::new()),
            Kind::Vertices => (scenes::vertices(count(100.0)), Vec::new()),
            Kind::Skinned => (scenes::crowd(skinned_model::tentacle()?, count(10.0)), Vec::new()),
            Kind::Fragments | Kind::Foveation => (scenes::fragments(count(4.0)), Vec::new()),
            Kind::Views => (scenes::balls_in_view(scale), Vec::new()),
            Kind::CubeShadows => (scenes::balls_round_a_lamp(scale), Vec::new()),
            Kind::Cascades => (scenes::balls_under_the_sun(scale), Vec::new()),
            Kind::Overhead => (scenes::one_model(aspect_of(size)), Vec::new()),
            Kind::MonoVideo | Kind::StereoVideo => {
                let mut scene = Scene::room();
                for canvas in &mut scene.canvases {
                    (canvas.occlusion, canvas.auto_offset) = (Occlusion::Plane, false);
                }
                (scene, vec![Frames::generated(size, kind == Kind::StereoVideo)])
            }
            Kind::Flat => with_its_videos("flat".as_ref())?,
            Kind::Room | Kind::LitRoom => with_its_videos("room".as_ref())?,
            _ => with_its_videos(own_scene.context("no scene was named")?)?,
        };
        let output = match job.quilt {
            Some(views) => quilt_between_the_eyes(&scene, views),
            None if kind == Kind::Overhead => Mode::Tb.into(),
            None => Output::default(),
        };
        Ok(Self { output, videos, ..Self::new(scene, size) })
    }

    /// Puts the camera where it is in this frame, and returns the scene's time.
    pub fn go_to(&mut self, frame: u32) -> f64 {
        // It never turns, because MSVR's correction holds only for a canvas that squarely faces it.
        let sway = SWAY * (TAU * frame as f32 / PATH_FRAMES as f32).sin();
        let step = self.start.axes().x_axis * sway * self.scene.rig.convergence;
        self.scene.camera.position = self.start.position + step;
        self.scene.camera.look_at = self.start.look_at + step;
        f64::from(frame % PATH_FRAMES) / 6.0
    }

    pub fn upload(&self, renderer: &mut Renderer, frame: u32) -> Result<()> {
        self.videos.iter().try_for_each(|video| video.upload(renderer, frame as usize))
    }
}

/// The outermost views stand where the eyes do, so that any number of them see the same things.
fn quilt_between_the_eyes(scene: &Scene, views: u32) -> Output {
    let columns = (1..=views.isqrt()).rfind(|&columns| views.is_multiple_of(columns)).unwrap_or(1);
    let cone = 2.0 * (scene.rig.interaxial / 2.0).atan2(scene.rig.convergence);
    let mut output = Output::from(Mode::Quilt);
    output.quilt = Quilt::new(columns, views / columns).with_cone(cone.to_degrees());
    output
}
