//! Two eyes from one camera.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{Camera, Eye, EyeView, Frustum, StereoViews};

/// The distance to the near plane. Reversed depth keeps its precision however small this is.
const NEAR: f32 = 0.02;

/// How far apart the eyes are, and where their views meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "stereo camera")]
pub struct Rig {
    /// The distance between the eyes, in metres.
    #[doc(alias = "IPD", alias = "baseline", alias = "eye separation")]
    pub interaxial: f32,
    /// The distance at which things appear on the screen's surface, in metres.
    #[doc(alias = "zero parallax", alias = "focal distance")]
    pub convergence: f32,
    /// Turns the eyes inward instead of skewing their frusta. This is the classic mistake: it
    /// adds vertical parallax, which [`StereoViews::vertical_parallax`] measures.
    pub toe_in: bool,
}

impl Default for Rig {
    fn default() -> Self {
        Self::new(0.064, 3.0)
    }
}

impl Rig {
    /// Parallel eyes with off-axis frusta.
    pub fn new(interaxial: f32, convergence: f32) -> Self {
        Self { interaxial, convergence, toe_in: false }
    }

    /// The parallax of a point at infinity, which is the largest there can be.
    pub fn separation(&self, camera: &Camera, aspect: f32) -> f32 {
        self.interaxial / (2.0 * self.convergence * camera.half_extent(aspect).x)
    }

    /// The parallax of a point `depth` metres in front of the camera.
    ///
    /// ```
    /// # use wheatstone::stereo::{Camera, Rig};
    /// let (rig, camera) = (Rig::new(0.064, 3.0), Camera::default());
    /// assert_eq!(rig.parallax(&camera, 1.5, 3.0), 0.0);
    /// assert_eq!(rig.parallax(&camera, 1.5, 1.5), -rig.separation(&camera, 1.5));
    /// ```
    pub fn parallax(&self, camera: &Camera, aspect: f32, depth: f32) -> f32 {
        self.separation(camera, aspect) * (1.0 - self.convergence / depth)
    }

    /// Each eye's matrices, for an image of `aspect` width to height.
    #[doc(alias = "off-axis", alias = "asymmetric frustum")]
    pub fn views(&self, camera: &Camera, aspect: f32) -> StereoViews {
        let half_extent = camera.half_extent(aspect);
        let eyes = Eye::BOTH.map(|eye| self.eye_view(eye, camera.view(), half_extent));
        if self.toe_in {
            return StereoViews::new(eyes[0], eyes[1]);
        }
        StereoViews {
            eyes,
            frustum: Frustum::of_rig(self.interaxial, self.convergence, camera, aspect),
        }
    }

    fn eye_view(&self, eye: Eye, camera_view: Mat4, half_extent: Vec2) -> EyeView {
        let sideways = eye.sign() * self.interaxial / 2.0;
        let view = Mat4::from_translation(Vec3::X * -sideways) * camera_view;
        // Seen from this eye, the middle of the screen lies this far off the axis, per metre.
        let slope_to_middle = -sideways / self.convergence;
        if self.toe_in {
            let turn = Mat4::from_rotation_y(slope_to_middle.atan());
            EyeView::new(turn * view, off_axis_projection(half_extent, 0.0))
        } else {
            EyeView::new(view, off_axis_projection(half_extent, slope_to_middle))
        }
    }
}

/// A reversed-depth projection with no far plane, skewed so that the middle of the image lies
/// along `slope_to_middle`.
pub(super) fn off_axis_projection(half_extent: Vec2, slope_to_middle: f32) -> Mat4 {
    Mat4::from_cols(
        Vec4::X / half_extent.x,
        Vec4::NEG_Y / half_extent.y,
        Vec4::new(slope_to_middle / half_extent.x, 0.0, 0.0, -1.0),
        Vec4::Z * NEAR,
    )
}
