//! Ready-made meshes. Each is centred on the origin, with +Y up, and `size` is its full extent.
//! Texture coordinates are in metres, so a texture keeps its scale from one shape to the next.

mod cuboid;
mod mountain;
mod prism;
mod round;

use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::{Mesh, Vertex};

impl Mesh {
    /// A rectangle that faces +Z.
    pub fn plane(size: Vec2) -> Self {
        let mut triangles = Triangles::default();
        triangles.add_grid(1, 1, |column, row| {
            let uv = Vec2::new(column as f32, row as f32) * size;
            let position = (uv - size / 2.0) * Vec2::new(1.0, -1.0);
            Vertex::new(position.extend(0.0), Vec3::Z, uv)
        });
        triangles.into_mesh()
    }
}

/// A mesh while it is being built.
#[derive(Clone, Default)]
pub(super) struct Triangles {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Triangles {
    /// Adds quads whose columns run right and whose rows run down, seen from the front.
    fn add_grid(&mut self, columns: u32, rows: u32, vertex: impl Fn(u32, u32) -> Vertex) {
        let first = self.vertices.len() as u32;
        for row in 0..=rows {
            self.vertices.extend((0..=columns).map(|column| vertex(column, row)));
        }
        for cell in 0..columns * rows {
            let above = first + cell + cell / columns;
            let below = above + columns + 1;
            for corners in [[above, below, below + 1], [above, below + 1, above + 1]] {
                let [a, b, c] = corners.map(|index| self.vertices[index as usize].position);
                // Half of each quad at a pole has no area.
                if a != b && b != c && c != a {
                    self.indices.extend(corners);
                }
            }
        }
    }

    /// Adds a moved and tinted copy of `mesh`. `transform` must not mirror.
    pub fn add(&mut self, mesh: &Mesh, transform: Affine3A, color: Vec4) {
        let first = self.vertices.len() as u32;
        let normals = transform.matrix3.inverse().transpose();
        self.indices.extend(mesh.indices.iter().map(|index| first + index));
        self.vertices.extend(mesh.vertices.iter().map(|vertex| Vertex {
            position: transform.transform_point3(vertex.position),
            normal: (normals * vertex.normal).normalize_or(Vec3::Y),
            uv: vertex.uv,
            color: (Vec4::from(vertex.color) * color).into(),
        }));
    }

    /// Gives each triangle corners of its own, with the normal of its plane.
    pub fn faceted(self) -> Self {
        let facet = |corners: &[u32; 3]| {
            let corners = corners.map(|index| self.vertices[index as usize]);
            let [a, b, c] = corners.map(|corner| corner.position);
            let normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
            corners.map(|corner| Vertex { normal, ..corner })
        };
        let vertices: Vec<Vertex> = self.indices.as_chunks().0.iter().flat_map(facet).collect();
        Self { indices: (0..vertices.len() as u32).collect(), vertices }
    }

    pub fn into_mesh(mut self) -> Mesh {
        if self.indices.is_empty() {
            // A shape of no size still has to be a mesh.
            self.indices = vec![0; 3];
        }
        Mesh::measured(self.vertices, self.indices)
    }
}

impl From<Mesh> for Triangles {
    fn from(mesh: Mesh) -> Self {
        Self { vertices: mesh.vertices, indices: mesh.indices }
    }
}
