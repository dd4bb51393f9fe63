//! A model's primitives, as lists of triangles.

use glam::{Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::{Import, Imported};
use crate::scene::shapes::Triangles;
use crate::scene::{Mesh, Model, Part, Vertex};

const MAX_VERTICES: usize = 3 * Model::MAX_TRIANGLES;

impl Import<'_> {
    /// Read once, however many nodes show it.
    pub(super) fn mesh(&mut self, index: Index<json::Mesh>) -> Imported<&[Part]> {
        if !self.meshes.contains_key(&index.value()) {
            let mut parts = Vec::new();
            for primitive in &self.get("mesh", index)?.primitives {
                parts.extend(
                    self.primitive(primitive).map_err(|cause| format!("mesh {index}: {cause}"))?,
                );
            }
            self.meshes.insert(index.value(), parts);
        }
        Ok(&self.meshes[&index.value()])
    }

    fn primitive(&mut self, primitive: &Primitive) -> Imported<Option<Part>> {
        let attribute = |name| primitive.attributes.get(&Valid(name)).copied();
        let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) =
            primitive.mode
        else {
            self.leave_out("points and lines");
            return Ok(None);
        };
        if primitive.targets.is_some() {
            self.leave_out("morph targets");
        }
        let Some(positions) = attribute(Semantic::Positions) else { return Ok(None) };
        let count = self.get("accessor", positions)?.count.0;
        let corners = primitive.indices.map(|indices| self.get("accessor", indices)).transpose()?;
        let corners = corners.map_or(count, |accessor| accessor.count.0);
        self.spend(
            count,
            if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) },
        )?;

        let corners = match primitive.indices {
            Some(indices) => self.indices(indices)?,
            None => (0..count as u32).collect(),
        };
        let indices = triangle_list(mode, corners);
        if indices.is_empty() {
            return Ok(None);
        }
        let mapped = self.material(primitive.material)?;
        let at_rest = |position: [f32; 3]| Vertex::new(position.into(), Vec3::Y, Vec2::ZERO);
        let mut vertices: Vec<Vertex> =
            self.vectors(positions, 0.0)?.into_iter().map(at_rest).collect();
        let normals = attribute(Semantic::Normals);
        let mut has_normals = normals.is_some();
        self.fill(&mut vertices, normals, |vertex, normal| {
            let normal = Vec3::from_array(normal).try_normalize();
            has_normals &= normal.is_some();
            vertex.normal = normal.unwrap_or(Vec3::Y);
        })?;
        self.fill(&mut vertices, attribute(Semantic::TexCoords(mapped.uv_set)), |vertex, uv| {
            let uv = mapped.uv_transform.transform_point2(Vec2::from_array(uv));
            vertex.uv = if uv.is_finite() { uv } else { Vec2::ZERO };
        })?;
        self.fill(&mut vertices, attribute(Semantic::Colors(0)), |vertex, color| {
            let color = Vec4::from_array(color);
            vertex.color = if color.is_finite() { color.max(Vec4::ZERO) } else { Vec4::ONE }.into();
        })?;

        let mut mesh = Mesh::new(vertices, indices).map_err(|error| error.0)?;
        if !has_normals {
            mesh = Triangles::from(mesh).faceted().into_mesh();
        }
        Ok(Some(Part::new(mesh, mapped.material)))
    }

    /// Counted before anything is read, so that a small file cannot ask for all memory.
    fn spend(&mut self, vertices: u64, triangles: u64) -> Imported<()> {
        let add = |sum: usize, more: u64| sum.saturating_add(more.try_into().unwrap_or(usize::MAX));
        (self.vertices, self.triangles) =
            (add(self.vertices, vertices), add(self.triangles, triangles));
        if self.triangles > Model::MAX_TRIANGLES || self.vertices > MAX_VERTICES {
            let limit = Model::MAX_TRIANGLES;
            return Err(format!(
                "the model is over the limit of {limit} triangles or {MAX_VERTICES} vertices"
            ));
        }
        Ok(())
    }

    fn fill<const N: usize>(
        &self,
        vertices: &mut [Vertex],
        accessor: Option<Index<json::Accessor>>,
        mut set: impl FnMut(&mut Vertex, [f32; N]),
    ) -> Imported<()> {
        let Some(accessor) = accessor else { return Ok(()) };
        let (count, needed) = (self.get("accessor", accessor)?.count.0, vertices.len());
        if count != needed as u64 {
            return Err(format!("accessor {accessor} has {count} values for {needed} vertices"));
        }
        vertices
            .iter_mut()
            .zip(self.vectors(accessor, 1.0)?)
            .for_each(|(vertex, value)| set(vertex, value));
        Ok(())
    }
}

fn triangle_list(mode: Mode, mut corners: Vec<u32>) -> Vec<u32> {
    let triangles = 0..corners.len().saturating_sub(2);
    match mode {
        Mode::TriangleStrip => {
            triangles.flat_map(|i| [i, i + 1 + i % 2, i + 2 - i % 2]).map(|i| corners[i]).collect()
        }
        Mode::TriangleFan => {
            triangles.flat_map(|i| [i + 1, i + 2, 0]).map(|i| corners[i]).collect()
        }
        _ => {
            corners.truncate(corners.len() / 3 * 3);
            corners
        }
    }
}
