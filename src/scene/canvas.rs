//! A rectangle in the scene that shows each eye its own picture.

use glam::{Affine2, Affine3A, Quat, Vec2, Vec3};

use super::Scene;
use crate::stereo::Eye;

named_enum! {
    /// The shape that a canvas hides things with.
    pub enum Occlusion {
        /// Its own flat rectangle.
        #[default]
        Plane = "plane",
        /// The filmed surfaces, where they are seen. It is flat until depth is uploaded, which a
        /// [`Calibrator`](crate::calibration::Calibrator) does.
        Depth = "depth",
    }
}

/// What a canvas's occlusion mesh looks like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Surface {
    /// It shows the picture.
    #[default]
    Textured,
    /// It writes depth only.
    Hidden,
    /// It shows its lines over the dimmed picture.
    Wireframe,
}

/// Part of one eye's picture, in fractions of it, from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop {
    /// The top left corner.
    pub origin: Vec2,
    /// The width and height.
    pub size: Vec2,
}

impl Crop {
    /// The whole picture.
    pub const WHOLE: Self = Self { origin: Vec2::ZERO, size: Vec2::ONE };
}

/// A screen in the scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Canvas {
    /// The name of what it shows.
    pub source: String,
    /// Its centre.
    pub position: Vec3,
    /// It faces +Z until rotated.
    pub rotation: Quat,
    /// Its width in metres. The height follows from the picture.
    pub width: f32,
    /// A taller picture is scaled down to this height.
    pub max_height: f32,
    /// Ignores the four fields above and fills as much of the view as it can, at screen depth.
    pub fit_view: bool,
    /// While its video is a 180 or 360 degree one, shows that all around the viewer, at infinity.
    /// `rotation` then turns the sphere, and `offset` is in widths of the view.
    #[doc(alias("VR180", "skybox", "equirectangular"))]
    pub surround: bool,
    /// The part of the picture that it shows.
    pub crop: Crop,
    /// A shift between the eyes' pictures, in picture widths. Positive pushes the content away.
    /// It is limited to half the crop's width.
    pub offset: f32,
    /// Asks a [`Calibrator`](crate::calibration::Calibrator) to keep setting `offset` from the
    /// picture's depth. Without one, nothing does.
    pub auto_offset: bool,
    /// The shape that it hides things with.
    pub occlusion: Occlusion,
    /// What it looks like.
    pub surface: Surface,
    /// What the picture's linear light is multiplied by. At 1, its white is 1.
    #[doc(alias("brightness", "exposure"))]
    pub gain: f32,
    /// How strongly the picture lights the scene. At 1, it does as a screen of its brightness would.
    /// At most [`Self::MAX_LIGHTS`] canvases give light.
    #[doc(alias("area light", "screen glow"))]
    pub light: f32,
    /// The width of a solid frame around it, in metres.
    pub border: f32,
    /// The frame's colour.
    pub border_color: Vec3,
}

impl Canvas {
    /// The most canvases that can light a scene.
    pub const MAX_LIGHTS: usize = 4;

    /// A canvas two metres wide, three metres down -Z.
    pub fn new(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            position: Vec3::NEG_Z * 3.0,
            rotation: Quat::IDENTITY,
            width: 2.0,
            max_height: f32::INFINITY,
            fit_view: false,
            surround: false,
            crop: Crop::WHOLE,
            offset: 0.0,
            auto_offset: true,
            occlusion: Occlusion::default(),
            surface: Surface::default(),
            gain: 1.0,
            light: 0.0,
            border: 0.0,
            border_color: Vec3::splat(0.02),
        }
    }

    /// Takes a unit square around the origin, facing +Z, to the canvas. The aspects are width to
    /// height: of the view, and of the whole picture.
    pub fn placement(&self, scene: &Scene, view_aspect: f32, picture_aspect: f32) -> Affine3A {
        let shape = Vec2::new(picture_aspect, 1.0) * self.crop.size;
        let (room, rotation, position) = if self.fit_view {
            let (camera, distance) = (&scene.camera, scene.rig.convergence);
            let axes = camera.axes();
            let view = 2.0 * distance * camera.half_extent(view_aspect);
            (view, Quat::from_mat3(&axes), camera.position - axes.z_axis * distance)
        } else {
            (Vec2::new(self.width, self.max_height), self.rotation, self.position)
        };
        let size = shape * (room / shape).min_element();
        Affine3A::from_scale_rotation_translation(size.extend(1.0), rotation, position)
    }

    /// Positions on the canvas to positions on an eye's picture, both from 0 to 1 from the top
    /// left. The offset slides the eyes' windows apart inside the crop, and they shrink to stay in
    /// it, so no bar ever shows.
    pub fn window(&self, eye: Eye) -> Affine2 {
        let offset = self.limited_offset();
        let size = self.crop.size * (1.0 - offset.abs() / self.crop.size.x);
        let origin = self.crop.origin + (self.crop.size - size) / 2.0;
        Affine2::from_translation(origin - Vec2::X * eye.sign() * offset / 2.0)
            * Affine2::from_scale(size)
    }

    pub(crate) fn limited_offset(&self) -> f32 {
        let limit = self.crop.size.x / 2.0;
        self.offset.min(limit).max(-limit)
    }
}
