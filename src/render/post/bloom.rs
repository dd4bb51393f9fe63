//! Bloom. Each view blurs its own picture, so a glow has the parallax of its source.
//!
//! The picture is halved until it is tiny, and the smallest levels are added up on the way back.
//! The filters must keep a light's centre where it is. Plain mipmaps would snap it to their coarse
//! grid, differently in each eye, and the glow would jump about in depth.

use std::sync::Arc;

use glam::{UVec2, Vec4};

use crate::gpu::Result;
use crate::render::backend::{Shader, constants as feature};
use crate::render::draws::Fill;
use crate::render::plan::Planner;
use crate::render::targets::Target;
use crate::render::views::Viewpoint;

/// Halving stops under this height, so a glow covers the same share of a picture of any size.
const LEAST_HEIGHT: u32 = 20;
/// How many of the smallest levels make up the glow, in equal shares.
const GLOWING_LEVELS: usize = 5;

/// Returns the blurred `eyes`.
pub fn plan(planner: &mut Planner, viewpoint: &Viewpoint, eyes: &Target) -> Result<Arc<Target>> {
    let mut halve = |source: &Target, features| {
        let size = (source.color.desc.size + UVec2::ONE) / 2;
        let constants = size.as_vec2().recip().extend(0.0).extend(0.0);
        let fill =
            Fill { features, constants, ..Fill::new(Shader::BloomDownFrag, source.texture()) };
        planner.filter(c"bloom", viewpoint, size, fill)
    };
    let mut glow = halve(eyes, feature::FROM_THE_EYES)?;
    let mut larger_levels = Vec::new();
    while glow.color.desc.size.y >= LEAST_HEIGHT {
        larger_levels.push(glow.clone());
        glow = halve(&glow, 0)?;
    }

    for (count, level) in (2..=GLOWING_LEVELS).zip(larger_levels.iter().rev()) {
        let textures = planner.textures(&[level.sampled(), glow.sampled()])?;
        let constants = Vec4::splat(1.0 / count as f32);
        let fill = Fill { constants, ..Fill::new(Shader::BloomUpFrag, textures) };
        glow = planner.filter(c"bloom", viewpoint, level.color.desc.size, fill)?;
    }
    Ok(glow)
}
