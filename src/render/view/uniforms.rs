//! The host's side of `shaders/lib/view.glsl`, in std140 layout.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec3, Vec4};

use super::{ShadowProjection, Viewpoint};
use crate::render::backend::constants::MAX_LAMPS;
use crate::render::backend::std140_mat3;
use crate::scene::{Backdrop, Lighting};
use crate::stereo::{Eye, EyeView, StereoViews};

const _: () = assert!(MAX_LAMPS as usize == Lighting::MAX_LIGHTS);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct EyeUniforms {
    view_projection: Mat4,
    clip_to_world: Mat4,
    clip_to_direction: [Vec4; 3],
    position: Vec4,
}

impl EyeUniforms {
    /// Where they are in [`ViewUniforms`].
    pub const OFFSET: u32 = std::mem::offset_of!(ViewUniforms, eyes) as u32;

    pub fn both(views: &StereoViews) -> [Self; 2] {
        Eye::BOTH.map(|eye| Self::new(views.eye(eye)))
    }

    fn new(eye: EyeView) -> Self {
        let view_projection = eye.view_projection();
        let rows = view_projection.transpose();
        let [x, y, w] = [rows.x_axis, rows.y_axis, rows.w_axis].map(Vec4::truncate);
        Self {
            view_projection,
            clip_to_world: eye.clip_to_world(),
            clip_to_direction: std140_mat3(Mat3::from_cols(x, y, w).transpose().inverse()),
            position: eye.position().extend(1.0),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ViewUniforms {
    unread: Vec4,
    eyes: [EyeUniforms; 2],
    forward: Vec3,
    convergence: f32,
    to_sun: Vec3,
    shadow_texel_metres: f32,
    world_to_shadow: Mat4,
    sun: Vec3,
    lamp_count: u32,
    ambient_above: Vec3,
    comfort_near: f32,
    ambient_below: Vec3,
    comfort_far: f32,
    zenith: Vec3,
    mist_level: f32,
    horizon: Vec3,
    mist_thickness: f32,
    ground: Vec3,
    height_in_pixels: f32,
    mist_color: Vec3,
    mist_density: f32,
    shadow_bias_metres: f32,
    padding: [f32; 3],
    lamps: [[Vec4; 2]; Lighting::MAX_LIGHTS],
}

impl ViewUniforms {
    pub fn new(viewpoint: &Viewpoint, shadow: &ShadowProjection) -> Self {
        let (scene, views) = (viewpoint.scene, &viewpoint.views);
        let Lighting { ambient_above, ambient_below, ref lights, .. } = scene.lighting;
        let [zenith, horizon, ground] = match &scene.backdrop {
            Backdrop::Sky(sky) => [sky.zenith, sky.horizon, sky.ground],
            // Metal would be black if it had only a black backdrop to reflect.
            Backdrop::Color(_) => [ambient_above, ambient_above * 1.5, ambient_below],
        };
        let (mist, comfort) = (scene.mist.unwrap_or_default(), scene.rig.comfortable_range());
        let lamp = |index| {
            lights.get(index).map(|lamp: &crate::scene::PointLight| {
                [lamp.position.extend(1.0), lamp.color.extend(1.0)]
            })
        };
        Self {
            unread: Vec4::ZERO,
            eyes: EyeUniforms::both(views),
            forward: -views.axes().z_axis,
            convergence: scene.rig.convergence,
            to_sun: scene.lighting.to_sun.normalize_or(Vec3::Y),
            shadow_texel_metres: shadow.texel_metres,
            world_to_shadow: shadow.world_to_map,
            sun: scene.lighting.sun,
            lamp_count: lights.len().min(Lighting::MAX_LIGHTS) as u32,
            ambient_above,
            comfort_near: *comfort.start(),
            ambient_below,
            comfort_far: *comfort.end(),
            zenith,
            mist_level: mist.level,
            horizon,
            mist_thickness: mist.thickness.max(1e-3),
            ground,
            height_in_pixels: viewpoint.size.y as f32,
            mist_color: mist.color,
            mist_density: mist.density,
            shadow_bias_metres: shadow.bias_metres,
            padding: [0.0; 3],
            lamps: std::array::from_fn(|index| lamp(index).unwrap_or_default()),
        }
    }

    /// The same view through other eyes.
    pub fn with_eyes(self, eyes: [EyeView; 2]) -> Self {
        Self { eyes: eyes.map(EyeUniforms::new), ..self }
    }
}

/// What an engine's own shaders may read. Its layout is public, and in `EyePassInfo`'s docs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct EngineViewUniforms {
    view_projections: [Mat4; 2],
    positions: [Vec4; 2],
}

impl EngineViewUniforms {
    pub fn new(views: &StereoViews) -> Self {
        let eyes = Eye::BOTH.map(|eye| views.eye(eye));
        Self {
            view_projections: eyes.map(|eye| eye.view_projection()),
            positions: eyes.map(|eye| eye.position().extend(1.0)),
        }
    }
}
