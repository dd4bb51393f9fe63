//! The host's side of `shaders/lib/view.glsl`, in std140 layout.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::backend::constants::{
    CASCADES, MAX_CANVAS_LIGHTS, MAX_LAMPS, MAX_MODEL_LIGHTS, MAX_VIEWS,
};
use super::backend::{Arena, UNIFORM_WINDOW, std140_mat3};
use super::light_views::{LAMP_NEAR, face_share};
use super::lights::{CanvasLight, Lights};
use super::views::{View, Viewpoint};
use crate::scene::{Backdrop, Beam, Canvas, Light, Lighting};

const _: () = assert!(MAX_CANVAS_LIGHTS as usize == Canvas::MAX_LIGHTS);
const _: () = assert!(MAX_LAMPS as usize == Lighting::MAX_LIGHTS);
const _: () = assert!(MAX_MODEL_LIGHTS as usize == Light::MAX_COUNT);
const _: () =
    assert!(size_of::<(SceneUniforms, [ViewUniforms; MAX_VIEWS as usize])>() <= UNIFORM_WINDOW);

/// Writes the block of one render pass: what its views share, and then each of `batch`. Returns the
/// dynamic offset to bind.
pub fn push(
    arena: &mut Arena,
    scene: &SceneUniforms,
    views: &[View],
    batch: impl IntoIterator<Item = u32>,
) -> u32 {
    let offset = arena.push_uniforms(scene);
    for layer in batch {
        arena.push(bytemuck::bytes_of(&ViewUniforms::new(&views[layer as usize], layer)), 1);
    }
    offset
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ViewUniforms {
    view_projection: Mat4,
    clip_to_world: Mat4,
    clip_to_direction: [Vec4; 3],
    position: Vec3,
    side: f32,
    to_other_eye: Vec3,
    eye: u32,
    zoom: Vec2,
    layer: u32,
    padding: u32,
}

impl ViewUniforms {
    pub fn new(view: &View, layer: u32) -> Self {
        let matrices = view.zoomed();
        let rows = matrices.view_projection().transpose();
        let [x, y, w] = [rows.x_axis, rows.y_axis, rows.w_axis].map(Vec4::truncate);
        Self {
            view_projection: matrices.view_projection(),
            clip_to_world: matrices.clip_to_world(),
            clip_to_direction: std140_mat3(Mat3::from_cols(x, y, w).transpose().inverse()),
            position: matrices.position(),
            side: view.side,
            to_other_eye: view.to_other_eye,
            eye: view.eye.index() as u32,
            layer,
            zoom: view.zoom,
            padding: 0,
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct ModelLightUniforms {
    position: Vec3,
    is_directional: u32,
    color: Vec3,
    inverse_range: f32,
    cone: Vec4,
}

impl ModelLightUniforms {
    fn new(light: &Light) -> Self {
        let backward = Vec3::from(light.transform.z_axis).normalize_or_zero();
        let cone = match light.beam {
            Beam::Point => Vec4::W,
            Beam::Spot { inner, outer } => {
                let (full, gone) = (inner.to_radians().cos(), outer.to_radians().cos());
                backward.extend(-gone) / (full - gone).max(1e-3)
            }
            Beam::Directional => {
                let (color, cone) = (light.color, Vec4::W);
                return Self {
                    position: backward,
                    is_directional: 1,
                    color,
                    inverse_range: 0.0,
                    cone,
                };
            }
        };
        Self {
            position: light.transform.translation.into(),
            is_directional: 0,
            color: light.color * light.scale().powi(2),
            inverse_range: (light.range * light.scale()).recip(),
            cone,
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SceneUniforms {
    unread: Vec4,
    outermost: [Mat4; 2],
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
    middle: Vec3,
    shadow_bias_metres: f32,
    cascades: [Vec4; CASCADES as usize],
    lamp_near: f32,
    lamp_face_share: f32,
    model_light_count: u32,
    canvas_light_count: u32,
    lamps: [[Vec4; 2]; Lighting::MAX_LIGHTS],
    model_lights: [ModelLightUniforms; Light::MAX_COUNT],
    canvas_lights: [CanvasLight; Canvas::MAX_LIGHTS],
    world_to_openness: [Mat4; 2],
    exposure: f32,
    padding: [f32; 3],
}

impl SceneUniforms {
    pub fn new(viewpoint: &Viewpoint, drawn: &Lights, model_lights: &[Light]) -> Self {
        let scene = viewpoint.scene;
        let sun = drawn.shadows.map(|shadows| shadows.sun).unwrap_or_default();
        let Lighting { ambient_above, ambient_below, ref lights, .. } = scene.lighting;
        let [zenith, horizon, ground] = match &scene.backdrop {
            Backdrop::Sky(sky) => [sky.zenith, sky.horizon, sky.ground],
            // Metal would be black if it had only a black backdrop to reflect.
            Backdrop::Color(_) => [ambient_above, ambient_above * 1.5, ambient_below],
        };
        let (mist, comfort) = (scene.mist.unwrap_or_default(), scene.rig.comfortable_range());
        let mut lamps = [[Vec4::ZERO; 2]; Lighting::MAX_LIGHTS];
        let mut shadow_layers = (0..).step_by(6);
        for (uniforms, lamp) in lamps.iter_mut().zip(lights) {
            let first_layer = if lamp.shadows { shadow_layers.next() } else { None };
            *uniforms =
                [lamp.position.extend(first_layer.unwrap_or(-1) as f32), lamp.color.extend(1.0)];
        }
        Self {
            unread: Vec4::ZERO,
            outermost: viewpoint.outermost().map(|view| view.view_projection()),
            forward: -viewpoint.axes.z_axis,
            convergence: scene.rig.convergence,
            to_sun: scene.lighting.to_sun.normalize_or(Vec3::Y),
            shadow_texel_metres: sun.texel_metres,
            world_to_shadow: sun.world_to_map,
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
            height_in_pixels: viewpoint.whole_size().y,
            mist_color: mist.color,
            mist_density: mist.density,
            middle: viewpoint.position,
            shadow_bias_metres: sun.bias_metres,
            cascades: sun.cascades.unwrap_or([Vec4::new(0.0, 0.0, 1.0, 1.0); _]),
            lamp_near: LAMP_NEAR,
            lamp_face_share: drawn.shadows.map_or(1.0, |shadows| face_share(shadows.lamp_map_side)),
            model_light_count: model_lights.len() as u32,
            canvas_light_count: drawn.canvas_count,
            canvas_lights: drawn.canvases,
            world_to_openness: drawn.world_to_openness,
            exposure: scene.post.exposure,
            padding: [0.0; 3],
            lamps,
            model_lights: std::array::from_fn(|nth| {
                model_lights.get(nth).map(ModelLightUniforms::new).unwrap_or_default()
            }),
        }
    }
}
