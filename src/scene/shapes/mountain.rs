//! Land that rises to a peak.

use glam::{IVec2, Vec2, Vec3};

use super::Triangles;
use crate::scene::{Mesh, Vertex, noise};

impl Mesh {
    /// A ridged mountain with a level foot and no underside, on a grid of `segments` steps a
    /// side, from 3 to 256. Each `seed` gives another.
    pub fn mountain(size: Vec3, segments: u32, seed: u32) -> Self {
        let steps = segments.clamp(3, 256);
        let step = 1.0 / steps as f32;
        let place = |column: u32, row: u32| Vec2::new(column as f32, row as f32) / steps as f32;
        let places = (0..=steps).flat_map(|row| (0..=steps).map(move |column| place(column, row)));
        let summit = places.map(|at| relief(at, seed)).fold(f32::MIN_POSITIVE, f32::max);
        let point = |at: Vec2| (Vec3::new(at.x, relief(at, seed) / summit, at.y) - 0.5) * size;

        let mut triangles = Triangles::default();
        triangles.add_grid(steps, steps, |column, row| {
            let at = place(column, row);
            let slope =
                |along: Vec2| point(at + along * step / 2.0) - point(at - along * step / 2.0);
            let normal = slope(Vec2::Y).cross(slope(Vec2::X)).normalize_or(Vec3::Y);
            Vertex::new(point(at), normal, at * Vec2::new(size.x, size.z))
        });
        triangles.into_mesh()
    }
}

/// A cone over the unit square, creased wherever each octave of noise crosses zero.
fn relief(at: Vec2, seed: u32) -> f32 {
    let cone = (1.0 - 2.0 * at.distance(Vec2::splat(0.5))).max(0.0);
    let ridge = |octave: u32| {
        let noise = noise::smooth(at + 0.37, IVec2::splat(3 << octave), seed % 65536 * 4 + octave);
        (1.0 - noise.abs()).powi(2) * 0.5f32.powi(octave as i32)
    };
    cone * (0.5 + (0..4).map(ridge).sum::<f32>())
}
