//! The eye pass: one list of draws, recorded once for all of its views.

use std::ffi::CStr;
use std::ops::Range;

use ash::vk;
use glam::Vec3;

use super::backend::{
    DepthConvention, Draw, DrawPhase, DrawRecorder, PassInfo, Routing, SubpassBindings,
    constants as feature,
};
use super::draws::{Contents, DrawBuilder, DrawCanvases, EyeDraws};
use super::lights::Lights;
use super::render_pass::RenderPassDesc;
use super::state::RenderState;
use super::targets::{Framebuffer, Target};
use super::uniforms::{self, SceneUniforms};
use super::views::{View, Viewpoint};
use crate::gpu::{Result, encoding};
use crate::scene::{Backdrop, Mirror};

/// What an eye pass is drawn for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Eyes,
    Reflection(Mirror),
    SceneOnCanvas,
    /// Whole eyes, from their wide views and insets.
    Merge,
    /// The finished eyes, from those of high range.
    ToneMap,
    /// The six faces around a point, for image-based light.
    Probe,
    /// The surfaces that ambient occlusion is worked out from.
    Normals,
}

/// What is to be drawn, from where, and into what.
#[derive(Clone, Copy)]
pub struct EyeJob<'a> {
    pub role: Role,
    pub viewpoint: &'a Viewpoint<'a>,
    pub contents: Contents<'a>,
    pub draw_canvases: DrawCanvases,
    pub lights: Lights,
    pub target: &'a Target,
    pub desc: RenderPassDesc,
    /// All that will be looked at, if that is not the whole target.
    pub scissor: Option<vk::Rect2D>,
}

impl<'a> EyeJob<'a> {
    /// A job that only clears its target.
    pub fn new(
        state: &RenderState,
        role: Role,
        viewpoint: &'a Viewpoint<'a>,
        target: &'a Target,
    ) -> Self {
        Self {
            role,
            viewpoint,
            contents: Contents::default(),
            draw_canvases: state.draw_canvases,
            lights: Lights::default(),
            target,
            desc: RenderPassDesc {
                correlated: viewpoint.correlated,
                ..target.render_pass(&state.backend.device, Some(state.backend.quality.samples))
            },
            scissor: None,
        }
    }

    /// For a picture that has no edges to smooth, or whose edges do not matter.
    pub fn without_msaa(self, state: &RenderState) -> Self {
        let desc = self.target.render_pass(&state.backend.device, Some(1));
        Self { desc: RenderPassDesc { correlated: self.desc.correlated, ..desc }, ..self }
    }
}

/// The views that one render pass draws.
pub struct ViewBatch {
    pub views: Range<u32>,
    pub framebuffer: Framebuffer,
    /// Where its uniforms are. Their view 0 is the first of `views`.
    pub uniforms: u32,
}

pub struct EyePass {
    pub name: &'static CStr,
    pub role: Role,
    pub views: Vec<View>,
    /// One, unless there are more views than a render pass can take.
    pub batches: Vec<ViewBatch>,
    pub draws: EyeDraws,
    light_maps: Option<vk::DescriptorSet>,
    background: Vec3,
    scissor: Option<vk::Rect2D>,
}

impl EyePass {
    pub fn new(state: &mut RenderState, job: &EyeJob, routing: Routing) -> Result<Self> {
        let RenderState { backend, resources, targets, .. } = state;
        let scene = SceneUniforms::new(job.viewpoint, &job.lights, job.contents.model_lights);
        let mut batches = Vec::new();
        for views in routing.batches(&backend.device, job.viewpoint.count()) {
            batches.push(ViewBatch {
                framebuffer: targets.framebuffer(backend, job.target, job.desc, routing, &views)?,
                uniforms: uniforms::push(
                    &mut backend.arena,
                    &scene,
                    &job.viewpoint.views,
                    views.clone(),
                ),
                views,
            });
        }
        // Every batch has as many views, so the pipelines of the first serve them all.
        let pass = PassInfo { features: job.lights.features, ..batches[0].framebuffer.pass };
        let layout = &backend.pipelines.layouts.light_maps;
        let light_maps = job.lights.maps().map(|maps| targets.set(layout, maps)).transpose()?;
        let builder = &mut DrawBuilder::new(backend, resources, job.viewpoint, pass);
        let canvases = (job.draw_canvases)(builder, &job.contents)?;
        Ok(Self {
            name: match job.role {
                Role::Eyes => c"eyes",
                Role::Reflection(_) => c"reflection",
                Role::SceneOnCanvas => c"scene on a canvas",
                Role::Merge => c"merge insets",
                Role::ToneMap => c"tone map",
                Role::Probe => c"probe",
                Role::Normals => c"normals and depth",
            },
            role: job.role,
            views: job.viewpoint.views.clone(),
            batches,
            draws: EyeDraws::new(builder, &job.contents, canvases, &job.desc)?,
            light_maps,
            background: background(job),
            scissor: job.scissor,
        })
    }

    /// The target ends as a colour attachment.
    pub fn record(&self, recorder: &mut DrawRecorder) {
        for batch in &self.batches {
            self.record_batch(recorder, batch, |recorder, draw| recorder.draw(draw));
        }
    }

    /// One render pass, in which each draw is given to `draw` once.
    pub fn record_batch(
        &self,
        recorder: &mut DrawRecorder,
        batch: &ViewBatch,
        draw: impl Fn(&mut DrawRecorder, &Draw) + Copy,
    ) {
        let Framebuffer { raw, pass, size, depth_input, .. } = batch.framebuffer;
        let float32 = encoding::clear_color(pass.color_format, self.background);
        let depth_stencil = vk::ClearDepthStencilValue { depth: pass.depth.far(), stencil: 0 };
        let color = vk::ClearColorValue { float32 };
        let clear = [vk::ClearValue { color }, vk::ClearValue { depth_stencil }];
        let bindings = SubpassBindings {
            view: batch.uniforms,
            size,
            scissor: self.scissor,
            depth: pass.depth,
            light_maps: self.light_maps,
            depth_input: None,
        };
        let draws = &self.draws;
        let let_caller_draw = |recorder: &mut DrawRecorder, phase| {
            if self.role == Role::Eyes {
                recorder.let_engine_draw(phase, batch.views.start);
            }
        };

        recorder.render_pass((pass.raw, raw), &clear, bindings, draws.count(), |recorder| {
            recorder.draw_list(&draws.inside_video, draw);
            let_caller_draw(recorder, DrawPhase::InsideVideo);
            recorder.draw_list(&draws.opaque, draw);
            let_caller_draw(recorder, DrawPhase::Opaque);

            recorder.next_subpass(SubpassBindings { depth_input, ..bindings });
            recorder.draw_list(&draws.transparent, draw);
            let_caller_draw(recorder, DrawPhase::Transparent);
            recorder.draw_list(&draws.overlay, draw);

            if let Some(depth_resolve) = &draws.depth_resolve {
                let depth = DepthConvention::Reversed; // Values are copied as they are.
                recorder.next_subpass(SubpassBindings { depth_input, depth, ..bindings });
                recorder.draw_list(depth_resolve, draw);
            }
        });
        if self.role == Role::Eyes {
            recorder.counts.culled = draws.culled;
        }
    }
}

/// What the target is cleared to. This is `exposed()` of `shaders/lib/view.glsl`.
fn background(job: &EyeJob) -> Vec3 {
    let scene = job.viewpoint.scene;
    let Backdrop::Color(color) = scene.backdrop else { return Vec3::ZERO };
    let exposure =
        if job.lights.features & feature::EXPOSED == 0 { 1.0 } else { scene.post.exposure };
    (color * exposure).min(Vec3::splat(feature::BRIGHTEST as f32))
}
