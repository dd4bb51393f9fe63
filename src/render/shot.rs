//! What one frame shows.

use std::sync::LazyLock;

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::backend::DepthConvention;
use super::baseline::technique::Technique;
use super::composite::Output;
use super::draws::{Inspect, OverlayMesh};
use super::foveation::Foveation;
use super::placement::CanvasOptions;
use super::views::{CullingMargin, View, Viewpoint, convert_depth};
use crate::gpu::{Error, Result};
use crate::scene::{Backdrop, Canvas, Scene};
use crate::stereo::{Anaglyph, Eye, EyeView, Glasses, Mode, Quilt, StereoViews};

#[derive(Clone, Copy, Debug)]
#[allow(clippy::large_enum_variant, reason = "a shot is `Copy`")]
pub enum Views<'a> {
    OfRig,
    Pair(StereoViews),
    Many(&'a [EyeView]),
}

/// A scene at one moment, and how to draw it.
#[derive(Clone, Copy, Debug)]
#[doc(alias("render request", "frame description"))]
pub struct Shot<'a> {
    pub(super) scene: &'a Scene,
    pub(super) canvases: &'a [Canvas],
    pub(super) canvas_options: CanvasOptions,
    pub(super) time: f64,
    pub(super) views: Views<'a>,
    pub(super) foveation: Foveation,
    pub(super) technique: Technique,
    pub(super) inspect: Inspect,
    pub(super) overlay: &'a [OverlayMesh],
    pub(super) hidden_area: [&'a [Vec2]; 2],
    pub(super) margin: CullingMargin,
    pub(super) is_head_tracked: bool,
    pub(super) output: Option<Output>,
    /// Whether an engine draws in the eye pass, with pipelines that were built for its own target.
    pub(super) has_engine_draws: bool,
    /// Whether it is being drawn to a target of ours that will be tone-mapped.
    pub(super) is_high_range: bool,
}

impl<'a> Shot<'a> {
    /// `scene` at time 0, through its own camera and rig, by multiview.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            canvases: &scene.canvases,
            canvas_options: CanvasOptions::default(),
            time: 0.0,
            views: Views::OfRig,
            foveation: Foveation::Off,
            technique: Technique::default(),
            inspect: Inspect::default(),
            overlay: &[],
            hidden_area: [&[]; 2],
            margin: CullingMargin::default(),
            is_head_tracked: false,
            output: None,
            has_engine_draws: false,
            is_high_range: false,
        }
    }

    /// Nothing but videos on canvases, on black, for an engine that has its own world and eyes.
    pub fn of_canvases(canvases: &'a [Canvas], views: StereoViews) -> Self {
        static EMPTY: LazyLock<Scene> =
            LazyLock::new(|| Scene { backdrop: Backdrop::Color(Vec3::ZERO), ..Scene::default() });
        Self { canvases, ..Self::new(&EMPTY).views(views) }
    }

    /// Sets the time in seconds, which moves the objects that have a motion.
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Uses these eyes instead of the scene's camera and rig.
    #[must_use]
    pub fn views(self, views: StereoViews) -> Self {
        Self { views: Views::Pair(views), ..self }
    }

    /// Draws any number of perspective views in place of two eyes, each to a layer of its own: see
    /// [`Renderer::render_views`](super::Renderer::render_views) and
    /// [`EyeAttachments::layers`](super::EyeAttachments::layers). Those past the device's limit go
    /// into further passes. They may all be mirror images, as a cube map's faces are.
    ///
    /// A view shows a video's right eye if it stands to the right of their middle, as the first view
    /// has it. A video with depth is synthesised for the place where the view stands.
    #[doc(alias("cube map", "N views", "view count"))]
    #[must_use]
    pub fn many_views(self, views: &'a [EyeView]) -> Self {
        Self { views: Views::Many(views), ..self }
    }

    /// Draws the edge of each eye with fewer pixels. It is for two eyes, and not for MSVR.
    #[must_use]
    pub fn foveation(self, foveation: Foveation) -> Self {
        Self { foveation, ..self }
    }

    /// Says that the [views](Self::views) follow a head. A video's depth then stays as it is when
    /// they turn or roll, and so do shadows; billboards face them and stay upright; and a canvas
    /// that is fitted to the view is a screen, which fills a 16:9 view from the scene's camera.
    #[doc(alias("headset", "6DoF"))]
    #[must_use]
    pub fn head_tracked(self, is_head_tracked: bool) -> Self {
        Self { is_head_tracked, ..self }
    }

    /// Leaves the depth of what was filmed in the depth buffer, and not the canvas's plane, for an
    /// engine's smoke, fog or depth of field. Everything then enters the film, so a wall needs a hole
    /// where the canvas hangs.
    #[must_use]
    pub fn keep_filmed_depth(mut self) -> Self {
        self.canvas_options.keeps_filmed_depth = true;
        self
    }

    /// Has hidden canvases paint this linear colour and alpha. Without it they write depth alone,
    /// which cannot hide what an engine has drawn already. Give the engine's clear colour, or zero to
    /// cut a hole for a layer below.
    #[doc(alias("holdout", "matte", "hole punch"))]
    #[must_use]
    pub fn hidden_color(mut self, color: Vec4) -> Self {
        self.canvas_options.hidden_color = Some(color);
        self
    }

    /// Tone-maps HDR video even on a floating-point target, for one that is shown as it is. Otherwise
    /// such a target gets the video's own light, with 203 nits as 1.
    #[must_use]
    pub fn tone_map_video(mut self) -> Self {
        self.canvas_options.always_tone_maps = true;
        self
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
    /// into two grey eyes, HDR video is [tone-mapped](Self::tone_map_video), and a quilt gets its
    /// views. A [`Renderer`](super::Renderer) says this of every shot.
    #[must_use]
    pub fn shown_as(self, output: &Output) -> Self {
        Self { output: Some(*output), ..self.tone_map_video() }
    }

    /// The quilt whose views are drawn, unless the shot has its own.
    pub(super) fn quilt(&self) -> Option<Quilt> {
        let output = self.output.filter(|_| matches!(self.views, Views::OfRig))?;
        (output.mode == Mode::Quilt).then_some(output.quilt)
    }

    pub(super) fn is_pair(&self) -> bool {
        !matches!(self.views, Views::Many(_)) && self.quilt().is_none()
    }

    pub(super) fn view_count(&self) -> u32 {
        match self.views {
            Views::Many(views) => u32::try_from(views.len()).unwrap_or(u32::MAX),
            _ => self.quilt().map_or(2, |quilt| quilt.count()),
        }
    }

    /// The glasses for which a video that is already an anaglyph can be shown as it is.
    pub(super) fn unmixed_glasses(&self) -> Option<Glasses> {
        let output = self.output?;
        let keeps_color = matches!(output.anaglyph, Anaglyph::Dubois | Anaglyph::Color);
        (output.mode == Mode::Anaglyph && keeps_color && !output.swap_eyes)
            .then_some(output.glasses)
    }

    /// Whether its picture may be drawn elsewhere first, for bloom and the tone map. An engine's
    /// pipelines and a hole's alpha need the target itself, and a diagnostic its own colours.
    pub(super) fn may_be_tone_mapped(&self) -> bool {
        !self.has_engine_draws
            && self.canvas_options.hidden_color.is_none()
            && self.inspect == Inspect::Off
    }

    /// The shot of a scene that one of this shot's canvases shows.
    pub(super) fn of_inner_scene<'s>(&self, scene: &'s Scene) -> Shot<'s> {
        let output = self.output.filter(|_| self.unmixed_glasses().is_some());
        Shot { output, ..Shot::new(scene).at(self.time) }
    }

    /// Whether its numbers make sense.
    pub(super) fn check(&self) -> Result<()> {
        let Scene { camera, rig, screen_width, post, .. } = self.scene;
        let positive = |value: f32| value > 0.0 && value.is_finite();
        let is_amount = |value: f32| positive(value) || value == 0.0;
        let checks = [
            (
                camera.position.is_finite() && camera.look_at.is_finite(),
                "the camera must be at a finite place",
            ),
            (
                positive(camera.fov_y) && camera.fov_y < 180.0,
                "the field of view must be between 0 and 180 degrees",
            ),
            (is_amount(rig.interaxial), "the interaxial distance must be 0 or more"),
            (positive(rig.convergence), "the convergence distance must be more than 0"),
            (screen_width.is_none_or(positive), "the screen's width must be more than 0"),
            (is_amount(post.ambient_occlusion), "the ambient occlusion must be 0 or more"),
            (positive(post.occlusion_radius), "the radius of occlusion must be more than 0"),
            ((0.0..=1.0).contains(&post.bloom), "the bloom must be from 0 to 1"),
            (is_amount(post.exposure), "the exposure must be 0 or more"),
            (self.time.is_finite(), "the time must be a finite number"),
        ];
        match checks.iter().find(|(holds, _)| !holds) {
            Some((_, rule)) => Err(Error::Invalid((*rule).into())),
            None => self.canvases.iter().try_for_each(check_canvas),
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
        let Scene { camera, rig, .. } = self.scene;
        let viewpoint = match (self.views, self.quilt()) {
            (Views::OfRig, None) => {
                let pair = self.scene.effective_rig(aspect).views(camera, aspect);
                Viewpoint::of_pair(self.scene, &pair, size)
            }
            (Views::OfRig, Some(quilt)) => {
                let views = quilt.views(camera, rig.convergence, aspect);
                Viewpoint {
                    correlated: quilt.count(),
                    ..Viewpoint::of_many(self.scene, &views, size)
                }
            }
            (Views::Pair(pair), _) => {
                let views = checked(&Eye::BOTH.map(|eye| pair.eye(eye)), convention)?;
                Viewpoint::of_pair(self.scene, &StereoViews::new(views[0], views[1]), size)
            }
            (Views::Many(views), _) => {
                Viewpoint::of_many(self.scene, &checked(views, convention)?, size)
            }
        };
        Ok(Viewpoint {
            aspect: if self.is_head_tracked { 16.0 / 9.0 } else { aspect },
            margin: self.margin,
            has_own_rig: matches!(self.views, Views::OfRig),
            is_head_tracked: self.is_head_tracked,
            ..viewpoint
        })
    }
}

pub(super) fn check_canvas(Canvas { gain, light, source, .. }: &Canvas) -> Result<()> {
    for (name, value) in [("gain", *gain), ("light", *light)] {
        if !value.is_finite() || value < 0.0 {
            let rule =
                format!("the {name} of a canvas of {source:?} must be 0 or more, not {value}");
            return Err(Error::Invalid(rule));
        }
    }
    Ok(())
}

/// A film's parallax means a depth only to eyes that stand apart.
pub(super) fn check_apart(eye: &View) -> Result<()> {
    if eye.to_other_eye.length() > 1e-6 {
        return Ok(());
    }
    let rule = "both eyes stand in one place, so a film's depth cannot be worked out: put each \
        eye's position in its view matrix, or give its canvas `Occlusion::Plane`";
    Err(Error::Invalid(rule.into()))
}

/// A caller's views with reversed depth, if they can be drawn.
pub(super) fn checked(views: &[EyeView], convention: DepthConvention) -> Result<Vec<EyeView>> {
    let first = views.first().ok_or_else(|| Error::Invalid("a shot needs a view".into()))?;
    for (index, view) in views.iter().enumerate() {
        let fault = if !view.view_projection().is_finite() {
            "has a number that is not finite"
        } else if view.handedness() == 0.0 {
            "has no perspective, as an orthographic view has none, so it stands nowhere"
        } else if (view.handedness() > 0.0) != (first.handedness() > 0.0) {
            "is a mirror image of view 0, so they disagree on which side of a triangle is its front"
        } else {
            continue;
        };
        return Err(Error::Invalid(format!("view {index} {fault}")));
    }
    Ok(views.iter().map(|&view| convert_depth(view, convention)).collect())
}
