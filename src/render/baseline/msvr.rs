//! Multi-pass Stereoscopic Video Rendering, from sections 3.1 and 3.2 of Schild, Seele and Masuch,
//! "Integrating Stereoscopic Video in 3D Games".
//!
//! The 3D Vision driver made stereo by issuing each draw twice with the same textures, so a canvas
//! could not show two pictures. The paper draws each eye's canvas alone through the middle camera,
//! copies both into a double-width stereo surface, and lays the stereo scene over that, with a
//! depth-only occlusion mesh to leave the canvas showing.

use ash::vk;
use glam::{Affine3A, Mat4, UVec2, Vec3, Vec4};

use super::double_wide::{self, DRAWN_OR_COPIED, FlatTarget, copy, left_edge};
use crate::gpu::{ImageDesc, ImageRef, Result, Usage, extent};
use crate::render::backend::{Backend, Draw, DrawRecorder};
use crate::render::draws::{CanvasDraws, DrawBuilder, EyeDraws, canvas};
use crate::render::passes::{EyePass, EyeTarget, EyeTargets, SampleStorage};
use crate::render::view::{PlacedCanvas, ViewUniforms};
use crate::stereo::{Camera, Eye, EyeView, Rig};

pub struct Msvr {
    back_buffer: FlatTarget,
    /// Both eyes, side by side.
    pub surface: FlatTarget,
    /// Into the back buffer, one for each eye.
    canvases: [EyePass; 2],
    is_corrected: bool,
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

impl Msvr {
    pub fn new(
        backend: &mut Backend,
        targets: &mut EyeTargets,
        output: &EyeTarget,
        is_corrected: bool,
    ) -> Result<Self> {
        double_wide::check("MSVR", output)?;
        let ImageDesc { size, format, .. } = output.color.desc;
        let mut flat =
            |name, size, storage| FlatTarget::new(backend, targets, name, size, format, storage);
        Ok(Self {
            back_buffer: flat("MSVR's back buffer", size, SampleStorage::Stored)?,
            surface: flat("MSVR's stereo surface", size.with_x(2 * size.x), SampleStorage::Loaded)?,
            canvases: Default::default(),
            is_corrected,
            output: output.color,
        })
    }

    /// Plans each eye's pictures, and gives `uniforms` the driver's shifted eyes. Returns the
    /// depth-only meshes that take the canvases' place in the scene.
    pub fn plan_canvases(
        &mut self,
        builder: &mut DrawBuilder,
        canvases: &[PlacedCanvas],
        uniforms: &mut ViewUniforms,
    ) -> Result<CanvasDraws> {
        let (viewpoint, aspect) = (builder.viewpoint, builder.viewpoint.aspect());
        let (camera, rig) = (viewpoint.scene.camera, viewpoint.scene.effective_rig(aspect));
        let driver = Driver { camera, rig, aspect };
        let strength = if self.is_corrected { 0.5 } else { 0.0 };
        let (mut occlusion, mut pictures) = (CanvasDraws::default(), [Vec::new(), Vec::new()]);
        for placed in canvases.iter().filter(|placed| viewpoint.sees(placed.bounds())) {
            occlusion.first.push(canvas::plane(builder, placed)?);
            occlusion.any_hidden |= placed.is_hidden();
            for eye in Eye::BOTH.into_iter().filter(|_| !placed.is_hidden()) {
                let shift =
                    camera.axes().x_axis * eye.sign() * strength * driver.correction(placed);
                let placement = Affine3A::from_translation(shift) * placed.placement;
                let moved = PlacedCanvas { placement, ..*placed };
                pictures[eye.index()].push(canvas::picture(builder, &moved)?);
            }
        }
        // A sky drawn first would cover the pictures, so a hidden canvas shows the back buffer.
        occlusion.any_hidden &= pictures[0].is_empty();

        let view = builder.uniforms(&uniforms.with_eyes([driver.middle(); 2]));
        let background = viewpoint.clear_color();
        let names = [c"left canvas", c"right canvas"];
        for ((pass, name), opaque) in self.canvases.iter_mut().zip(names).zip(pictures) {
            let draws = EyeDraws { opaque: opaque.into(), ..Default::default() };
            *pass = EyePass { name, view, background, draws, ..Default::default() };
        }
        *uniforms = uniforms.with_eyes(Eye::BOTH.map(|eye| driver.shifted(eye)));
        Ok(occlusion)
    }

    pub fn record(&self, scene: &EyePass, recorder: &mut DrawRecorder) {
        let (commands, surface, size) =
            (recorder.commands, &self.surface.images, self.output.desc.size);
        commands.transition(&[surface.drawn], DRAWN_OR_COPIED.discarded(), Usage::COPY_TARGET);
        for (eye, pass) in Eye::BOTH.into_iter().zip(&self.canvases) {
            recorder.first_eye = eye;
            commands.section(pass.name, || pass.record(recorder, &self.back_buffer.framebuffer));
            commands.section(c"copy to the stereo surface", || {
                let drawn = self.back_buffer.images.drawn;
                commands.transition(&[drawn], Usage::COLOR_TARGET, Usage::COPY_SOURCE);
                copy(commands, size, (&drawn, 0), (&surface.drawn, left_edge(eye, size), 0));
            });
        }
        commands.section(c"scene, each draw twice", || {
            commands.transition(&[surface.drawn], Usage::COPY_TARGET, Usage::COLOR_TARGET);
            scene.record_with(recorder, &self.surface.framebuffer, |recorder, draw| {
                draw_twice(recorder, draw, size)
            });
        });
        recorder.first_eye = Eye::Left;
        // The driver's part: each half of the stereo surface goes to one eye.
        self.surface.copy_to_layers(commands, &self.output);
    }
}

/// What the driver did to every draw call: left target, draw, right target, draw.
fn draw_twice(recorder: &mut DrawRecorder, draw: &Draw, size: UVec2) {
    for eye in Eye::BOTH {
        let offset = vk::Offset2D { x: left_edge(eye, size), y: 0 };
        recorder.first_eye = eye;
        recorder.set_viewport(vk::Rect2D { offset, extent: extent(size) });
        recorder.draw(draw);
    }
}
