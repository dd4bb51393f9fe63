//! Screen-space effects: each eye finds a pixel's world position from its own depth and matrices.

use ash::vk;

use super::DrawBuilder;
use crate::gpu::{Blend, Error, Result};
use crate::render::backend::{Draw, PipelineState, Shader, constants as feature, subpass};

named_enum! {
    /// A diagnostic laid over the picture, from each eye's depth buffer.
    pub enum Inspect {
        /// None.
        #[default]
        Off = "off",
        /// Magenta where things are too near for comfort, blue where too far, and yellow where the
        /// frame cuts something that is in front of the screen.
        Comfort = "comfort",
        /// Yellow where the eyes see a point at different heights; solid at four pixels.
        VerticalParallax = "vertical-parallax",
        /// The fractional part of each pixel's world position, as linear RGB.
        Position = "position",
    }
}

/// `None` when there is nothing to lay on.
pub fn draw(
    builder: &mut DrawBuilder,
    has_mist: bool,
    inspect: Inspect,
    depth_input: bool,
) -> Result<Option<Draw>> {
    let inspection = match inspect {
        Inspect::Off => 0,
        Inspect::Comfort => feature::SHOW_COMFORT,
        Inspect::VerticalParallax => feature::SHOW_VERTICAL_PARALLAX,
        Inspect::Position => feature::SHOW_POSITION,
    };
    let features = inspection | if has_mist { feature::MIST } else { 0 };
    if features == 0 {
        return Ok(None);
    } else if !depth_input {
        let missing = vk::ImageUsageFlags::INPUT_ATTACHMENT;
        return Err(Error::ImageUsage { missing, role: "read as depth for mist or a diagnostic" });
    }
    let fragment =
        if builder.pass.samples > 1 { Shader::EffectsMsaaFrag } else { Shader::EffectsFrag };
    let state = PipelineState {
        features,
        subpass: subpass::TRANSPARENT,
        blend: Blend::Over,
        ..PipelineState::fullscreen(Shader::EffectsVert, fragment)
    };
    builder.single(state).map(Some)
}

/// Copies the depth buffer to an image with one sample, in a subpass of its own.
pub fn depth_resolve(builder: &mut DrawBuilder) -> Result<Draw> {
    let fragment =
        if builder.pass.samples > 1 { Shader::DepthResolveFrag } else { Shader::DepthCopyFrag };
    builder.single(PipelineState {
        subpass: subpass::DEPTH_RESOLVE,
        depth_test: Some(vk::CompareOp::ALWAYS),
        depth_write: true,
        blend: Blend::NoAttachment,
        ..PipelineState::fullscreen(Shader::FullscreenVert, fragment)
    })
}
