//! Screen-space effects: each eye finds a pixel's world position from its own depth and matrices.

use super::Inspect;
use super::constants as feature;
use super::draw::Draw;
use super::eye_pass::BLEND_SUBPASS;
use super::pipelines::Recipe;
use super::resources::Resources;
use super::shaders::Shader;
use super::viewpoint::Viewpoint;
use crate::gpu::{Blend, Result};

/// `None` when there is nothing to lay on.
pub(super) fn draw(
    resources: &mut Resources,
    viewpoint: &Viewpoint,
    inspect: Inspect,
) -> Result<Option<Draw>> {
    // A mirrored eye may stand deep in the mist, where no real one does.
    let has_mist = viewpoint.scene.mist.is_some() && viewpoint.mirror_plane.is_none();
    let inspection = match inspect {
        Inspect::Off => 0,
        Inspect::Comfort => feature::SHOW_COMFORT,
        Inspect::VerticalParallax => feature::SHOW_VERTICAL_PARALLAX,
        Inspect::Position => feature::SHOW_POSITION,
    };
    let features = inspection | if has_mist { feature::MIST } else { 0 };
    if features == 0 {
        return Ok(None);
    }
    let fragment =
        if resources.samples > 1 { Shader::EffectsMsaaFrag } else { Shader::EffectsFrag };
    let recipe = Recipe {
        features,
        subpass: BLEND_SUBPASS,
        blend: Blend::Over,
        ..Recipe::covering(Shader::EffectsVert, fragment)
    };
    Ok(Some(Draw::fullscreen(
        viewpoint.pipeline(resources, recipe)?,
        viewpoint.clipping.one_instance(),
    )))
}
