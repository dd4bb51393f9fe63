//! Image-based light, in two passes of six views each. The first draws the faces of a cube around
//! a point. The second blurs that cube by a different amount in each view: five are what surfaces
//! of rising roughness reflect, and the last is what a matt one receives.
//!
//! Both eyes share the result, and each looks it up along its own reflected ray. The shaders' side
//! is `shaders/lib/image_light.glsl`.

use glam::{Mat4, UVec2, Vec3, Vec4};

use super::high_range_image;
use crate::gpu::{Filter, Result};
use crate::render::backend::constants::IMAGE_LIGHT_SIDE;
use crate::render::backend::{Shader, constants as feature};
use crate::render::draws::{Contents, Fill};
use crate::render::eye_pass::{EyeJob, Role};
use crate::render::frame::Pass;
use crate::render::lights::Lights;
use crate::render::plan::Planner;
use crate::render::views::Viewpoint;
use crate::scene::{ImageLight, Scene};
use crate::stereo::EyeView;

/// Nothing nearer to a probe than this many metres is seen by it.
const NEAR: f32 = 0.05;

/// A probe is lit by what `lights` has so far.
pub fn plan(
    planner: &mut Planner,
    scene: &Scene,
    contents: &Contents,
    lights: &mut Lights,
) -> Result<()> {
    let (place, meshes) = match scene.lighting.image_light {
        ImageLight::Off => return Ok(()),
        ImageLight::Sky => (Vec3::ZERO, &[][..]),
        ImageLight::Probe(place) => (place, contents.meshes),
    };
    let size = UVec2::splat(IMAGE_LIGHT_SIDE);
    let faces = Viewpoint::of_many(scene, &faces_around(place), size);
    let cube = planner.target("a probe", high_range_image(size, 6).mipmapped(), false)?;
    let mut job =
        EyeJob::new(planner.state, Role::Probe, &faces, &cube).without_msaa(planner.state);
    // A canvas gives its light by `canvas_light.rs`, from its true place.
    job.contents = Contents { meshes, canvases: &[], ..*contents };
    job.lights = Lights { features: lights.features | feature::HIGH_RANGE, ..*lights };
    planner.draw(&job)?;

    let sharp = cube.filtered(&mut planner.state.backend, Filter::Mipmapped)?;
    planner.passes.push(Pass::MakeSampled(cube));
    let fill = Fill::new(Shader::ImageLightFrag, planner.textures(&[sharp])?);
    lights.image = Some(planner.filter(c"image light", &faces, size, fill)?.sampled());
    lights.features |= feature::IMAGE_LIGHT;
    Ok(())
}

/// Along +X, -X, +Y, -Y, +Z and -Z, with the next two axes across and down. Across is reversed on
/// the backward faces, so that none is a mirror image.
fn faces_around(place: Vec3) -> [EyeView; 6] {
    let quarter_turn = Mat4::from_cols(Vec4::X, Vec4::NEG_Y, Vec4::NEG_W, Vec4::Z * NEAR);
    std::array::from_fn(|face| {
        let axis = |step: usize| Vec3::AXES[(face / 2 + step) % 3].extend(0.0);
        let sign = if face % 2 == 0 { 1.0 } else { -1.0 };
        let axes = Mat4::from_cols(sign * axis(1), -axis(2), -sign * axis(0), Vec4::W);
        EyeView::new(axes.transpose() * Mat4::from_translation(-place), quarter_turn)
    })
}
