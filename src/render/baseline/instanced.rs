//! Single-pass instanced stereo, which is what Unity and Unreal use: each draw has twice the
//! instances, and the vertex shader sends the odd ones to the right eye. The CPU records as little
//! as for multiview, but the GPU cannot know that two instances share their work.
//!
//! The shaders' half is `shaders/lib/instanced_stereo.glsl`.

use ash::vk::ImageUsageFlags as ImageUsage;

use super::double_wide;
use crate::gpu::{Error, Result};
use crate::render::backend::{Backend, Routing};
use crate::render::draws::Inspect;
use crate::render::eye_pass::{EyeJob, EyePass, Role};
use crate::render::frame::Pass;
use crate::render::plan::DrawViews;
use crate::render::state::RenderState;

/// The vertex shader chooses the layer.
pub struct Layered;

impl DrawViews for Layered {
    fn routing(&self) -> Routing {
        Routing::Layered
    }
}

/// Layered where that works, and else double-wide.
pub struct Instanced {
    pub layered: Option<Box<dyn DrawViews>>,
    /// For what a double-wide image cannot hold: more than two views, or depth that is kept.
    pub two_pass: Box<dyn DrawViews>,
}

impl Instanced {
    /// Lavapipe reads an input attachment's layer by the view, not by the fragment's own layer.
    fn layered(&self, backend: &Backend, reads_depth: bool) -> Option<&dyn DrawViews> {
        self.layered.as_deref().filter(|_| !(reads_depth && backend.device.physical.info.software))
    }
}

impl DrawViews for Instanced {
    fn routing(&self) -> Routing {
        self.layered.as_ref().unwrap_or(&self.two_pass).routing()
    }

    fn passes(&self, state: &mut RenderState, job: &EyeJob) -> Result<Vec<Pass>> {
        let has_effects = job.contents.has_mist || job.contents.inspect != Inspect::Off;
        let reads_depth = has_effects || job.desc.resolved_depth.is_some();
        if let Some(layered) = self.layered(&state.backend, reads_depth) {
            return layered.passes(state, job);
        }
        if !state.backend.device.vertex_outputs.clip_distance {
            let rule = "instanced stereo needs a device that Wheatstone opened, and whose vertex \
                shaders can write a layer or a clip distance";
            return Err(Error::Unsupported(rule.into()));
        }
        if job.viewpoint.count() != 2 || (job.role != Role::Eyes && job.target.depth.is_some()) {
            return self.two_pass.passes(state, job);
        }

        double_wide::check("instanced stereo on this device", job.target)?;
        let wide = double_wide::target(state, "both eyes, side by side", job.target, 2)?;
        // It has to take in the same part of both halves.
        let mut scissor = job.scissor;
        scissor.iter_mut().for_each(|area| area.extent.width += job.viewpoint.size.x);
        let job_on_wide = EyeJob { target: &wide, scissor, ..*job };
        let pass = EyePass::new(state, &job_on_wide, Routing::DoubleWide)?;
        Ok(vec![Pass::Views(pass), double_wide::copy_to_layers(wide.color, job.target.color)])
    }

    fn usage(&self, backend: &Backend) -> ImageUsage {
        let is_copied = self.layered(backend, true).is_none();
        if is_copied { ImageUsage::TRANSFER_DST } else { ImageUsage::empty() }
    }
}
