//! Triangles.

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use super::animation::{MorphTarget, Skinning};
use super::bvh::Bvh;
use super::{Error, aabb};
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

/// What some meshes know of each vertex besides. Each list is as long as that of the vertices.
#[derive(Default)]
pub struct Detail {
    /// Its place on the metallic-roughness, normal, emissive and occlusion maps, if not its `uv`.
    pub map_uvs: [Option<Vec<Vec2>>; 4],
    /// The way of the normal map's red, and in `w` the side on which its green lies.
    pub tangents: Option<Vec<Vec4>>,
}

impl Detail {
    pub fn has_uvs(&self) -> bool {
        self.map_uvs.iter().any(Option::is_some)
    }
}

/// Triangles, counter-clockwise from the front.
#[doc(alias("geometry", "primitive"))]
pub struct Mesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u32>,
    pub(crate) bounds: Sphere,
    /// The least and greatest corners of the box around the vertices.
    pub(crate) extent: [Vec3; 2],
    pub(crate) detail: Option<Box<Detail>>,
    pub(crate) skinning: Option<Skinning>,
    pub(crate) morph_targets: Vec<MorphTarget>,
    bvh: OnceLock<Bvh>,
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

    /// Each vertex's place on the normal map, if the model gives that map coordinates of its own.
    pub fn normal_map_uvs(&self) -> Option<&[Vec2]> {
        let [_, normal, ..] = &self.detail.as_ref()?.map_uvs;
        normal.as_deref()
    }

    /// How many joints and morph targets it has.
    pub(super) fn deformer_count(&self) -> usize {
        self.morph_targets.len() + self.skinning.as_ref().map_or(0, |skin| skin.joints.len())
    }

    /// Built when a ray first needs it.
    pub(super) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(&self.indices, &|index| self.vertices[index].position))
    }

    /// For indices that are known to be right.
    pub(super) fn measured(vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let positions = || vertices.iter().map(|vertex| vertex.position);
        let [min, max] = aabb::around(positions());
        let center = min.midpoint(max);
        let radius = positions().map(|position| position.distance(center)).fold(0.0, f32::max);
        Self {
            vertices,
            indices,
            bounds: Sphere { center, radius },
            extent: [min, max],
            detail: None,
            skinning: None,
            morph_targets: Vec::new(),
            bvh: OnceLock::new(),
        }
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Mesh({} triangles)", self.indices.len() / 3)
    }
}
