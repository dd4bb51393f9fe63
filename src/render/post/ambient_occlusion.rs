//! Ambient occlusion that is the same in both eyes.
//!
//! Worked out in each eye's own screen space, it would differ wherever the eyes see different
//! things. So it is worked out for two views before the eye pass, and a surface then looks itself
//! up in both by its place in the world, as it does in a shadow map. The answer cannot depend on
//! which eye asks. The two views are wider than the eyes, so what lies just out of sight counts too.
//!
//! The shaders are `ambient_occlusion.frag`, `ambient_occlusion_blur.frag` and
//! `lib/ambient_occlusion.glsl`.

use glam::Vec4;

use super::high_range_image;
use crate::gpu::Result;
use crate::render::backend::{Shader, constants as feature};
use crate::render::draws::Fill;
use crate::render::eye_pass::{EyeJob, Role};
use crate::render::frame::Pass;
use crate::render::lights::Lights;
use crate::render::placement::PlacedMesh;
use crate::render::plan::Planner;
use crate::render::views::Viewpoint;
use crate::scene::{Alpha, Post};

/// How many times as wide and as high as the eyes' the two views are.
const WIDENING: f32 = 1.25;
/// Their texels for each of an eye's pixels, across and down.
const RESOLUTION: f32 = 0.5;

pub fn plan(
    planner: &mut Planner,
    viewer: &Viewpoint,
    meshes: &[PlacedMesh],
    lights: &mut Lights,
) -> Result<()> {
    let Post { ambient_occlusion: strength, occlusion_radius, .. } = viewer.scene.post;
    // Two views can stand in only for views that see much the same.
    if strength == 0.0 || meshes.is_empty() || viewer.correlated == 1 {
        return Ok(());
    }
    let size = (viewer.whole_size() * WIDENING * RESOLUTION).ceil().as_uvec2();
    let two_views = viewer.outermost_widened(WIDENING, size);

    let blocks_light = |part: &&PlacedMesh| !part.enters && part.material.alpha != Alpha::Blend;
    let solid: Vec<_> = meshes.iter().filter(blocks_light).cloned().collect();
    let surfaces = planner.target("normals and depth", high_range_image(size, 2), true)?;
    let mut job = EyeJob::new(planner.state, Role::Normals, &two_views, &surfaces)
        .without_msaa(planner.state);
    job.contents.meshes = &solid;
    job.lights = Lights { features: feature::NORMALS, ..*lights };
    planner.draw(&job)?;

    let constants = Vec4::splat(occlusion_radius);
    let fill = Fill { constants, ..Fill::new(Shader::AmbientOcclusionFrag, surfaces.texture()) };
    planner.passes.push(Pass::MakeSampled(surfaces));
    let rough = planner.filter(c"ambient occlusion", &two_views, size, fill)?;

    let constants = Vec4::splat(strength);
    let fill = Fill { constants, ..Fill::new(Shader::AmbientOcclusionBlurFrag, rough.texture()) };
    let smooth = planner.filter(c"ambient occlusion", &two_views, size, fill)?;

    lights.features |= feature::AMBIENT_OCCLUSION;
    lights.openness = Some(smooth.sampled());
    lights.world_to_openness = two_views.outermost().map(|view| view.view_projection());
    Ok(())
}
