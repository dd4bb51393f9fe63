//! Many views in one picture, for a light-field display.

use glam::{Mat4, UVec2, Vec3};

use super::rig::off_axis_projection;
use super::{Camera, EyeView};

/// A grid of views, as Looking Glass's displays take it. View 0 is the leftmost and is the bottom
/// left tile, and rows fill upwards.
///
/// ```
/// # use wheatstone::{glam::uvec2, stereo::Quilt};
/// let quilt = Quilt::new(5, 9).with_cone(35.0);
/// assert_eq!((quilt.count(), quilt.name_suffix(uvec2(300, 400))), (45, "_qs5x9a0.75".into()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("light field", "Looking Glass", "holographic"))]
pub struct Quilt {
    tiles: UVec2,
    cone: f32,
}

/// The cone is never NaN.
impl Eq for Quilt {}

impl Default for Quilt {
    /// 8 columns and 6 rows, over 40 degrees.
    fn default() -> Self {
        Self::new(8, 6)
    }
}

impl Quilt {
    /// The widest cone, in degrees.
    pub const WIDEST_CONE: f32 = 160.0;

    /// At least one column and one row, over 40 degrees.
    pub fn new(columns: u32, rows: u32) -> Self {
        Self { tiles: UVec2::new(columns, rows).max(UVec2::ONE), cone: 40.0 }
    }

    /// Sets the angle between the outermost views, as seen from the screen, from 0 to
    /// [`Self::WIDEST_CONE`] degrees.
    #[must_use]
    pub fn with_cone(self, degrees: f32) -> Self {
        let cone = if degrees.is_nan() { 0.0 } else { degrees.clamp(0.0, Self::WIDEST_CONE) };
        Self { cone, ..self }
    }

    /// Its columns and rows.
    pub fn tiles(&self) -> UVec2 {
        self.tiles
    }

    /// The angle between its outermost views, in degrees.
    pub fn cone(&self) -> f32 {
        self.cone
    }

    /// How many views it has.
    pub fn count(&self) -> u32 {
        self.tiles.x.saturating_mul(self.tiles.y)
    }

    /// The views, from the left. They stand along the camera's x axis at even angles, and are all
    /// off-axis onto the one rectangle that the camera sees at the `convergence` distance.
    pub fn views(&self, camera: &Camera, convergence: f32, aspect: f32) -> Vec<EyeView> {
        let steps = self.count() - 1;
        let view = |index| {
            let share = if steps == 0 { 0.0 } else { index as f32 / steps as f32 - 0.5 };
            let slope = (share * self.cone.to_radians()).tan();
            let view = Mat4::from_translation(Vec3::NEG_X * slope * convergence) * camera.view();
            EyeView::new(view, off_axis_projection(camera.half_extent(aspect), -slope))
        };
        (0..=steps).map(view).collect()
    }

    /// What a file's name ends with, for Looking Glass's software to read the layout from.
    pub fn name_suffix(&self, view_size: UVec2) -> String {
        let aspect = (1e4 * view_size.x as f32 / view_size.y as f32).round() / 1e4;
        format!("_qs{}x{}a{aspect}", self.tiles.x, self.tiles.y)
    }
}
