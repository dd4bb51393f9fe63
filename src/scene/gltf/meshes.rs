//! A model's primitives, as lists of triangles.

use glam::{Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::deformers::MAX_DISPLACEMENTS;
use super::materials::Mapping;
use super::normals::{smooth, turn_facets};
use super::{Import, Imported};
use crate::scene::animation::{MorphTarget, Skinning};
use crate::scene::shapes::Triangles;
use crate::scene::{Detail, Mesh, Model, Part, Vertex};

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
        let count = vertices.len();
        let uvs = self.uvs(primitive, mapped.mapping, count)?;
        vertices.iter_mut().zip(uvs).for_each(|(vertex, uv)| vertex.uv = uv);
        self.fill(&mut vertices, attribute(Semantic::Colors(0)), |vertex, color| {
            let color = Vec4::from_array(color);
            vertex.color = if color.is_finite() { color.max(Vec4::ZERO) } else { Vec4::ONE }.into();
        })?;

        let normal_map_uvs = mapped.normal_mapping.map(|own| self.uvs(primitive, own, count));
        let mut normal_map_uvs = normal_map_uvs.transpose()?;
        let mut influences = self.influences(primitive, count)?;
        let mut targets = self.morph_targets(primitive, count)?;

        let mut mesh = Mesh::new(vertices, indices).map_err(|error| error.0)?;
        if !has_normals && !self.has_room_for_facets(mesh.indices.len(), targets.len()) {
            self.leave_out("flat shading of a large mesh with morph targets and no normals");
            smooth(&mut mesh, &mut targets);
        } else if !has_normals {
            normal_map_uvs = normal_map_uvs.map(|uvs| for_each_corner(&uvs, &mesh.indices));
            influences = influences.map(|all| for_each_corner(&all, &mesh.indices));
            targets.iter_mut().for_each(|target| *target = for_each_corner(target, &mesh.indices));
            mesh = Triangles::from(mesh).faceted().into_mesh();
            targets.iter_mut().for_each(|target| turn_facets(target, &mesh.vertices));
        }
        let positions = mesh.vertices.iter().map(|vertex| vertex.position);
        mesh.skinning = influences.map(|influences| Skinning::new(influences, positions));
        mesh.morph_targets = targets.into_iter().map(MorphTarget::new).collect();
        mesh.detail = normal_map_uvs
            .map(|uvs| Detail { map_uvs: [None, Some(uvs), None, None], tangents: None }.into());
        Ok(Some(Part::new(mesh, mapped.material)))
    }

    /// Flat shading gives each triangle corners of its own, in every morph target too.
    fn has_room_for_facets(&mut self, corners: usize, targets: usize) -> bool {
        let displacements = (corners as u64).saturating_mul(targets as u64);
        let fits_a_buffer = displacements <= MAX_DISPLACEMENTS;
        targets == 0 || fits_a_buffer && self.facet_displacements.spend(displacements).is_ok()
    }

    fn uvs(&self, primitive: &Primitive, mapping: Mapping, count: usize) -> Imported<Vec<Vec2>> {
        let accessor = primitive.attributes.get(&Valid(Semantic::TexCoords(mapping.set))).copied();
        let Some(uvs) = self.attribute(accessor, count, 0.0)? else {
            return Ok(vec![Vec2::ZERO; count]);
        };
        let uvs = uvs.into_iter().map(|uv| mapping.transform.transform_point2(uv.into()));
        Ok(uvs.map(|uv| if uv.is_finite() { uv } else { Vec2::ZERO }).collect())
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
        let values = self.attribute(accessor, vertices.len(), 1.0)?.unwrap_or_default();
        vertices.iter_mut().zip(values).for_each(|(vertex, value)| set(vertex, value));
        Ok(())
    }
}

fn for_each_corner<T: Copy>(of_vertices: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| of_vertices[index as usize]).collect()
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
