//! Which scene to show, and what to change in it.

use std::path::{Path, PathBuf};

use wheatstone::glam::{Vec2, Vec3};
use wheatstone::scene::{Occlusion, Scene, Surface};
use wheatstone::stereo::Camera;

use super::values::{Choice, auto_or_within, named, within};

const AUTOMATIC: &str = "auto";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Scene")]
pub struct SceneArgs {
    /// A scene file, a glTF model, or a built-in scene: `flat` is a plain player, and `wheatstone scene --help` lists the rest; `auto` is the room, or the inside of a spherical video
    #[arg(long, value_name = "NAME|FILE.toml", default_value = AUTOMATIC)]
    pub scene: PathBuf,
    /// Turn the camera by these degrees, right and up; in the flat scene, look into a spherical video
    #[arg(long, value_name = "YAW,PITCH", allow_hyphen_values = true, value_parser = angles)]
    pub look: Option<Vec2>,
    /// The vertical field of view [default: the scene's, or 70 inside a spherical video]
    #[arg(long, value_name = "DEGREES", value_parser = within(1.0..=170.0))]
    pub fov: Option<f32>,
    /// The distance between the eyes
    #[arg(long, value_name = "METRES", value_parser = within(0.0..=1000.0))]
    pub interaxial: Option<f32>,
    /// The distance at which things appear on the screen's surface
    #[arg(long, value_name = "METRES|auto", value_parser = auto_or_within(0.01..=100_000.0))]
    convergence: Option<Choice>,
    /// The real screen's width, to keep parallax under the distance between your eyes
    #[arg(long, value_name = "METRES", value_parser = within(0.01..=100.0))]
    screen_width: Option<f32>,
    /// Turn the eyes inward, which adds vertical parallax, instead of skewing their views
    #[arg(long)]
    toe_in: bool,
    /// Shift the eyes' pictures apart by this share of their width; positive pushes the video away
    #[arg(long, value_name = "FRACTION|auto", value_parser = auto_or_within(-0.5..=0.5))]
    offset: Option<Choice>,
    /// What every canvas hides things with: its plane, or the video's depth
    #[arg(long, value_parser = named::<Occlusion>(Occlusion::NAMES))]
    pub occlusion: Option<Occlusion>,
    /// Show every canvas's occlusion mesh as lines
    #[arg(long)]
    wireframe: bool,
    /// Measure and take out vertical, roll and colour differences between two cameras
    #[arg(long)]
    align: bool,
    /// Synthesise the eyes with this share of the video's depth; auto fits it to the scene
    #[arg(long, value_name = "SCALE|auto", value_parser = auto_or_within(0.0..=8.0))]
    depth_scale: Option<Choice>,
    /// The parallax of a depth map's nearest value, in picture widths [default: -0.01]
    #[arg(long, value_name = "FRACTION", value_parser = within(-0.5..=0.5))]
    depth_near: Option<f32>,
    /// The parallax of a depth map's farthest value, in picture widths [default: 0.02]
    #[arg(long, value_name = "FRACTION", value_parser = within(-0.5..=0.5))]
    depth_far: Option<f32>,
    /// White in a depth map is far, not near
    #[arg(long)]
    white_is_far: bool,
}

impl SceneArgs {
    /// Whether the scene is to go by the video.
    pub fn is_automatic(&self) -> bool {
        self.scene == Path::new(AUTOMATIC)
    }

    /// The scene to open, for a main video that is spherical or is not.
    pub fn path(&self, is_spherical: bool) -> &Path {
        match (self.is_automatic(), is_spherical) {
            (true, true) => Path::new("flat"),
            (true, false) => Path::new("room"),
            (false, _) => &self.scene,
        }
    }

    /// An option wins over the file. Scenes on canvases keep their own rigs and canvases.
    pub fn apply(&self, scene: &mut Scene) {
        scene.camera.fov_y = self.fov.unwrap_or(scene.camera.fov_y);
        if let Some(degrees) = self.look {
            turn(&mut scene.camera, degrees);
        }
        let rig = &mut scene.rig;
        rig.interaxial = self.interaxial.unwrap_or(rig.interaxial);
        rig.toe_in |= self.toe_in;
        if let Some(convergence) = self.convergence {
            rig.convergence = convergence.fixed().unwrap_or(rig.convergence);
            scene.auto_convergence = convergence == Choice::Auto;
        }
        scene.screen_width = self.screen_width.or(scene.screen_width);
        for canvas in &mut scene.canvases {
            if let Some(offset) = self.offset {
                canvas.offset = offset.fixed().unwrap_or(0.0);
                canvas.auto_offset = offset == Choice::Auto;
            }
            canvas.occlusion = self.occlusion.unwrap_or(canvas.occlusion);
            if self.wireframe {
                canvas.surface = Surface::Wireframe;
            }
        }
        for (_, video) in scene.videos_mut() {
            if let Some(scale) = self.depth_scale {
                video.depth_scale = scale.fixed();
                video.auto_depth_scale = scale == Choice::Auto;
            }
            video.ignore_recorded_offset |= self.offset.is_some();
            video.align |= self.align;
            video.white_is_far |= self.white_is_far;
            video.depth_near = self.depth_near.or(video.depth_near);
            video.depth_far = self.depth_far.or(video.depth_far);
        }
    }
}

fn angles(text: &str) -> Result<Vec2, String> {
    let (yaw, pitch) = text.split_once(',').ok_or("expected two angles, such as 20,-10")?;
    Ok(Vec2::new(within(-360.0..=360.0)(yaw.trim())?, within(-90.0..=90.0)(pitch.trim())?))
}

/// Turns a camera where it stands, by degrees to the right and up.
pub fn turn(camera: &mut Camera, degrees: Vec2) {
    /// Straight up or down, a camera could not tell which way it faces.
    const STEEPEST: f32 = 89.99f32.to_radians();
    let ahead = camera.look_at - camera.position;
    let yaw = ahead.x.atan2(-ahead.z) + degrees.x.to_radians();
    let pitch = ahead.y.atan2(ahead.x.hypot(ahead.z)) + degrees.y.to_radians();
    let (rise, level) = pitch.clamp(-STEEPEST, STEEPEST).sin_cos();
    let direction = Vec3::new(yaw.sin() * level, rise, -yaw.cos() * level);
    camera.look_at = camera.position + direction * ahead.length().max(1e-3);
}
