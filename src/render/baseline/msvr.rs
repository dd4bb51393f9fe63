//! Multi-pass Stereoscopic Video Rendering, from sections 3.1 and 3.2 of Schild, Seele and Masuch,
//! "Integrating Stereoscopic Video in 3D Games".
//!
//! The 3D Vision driver made stereo by issuing each draw twice with the same textures, so a canvas
//! could not show two pictures. The paper draws each eye's canvas alone through the middle camera,
//! copies both into a double-width stereo surface, and lays the stereo scene over that, with a
//! depth-only occlusion mesh to leave the canvas showing.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::{Affine3A, Mat4, UVec2, Vec3, Vec4};

use crate::gpu::{Commands, Error, ImageDesc, ImageRef, Result, Usage, extent};
use crate::render::canvas::PlacedCanvas;
use crate::render::draw::{Draw, DrawRecorder};
use crate::render::eye_pass::{EyePass, Samples};
use crate::render::eye_target::EyeTarget;
use crate::render::occlusion::CanvasDraws;
use crate::render::plan::DrawCanvases;
use crate::render::resources::Resources;
use crate::render::stage::Stage;
use crate::render::viewpoint::Viewpoint;
use crate::render::{Shot, Technique};
use crate::stereo::{Camera, Eye, EyeView, Rig};

pub(in crate::render) struct Frame {
    /// Into the back buffer, one for each eye.
    canvases: Vec<EyePass>,
    /// Into the stereo surface.
    scene: EyePass,
    output: ImageRef,
}

/// The driver's view of things: one camera, and two numbers to shift it by.
struct Driver {
    camera: Camera,
    rig: Rig,
    aspect: f32,
}

impl Driver {
    fn middle(&self) -> EyeView {
        Rig::new(0.0, self.rig.convergence).views(&self.camera, self.aspect).eye(Eye::Left)
    }

    /// The middle camera, followed by the driver's `x += sign * separation * (w - convergence)`.
    fn shifted(&self, eye: Eye) -> EyeView {
        let middle = self.middle();
        let shift = eye.sign() * self.rig.separation(&self.camera, self.aspect);
        // Row 0 gains `shift` times w, less `shift` times the convergence.
        let mut rows = middle.projection.transpose();
        rows.x_axis += shift * (rows.w_axis - Vec4::W * self.rig.convergence);
        // The same product, split so that the view matrix still says where the eye is.
        let to_eye = Mat4::from_translation(Vec3::X * eye.sign() * self.rig.interaxial / 2.0);
        EyeView::new(to_eye.inverse() * middle.view, rows.transpose() * to_eye)
    }

    /// How far apart the eyes' canvases must be drawn, in metres, to meet their occlusion mesh.
    fn correction(&self, canvas: &PlacedCanvas) -> f32 {
        const NEAR: f32 = 1.0; // It cancels out.
        let depth = self.camera.depth_of(canvas.bounds().center).max(1e-3);
        let parallax = self.rig.parallax(&self.camera, self.aspect, depth); // Equation 1.
        let near_width = 2.0 * NEAR * self.camera.half_extent(self.aspect).x; // Equation 2.
        let on_near_plane = parallax * near_width; // Equation 3.
        // Equation 4. The offset of equation 5 is in the canvas's texture coordinates already.
        on_near_plane * depth / NEAR
    }
}

impl Frame {
    /// `plan_scene` plans the usual eye pass, for the target and with the canvases that it is given.
    pub(in crate::render) fn new(
        resources: &mut Resources,
        shot: &Shot,
        output: &EyeTarget,
        plan_scene: impl FnOnce(&mut Resources, &Arc<EyeTarget>, DrawCanvases) -> Result<EyePass>,
    ) -> Result<Self> {
        let (scene, ImageDesc { size, format, usage, .. }) = (shot.scene, output.color.desc);
        if shot.views.is_some() || scene.rig.toe_in || !usage.contains(ImageUsage::TRANSFER_DST) {
            return Err(Error::Unsupported(
                "MSVR needs the scene's own rig, without toe-in, and a target that it can copy to"
                    .into(),
            ));
        }
        let usage =
            ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
        let back_buffer = resources.eye_target(
            "MSVR's back buffer",
            ImageDesc::new(size, format, usage),
            Samples::Stored,
        )?;
        let surface = resources.eye_target(
            "MSVR's stereo surface",
            ImageDesc::new(size.with_x(2 * size.x), format, usage),
            Samples::Loaded,
        )?;
        let aspect = size.x as f32 / size.y as f32;
        let driver = Driver { camera: scene.camera, rig: scene.effective_rig(aspect), aspect };
        let strength = if shot.technique == Technique::Msvr { 0.5 } else { 0.0 };

        let (mut pictures, mut views) = ([Vec::new(), Vec::new()], [0; 2]);
        let mut scene = plan_scene(
            resources,
            &surface,
            &mut |resources, viewpoint: &Viewpoint, stage: &Stage| {
                let mut occlusion = CanvasDraws::default();
                for canvas in stage.canvases.iter().filter(|canvas| viewpoint.sees(canvas.bounds()))
                {
                    occlusion.first.push(canvas.occlusion_mesh(resources, viewpoint)?);
                    occlusion.any_hidden |= canvas.is_hidden();
                    for eye in Eye::BOTH.into_iter().filter(|_| !canvas.is_hidden()) {
                        let shift = driver.camera.axes().x_axis
                            * eye.sign()
                            * strength
                            * driver.correction(canvas);
                        let moved = PlacedCanvas {
                            placement: Affine3A::from_translation(shift) * canvas.placement,
                            ..*canvas
                        };
                        pictures[eye.index()].push(moved.picture(resources, viewpoint)?);
                    }
                }
                // A sky drawn first would cover the pictures, so a hidden canvas shows the back buffer.
                occlusion.any_hidden &= pictures[0].is_empty();
                let eyes = [[driver.middle(); 2], Eye::BOTH.map(|eye| driver.shifted(eye))];
                views = eyes.map(|eyes| {
                    resources.arena.push_uniforms(&stage.uniforms(viewpoint).with_eyes(eyes))
                });
                Ok(occlusion)
            },
        )?;
        scene.view = views[1];
        let canvas_pass = |(name, solid)| EyePass {
            name,
            target: back_buffer.clone(),
            view: views[0],
            solid,
            blended: Vec::new(),
            ..scene
        };
        let canvases =
            [c"left canvas", c"right canvas"].into_iter().zip(pictures).map(canvas_pass).collect();
        Ok(Self { canvases, scene, output: output.color })
    }

    pub(in crate::render) fn record(&self, recorder: &mut DrawRecorder) {
        let (commands, surface, size) =
            (recorder.commands, &self.scene.target, self.output.desc.size);
        let half = |eye: Eye| eye.index() as i32 * size.x as i32;
        let last_use = Usage {
            stages: Usage::COLOR_TARGET.stages | Usage::COPY_TARGET.stages,
            access: Usage::COLOR_TARGET.access | Usage::COPY_TARGET.access,
            ..Usage::COLOR_TARGET
        };

        commands.transition(&[surface.drawn], last_use.discarded(), Usage::COPY_TARGET);
        for (eye, pass) in Eye::BOTH.into_iter().zip(&self.canvases) {
            commands.section(pass.name, || {
                pass.record_into(pass.target.one_eye(Eye::Left), recorder, |recorder, draws| {
                    recorder.draw_from(eye, draws)
                });
            });
            commands.section(c"copy to the stereo surface", || {
                commands.transition(&[pass.target.drawn], Usage::COLOR_TARGET, Usage::COPY_SOURCE);
                copy(commands, size, (&pass.target.drawn, 0), (&surface.drawn, half(eye), 0));
            });
        }
        commands.section(self.scene.name, || {
            commands.transition(&[surface.drawn], Usage::COPY_TARGET, Usage::COLOR_TARGET);
            self.scene.record_into(surface.one_eye(Eye::Left), recorder, |recorder, draws| {
                draw_each_twice(recorder, draws, size)
            });
        });
        // The driver's part: each half of the stereo surface goes to one eye.
        commands.section(c"copy to the eyes", || {
            commands.transition(&[surface.color], Usage::COLOR_TARGET, Usage::COPY_SOURCE);
            let last_use = Usage { stages: last_use.stages | Usage::SAMPLED.stages, ..last_use };
            commands.transition(&[self.output], last_use.discarded(), Usage::COPY_TARGET);
            for eye in Eye::BOTH {
                copy(
                    commands,
                    size,
                    (&surface.color, half(eye)),
                    (&self.output, 0, eye.index() as u32),
                );
            }
            commands.transition(&[self.output], Usage::COPY_TARGET, Usage::COLOR_TARGET);
        });
    }
}

/// What the driver did to every draw call: left target, draw, right target, draw.
fn draw_each_twice(recorder: &mut DrawRecorder, draws: &[Draw], size: UVec2) {
    for draw in draws {
        for eye in Eye::BOTH {
            let offset = vk::Offset2D { x: eye.index() as i32 * size.x as i32, y: 0 };
            let half = vk::Rect2D { offset, extent: extent(size) };
            recorder.commands.set_viewport(half, half);
            recorder.draw_from(eye, std::slice::from_ref(draw));
        }
    }
}

/// Copies one eye's worth from an image and x, to an image, x and layer.
fn copy(
    commands: &Commands,
    size: UVec2,
    (from, from_x): (&ImageRef, i32),
    (to, to_x, layer): (&ImageRef, i32, u32),
) {
    let region = [vk::ImageCopy {
        src_subresource: from.level(0),
        src_offset: vk::Offset3D::default().x(from_x),
        dst_subresource: to.level(0).base_array_layer(layer).layer_count(1),
        dst_offset: vk::Offset3D::default().x(to_x),
        extent: extent(size).into(),
    }];
    let (source, target) = (Usage::COPY_SOURCE.layout, Usage::COPY_TARGET.layout);
    // SAFETY: the images are in these layouts and match in format and samples; the region fits both.
    unsafe {
        commands.device.cmd_copy_image(commands.raw, from.raw, source, to.raw, target, &region)
    };
}
