//! The scene at one moment, as a flat list of meshes in world space.

use std::sync::Arc;

use glam::{Affine3A, Mat3, UVec2, Vec2, Vec3, Vec4};

use super::canvas::PlacedCanvas;
use super::constants::{GRID_COLUMNS, GRID_ROWS};
use crate::scene::{Material, Mesh, Scene, Texture, Vertex};
use crate::stereo::Sphere;

/// What the renderer draws of its own accord.
pub(super) struct Shapes {
    /// A unit square around the origin, facing +Z.
    pub square: Arc<Mesh>,
    /// The same, cut up for displacing.
    pub grid: Arc<Mesh>,
    pub white: Arc<Texture>,
    cube: Arc<Mesh>,
    border: Arc<Material>,
}

impl Shapes {
    pub(super) fn new() -> Self {
        Self {
            square: Arc::new(grid(UVec2::ONE)),
            grid: Arc::new(grid(UVec2::new(GRID_COLUMNS, GRID_ROWS))),
            white: Arc::new(
                Texture::new(UVec2::ONE, vec![255; 4]).expect("four bytes are one pixel"),
            ),
            cube: Arc::new(Mesh::cuboid(Vec3::ONE)),
            border: Arc::new(Material { roughness: 0.45, ..Material::default() }),
        }
    }
}

fn grid(cells: UVec2) -> Mesh {
    let points =
        |count: UVec2| (0..count.y).flat_map(move |y| (0..count.x).map(move |x| UVec2::new(x, y)));
    let vertices = points(cells + 1).map(|point| {
        let uv = point.as_vec2() / cells.as_vec2();
        Vertex::new(Vec3::new(uv.x - 0.5, 0.5 - uv.y, 0.0), Vec3::Z, uv)
    });
    let indices = points(cells).flat_map(|cell| {
        let (top, bottom) =
            (cell.y * (cells.x + 1) + cell.x, (cell.y + 1) * (cells.x + 1) + cell.x);
        [top, bottom, top + 1, top + 1, bottom, bottom + 1]
    });
    Mesh::new(vertices.collect(), indices.collect())
        .expect("every index names a vertex of the grid")
}

/// One part of one object.
pub(super) struct PlacedMesh<'a> {
    pub mesh: &'a Arc<Mesh>,
    pub material: &'a Arc<Material>,
    pub transform: Affine3A,
    pub color: Vec4,
    pub bounds: Sphere,
    pub enters: bool,
    pub casts_shadow: bool,
    /// A canvas, which the eye pass draws in its own way.
    pub is_only_a_shadow: bool,
}

impl<'a> PlacedMesh<'a> {
    /// Takes a unit cube around the origin to a box that holds the mesh.
    pub(super) fn box_around(&self) -> Affine3A {
        let [low, high] = self.mesh.extent;
        self.transform
            * Affine3A::from_translation(low.midpoint(high))
            * Affine3A::from_scale(high - low)
    }

    pub(super) fn new(
        mesh: &'a Arc<Mesh>,
        material: &'a Arc<Material>,
        transform: Affine3A,
        color: Vec4,
    ) -> Self {
        let bounds = mesh.bounds.transformed(&transform);
        Self {
            mesh,
            material,
            transform,
            color,
            bounds,
            enters: false,
            casts_shadow: true,
            is_only_a_shadow: false,
        }
    }
}

/// Every object's parts and every canvas's border and shadow. `view_axes` turns the billboards.
pub(super) fn place<'a>(
    scene: &'a Scene,
    canvases: &[PlacedCanvas],
    shapes: &'a Shapes,
    time: f64,
    view_axes: &Mat3,
) -> Vec<PlacedMesh<'a>> {
    let mut placed = Vec::with_capacity(scene.objects.len());
    for object in &scene.objects {
        let transform = object.transform(time, view_axes);
        placed.extend(object.model.parts.iter().map(|part| PlacedMesh {
            enters: object.enters,
            // A billboard's shadow would turn with the camera.
            casts_shadow: object.casts_shadow && !object.billboard,
            ..PlacedMesh::new(&part.mesh, &part.material, transform * part.transform, object.color)
        }));
    }
    for canvas in canvases.iter().filter(|placed| placed.canvas.border > 0.0) {
        let color = canvas.canvas.border_color.extend(1.0);
        placed.extend(
            border_bars(canvas)
                .map(|bar| PlacedMesh::new(&shapes.cube, &shapes.border, bar, color)),
        );
    }
    if !placed.is_empty() {
        let solid = canvases.iter().filter(|placed| !placed.is_hidden() && !placed.canvas.fit_view);
        placed.extend(solid.map(|canvas| PlacedMesh {
            is_only_a_shadow: true,
            ..PlacedMesh::new(&shapes.square, &shapes.border, canvas.placement, Vec4::ONE)
        }));
    }
    placed.retain(|part| part.bounds.center.is_finite() && part.bounds.radius.is_finite());
    placed
}

fn border_bars(canvas: &PlacedCanvas) -> [Affine3A; 4] {
    let (size, rotation, centre) = canvas.placement.to_scale_rotation_translation();
    let (size, width) = (size.truncate(), canvas.canvas.border);
    [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(|side| {
        let length = if side.x == 0.0 {
            Vec2::new(size.x + 2.0 * width, width)
        } else {
            Vec2::new(width, size.y)
        };
        let middle = (side * (size + width) / 2.0).extend(0.0);
        Affine3A::from_scale_rotation_translation(
            length.extend(width),
            rotation,
            centre + rotation * middle,
        )
    })
}
