//! From eyes of high range to what a screen can show, with their bloom.
//!
//! In those eyes, alpha is the share of a pixel that is the scene's. A film writes 0 there, and so
//! comes through as it was filmed. Both eyes get one fixed exposure: if each adapted to its own
//! picture, they would differ in brightness.

use glam::Vec4;

use super::bloom;
use crate::gpu::Result;
use crate::render::backend::{Shader, constants as feature};
use crate::render::draws::Fill;
use crate::render::plan::Planner;
use crate::render::targets::Target;
use crate::render::views::Viewpoint;
use crate::scene::{Post, ToneMap};

/// Whether the eyes have to be drawn in high range first.
pub fn is_needed(post: &Post) -> bool {
    post.tone_map != ToneMap::None || post.bloom > 0.0
}

/// Adds any passes of bloom, and returns the draw that finishes the picture.
pub fn plan(planner: &mut Planner, viewpoint: &Viewpoint, eyes: &Target) -> Result<Fill> {
    let Post { bloom, tone_map, .. } = viewpoint.scene.post;
    let (mut features, mut glow) = (0, eyes.sampled());
    if tone_map == ToneMap::Neutral {
        features |= feature::NEUTRAL;
    }
    if bloom > 0.0 {
        features |= feature::BLOOM;
        glow = bloom::plan(planner, viewpoint, eyes)?.sampled();
    }
    let textures = planner.textures(&[eyes.sampled(), glow, eyes.sampled_depth()])?;
    let has_depth = eyes.depth.is_some();
    let shader = if has_depth { Shader::ToneMapWithDepthFrag } else { Shader::ToneMapFrag };
    Ok(Fill { features, constants: Vec4::splat(bloom), has_depth, ..Fill::new(shader, textures) })
}
