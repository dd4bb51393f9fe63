//! From a scene to the list of passes that draws it.
//!
//! Planning culls, sorts, and makes every Vulkan object that is missing. Recording only replays it.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
use glam::Vec2;

use super::backend::{Backend, Routing, constants as feature};
use super::draws::{Contents, Fill, Surround, mirror};
use super::eye_pass::{EyeJob, EyePass, Role};
use super::foveation::{Foveation, Insets};
use super::frame::Pass;
use super::lights::Lights;
use super::placement::{PlacedCanvas, place};
use super::post::{ambient_occlusion, canvas_light, high_range_image, image_light, tone_map};
use super::resources::{VideoBinding, WantedViews};
use super::shot::{Shot, check_apart};
use super::state::RenderState;
use super::targets::{Target, eye_image};
use super::views::Viewpoint;
use crate::gpu::{Descriptor, Error, ImageDesc, Result};
use crate::scene::{Mirror, Occlusion, SceneSource, Source};

/// A way to draw the views of a pass. What [`Multiview`] is measured against is in `baseline/`.
pub trait DrawViews {
    /// How a draw reaches its views.
    fn routing(&self) -> Routing;

    /// The passes that leave the job's target drawn, as a colour attachment.
    fn passes(&self, state: &mut RenderState, job: &EyeJob) -> Result<Vec<Pass>> {
        Ok(vec![Pass::Views(EyePass::new(state, job, self.routing())?)])
    }

    /// What a target must allow, besides being drawn to.
    fn usage(&self, _: &Backend) -> vk::ImageUsageFlags {
        vk::ImageUsageFlags::empty()
    }
}

pub struct Multiview;

impl DrawViews for Multiview {
    fn routing(&self) -> Routing {
        Routing::ViewMask
    }
}

pub struct Planner<'a> {
    pub state: &'a mut RenderState,
    pub technique: &'a dyn DrawViews,
    /// In the order of recording.
    pub passes: Vec<Pass>,
    /// Whether a canvas gives both eyes all the colours of an anaglyph. See [`Shot::shown_as`].
    pub keeps_an_anaglyph: bool,
    /// Whether a film's depth is worked out from the distance between a caller's two eyes.
    pub needs_two_places: bool,
}

impl<'a> Planner<'a> {
    pub fn new(state: &'a mut RenderState, technique: &'a dyn DrawViews) -> Self {
        Self {
            state,
            technique,
            passes: vec![Pass::Upload],
            keeps_an_anaglyph: false,
            needs_two_places: false,
        }
    }

    /// Adds every pass that it takes to draw `shot` to `target`.
    pub fn shot(
        &mut self,
        role: Role,
        shot: &Shot,
        viewpoint: &Viewpoint,
        target: &Target,
    ) -> Result<()> {
        let is_wanted = tone_map::is_needed(&shot.scene.post) && self.draws_effects(viewpoint);
        if !is_wanted || !shot.may_be_tone_mapped() || target.load {
            return self.views(role, shot, viewpoint, target);
        }
        let image = high_range_image(viewpoint.size, viewpoint.count());
        let bright = self.target("the eyes, in high range", image, target.depth.is_some())?;
        let mut scene_alone = Shot { is_high_range: true, ..shot.overlay(&[]) };
        if shot.scene.post.bloom > 0.0 {
            // What the lenses hide would be left black, and spread into what they show.
            scene_alone.hidden_area = [&[], &[]];
        }
        self.views(role, &scene_alone, viewpoint, &bright)?;
        self.passes.push(Pass::MakeSampled(bright.clone()));
        let fill = tone_map::plan(self, viewpoint, &bright)?;
        self.under_overlay(Role::ToneMap, fill, shot, viewpoint, target)
    }

    /// With foveation, draws the scene to four small views and merges those into `target`.
    fn views(&mut self, role: Role, shot: &Shot, eyes: &Viewpoint, target: &Target) -> Result<()> {
        if shot.foveation == Foveation::Off {
            return self.scene(role, shot, eyes, target);
        }
        if !eyes.is_pair || target.load {
            let rule = "foveation is for two eyes, and cannot draw over an engine's picture";
            return Err(Error::Unsupported(rule.into()));
        }
        let insets = Insets::new(eyes.size);
        let image = ImageDesc { format: target.color.desc.format, ..eye_image(insets.size, 4) };
        let layers = self.target("wide views and insets", image, target.depth.is_some())?;
        let hidden = shot.hidden_area.map(|lens| [&insets.under_the_inset(), lens].concat());
        let scene_alone = shot.overlay(&[]).hidden_area([&hidden[0], &hidden[1]]);
        self.scene(role, &scene_alone, &insets.views(eyes), &layers)?;
        self.passes.push(Pass::MakeSampled(layers.clone()));
        self.under_overlay(Role::Merge, insets.merge(&layers), shot, eyes, target)
    }

    /// Adds a pass that fills `target` from an earlier picture, and lays the shot's overlay on that.
    fn under_overlay(
        &mut self,
        role: Role,
        fill: Fill,
        shot: &Shot,
        viewpoint: &Viewpoint,
        target: &Target,
    ) -> Result<()> {
        let mut job = EyeJob::new(self.state, role, viewpoint, target).without_msaa(self.state);
        job.contents.fill = Some(fill);
        job.contents.overlay = shot.overlay;
        self.draw(&job)
    }

    /// Adds the passes that draw a scene to `target`, after those whose pictures it samples.
    fn scene(
        &mut self,
        role: Role,
        shot: &Shot,
        viewpoint: &Viewpoint,
        target: &Target,
    ) -> Result<()> {
        let (canvases, surrounds) = self.canvases(shot, viewpoint)?;
        let shapes = self.state.resources.shapes.clone();
        let meshes = place(viewpoint, &canvases, &shapes, shot.time);
        let contents = Contents {
            meshes: &meshes,
            model_lights: &meshes.lights,
            canvases: &canvases,
            surrounds: &surrounds,
            has_sky: true,
            ..Contents::default()
        };
        let lights = self.lights(shot, viewpoint, &contents)?;
        let job = EyeJob { contents, lights, ..EyeJob::new(self.state, role, viewpoint, target) };
        let mut mirrors = Vec::new();
        for mirror in shot.scene.mirrors.iter().take(Mirror::MAX_COUNT) {
            if let Some(reflection) = self.reflection(&job, mirror, shot.time)? {
                mirrors.push((*mirror, reflection));
            }
        }

        let contents = Contents {
            mirrors: &mirrors,
            has_sky: !target.load,
            // Not in reflections: a mirrored eye may stand deep in the mist, where no real one does.
            has_mist: shot.scene.mist.is_some(),
            inspect: shot.inspect,
            overlay: shot.overlay,
            hidden_area: shot.hidden_area,
            over_engine: target.load,
            ..contents
        };
        self.draw_occluded(EyeJob { contents, ..job })
    }

    /// Adds the passes whose light does not depend on the view, so that every view shares them.
    fn lights(&mut self, shot: &Shot, viewer: &Viewpoint, contents: &Contents) -> Result<Lights> {
        let mut lights = Lights::default();
        if !contents.meshes.is_empty() {
            let RenderState { backend, resources, shadow_maps, .. } = &mut *self.state;
            let routing = self.technique.routing();
            let (passes, shadows) =
                shadow_maps.plan((backend, resources), viewer, contents.meshes, routing)?;
            self.passes.extend(passes.into_iter().map(Pass::Shadow));
            lights.shadows = Some(shadows);
            if self.draws_effects(viewer) {
                canvas_light::plan(self, viewer, contents.canvases, &mut lights)?;
                image_light::plan(self, shot.scene, contents, &mut lights)?;
            }
        }
        if shot.scene.post.exposure != 1.0 {
            lights.features |= feature::EXPOSED;
        }
        if shot.is_high_range {
            lights.features |= feature::HIGH_RANGE;
        }
        Ok(lights)
    }

    /// Draws a job, after any ambient occlusion of what it sees.
    fn draw_occluded(&mut self, mut job: EyeJob) -> Result<()> {
        if self.draws_effects(job.viewpoint) {
            ambient_occlusion::plan(self, job.viewpoint, job.contents.meshes, &mut job.lights)?;
        }
        self.draw(&job)
    }

    pub fn draw(&mut self, job: &EyeJob) -> Result<()> {
        self.passes.extend(self.technique.passes(self.state, job)?);
        Ok(())
    }

    fn draws_effects(&self, viewpoint: &Viewpoint) -> bool {
        self.state.backend.quality.draws_effects(viewpoint.scene)
    }

    /// The flat canvases and the spheres, after adding the passes that draw any of their pictures.
    pub fn canvases<'s>(
        &mut self,
        shot: &Shot<'s>,
        viewpoint: &Viewpoint<'s>,
    ) -> Result<(Vec<PlacedCanvas<'s>>, Vec<Surround<'s>>)> {
        let mut canvases = self.place_canvases(shot, viewpoint)?;
        if viewpoint.is_pair && !viewpoint.has_own_rig && canvases.iter().any(|it| it.has_depth()) {
            self.needs_two_places = true;
            check_apart(&viewpoint.views[0])?;
        }
        let surrounds = Surround::take_from(&mut canvases, viewpoint);
        if !viewpoint.is_pair {
            self.synthesise_views(&mut canvases, viewpoint)?;
        }
        Ok((canvases, surrounds))
    }

    /// Gives each canvas its picture, and so its size.
    fn place_canvases<'s>(
        &mut self,
        shot: &Shot<'s>,
        viewpoint: &Viewpoint<'s>,
    ) -> Result<Vec<PlacedCanvas<'s>>> {
        let (scene, mut sources) = (viewpoint.scene, HashMap::<&str, VideoBinding>::new());
        let mut placed = Vec::new();
        for canvas in shot.canvases {
            let name = canvas.source.as_str();
            let video = match (sources.get(name), scene.sources.get(name)) {
                (Some(video), _) => *video,
                (None, Some(Source::Scene(source))) => {
                    let mut showing = shot.canvases.iter().filter(|other| other.source == name);
                    let with_depth = showing.any(|other| other.occlusion == Occlusion::Depth);
                    self.inner_scene(shot, source, with_depth)?
                }
                (None, _) => {
                    let RenderState { backend, resources, .. } = &mut *self.state;
                    resources.videos.binding(backend, name, shot.unmixed_glasses())?
                }
            };
            sources.insert(name, video);
            self.keeps_an_anaglyph |= video.is_whole_anaglyph;
            let placement = canvas.placement(scene, viewpoint.aspect, video.aspect);
            placed.push(PlacedCanvas { canvas, video, placement, options: shot.canvas_options });
        }
        Ok(placed)
    }

    /// A video was filmed from two places. Where its depth is known, every other view is made from that.
    fn synthesise_views(
        &mut self,
        canvases: &mut [PlacedCanvas],
        viewpoint: &Viewpoint,
    ) -> Result<()> {
        let RenderState { backend, resources, .. } = &mut *self.state;
        let views: Vec<_> = viewpoint.views.iter().map(|view| (view.eye, view.side)).collect();
        for (index, PlacedCanvas { canvas, video, .. }) in canvases.iter_mut().enumerate() {
            if !matches!(viewpoint.scene.sources.get(&canvas.source), Some(Source::Scene(_))) {
                let wanted = WantedViews {
                    views: views.clone(),
                    offset: canvas.limited_offset(),
                    size: viewpoint.size,
                };
                resources.videos.synthesise(backend, (&canvas.source, index), wanted, video)?;
            }
        }
        Ok(())
    }

    /// Draws a scene into two layers, which a canvas then shows as it would a video's.
    fn inner_scene(
        &mut self,
        outer: &Shot,
        source: &SceneSource,
        with_depth: bool,
    ) -> Result<VideoBinding> {
        let shot = outer.of_inner_scene(&source.scene);
        let image = eye_image(source.size, 2).mipmapped();
        let target = self.target("a scene on a canvas", image, with_depth)?;
        let viewpoint = shot.viewpoint(source.size, target.convention)?;
        self.shot(Role::SceneOnCanvas, &shot, &viewpoint, &target)?;

        let mut video = VideoBinding::of_render_target(source.size, target.texture());
        if with_depth {
            // Both reversed depth and parallax are straight lines in one over the distance.
            let [left, right] = viewpoint.outermost();
            let parallax = |depth| right.project(left.unproject(Vec2::splat(0.5), depth)).x - 0.5;
            let scale = (parallax(0.02) - parallax(0.002)) / 0.018;
            video.depth_to_parallax = Some(Vec2::new(scale, parallax(0.002) - 0.002 * scale));
            video.has_depth = true;
        }
        self.passes.push(Pass::MakeSampled(target));
        Ok(video)
    }

    /// Draws what `viewer` sees in a mirror, with as many views, because a reflection has depth of
    /// its own. Returns its texture, or `None` if the mirror's face is out of sight.
    fn reflection(
        &mut self,
        viewer: &EyeJob,
        mirror: &Mirror,
        time: f64,
    ) -> Result<Option<vk::DescriptorSet>> {
        // Taken even when out of sight, so that turning to face the mirror allocates no picture.
        let is_high_range = viewer.lights.features & feature::HIGH_RANGE != 0;
        let image_of = if is_high_range { high_range_image } else { eye_image };
        let image = image_of(viewer.viewpoint.size, viewer.viewpoint.count());
        let target = self.target("a reflection", image, false)?;
        let Some(area) = mirror::visible_area(mirror, viewer.viewpoint) else { return Ok(None) };

        let viewpoint = viewer.viewpoint.reflected_in(mirror);
        let shapes = self.state.resources.shapes.clone();
        let meshes = place(&viewpoint, viewer.contents.canvases, &shapes, time);
        self.draw_occluded(EyeJob {
            contents: Contents { meshes: &meshes, ..viewer.contents },
            lights: viewer.lights,
            scissor: Some(area),
            ..EyeJob::new(self.state, Role::Reflection(*mirror), &viewpoint, &target)
        })?;
        let texture = target.texture();
        self.passes.push(Pass::MakeSampled(target));
        Ok(Some(texture))
    }

    /// A set of these textures, from its first binding on.
    pub fn textures(&mut self, textures: &[Descriptor]) -> Result<vk::DescriptorSet> {
        let RenderState { backend, targets, .. } = &mut *self.state;
        let padded = std::array::from_fn(|binding| textures[binding.min(textures.len() - 1)]);
        targets.set(&backend.pipelines.layouts.textures, padded)
    }

    pub fn target(
        &mut self,
        name: &str,
        image: ImageDesc,
        with_depth: bool,
    ) -> Result<Arc<Target>> {
        let RenderState { backend, targets, .. } = &mut *self.state;
        let usage = image.usage | self.technique.usage(backend);
        targets.take(backend, name, ImageDesc { usage, ..image }, with_depth)
    }
}
