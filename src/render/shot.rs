//! What one frame shows.

use glam::{UVec2, Vec2};

use super::backend::DepthConvention;
use super::baseline::technique::Technique;
use super::composite::Output;
use super::draws::{Inspect, OverlayMesh};
use super::views::{CullingMargin, Viewpoint, convert_depth};
use crate::gpu::{Error, Result};
use crate::scene::Scene;
use crate::stereo::{Anaglyph, Eye, Glasses, Mode, StereoViews};

/// A scene at one moment, and how to draw it.
#[derive(Clone, Copy, Debug)]
#[doc(alias("render request", "frame description"))]
pub struct Shot<'a> {
    pub(super) scene: &'a Scene,
    pub(super) time: f64,
    pub(super) views: Option<StereoViews>,
    pub(super) technique: Technique,
    pub(super) inspect: Inspect,
    pub(super) overlay: &'a [OverlayMesh],
    pub(super) hidden_area: [&'a [Vec2]; 2],
    pub(super) margin: CullingMargin,
    pub(super) is_head_tracked: bool,
    pub(super) output: Option<Output>,
}

impl<'a> Shot<'a> {
    /// `scene` at time 0, through its own camera and rig, by multiview.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            time: 0.0,
            views: None,
            technique: Technique::default(),
            inspect: Inspect::default(),
            overlay: &[],
            hidden_area: [&[]; 2],
            margin: CullingMargin::default(),
            is_head_tracked: false,
            output: None,
        }
    }

    /// Sets the time in seconds, which moves the objects that have a motion.
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Uses these eyes instead of the scene's camera and rig.
    #[must_use]
    pub fn views(self, views: StereoViews) -> Self {
        Self { views: Some(views), ..self }
    }

    /// Says that the [views](Self::views) follow a head. A video's depth then stays as it is when
    /// they turn or roll, and so do shadows; billboards face them and stay upright; and a canvas
    /// that is fitted to the view is a screen, which fills a 16:9 view from the scene's camera.
    #[doc(alias("headset", "6DoF"))]
    #[must_use]
    pub fn head_tracked(self, is_head_tracked: bool) -> Self {
        Self { is_head_tracked, ..self }
    }

    /// Sets how the eyes are drawn.
    #[must_use]
    pub fn technique(self, technique: Technique) -> Self {
        Self { technique, ..self }
    }

    /// Lays a diagnostic over the picture.
    #[must_use]
    pub fn inspect(self, inspect: Inspect) -> Self {
        Self { inspect, ..self }
    }

    /// Draws flat meshes over everything, in order.
    #[must_use]
    pub fn overlay(self, overlay: &'a [OverlayMesh]) -> Self {
        Self { overlay, ..self }
    }

    /// Skips the pixels that a headset's lenses hide. Each eye has three screen positions for each
    /// triangle, from (0, 0) at its top left to (1, 1). Those pixels keep the clear colour.
    #[doc(alias("visibility mask", "stencil mesh"))]
    #[must_use]
    pub fn hidden_area(self, triangles: [&'a [Vec2]; 2]) -> Self {
        Self { hidden_area: triangles, ..self }
    }

    /// Culls only what stays out of sight even if the eyes then turn by `radians` and move by
    /// `metres`, as they may in [`Recorder::late_latch`](super::Recorder::late_latch). The default
    /// is no margin. In 20 ms a quick head turns by about 0.1 and moves by 0.02.
    #[must_use]
    pub fn culling_margin(self, radians: f32, metres: f32) -> Self {
        Self {
            margin: CullingMargin { radians: radians.max(0.0), metres: metres.max(0.0) },
            ..self
        }
    }

    /// Says what the eyes will be composited to, and that nothing else will look at them. A video
    /// that is already an anaglyph for those glasses then keeps its colours, where it would be split
    /// into two grey eyes. A [`Renderer`](super::Renderer) says this of every shot.
    #[must_use]
    pub fn shown_as(self, output: &Output) -> Self {
        Self { output: Some(*output), ..self }
    }

    /// The glasses for which a video that is already an anaglyph can be shown as it is.
    pub(super) fn unmixed_glasses(&self) -> Option<Glasses> {
        let output = self.output?;
        let keeps_color = matches!(output.anaglyph, Anaglyph::Dubois | Anaglyph::Color);
        (output.mode == Mode::Anaglyph && keeps_color && !output.swap_eyes)
            .then_some(output.glasses)
    }

    /// The shot of a scene that one of this shot's canvases shows.
    pub(super) fn of_inner_scene<'s>(&self, scene: &'s Scene) -> Shot<'s> {
        let output = self.output.filter(|_| self.unmixed_glasses().is_some());
        Shot { output, ..Shot::new(scene).at(self.time) }
    }

    /// Whether its numbers make sense.
    pub(super) fn check(&self) -> Result<()> {
        let Scene { camera, rig, screen_width, .. } = self.scene;
        let positive = |value: f32| value > 0.0 && value.is_finite();
        let checks = [
            (
                camera.position.is_finite() && camera.look_at.is_finite(),
                "the camera must be at a finite place",
            ),
            (
                positive(camera.fov_y) && camera.fov_y < 180.0,
                "the field of view must be between 0 and 180 degrees",
            ),
            (
                positive(rig.interaxial) || rig.interaxial == 0.0,
                "the interaxial distance must be 0 or more",
            ),
            (positive(rig.convergence), "the convergence distance must be more than 0"),
            (screen_width.is_none_or(positive), "the screen's width must be more than 0"),
            (self.time.is_finite(), "the time must be a finite number"),
        ];
        match checks.iter().find(|(holds, _)| !holds) {
            Some((_, rule)) => Err(Error::Invalid((*rule).into())),
            None => Ok(()),
        }
    }

    /// `convention` is that of the views that were given, if any were.
    pub(super) fn viewpoint(
        &self,
        size: UVec2,
        convention: DepthConvention,
    ) -> Result<Viewpoint<'a>> {
        self.check()?;
        let aspect = size.x as f32 / size.y as f32;
        let pair = match self.views {
            Some(views) => {
                let [left, right] = Eye::BOTH.map(|eye| convert_depth(views.eye(eye), convention));
                StereoViews::new(left, right)
            }
            None => self.scene.effective_rig(aspect).views(&self.scene.camera, aspect),
        };
        Ok(Viewpoint {
            aspect: if self.is_head_tracked { 16.0 / 9.0 } else { aspect },
            margin: self.margin,
            has_own_rig: self.views.is_none(),
            is_head_tracked: self.is_head_tracked,
            ..Viewpoint::of_pair(self.scene, &pair, size)
        })
    }
}
