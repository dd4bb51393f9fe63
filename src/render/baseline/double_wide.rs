//! Both eyes side by side in one layer, as stereo was drawn before there was multiview.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use crate::gpu::{Commands, Error, ImageDesc, ImageRef, Result, Usage, extent};
use crate::render::backend::{DepthConvention, DrawRecorder};
use crate::render::frame::Pass;
use crate::render::state::RenderState;
use crate::render::targets::Target;
use crate::stereo::Eye;

/// Whatever may last have used an image that is both drawn to and copied.
pub const DRAWN_OR_COPIED: Usage = Usage {
    stages: vk::PipelineStageFlags::from_raw(
        Usage::COLOR_TARGET.stages.as_raw() | Usage::COPY_TARGET.stages.as_raw(),
    ),
    access: vk::AccessFlags::from_raw(
        Usage::COLOR_TARGET.access.as_raw() | Usage::COPY_TARGET.access.as_raw(),
    ),
    ..Usage::COLOR_TARGET
};

/// Whether a copy of its colour is all that `output` needs. `technique` names who asks.
pub fn check(technique: &str, output: &Target) -> Result<()> {
    let ImageDesc { usage, samples, .. } = output.color.desc;
    let is_plain =
        output.depth.is_none() && !output.load && output.convention == DepthConvention::Reversed;
    if !usage.contains(ImageUsage::TRANSFER_DST) || samples > 1 || !is_plain {
        return Err(Error::Unsupported(format!(
            "{technique} needs a colour image that it can copy to, and no depth of an engine's"
        )));
    }
    Ok(())
}

/// A target with one layer, which is `eyes` times as wide as `output`.
pub fn target(
    state: &mut RenderState,
    name: &str,
    output: &Target,
    eyes: u32,
) -> Result<Arc<Target>> {
    let ImageDesc { size, format, .. } = output.color.desc;
    let usage = ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
    let desc = ImageDesc::new(size.with_x(eyes * size.x), format, usage);
    state.targets.take(&mut state.backend, name, desc, false)
}

/// Gives each half of `wide` to a layer of `eyes`, which ends as a colour attachment.
pub fn copy_to_layers(wide: ImageRef, eyes: ImageRef) -> Pass {
    let record = move |recorder: &mut DrawRecorder| {
        let (commands, size) = (recorder.commands, eyes.desc.size);
        commands.transition(&[wide], Usage::COLOR_TARGET, Usage::COPY_SOURCE);
        let stages = DRAWN_OR_COPIED.stages | Usage::SAMPLED.stages;
        let last_use = Usage { stages, ..DRAWN_OR_COPIED };
        commands.transition(&[eyes], last_use.discarded(), Usage::COPY_TARGET);
        for eye in Eye::BOTH {
            copy(commands, size, (&wide, left_edge(eye, size)), (&eyes, 0, eye.index() as u32));
        }
        commands.transition(&[eyes], Usage::COPY_TARGET, Usage::COLOR_TARGET);
    };
    Pass::Custom(c"copy to the eyes", Box::new(record))
}

/// Where an eye of `size` starts.
pub fn left_edge(eye: Eye, size: UVec2) -> i32 {
    eye.index() as i32 * size.x as i32
}

/// Copies one eye's worth from an image and x, to an image, x and layer.
pub fn copy(
    commands: &Commands,
    size: UVec2,
    (from, from_x): (&ImageRef, i32),
    (to, to_x, layer): (&ImageRef, i32, u32),
) {
    let region = vk::ImageCopy {
        src_subresource: from.level(0),
        src_offset: vk::Offset3D::default().x(from_x),
        dst_subresource: to.level(0).base_array_layer(layer).layer_count(1),
        dst_offset: vk::Offset3D::default().x(to_x),
        extent: extent(size).into(),
    };
    commands.copy_image(from.raw, to.raw, region);
}
