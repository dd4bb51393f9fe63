//! Finding a driver's faults by drawing. A version number would not tell of a distribution's
//! patches, or of another driver with the same fault.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::Readback;
use crate::gpu::{Device, Error, Gpu, Result, Submission};
use crate::render::backend::{Backend, Draw, DrawRecorder, PipelineState, QualityProfile, Shader};
use crate::render::draws::EyeDraws;
use crate::render::passes::{EyePass, EyePassDesc, EyeTargets, SampleStorage, eye_image};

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
    /// Draws one oversized triangle to two layers and reads both back.
    ///
    /// # Errors
    /// If the device fails.
    pub fn probe(gpu: &Gpu) -> Result<Self> {
        Ok(DriverFaults::probe(&gpu.device, 1).map_err(Error::generalised)?.multiview)
    }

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
    pub resolves_wrong_layer: bool,
}

impl DriverFaults {
    pub fn probe(device: &Arc<Device>, samples: u32) -> Result<Self> {
        let mut backend = Backend::new(device, QualityProfile::FULL)?;
        let mut targets = EyeTargets::default();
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
        Ok(Self { multiview, resolves_wrong_layer })
    }
}

/// Draws to both layers by multiview, or else to layer 1 alone. Gives each layer's colour, if it has
/// only one.
fn draw_and_read(
    backend: &mut Backend,
    targets: &mut EyeTargets,
    multiview: bool,
    clip_workaround: bool,
) -> Result<[Option<[u8; 4]>; 2]> {
    let mut image = eye_image(UVec2::splat(8));
    image.usage |= vk::ImageUsageFlags::TRANSFER_SRC;
    let target = targets.take(backend, "probe", image, SampleStorage::Transient)?;
    let both = targets.framebuffer(backend, &target, target.desc, 0..2)?;
    let one_view = EyePassDesc { multiview: false, ..target.desc };
    let framebuffer =
        if multiview { both } else { targets.framebuffer(backend, &target, one_view, 1..2)? };
    let triangle = PipelineState::fullscreen(Shader::FullscreenVert, Shader::ProbeFrag);
    let pipeline =
        backend.pipelines.get(framebuffer.pass, PipelineState { clip_workaround, ..triangle })?;
    let opaque = vec![Draw::fullscreen(pipeline, 0..1 + u32::from(clip_workaround))].into();
    let pass = EyePass { draws: EyeDraws { opaque, ..Default::default() }, ..Default::default() };

    let arena = backend.flush_arena(0)?;
    let mut readback = Readback::new(&backend.device, &image)?;
    let mut submission = Submission::new(&backend.device, "probe")?;
    submission.submit(None, |commands| {
        commands.section(c"probe", || {
            let recorder = &mut DrawRecorder::new(commands, &backend.pipelines.layouts, arena);
            if !multiview {
                // New memory may hold an earlier probe's picture.
                EyePass::default().record(recorder, &both);
            }
            pass.record(recorder, &framebuffer);
        });
        readback.record(commands, &target.color);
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
