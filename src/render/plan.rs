//! What a frame consists of: which passes, in what order.
//!
//! Planning does all that can fail and all that the techniques share. Recording only replays it.

use std::collections::HashMap;
use std::ffi::CStr;
use std::sync::Arc;

use glam::{Mat3, UVec2, Vec3};

use super::baseline::{msvr, two_pass};
use super::canvas::{PlacedCanvas, Showing};
use super::draw::{Draw, DrawRecorder};
use super::eye_pass::{EyePass, Samples};
use super::eye_target::{EyeTarget, eye_image};
use super::occlusion::CanvasDraws;
use super::placement::place;
use super::resources::Resources;
use super::shadow::{ShadowPass, ShadowProjection};
use super::stage::{Contents, Stage};
use super::viewpoint::Viewpoint;
use super::{Inspect, Shot, Technique, constants, mirror};
use crate::gpu::Result;
use crate::scene::{Mirror, SceneSource, Source};

enum Step {
    /// With where its `ViewUniforms` are.
    Shadow(ShadowPass, u32),
    /// A reflection or a scene on a canvas, which a later pass samples.
    Texture(EyePass),
    Eyes(EyePass),
    Msvr(Box<msvr::Frame>),
}

pub(super) struct Plan {
    steps: Vec<Step>,
    multiview: bool,
    pub culled: usize,
}

impl Plan {
    pub(super) fn new(
        resources: &mut Resources,
        shot: &Shot,
        target: &Arc<EyeTarget>,
    ) -> Result<Self> {
        let mut plan = Self {
            steps: Vec::new(),
            multiview: shot.technique == Technique::Multiview,
            culled: 0,
        };
        let last = if shot.technique.is_msvr() {
            let frame =
                msvr::Frame::new(resources, shot, target, |resources, surface, canvases| {
                    plan.add_scene(
                        resources,
                        shot,
                        c"scene, each draw twice",
                        surface,
                        target.color.desc.size,
                        canvases,
                    )
                })?;
            Step::Msvr(Box::new(frame))
        } else {
            Step::Eyes(plan.add_scene(
                resources,
                shot,
                c"eyes",
                target,
                target.color.desc.size,
                &mut in_the_eye_pass,
            )?)
        };
        plan.steps.push(last);
        Ok(plan)
    }

    /// The target ends as a colour attachment.
    pub(super) fn record(&self, recorder: &mut DrawRecorder) {
        let commands = recorder.commands;
        let record_eyes = if self.multiview { EyePass::record } else { two_pass::record };
        for step in &self.steps {
            match step {
                Step::Shadow(pass, view) => {
                    commands.section(c"shadow map", || pass.record(recorder, *view))
                }
                Step::Texture(pass) => commands.section(pass.name, || {
                    record_eyes(pass, recorder);
                    pass.target.make_sampled(commands);
                }),
                Step::Eyes(pass) => commands.section(pass.name, || record_eyes(pass, recorder)),
                Step::Msvr(frame) => frame.record(recorder),
            }
        }
    }

    /// Adds the passes that a scene depends on, and returns its own.
    fn add_scene(
        &mut self,
        resources: &mut Resources,
        shot: &Shot,
        name: &'static CStr,
        target: &Arc<EyeTarget>,
        size: UVec2,
        draw_canvases: DrawCanvases,
    ) -> Result<EyePass> {
        let (scene, aspect) = (shot.scene, size.x as f32 / size.y as f32);
        let viewpoint = Viewpoint::new(
            resources,
            scene,
            shot.stereo_views(aspect)?,
            size,
            target.kind(self.multiview),
        );
        let canvases = self.place_canvases(resources, shot, aspect)?;
        let shapes = resources.shapes.clone();
        let meshes = place(scene, &canvases, &shapes, shot.time, &viewpoint.views.axes());

        let mut stage = Stage { canvases, shadow: ShadowProjection::default(), shadow_map: None };
        if !meshes.is_empty() {
            let pass = ShadowPass::new(resources, &viewpoint, &meshes)?;
            (stage.shadow, stage.shadow_map) = (pass.projection, Some(pass.map.texture.raw));
            self.steps.push(Step::Shadow(
                pass,
                resources.arena.push_uniforms(&stage.uniforms(&viewpoint)),
            ));
        }
        let mut mirrors = Vec::new();
        for mirror in scene.mirrors.iter().take(Mirror::MAX_COUNT) {
            mirrors.extend(self.add_reflection(resources, &viewpoint, &stage, mirror, shot.time)?);
        }

        let canvases = draw_canvases(resources, &viewpoint, &stage)?;
        let contents = Contents { meshes: &meshes, canvases, mirrors, inspect: shot.inspect };
        let (mut pass, culled) = stage.eye_pass(resources, name, &viewpoint, target, contents)?;
        for mesh in shot.overlay.iter().filter(|mesh| mesh.indices.len() >= 3) {
            pass.blended.push(mesh.draw(resources, &viewpoint)?);
        }
        self.culled = culled;
        Ok(pass)
    }

    fn place_canvases<'a>(
        &mut self,
        resources: &mut Resources,
        shot: &Shot<'a>,
        aspect: f32,
    ) -> Result<Vec<PlacedCanvas<'a>>> {
        let mut sources: HashMap<&str, Showing> = HashMap::new();
        let mut placed = Vec::new();
        for canvas in &shot.scene.canvases {
            let name = canvas.source.as_str();
            let showing = match (sources.get(name), shot.scene.sources.get(name)) {
                (Some(showing), _) => *showing,
                (None, Some(Source::Scene(source))) => {
                    self.add_inner_scene(resources, source, shot.time)?
                }
                (None, _) => resources.showing(name)?,
            };
            sources.insert(name, showing);
            placed.push(PlacedCanvas {
                canvas,
                showing,
                placement: canvas.placement(shot.scene, aspect, showing.aspect),
            });
        }
        Ok(placed)
    }

    /// Draws a scene into two layers, which a canvas then shows as it would a video's.
    fn add_inner_scene(
        &mut self,
        resources: &mut Resources,
        source: &SceneSource,
        time: f64,
    ) -> Result<Showing> {
        let size = source.size;
        let target = resources.eye_target(
            "a scene on a canvas",
            eye_image(size).mipmapped(),
            Samples::Transient,
        )?;
        let shot = Shot::new(&source.scene).at(time);
        let pass = self.add_scene(
            resources,
            &shot,
            c"scene on a canvas",
            &target,
            size,
            &mut in_the_eye_pass,
        )?;
        self.steps.push(Step::Texture(pass));
        Ok(Showing {
            aspect: size.x as f32 / size.y as f32,
            size,
            layers: 2,
            features: constants::LINEAR_INPUT,
            textures: target.texture(),
            mipmapped_textures: target.texture(),
            ..Showing::default()
        })
    }

    /// Adds the pass for a mirror's reflection, and returns the draw of its glass.
    fn add_reflection(
        &mut self,
        resources: &mut Resources,
        viewer: &Viewpoint,
        stage: &Stage,
        mirror: &Mirror,
        time: f64,
    ) -> Result<Option<Draw>> {
        // Taken even when out of sight, so that turning to face the mirror allocates nothing.
        let target =
            resources.eye_target("a reflection", eye_image(viewer.size), Samples::Transient)?;
        let Some(area) = mirror::visible_area(mirror, viewer) else { return Ok(None) };
        let normal = mirror::normal(mirror);
        let views = viewer.views.mirrored(mirror.position, normal);
        let viewpoint = Viewpoint {
            mirror_plane: Some(normal.extend(-normal.dot(mirror.position))),
            ..Viewpoint::new(
                resources,
                viewer.scene,
                views,
                viewer.size,
                target.kind(self.multiview),
            )
        };
        // Mirrored axes are left-handed, and a billboard needs a rotation.
        let axes = views.axes() * Mat3::from_diagonal(Vec3::new(-1.0, 1.0, 1.0));
        let shapes = resources.shapes.clone();
        let meshes = place(viewer.scene, &stage.canvases, &shapes, time, &axes);
        let canvases = CanvasDraws::new(resources, &viewpoint, &stage.canvases)?;
        let contents =
            Contents { meshes: &meshes, canvases, mirrors: Vec::new(), inspect: Inspect::Off };
        let (pass, _) = stage.eye_pass(resources, c"reflection", &viewpoint, &target, contents)?;
        self.steps.push(Step::Texture(EyePass { scissor: Some(area), ..pass }));
        mirror::draw(resources, viewer, mirror, target.texture()).map(Some)
    }
}

/// How a scene's canvases get into its eye pass. Only the MSVR baseline does it differently.
pub(super) type DrawCanvases<'a> =
    &'a mut dyn FnMut(&mut Resources, &Viewpoint, &Stage) -> Result<CanvasDraws>;

fn in_the_eye_pass(
    resources: &mut Resources,
    viewpoint: &Viewpoint,
    stage: &Stage,
) -> Result<CanvasDraws> {
    CanvasDraws::new(resources, viewpoint, &stage.canvases)
}
