//! The sky: a fullscreen triangle at infinity, which fills whatever nothing else has.

use ash::vk;

use super::constants as feature;
use super::draw::Draw;
use super::pipelines::Recipe;
use super::resources::Resources;
use super::shaders::Shader;
use super::viewpoint::Viewpoint;
use crate::gpu::Result;
use crate::scene::Backdrop;

const SKY: Recipe = Recipe {
    depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL),
    ..Recipe::covering(Shader::SkyVert, Shader::SkyFrag)
};

/// `None` for a plain backdrop, which clearing draws.
pub(super) fn draw(resources: &mut Resources, viewpoint: &Viewpoint) -> Result<Option<Draw>> {
    let Backdrop::Sky(sky) = &viewpoint.scene.backdrop else { return Ok(None) };
    let features = if sky.clouds.is_some() { feature::CLOUDS } else { 0 };
    let pipeline = viewpoint.pipeline(resources, Recipe { features, ..SKY })?;
    let textures = resources.texture_set([sky.clouds.as_ref(), None, None, None])?;
    Ok(Some(Draw { textures, ..Draw::fullscreen(pipeline, viewpoint.clipping.one_instance()) }))
}
