//! One eye's matrices.

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

/// One eye's matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EyeView {
    /// World space to eye space, looking down -Z.
    pub view: Mat4,
    /// Eye space to Vulkan's clip space, with +Y down and reversed depth.
    pub projection: Mat4,
}

impl EyeView {
    /// An eye from its two matrices.
    pub fn new(view: Mat4, projection: Mat4) -> Self {
        Self { view, projection }
    }

    /// World space to clip space.
    pub fn view_projection(&self) -> Mat4 {
        self.projection * self.view
    }

    /// Where the eye is.
    pub fn position(&self) -> Vec3 {
        self.view.inverse().w_axis.xyz()
    }

    /// A point's screen position in x and y, and its depth-buffer value in z.
    pub fn project(&self, point: Vec3) -> Vec3 {
        let ndc = self.view_projection().project_point3(point);
        (ndc.truncate() / 2.0 + 0.5).extend(ndc.z)
    }

    /// The point that this eye drew at a screen position with a depth-buffer value. Each eye must
    /// use its own matrices: the middle camera's would be off by half the parallax.
    ///
    /// ```
    /// # use wheatstone::{glam::vec3, stereo::{Camera, Eye, Rig}};
    /// let views = Rig::default().views(&Camera::default(), 1.5);
    /// let point = vec3(0.3, 0.2, -5.0);
    /// for eye in Eye::BOTH.map(|eye| views.eye(eye)) {
    ///     let drawn = eye.project(point);
    ///     assert!(eye.unproject(drawn.truncate(), drawn.z).distance(point) < 1e-4);
    /// }
    /// ```
    pub fn unproject(&self, screen: Vec2, depth: f32) -> Vec3 {
        self.clip_to_world().project_point3((screen * 2.0 - 1.0).extend(depth))
    }

    /// Positive for a right-handed view whose clip space has +Y down, negative for its mirror image,
    /// and 0 for one with no perspective.
    pub(crate) fn handedness(&self) -> f32 {
        let rows = self.view_projection().transpose();
        rows.x_axis.xyz().cross(rows.y_axis.xyz()).dot(rows.w_axis.xyz())
    }

    /// Inverted in two steps: the product's inverse loses digits far from the origin.
    pub(crate) fn clip_to_world(&self) -> Mat4 {
        self.view.inverse() * self.projection.inverse()
    }

    /// This eye as seen in a mirror, with its near plane moved onto the mirror so that nothing
    /// behind the glass is drawn.
    pub(crate) fn mirrored(&self, plane: Vec4) -> Self {
        let normal = plane.xyz().extend(0.0);
        let [x, y, z, w] =
            [Vec4::X, Vec4::Y, Vec4::Z, Vec4::W].map(|axis| axis - 2.0 * plane.dot(axis) * normal);
        let view = self.view * Mat4::from_cols(x, y, z, w);

        // Vulkan keeps 0 <= z <= w. With z = w - k * distance, z <= w holds in front of the mirror,
        // and z >= 0 holds throughout the view while k is the cosine of its widest angle.
        let to_eye = self.projection.inverse();
        let k = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)]
            .map(|(x, y)| -to_eye.project_point3(Vec3::new(x, y, 1.0)).normalize().z)
            .into_iter()
            .fold(1.0, f32::min);
        let mut rows = self.projection.transpose();
        rows.z_axis = rows.w_axis - k * (view.inverse().transpose() * plane);
        Self { view, projection: rows.transpose() }
    }
}
