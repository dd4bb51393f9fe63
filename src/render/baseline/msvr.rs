//! Multi-pass Stereoscopic Video Rendering, from sections 3.1 and 3.2 of Schild, Seele and Masuch,
//! "Integrating Stereoscopic Video in 3D Games".
//!
//! The 3D Vision driver made stereo by issuing each draw twice with the same textures, so a canvas
//! could not show two pictures. The paper draws each eye's canvas alone through the middle camera,
//! copies both into a double-width stereo surface, and lays the stereo scene over that, with a
//! depth-only occlusion mesh to leave the canvas showing.

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store};
use glam::{Affine3A, Mat4, UVec2, Vec3, Vec4};

use super::double_wide::{self, DRAWN_OR_COPIED, copy, left_edge};
use crate::gpu::{Error, ImageRef, Result, Usage, extent};
use crate::render::backend::{Backend, Draw, DrawRecorder, Routing};
use crate::render::draws::{CanvasDraws, Contents, DrawBuilder, canvas};
use crate::render::eye_pass::{EyeJob, EyePass, Role};
use crate::render::frame::Pass;
use crate::render::placement::PlacedCanvas;
use crate::render::plan::DrawViews;
use crate::render::state::RenderState;
use crate::render::views::{View, Viewpoint};
use crate::stereo::{Camera, Eye, EyeView, Rig};

pub struct Msvr {
    pub is_corrected: bool,
    /// For reflections and scenes on canvases.
    pub two_pass: Box<dyn DrawViews>,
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

impl DrawViews for Msvr {
    fn routing(&self) -> Routing {
        self.two_pass.routing()
    }

    fn passes(&self, state: &mut RenderState, job: &EyeJob) -> Result<Vec<Pass>> {
        if job.role != Role::Eyes {
            return self.two_pass.passes(state, job);
        }
        let Viewpoint { scene, size, aspect, has_own_rig, .. } = *job.viewpoint;
        if !has_own_rig || scene.rig.toe_in || !job.viewpoint.is_pair || job.viewpoint.count() != 2
        {
            let rule = "MSVR needs the scene's own two eyes, without toe-in or foveation";
            return Err(Error::Unsupported(rule.into()));
        }
        double_wide::check("MSVR", job.target)?;
        let driver = Driver { camera: scene.camera, rig: scene.effective_rig(aspect), aspect };
        let mut seen = job.contents.canvases.to_vec();
        seen.retain(|placed| job.viewpoint.sees(placed.bounds()));

        let mut viewpoint = job.viewpoint.clone();
        viewpoint.views.iter_mut().for_each(|view| view.matrices = driver.shifted(view.eye));
        let surface = double_wide::target(state, "MSVR's stereo surface", job.target, 2)?;
        let mut scene = EyeJob { viewpoint: &viewpoint, target: &surface, ..*job };
        scene.contents.canvases = &seen;
        scene.draw_canvases = occlusion_meshes;
        scene.desc.color.load = Load::LOAD;
        let scene = EyePass::new(state, &scene, Routing::DrawPerView)?;
        let drawn = scene.batches[0].framebuffer.drawn;

        let mut passes =
            vec![Pass::Barrier(drawn, DRAWN_OR_COPIED.discarded(), Usage::COPY_TARGET)];
        passes.extend(self.pictures(state, job, &driver, &seen, drawn)?);
        passes.push(Pass::Barrier(drawn, Usage::COPY_TARGET, Usage::COLOR_TARGET));
        let record = move |recorder: &mut DrawRecorder| {
            let draw = |recorder: &mut DrawRecorder, draw: &Draw| draw_twice(recorder, draw, size);
            scene.record_batch(recorder, &scene.batches[0], draw);
        };
        passes.push(Pass::Custom(c"scene, each draw twice", Box::new(record)));
        // The driver's part: each half of the stereo surface goes to one eye.
        passes.push(double_wide::copy_to_layers(surface.color, job.target.color));
        Ok(passes)
    }

    fn usage(&self, _: &Backend) -> vk::ImageUsageFlags {
        vk::ImageUsageFlags::TRANSFER_DST
    }
}

impl Msvr {
    /// Draws each eye's canvases to the back buffer, and copies that to its half of `surface`.
    fn pictures(
        &self,
        state: &mut RenderState,
        job: &EyeJob,
        driver: &Driver,
        canvases: &[PlacedCanvas],
        surface: ImageRef,
    ) -> Result<Vec<Pass>> {
        let back_buffer = double_wide::target(state, "MSVR's back buffer", job.target, 1)?;
        let (strength, size) = (if self.is_corrected { 0.5 } else { 0.0 }, job.viewpoint.size);
        let (features, mut passes) = (job.lights.features, Vec::new());
        for (&view, name) in job.viewpoint.views.iter().zip([c"left canvas", c"right canvas"]) {
            let mut moved = canvases.to_vec();
            for placed in &mut moved {
                let metres = view.eye.sign() * strength * driver.correction(placed);
                let shift = Affine3A::from_translation(driver.camera.axes().x_axis * metres);
                placed.placement = shift * placed.placement;
            }
            let views = vec![View { matrices: driver.middle(), ..view }];
            let viewpoint = Viewpoint { views, ..job.viewpoint.clone() };
            let mut job = EyeJob::new(state, Role::SceneOnCanvas, &viewpoint, &back_buffer);
            job.contents.canvases = &moved;
            job.lights.features = features;
            job.draw_canvases = flat_pictures;
            job.desc.color.store = Store::STORE;
            let mut pass = EyePass::new(state, &job, Routing::PassPerView)?;
            pass.name = name;

            let drawn = pass.batches[0].framebuffer.drawn;
            let record = move |recorder: &mut DrawRecorder| {
                recorder.commands.transition(&[drawn], Usage::COLOR_TARGET, Usage::COPY_SOURCE);
                copy(
                    recorder.commands,
                    size,
                    (&drawn, 0),
                    (&surface, left_edge(view.eye, size), 0),
                );
            };
            passes.push(Pass::Views(pass));
            passes.push(Pass::Custom(c"copy to the stereo surface", Box::new(record)));
        }
        Ok(passes)
    }
}

fn flat_pictures(builder: &mut DrawBuilder, contents: &Contents) -> Result<CanvasDraws> {
    let shown = contents.canvases.iter().filter(|placed| !placed.is_hidden());
    let first = shown.map(|placed| canvas::picture(builder, placed)).collect::<Result<_>>()?;
    Ok(CanvasDraws { first, ..CanvasDraws::default() })
}

/// The depth-only meshes that take the canvases' place in the scene.
fn occlusion_meshes(builder: &mut DrawBuilder, contents: &Contents) -> Result<CanvasDraws> {
    let planes = contents.canvases.iter().map(|placed| canvas::plane(builder, placed));
    let first: Vec<_> = planes.collect::<Result<_>>()?;
    // A sky drawn first would cover the pictures, so beside one a hidden canvas shows the back buffer.
    let any_hidden = !first.is_empty() && contents.canvases.iter().all(PlacedCanvas::is_hidden);
    Ok(CanvasDraws { first, any_hidden, ..CanvasDraws::default() })
}

/// What the driver did to every draw call: left target, draw, right target, draw.
fn draw_twice(recorder: &mut DrawRecorder, draw: &Draw, size: UVec2) {
    for eye in Eye::BOTH {
        let offset = vk::Offset2D { x: left_edge(eye, size), y: 0 };
        recorder.set_view(eye.index() as u32, vk::Rect2D { offset, extent: extent(size) });
        recorder.draw(draw);
    }
}
