//! Finding a driver's faults by drawing. A version number would not tell of a distribution's
//! patches, or of another driver with the same fault.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::late_resolve::LateResolve;
use super::quality::QualityProfile;
use crate::gpu::{Device, Readback, Result, Submission, Usage};
use crate::render::backend::{
    Backend, Draw, DrawRecorder, PipelineState, Routing, Shader, SubpassBindings,
};
use crate::render::plan::DrawViews;
use crate::render::targets::{Targets, eye_image};

/// What `probe.frag` draws in each view.
const VIEW_COLORS: [[u8; 4]; 2] = [[255, 0, 0, 255], [0, 255, 0, 255]];

named_enum! {
    /// How well a driver does multiview, found by trying it.
    pub enum MultiviewSupport {
        /// It works.
        #[default]
        Correct = "correct",
        /// Clipped triangles land in the wrong eye unless each such draw gets an extra instance.
        NeedsWorkaround = "needs-workaround",
        /// It fails even so, and two passes are used instead.
        Broken = "broken",
    }
}

impl MultiviewSupport {
    fn decide(mut works: impl FnMut(bool) -> Result<bool>) -> Result<Self> {
        Ok(if works(false)? {
            Self::Correct
        } else if works(true)? {
            Self::NeedsWorkaround
        } else {
            Self::Broken
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DriverFaults {
    pub multiview: MultiviewSupport,
    /// Whether an MSAA resolve goes to layer 0 even when another layer is attached.
    resolves_wrong_layer: bool,
    /// Whether multiview is to be drawn as a pass for each view.
    pub falls_back: bool,
}

impl DriverFaults {
    pub fn probe(device: &Arc<Device>, samples: u32) -> Result<Self> {
        let mut backend = Backend::new(device, QualityProfile::FULL, 1)?;
        let mut targets = Targets::default();
        let mut draw = |samples, multiview, workaround| {
            backend.quality.samples = samples;
            draw_and_read(&mut backend, &mut targets, multiview, workaround)
        };
        let both_views = VIEW_COLORS.map(Some);
        let multiview =
            MultiviewSupport::decide(|helped| Ok(draw(1, true, helped)? == both_views))?;
        // A device that draws nothing at all is beyond this help.
        let resolves_wrong_layer = samples > 1
            && multiview != MultiviewSupport::Broken
            && draw(samples, false, false)?[1] != both_views[0];
        Ok(Self {
            multiview,
            resolves_wrong_layer,
            falls_back: multiview == MultiviewSupport::Broken,
        })
    }

    pub fn avoided_in(&self, technique: impl DrawViews + 'static) -> Box<dyn DrawViews> {
        if self.resolves_wrong_layer {
            Box::new(LateResolve(technique))
        } else {
            Box::new(technique)
        }
    }
}

/// Draws to both layers by multiview, or else to layer 1 alone. Gives each layer's colour, if it has
/// only one.
fn draw_and_read(
    backend: &mut Backend,
    targets: &mut Targets,
    multiview: bool,
    clip_workaround: bool,
) -> Result<[Option<[u8; 4]>; 2]> {
    let mut image = eye_image(UVec2::splat(8), 2);
    image.usage |= vk::ImageUsageFlags::TRANSFER_SRC;
    let target = targets.take(backend, "probe", image, false)?;
    let desc = target.render_pass(&backend.device, Some(backend.quality.samples));
    let both = targets.framebuffer(backend, &target, desc, Routing::ViewMask, &(0..2))?;
    let second = targets.framebuffer(backend, &target, desc, Routing::PassPerView, &(1..2))?;
    let framebuffer = if multiview { both } else { second };
    let triangle = PipelineState::fullscreen(Shader::FullscreenVert, Shader::ProbeFrag);
    let pipeline =
        backend.pipelines.get(framebuffer.pass, PipelineState { clip_workaround, ..triangle })?;
    let triangle = Draw::fullscreen(pipeline, 0..1 + u32::from(clip_workaround));

    let arena = backend.arena.flush(&backend.pipelines.layouts, 0)?;
    let mut readback = Readback::new(&backend.device, &image)?;
    let mut submission = Submission::new(&backend.device, "probe")?;
    submission.submit(None, |commands| {
        let recorder = &mut DrawRecorder::new(commands, &backend.pipelines.layouts, arena, None);
        // The first only clears, because new memory may hold an earlier probe's picture.
        for (to, draw) in [(both, None), (framebuffer, Some(&triangle))] {
            let bindings = SubpassBindings { size: to.size, ..Default::default() };
            let black = [Default::default(); 2];
            recorder.render_pass((to.pass.raw, to.raw), &black, bindings, 1, |recorder| {
                draw.inspect(|draw| recorder.draw(draw));
                recorder.next_subpass(bindings);
            });
        }
        readback.copier(target.color, Usage::COLOR_TARGET)(commands);
    })?;
    submission.wait()?;

    let pixels: &[[u8; 4]] = readback.bytes().as_chunks().0;
    let layers: [_; 2] = pixels.split_at(pixels.len() / 2).into();
    Ok(layers.map(|layer| layer.iter().all(|pixel| *pixel == layer[0]).then_some(layer[0])))
}

#[cfg(test)]
mod tests {
    use super::MultiviewSupport;

    #[test]
    fn the_workaround_is_chosen_only_where_it_is_needed_and_helps() {
        let decide = |plain, helped| {
            MultiviewSupport::decide(|workaround| Ok(if workaround { helped } else { plain }))
                .unwrap()
        };
        assert_eq!(decide(true, true), MultiviewSupport::Correct);
        assert_eq!(decide(false, true), MultiviewSupport::NeedsWorkaround);
        assert_eq!(decide(false, false), MultiviewSupport::Broken);
    }
}
