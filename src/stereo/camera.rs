//! The point of view midway between the eyes.

use glam::{Mat3, Mat4, Vec2, Vec3};

/// Where the viewer is and what they look at.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The point midway between the eyes.
    pub position: Vec3,
    /// A point in the middle of the view. The camera never rolls.
    pub look_at: Vec3,
    /// The vertical field of view, in degrees.
    pub fov_y: f32,
}

/// A half-line in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: Vec3,
    /// Which way it goes, at unit length.
    pub direction: Vec3,
}

impl Default for Camera {
    fn default() -> Self {
        Self::new(Vec3::ZERO, Vec3::NEG_Z)
    }
}

impl Camera {
    /// A camera with a 40 degree field of view.
    pub fn new(position: Vec3, look_at: Vec3) -> Self {
        Self { position, look_at, fov_y: 40.0 }
    }

    /// The camera's right, up and backward directions, as columns.
    pub fn axes(&self) -> Mat3 {
        let back = (self.position - self.look_at).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(back).normalize_or(Vec3::X);
        Mat3::from_cols(right, back.cross(right), back)
    }

    /// How far in front of the camera a point lies, along the line of sight.
    pub fn depth_of(&self, point: Vec3) -> f32 {
        (self.position - point).dot(self.axes().z_axis)
    }

    /// Half the view's width and height one metre away, for an image of `aspect` width to height.
    pub fn half_extent(&self, aspect: f32) -> Vec2 {
        Vec2::new(aspect, 1.0) * (self.fov_y.to_radians() / 2.0).tan()
    }

    /// The ray through a screen position, from midway between the eyes.
    pub fn ray(&self, aspect: f32, screen: Vec2) -> Ray {
        let slope = (screen * 2.0 - 1.0) * self.half_extent(aspect);
        let direction = self.axes() * Vec3::new(slope.x, -slope.y, -1.0).normalize();
        Ray { origin: self.position, direction }
    }

    /// The screen position of a point, midway between where the two eyes see it, or `None` behind
    /// the camera.
    pub fn project(&self, aspect: f32, point: Vec3) -> Option<Vec2> {
        let local = self.view().transform_point3(point);
        let slope = Vec2::new(local.x, -local.y) / -local.z;
        (local.z < 0.0).then(|| slope / self.half_extent(aspect) / 2.0 + 0.5)
    }

    /// World space to camera space.
    pub(crate) fn view(&self) -> Mat4 {
        Mat4::from_mat3(self.axes().transpose()) * Mat4::from_translation(-self.position)
    }
}
