//! Where one eye pass looks from, and what kind of pass it is.

use ash::vk;
use glam::{UVec2, Vec3, Vec4};

use super::clip_workaround::Clipping;
use super::eye_pass::EyePassKind;
use super::pipelines::{PassKind, Recipe};
use super::resources::Resources;
use super::{constants, encoding};
use crate::gpu::Result;
use crate::scene::Scene;
use crate::stereo::{Sphere, StereoViews};

/// A scene as one eye pass sees it.
pub(super) struct Viewpoint<'a> {
    pub scene: &'a Scene,
    pub views: StereoViews,
    /// Midway between the eyes.
    pub position: Vec3,
    pub size: UVec2,
    /// The mirror that this is a reflection in.
    pub mirror_plane: Option<Vec4>,
    pub clipping: Clipping,
    pub kind: EyePassKind,
}

impl<'a> Viewpoint<'a> {
    pub(super) fn new(
        resources: &Resources,
        scene: &'a Scene,
        views: StereoViews,
        size: UVec2,
        kind: EyePassKind,
    ) -> Self {
        let clipping = Clipping::new(resources.clip_workaround, kind.multiview, &views);
        Self { scene, views, position: views.middle(), size, mirror_plane: None, clipping, kind }
    }

    /// The one culling test that serves both eyes.
    pub(super) fn sees(&self, bounds: Sphere) -> bool {
        self.views.frustum().intersects(bounds)
            && self
                .mirror_plane
                .is_none_or(|plane| plane.dot(bounds.center.extend(1.0)) >= -bounds.radius)
    }

    pub(super) fn distance(&self, bounds: Sphere) -> f32 {
        self.position.distance(bounds.center)
    }

    pub(super) fn pipeline(
        &self,
        resources: &mut Resources,
        recipe: Recipe,
    ) -> Result<vk::Pipeline> {
        let mut features = recipe.features | self.clipping.features();
        if encoding::is_raw(self.kind.format) {
            features |= constants::ENCODE_SRGB;
        }
        resources.pipelines.get(PassKind::Eyes(self.kind), Recipe { features, ..recipe })
    }
}
