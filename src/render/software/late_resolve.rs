//! Lavapipe 22 resolves MSAA to layer 0, whichever layer is attached. So where the views take several
//! render passes, those store their samples, and an empty pass then resolves every layer. That is no
//! more work for that driver.

use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, SubpassContents};

use crate::gpu::Result;
use crate::render::backend::{DrawRecorder, Routing};
use crate::render::eye_pass::EyeJob;
use crate::render::frame::Pass;
use crate::render::plan::DrawViews;
use crate::render::state::RenderState;
use crate::render::targets::Framebuffer;

pub struct LateResolve<T>(pub T);

impl<T: DrawViews> DrawViews for LateResolve<T> {
    fn routing(&self) -> Routing {
        self.0.routing()
    }

    fn passes(&self, state: &mut RenderState, job: &EyeJob) -> Result<Vec<Pass>> {
        let batches = self.routing().batches(&state.backend.device, job.viewpoint.count());
        if !job.desc.resolves_color || batches.count() == 1 {
            return self.0.passes(state, job);
        }
        let mut storing = *job;
        storing.desc.resolves_color = false;
        storing.desc.color.store = Store::STORE;
        let mut passes = self.0.passes(state, &storing)?;

        let mut desc = job.desc;
        desc.color.load = Load::LOAD;
        desc.depth.load = Load::DONT_CARE;
        desc.resolved_depth = None;
        let all = 0..job.viewpoint.count();
        let Framebuffer { raw, pass, size, .. } =
            state.targets.framebuffer(&state.backend, job.target, desc, Routing::Layered, &all)?;
        let record = move |recorder: &mut DrawRecorder| {
            let second_subpass = || recorder.commands.next_subpass(SubpassContents::INLINE);
            recorder.commands.render_pass(pass.raw, raw, size, &[], second_subpass);
        };
        passes.push(Pass::Custom(c"late resolve", Box::new(record)));
        Ok(passes)
    }
}
