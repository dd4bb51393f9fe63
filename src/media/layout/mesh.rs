//! A mesh projection, and where each pixel of an equirectangular picture comes from under it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use glam::{Mat3, UVec2, Vec2, Vec3, vec2};
use rayon::prelude::*;

use crate::frame::SphericalMapping;
use crate::media::image::Warp;
use crate::stereo::Projection;

/// A lens that sees a little over 180 degrees is cut to that. This is the sine of the excess.
const MOST_BEHIND: f32 = 0.2;
/// The most times that the boxes around the triangles may cover the sphere. It bounds the work.
const MAX_OVERLAP: f32 = 64.0;
/// A picture is not enlarged to more rows than this.
const MAX_ROWS: u32 = 4096;
/// How many rows a thread takes at once.
const BAND: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// Around the viewer, who looks down -Z.
    pub place: Vec3,
    /// From (0, 0) at the top left to (1, 1).
    pub on_picture: Vec2,
}

/// Triangles around the viewer, with one eye's picture laid over them.
#[derive(Debug, PartialEq)]
pub struct Mesh(Vec<Triangle>);

#[derive(Debug, PartialEq)]
struct Triangle {
    corners: [Vertex; 3],
    /// From a direction to how much of each corner it has.
    to_weights: Mat3,
    /// The least and greatest position around it on the whole sphere's picture. Across, they may
    /// lie outside 0 to 1.
    bounds: [Vec2; 2],
}

impl Mesh {
    /// It is `None` if no triangle can be seen, or if they overlap past all reason.
    pub fn new(triangles: Vec<[Vertex; 3]>) -> Option<Self> {
        let triangles: Vec<_> = triangles.into_iter().filter_map(Triangle::new).collect();
        let area = |it: &Triangle| (it.bounds[1] - it.bounds[0]).element_product();
        let overlap: f32 = triangles.iter().map(area).sum();
        (!triangles.is_empty() && overlap <= MAX_OVERLAP).then_some(Self(triangles))
    }

    /// The usual projection that has room for all of `meshes`.
    pub fn projection(meshes: &[Arc<Self>]) -> Projection {
        let mut corners = meshes.iter().flat_map(|mesh| &mesh.0).flat_map(|it| it.corners);
        match corners.any(|corner| corner.place.normalize().z > MOST_BEHIND) {
            true => Projection::Equirect360,
            false => Projection::Equirect180,
        }
    }

    /// The size of a picture in `mapping` that is as sharp as one of `source` pixels on this mesh.
    pub fn size_for(&self, source: UVec2, mapping: SphericalMapping) -> UVec2 {
        let (mut pixels, mut steradians) = (0.0, 0.0);
        for Triangle { corners, .. } in &self.0 {
            let [a, b, c] = corners.map(|it| it.on_picture * source.as_vec2());
            pixels += (b - a).perp_dot(c - a).abs() / 2.0;
            // By Van Oosterom and Strackee.
            let [a, b, c] = corners.map(|it| it.place.normalize());
            steradians += 2.0 * a.dot(b.cross(c)).abs().atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a));
        }
        let rows = (PI * (pixels / steradians).sqrt()) as u32;
        let rows = rows.clamp(1, MAX_ROWS.max(source.y)).next_multiple_of(4);
        (mapping.field_of_view() / 180.0 * rows as f32).round().as_uvec2()
    }

    /// What makes an equirectangular picture of `size`, which covers `mapping` before its pose.
    pub fn warp(&self, mapping: SphericalMapping, size: UVec2) -> Warp {
        let (origin, extent) = mapping.bounds();
        let pixel = extent / size.as_vec2();
        let angles = |x: u32, y: u32| {
            (origin + (vec2(x as f32, y as f32) + 0.5) * pixel - 0.5) * vec2(TAU, PI)
        };
        let longitudes: Vec<_> = (0..size.x).map(|x| angles(x, 0).x.sin_cos()).collect();
        let dips: Vec<_> = (0..size.y).map(|y| angles(0, y).y.sin_cos()).collect();
        let whole_turn = pixel.x.recip().round() as i32;

        let (mut warp, width) = (Warp::new(size), size.x as usize);
        warp.sources.par_chunks_mut(BAND * width).enumerate().for_each(|(band, sources)| {
            let (top, bottom) = (band * BAND, band * BAND + sources.len() / width);
            for triangle in &self.0 {
                let [start, end] = triangle.bounds.map(|it| (it - origin) / pixel);
                for y in (start.y as usize).max(top)..(end.y.ceil() as usize).min(bottom) {
                    for x in start.x.floor() as i32..end.x.ceil() as i32 {
                        let x = x.rem_euclid(whole_turn) as usize;
                        let Some(&(right, ahead)) = longitudes.get(x) else { continue };
                        let (down, level) = dips[y];
                        let direction = Vec3::new(right * level, -down, -ahead * level);
                        if let Some(position) = triangle.position(direction) {
                            sources[(y - top) * width + x] = Warp::source(position);
                        }
                    }
                }
            }
        });
        warp
    }
}

impl Triangle {
    /// It is `None` if it is seen edge on, as those that join a strip's rows are.
    fn new(corners: [Vertex; 3]) -> Option<Self> {
        let [a, b, c] = corners.map(|it| it.place);
        let is_usable = a != b && b != c && c != a;
        let is_usable = is_usable && corners.iter().all(|it| it.on_picture.is_finite());
        let to_weights = Mat3::from_cols(a, b, c).as_dmat3().try_inverse()?.as_mat3();

        // It lies within a circle on the sphere, whose box is simple even at a pole or the seam.
        let directions = [a.try_normalize()?, b.try_normalize()?, c.try_normalize()?];
        let middle = directions.iter().sum::<Vec3>().try_normalize()?;
        let chord = directions.iter().map(|it| it.distance(middle)).fold(0.0, f32::max);
        let radius = 2.0 * (chord / 2.0).min(1.0).asin();
        let (longitude, dip) = (middle.x.atan2(-middle.z), (-middle.y).clamp(-1.0, 1.0).asin());
        let reach = match radius {
            FRAC_PI_2.. => vec2(PI, PI),
            _ if dip.abs() + radius >= FRAC_PI_2 => vec2(PI, radius),
            _ => vec2((radius.sin() / dip.cos()).min(1.0).asin(), radius),
        };
        let bounds = [-reach, reach].map(|it| 0.5 + (vec2(longitude, dip) + it) / vec2(TAU, PI));
        let bounds = bounds.map(|it| it.with_y(it.y.clamp(0.0, 1.0)));
        (is_usable && to_weights.is_finite()).then_some(Self { corners, to_weights, bounds })
    }

    /// Where on the picture a direction lies, if it passes through this.
    fn position(&self, direction: Vec3) -> Option<Vec2> {
        let weights = self.to_weights * direction;
        let sum = weights.element_sum();
        // The slack leaves no crack between neighbours.
        if sum <= 0.0 || weights.min_element() < -1e-3 * sum {
            return None;
        }
        let [a, b, c] = self.corners.map(|it| it.on_picture);
        Some((weights.x * a + weights.y * b + weights.z * c) / sum)
    }
}
