//! The lights that a model brings with it.

use std::sync::Arc;

use glam::{Affine3A, Quat, Vec3};

use super::animation::Attachment;

/// Which way a [`Light`] shines.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beam {
    /// All round.
    Point,
    /// Down -Z, in a cone.
    Spot {
        /// Degrees from the axis at which it starts to fade.
        inner: f32,
        /// Degrees from the axis at which it is gone.
        outer: f32,
    },
    /// Down -Z from far away, as the sun does.
    Directional,
}

/// A light that moves with its model, and lights the whole scene. It casts no shadows.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias("KHR_lights_punctual", "spot light"))]
pub struct Light {
    /// Which way it shines.
    pub beam: Beam,
    /// Its colour and strength one metre away.
    pub color: Vec3,
    /// The distance by which it has faded out. It may be infinite.
    pub range: f32,
    /// From its own space, where it is at the origin, to model space, when no animation plays. A
    /// scale changes its metres, so that a model looks the same at any size.
    pub transform: Affine3A,
    pub(super) attachment: Option<Arc<Attachment>>,
}

impl Light {
    /// The most that shine at once. Of more, those that are brightest at the viewer do.
    pub const MAX_COUNT: usize = 16;

    /// A light at the model's origin, with no end to its range.
    pub fn new(beam: Beam, color: Vec3) -> Self {
        Self { beam, color, range: f32::INFINITY, transform: Affine3A::IDENTITY, attachment: None }
    }

    /// The transform of a light on a glTF node, whose scale makes it no brighter or dimmer.
    pub(super) fn on_node(node: Affine3A) -> Affine3A {
        let backward = Vec3::from(node.z_axis).normalize_or(Vec3::Z);
        let rotation = Quat::from_rotation_arc(Vec3::Z, backward);
        Affine3A::from_rotation_translation(rotation, node.translation.into())
    }

    /// How long one of its own metres is.
    pub(crate) fn scale(&self) -> f32 {
        self.transform.matrix3.determinant().abs().cbrt()
    }

    /// Its strongest channel at `distance`, were it turned that way and of endless range.
    pub(crate) fn strength_at(&self, distance: f32) -> f32 {
        match self.beam {
            Beam::Directional => self.color.max_element(),
            _ => self.color.max_element() * (self.scale() / distance).powi(2),
        }
    }

    /// Moved within its model, animation and all.
    pub(crate) fn transformed(&self, by: Affine3A) -> Self {
        let attachment = self.attachment.as_ref().map(|old| old.transformed(by));
        Self { transform: by * self.transform, attachment, ..self.clone() }
    }
}
