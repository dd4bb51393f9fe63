//! The views of a shadow pass: the sun's cascades, and the six faces around a lamp.
//!
//! The shaders' side is `shaders/lib/shadows.glsl`. Depth runs from 0 at the light to 1.

use glam::{Affine3A, Mat3, Mat4, Vec2, Vec3, Vec4};

use super::backend::constants::CASCADES;
use super::placement::PlacedMesh;
use super::views::Viewpoint;
use crate::stereo::EyeView;

/// Each cascade is this many times as wide as the one before.
const GROWTH: f32 = 3.0;
/// How far ahead of the viewer a cascade's middle lies, in its own half-widths.
const LEAD: f32 = 0.7;
/// Nothing nearer to a lamp than this many metres casts a shadow.
pub const LAMP_NEAR: f32 = 0.05;

/// Where the sun's maps lie, given the viewer, every mesh, the casters, and a map's side in texels.
pub type FitSun = fn(&Viewpoint, &[PlacedMesh], &[&PlacedMesh], u32) -> SunProjection;

#[derive(Clone, Copy, Default)]
pub struct SunProjection {
    /// To the first map's texture coordinates and depth, all from 0 to 1.
    pub world_to_map: Mat4,
    /// In the first map.
    pub texel_metres: f32,
    /// How far towards the sun a surface must be moved not to shadow itself.
    pub bias_metres: f32,
    /// From the first map to each cascade: an offset in x and y, a scale, and one over that scale.
    /// They all have the same depth. `None` if the first is the only one.
    pub cascades: Option<[Vec4; CASCADES as usize]>,
}

impl SunProjection {
    /// Nested squares, each centred a little ahead of the viewer.
    ///
    /// A shadow's edge would crawl if texels slid over the world. So no cascade's size depends on
    /// where the viewer looks, and each moves by whole texels. Their sizes are powers of [`GROWTH`]:
    /// when the convergence changes enough to matter, each just takes over its neighbour's grid.
    pub fn cascades(viewpoint: &Viewpoint, _: &[PlacedMesh], _: &[&PlacedMesh], side: u32) -> Self {
        let to_sun = world_to_sun(viewpoint);
        let first_power = (0.8 * viewpoint.scene.rig.convergence).log(GROWTH).round().max(-1.0);
        let squares: [(Vec2, f32); CASCADES as usize] = std::array::from_fn(|cascade| {
            let width = 2.0 * GROWTH.powi(first_power as i32 + cascade as i32);
            let middle = viewpoint.position + ahead(viewpoint) * LEAD * width / 2.0;
            let corner = to_sun.transform_point3(middle).truncate() - width / 2.0;
            let texel = width / side as f32;
            ((corner / texel).round() * texel, width)
        });
        let (first_corner, first_width) = squares[0];
        let depth = 4.0 * squares[CASCADES as usize - 1].1;
        let nearest = to_sun.transform_point3(viewpoint.position).z - depth / 2.0;
        let texel_metres = first_width / side as f32;
        Self {
            world_to_map: Mat4::from_scale(Vec2::splat(first_width).extend(depth).recip())
                * Mat4::from_translation(-first_corner.extend(nearest))
                * Mat4::from(to_sun),
            texel_metres,
            bias_metres: texel_metres,
            cascades: Some(squares.map(|(corner, width)| {
                let offset = (first_corner - corner) / width;
                Vec4::new(offset.x, offset.y, first_width / width, width / first_width)
            })),
        }
    }

    /// One for each map.
    pub fn views(&self) -> Vec<EyeView> {
        let only = [Vec4::new(0.0, 0.0, 1.0, 1.0)];
        let view = |cascade: &Vec4| {
            let to_clip = Mat4::from_translation((2.0 * cascade.truncate() - 1.0).with_z(0.0))
                * Mat4::from_scale(Vec2::splat(2.0 * cascade.z).extend(1.0));
            EyeView::new(self.world_to_map, to_clip)
        };
        self.cascades.as_ref().map_or(&only[..], |all| all).iter().map(view).collect()
    }
}

/// A rotation, after which sunlight travels along +Z.
pub fn world_to_sun(viewpoint: &Viewpoint) -> Affine3A {
    let from_sun = -viewpoint.scene.lighting.to_sun.normalize_or(Vec3::Y);
    let across = Vec3::Y.cross(from_sun).normalize_or(Vec3::X);
    Affine3A::from_mat3(Mat3::from_cols(across, from_sun.cross(across), from_sun).transpose())
}

/// Where the action is. Shadows do not follow a head as it turns.
pub fn ahead(viewpoint: &Viewpoint) -> Vec3 {
    let axes =
        if viewpoint.is_head_tracked { viewpoint.scene.camera.axes() } else { viewpoint.axes };
    -axes.z_axis
}

/// The share of a lamp's face that its quarter turn takes. The rest is a rim for the filter to reach into.
pub fn face_share(side: u32) -> f32 {
    1.0 - 6.0 / side as f32
}

/// Along +X, -X, +Y, -Y, +Z and -Z. A face has the next two axes across and down it.
pub fn lamp_faces(lamp: Vec3, side: u32) -> [EyeView; 6] {
    std::array::from_fn(|face| {
        let axis = |step: usize| Vec3::AXES[(face / 2 + step) % 3].extend(0.0);
        let forward = if face % 2 == 0 { axis(0) } else { -axis(0) };
        let [x, y] = [axis(1), axis(2)].map(|across| across * face_share(side));
        let rows = Mat4::from_cols(x, y, forward - Vec4::W * LAMP_NEAR, forward);
        EyeView::new(Mat4::from_translation(-lamp), rows.transpose())
    })
}
