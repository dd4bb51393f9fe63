//! Shapes turned about the Y axis. `segments` is how many steps go once round, from 3 to 256.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, vec2};

use super::Triangles;
use crate::scene::{Error, Mesh, Vertex, noise};

/// A bend in a profile is shaded as an edge when its cosine is under this: about 50 degrees.
const CREASE: f32 = 0.64;

/// A point of a profile, as radius and height, and the outward normal there.
type Station = (Vec2, Vec2);

impl Mesh {
    /// A sphere, or an ellipsoid if the sides of `size` differ.
    pub fn sphere(size: Vec3, segments: u32) -> Self {
        let rings = limited(segments).div_ceil(4) * 2;
        let station = |ring: u32| {
            let (sin, cos) = (PI * ring as f32 / rings as f32).sin_cos();
            let normal = vec2(if ring == rings { 0.0 } else { sin }, -cos);
            (normal * vec2(size.x, size.y) / 2.0, normal / vec2(size.x, size.y))
        };
        let profile: Vec<Station> = (0..=rings).map(station).collect();
        revolve(&[profile], segments, size.z / size.x)
    }

    /// A closed cylinder.
    pub fn cylinder(size: Vec3, segments: u32) -> Self {
        let corners = [vec2(0.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(0.0, 1.0)];
        let corners = corners.map(|corner| corner * size.truncate() / 2.0);
        revolve(&smooth_runs(&corners), segments, size.z / size.x)
    }

    /// A closed cone that points up.
    pub fn cone(size: Vec3, segments: u32) -> Self {
        let corners = [vec2(0.0, -1.0), vec2(1.0, -1.0), vec2(0.0, 1.0)];
        let corners = corners.map(|corner| corner * size.truncate() / 2.0);
        revolve(&smooth_runs(&corners), segments, size.z / size.x)
    }

    /// A ring that lies flat, whose tube is `size.y` thick.
    pub fn torus(size: Vec3, segments: u32) -> Self {
        let tube = vec2(size.y.min(size.x / 2.0), size.y) / 2.0;
        let sides = (limited(segments) / 16).clamp(1, 4) * 4 + 4;
        let station = |side: u32| {
            let out = -Vec2::from_angle(TAU * (side % sides) as f32 / sides as f32);
            (vec2(size.x / 2.0 - tube.x, 0.0) + out * tube, out / tube)
        };
        let profile: Vec<Station> = (0..=sides).map(station).collect();
        revolve(&[profile], segments, size.z / size.x)
    }

    /// A vase or a column, from points of radius and height that go up its outside. Unlike the
    /// other shapes it is not centred: the heights are kept.
    ///
    /// # Errors
    /// If the profile has no two different points, or one that is not finite.
    pub fn lathe(profile: &[Vec2], segments: u32) -> Result<Self, Error> {
        let mut profile = profile.to_vec();
        profile.dedup();
        if profile.len() < 2 || !profile.iter().all(|point| point.is_finite()) {
            return Err(Error("a profile needs at least two different, finite points".into()));
        }
        Ok(revolve(&smooth_runs(&profile), segments, 1.0))
    }

    /// A lumpy ellipsoid, for a boulder or the crown of a tree. Each `seed` gives another.
    pub fn rock(size: Vec3, segments: u32, seed: u32) -> Self {
        let lump = |direction: Vec3| direction * (1.0 + 0.3 * noise::on_sphere(direction, seed));
        let mut triangles = Triangles::from(Self::sphere(size, segments));
        let directions: Vec<Vec3> =
            triangles.vertices.iter().map(|v| (v.position / size).normalize_or(Vec3::Y)).collect();
        let lumps = || directions.iter().copied().map(lump);
        let min = lumps().fold(Vec3::INFINITY, Vec3::min);
        let max = lumps().fold(Vec3::NEG_INFINITY, Vec3::max);
        let place = |direction| (lump(direction) - min.midpoint(max)) * size / (max - min);
        for (vertex, &direction) in triangles.vertices.iter_mut().zip(&directions) {
            let (a, b) = direction.any_orthonormal_pair();
            let slope = |along: Vec3| {
                let [from, to] = [-0.15, 0.15].map(|step| (direction + along * step).normalize());
                place(to) - place(from)
            };
            vertex.position = place(direction);
            vertex.normal = slope(a).cross(slope(b)).normalize_or(direction);
        }
        triangles.into_mesh()
    }
}

fn limited(segments: u32) -> u32 {
    segments.clamp(3, 256)
}

/// Splits a profile at its sharp bends, and averages the normals at its gentle ones.
fn smooth_runs(points: &[Vec2]) -> Vec<Vec<Station>> {
    let mut runs: Vec<Vec<Station>> = Vec::new();
    for (&from, &to) in points.iter().zip(&points[1..]) {
        let normal = -(to - from).perp().normalize_or(Vec2::NEG_X);
        match runs.last_mut() {
            Some(run) if run[run.len() - 1].1.dot(normal) > CREASE => {
                let last = run.len() - 1;
                run[last].1 += normal;
                run.push((to, normal));
            }
            _ => runs.push(vec![(from, normal), (to, normal)]),
        }
    }
    runs
}

/// The seam is at the back. `squash` is the depth over the width.
fn revolve(runs: &[Vec<Station>], segments: u32, squash: f32) -> Mesh {
    let segments = limited(segments);
    let widest = runs.iter().flatten().map(|(point, _)| point.x.abs()).fold(0.0, f32::max);
    let mut triangles = Triangles::default();
    let mut travelled = 0.0;
    for run in runs.iter().rev() {
        let is_level = run.iter().all(|(point, _)| point.y == run[0].0.y);
        let mut rows = Vec::new();
        let mut previous = run[run.len() - 1].0;
        for &(point, normal) in run.iter().rev() {
            travelled += point.distance(previous);
            previous = point;
            rows.push((point, normal, travelled));
        }
        triangles.add_grid(segments, rows.len() as u32 - 1, |column, row| {
            let (point, normal, down) = rows[row as usize];
            let (sin, cos) = (TAU * (column % segments) as f32 / segments as f32).sin_cos();
            let position = Vec3::new(-sin * point.x, point.y, -cos * point.x * squash);
            let normal = Vec3::new(-sin * normal.x, normal.y, -cos * normal.x / squash);
            let uv = match is_level {
                true => vec2(position.x, position.z) + widest,
                false => vec2(TAU * widest * column as f32 / segments as f32, down),
            };
            Vertex::new(position, normal.normalize_or(Vec3::Y), uv)
        });
    }
    triangles.into_mesh()
}
