//! Stereo the plain way: the same draws, recorded once for each eye.

use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, SubpassContents};

use crate::gpu::Result;
use crate::render::backend::{Backend, DrawRecorder};
use crate::render::passes::{EyePass, EyePassDesc, EyeTarget, EyeTargets, Framebuffer};
use crate::stereo::Eye;

pub struct TwoPass {
    pub eyes: [Framebuffer; 2],
    /// An empty pass that resolves both layers, where each eye's own pass cannot.
    late_resolve: Option<Framebuffer>,
}

impl TwoPass {
    /// Lavapipe 22 resolves layer 0 whichever layer is attached. With `resolves_late`, the eyes
    /// store their samples and are resolved together, which is no more work for that driver.
    pub fn new(
        backend: &Backend,
        targets: &mut EyeTargets,
        target: &EyeTarget,
        resolves_late: bool,
    ) -> Result<Self> {
        let (mut desc, mut late_resolve) = (EyePassDesc { multiview: false, ..target.desc }, None);
        if resolves_late && desc.resolves_color {
            (desc.resolves_color, desc.color.store) = (false, Store::STORE);
            let mut both = EyePassDesc { resolved_depth: None, ..target.desc };
            (both.color.load, both.depth.load) = (Load::LOAD, Load::DONT_CARE);
            late_resolve = Some(targets.framebuffer(backend, target, both, 0..2)?);
        }
        let [left, right] = [0..1, 1..2].map(|it| targets.framebuffer(backend, target, desc, it));
        Ok(Self { eyes: [left?, right?], late_resolve })
    }

    pub fn record(&self, pass: &EyePass, recorder: &mut DrawRecorder) {
        for (eye, framebuffer) in Eye::BOTH.into_iter().zip(&self.eyes) {
            recorder.first_eye = eye;
            pass.record(recorder, framebuffer);
        }
        recorder.first_eye = Eye::Left;
        if let Some(Framebuffer { raw, pass, size, .. }) = self.late_resolve {
            let commands = recorder.commands;
            let second_subpass = || commands.next_subpass(SubpassContents::INLINE);
            commands.render_pass(pass.raw, raw, size, &[], second_subpass);
        }
    }
}
