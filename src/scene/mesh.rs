//! Triangles, and models made of them. Whatever shares an `Arc` is uploaded once, and drawn with
//! one instanced call where the material is shared too.

use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec2, Vec3};

use super::query::Bvh;
use super::{Error, Material};
use crate::stereo::Sphere;

/// One corner of a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Vertex {
    /// Where it is.
    pub position: Vec3,
    /// Which way the surface faces.
    pub normal: Vec3,
    /// Its place on the textures, from their top left.
    pub uv: Vec2,
    /// What the base colour and alpha are multiplied by.
    pub color: [f32; 4],
}

impl Vertex {
    /// A white vertex.
    pub fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self { position, normal, uv, color: [1.0; 4] }
    }
}

/// Triangles, counter-clockwise from the front.
pub struct Mesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u32>,
    pub(crate) bounds: Sphere,
    /// The least and greatest corners of the box around the vertices.
    pub(crate) extent: [Vec3; 2],
    /// Built when a ray first needs it.
    pub(super) bvh: OnceLock<Bvh>,
}

impl Mesh {
    /// A mesh with three indices a triangle.
    ///
    /// # Errors
    /// If there is no whole triangle, an index has no vertex, or a position is not finite.
    pub fn new(vertices: Vec<Vertex>, indices: Vec<u32>) -> Result<Self, Error> {
        if indices.is_empty() || !indices.len().is_multiple_of(3) {
            return Err(Error(format!("{} indices are not a list of triangles", indices.len())));
        }
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices.len()) {
            return Err(Error(format!("index {index} is past the {} vertices", vertices.len())));
        }
        if !vertices.iter().all(|vertex| vertex.position.is_finite()) {
            return Err(Error("a vertex's position is not a finite number".into()));
        }
        Ok(Self::measured(vertices, indices))
    }

    /// Its corners.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Three indices into [`Self::vertices`] for each triangle.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// For indices that are known to be right.
    pub(super) fn measured(vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let positions = || vertices.iter().map(|vertex| vertex.position);
        let min = positions().fold(Vec3::INFINITY, Vec3::min);
        let max = positions().fold(Vec3::NEG_INFINITY, Vec3::max);
        let center = min.midpoint(max);
        let radius = positions().map(|position| position.distance(center)).fold(0.0, f32::max);
        Self {
            vertices,
            indices,
            bounds: Sphere { center, radius },
            extent: [min, max],
            bvh: OnceLock::new(),
        }
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Mesh({} triangles)", self.indices.len() / 3)
    }
}

/// A mesh with its material, placed in a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Its triangles.
    pub mesh: Arc<Mesh>,
    /// Its surface.
    pub material: Arc<Material>,
    /// Mesh space to model space. It may mirror.
    pub transform: Affine3A,
}

impl Part {
    /// A part at the model's origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Self {
        Self { mesh: mesh.into(), material: material.into(), transform: Affine3A::IDENTITY }
    }
}

/// The parts that make up one thing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// The parts.
    pub parts: Vec<Part>,
}

impl Model {
    /// A model of one part.
    pub fn new(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Self {
        Self { parts: vec![Part::new(mesh, material)] }
    }

    /// The least and greatest corners of a box around the model after `transform`.
    pub(super) fn extent(&self, transform: &Affine3A) -> [Vec3; 2] {
        let boxes = self.parts.iter().map(|part| {
            let (transform, [min, max]) = (*transform * part.transform, part.mesh.extent);
            let center = transform.transform_point3(min.midpoint(max));
            let reach = transform.matrix3.abs() * (max - min) / 2.0;
            [center - reach, center + reach]
        });
        boxes
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([transform.translation.into(); 2])
    }
}
