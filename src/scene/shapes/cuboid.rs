//! Boxes.

use glam::{Vec2, Vec3};

use super::Triangles;
use crate::scene::{Mesh, Vertex};

/// Each face's rightward and upward directions, seen from outside.
const FACES: [(Vec3, Vec3); 6] = [
    (Vec3::X, Vec3::Y),
    (Vec3::NEG_X, Vec3::Y),
    (Vec3::NEG_Z, Vec3::Y),
    (Vec3::Z, Vec3::Y),
    (Vec3::X, Vec3::NEG_Z),
    (Vec3::X, Vec3::Z),
];

impl Mesh {
    /// A box.
    pub fn cuboid(size: Vec3) -> Self {
        Self::bevelled_cuboid(size, 0.0)
    }

    /// A box whose edges are rounded to a radius of `bevel`, so that they catch the light.
    pub fn bevelled_cuboid(size: Vec3, bevel: f32) -> Self {
        let bevel = bevel.min(size.min_element() / 2.0).max(0.0);
        let core = size / 2.0 - bevel;
        // A line of the grid: which side of the core it is on, and how far its normal leans.
        let lines: &[(f32, f32)] = match bevel > 0.0 {
            true => &[(-1.0, -1.0), (-1.0, 0.0), (1.0, 0.0), (1.0, 1.0)],
            false => &[(-1.0, 0.0), (1.0, 0.0)],
        };
        let cells = lines.len() as u32 - 1;
        let mut triangles = Triangles::default();
        for (right, up) in FACES {
            let out = right.cross(up);
            let face = Vec2::new(size.dot(right.abs()), size.dot(up.abs()));
            triangles.add_grid(cells, cells, |column, row| {
                let (across, down) = (lines[column as usize], lines[row as usize]);
                let normal = (out + right * across.1 - up * down.1).normalize();
                let position = core * (out + right * across.0 - up * down.0) + normal * bevel;
                let uv = Vec2::new(position.dot(right), -position.dot(up)) + face / 2.0;
                Vertex::new(position, normal, uv)
            });
        }
        triangles.into_mesh()
    }
}
