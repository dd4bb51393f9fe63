//! Finding and avoiding a multiview fault in lavapipe before Mesa 23.0.4. An engine that does not
//! care for that driver can skip this file.
//!
//! That driver holds back triangles that need clipping, and draws them only after it has moved on
//! to the next view, so they land in the wrong layer. Any unclipped triangle makes it catch up. So
//! a draw that may be clipped gets one extra instance, which the vertex shader collapses to a point.

use std::ops::Range;

use ash::vk;
use glam::{UVec2, Vec3, Vec4, Vec4Swizzles};

use super::Workaround;
use super::constants::CLIP_WORKAROUND;
use super::draw::{Draw, DrawRecorder};
use super::eye_pass::{EyePass, Samples};
use super::eye_target::{EyeTarget, eye_image};
use super::pipelines::{PassKind, Recipe};
use super::placement::PlacedMesh;
use super::readback::Readback;
use super::resources::Resources;
use super::shaders::Shader;
use crate::gpu::{Gpu, Result, Submission};
use crate::stereo::{Eye, StereoViews};

/// Covers rounding, in metres.
const MARGIN: f32 = 0.001;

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
    /// Draws one oversized triangle to two layers and reads both back. A version number would not
    /// tell of a distribution's patches, or of another driver with the same fault.
    ///
    /// # Errors
    /// If the device fails.
    pub fn probe(gpu: &Gpu) -> Result<Self> {
        let mut resources = Resources::new(&gpu.device, 1)?;
        Self::decide(|workaround| fills_both_layers(&mut resources, workaround))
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

fn fills_both_layers(resources: &mut Resources, workaround: bool) -> Result<bool> {
    let mut desc = eye_image(UVec2::splat(8));
    desc.usage |= vk::ImageUsageFlags::TRANSFER_SRC;
    let target = EyeTarget::new(resources, "probe", desc, Samples::Transient)?;
    let clipping = if workaround { Clipping::Anything } else { Clipping::Harmless };
    let recipe = Recipe {
        features: clipping.features(),
        ..Recipe::covering(Shader::FullscreenVert, Shader::ProbeFrag)
    };
    let pipeline = resources.pipelines.get(PassKind::Eyes(target.kind(true)), recipe)?;
    let pass = EyePass {
        name: c"probe",
        target: target.into(),
        view: 0,
        shadow_map: None,
        background: Vec3::ZERO,
        scissor: None,
        solid: vec![Draw::fullscreen(pipeline, clipping.one_instance())],
        blended: Vec::new(),
    };
    let (device, layouts) = (&resources.device, &resources.pipelines.layouts);
    let arena = resources.arena.flush(device, &layouts.uniforms, 0)?;
    let mut readback = Readback::new(device, &desc)?;
    let mut submission = Submission::new(device, "probe")?;
    submission.submit(None, |commands| {
        commands.section(pass.name, || {
            pass.record(&mut DrawRecorder::new(commands, *layouts.pipeline, arena))
        });
        readback.record(commands, &pass.target.color);
    })?;
    submission.wait()?;

    let pixels: &[[u8; 4]] = readback.bytes().as_chunks().0;
    let (left, right) = pixels.split_at(pixels.len() / 2);
    Ok(left.iter().all(|pixel| *pixel == [255, 0, 0, 255])
        && right.iter().all(|pixel| *pixel == [0, 255, 0, 255]))
}

/// Which of a pass's draws need the extra instance.
pub(super) enum Clipping {
    /// None: the driver is sound, or the pass is not multiview.
    Harmless,
    Anything,
    /// Those that cross one of these planes.
    Outside(Box<[Vec4; 12]>),
}

impl Clipping {
    pub(super) fn new(when: Workaround, multiview: bool, views: &StereoViews) -> Self {
        if when == Workaround::Never || (when == Workaround::WhereNeeded && !multiview) {
            return Self::Harmless;
        }
        let planes = Eye::BOTH.map(|eye| {
            let rows = views.eye(eye).view_projection().transpose();
            let (x, y, z, w) = (rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis);
            [w + x, w - x, w + y, w - y, z, w - z]
                .map(|plane| plane / plane.xyz().length().max(1e-9))
        });
        Self::Outside(Box::new(bytemuck::cast(planes)))
    }

    pub(super) fn features(&self) -> u32 {
        if matches!(self, Self::Harmless) { 0 } else { CLIP_WORKAROUND }
    }

    /// The instances of a draw that is not instanced. The shader takes instance 1 as the extra.
    pub(super) fn one_instance(&self) -> Range<u32> {
        if matches!(self, Self::Harmless) { 0..1 } else { 0..2 }
    }

    /// Whether a part needs the extra instance.
    pub(super) fn may_clip(&self, part: &PlacedMesh) -> bool {
        let crosses = |plane: &Vec4| {
            let inside = |point: Vec3| plane.dot(point.extend(1.0)) - MARGIN;
            inside(part.bounds.center) < part.bounds.radius && {
                let around = part.box_around();
                inside(around.translation.into())
                    < (around.matrix3.transpose() * plane.xyz()).abs().element_sum() / 2.0
            }
        };
        match self {
            Self::Harmless => false,
            Self::Anything => true,
            Self::Outside(planes) => planes.iter().any(crosses),
        }
    }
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
