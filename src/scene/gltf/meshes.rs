//! A model's primitives, as lists of triangles.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::attributes::Attributes;
use super::deformers::MAX_DISPLACEMENTS;
use super::materials::Mapped;
use super::normals::{smooth, turn_facets};
use super::textures::Mapping;
use super::{Import, Imported};
use crate::scene::animation::{MorphTarget, Skinning};
use crate::scene::shapes::Triangles;
use crate::scene::{Detail, Mesh, Part, Vertex};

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

    fn primitive(&mut self, primitive: &Primitive) -> Imported<Vec<Part>> {
        let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) =
            primitive.mode
        else {
            self.leave_out("points and lines");
            return Ok(Vec::new());
        };
        let triangles = self.triangles(primitive, mode)?;
        let Some((attributes, indices)) = triangles.filter(|(_, indices)| !indices.is_empty())
        else {
            return Ok(Vec::new());
        };
        let mapped = self.material(primitive.material)?;
        let mesh = Arc::new(self.geometry(&attributes, indices, &mapped)?);
        let layers = [Some(mapped.material), mapped.solid].into_iter().flatten();
        Ok(layers.map(|material| Part::new(mesh.clone(), material)).collect())
    }

    fn geometry(
        &mut self,
        from: &Attributes,
        indices: Vec<u32>,
        mapped: &Mapped,
    ) -> Imported<Mesh> {
        let mut vertices = self.vertices(from, mapped.mapping)?;
        let normals = self.attribute(from, Semantic::Normals, 1.0)?;
        let mut has_normals = normals.is_some();
        for (vertex, normal) in vertices.iter_mut().zip(normals.unwrap_or_default()) {
            let normal = Vec3::from_array(normal).try_normalize();
            has_normals &= normal.is_some();
            vertex.normal = normal.unwrap_or(Vec3::Y);
        }
        let mut detail = Detail::default();
        for (uvs, own) in detail.map_uvs.iter_mut().zip(mapped.own_mappings) {
            *uvs = own.map(|own| self.uvs(from, own)).transpose()?;
        }
        if has_normals && mapped.material.normal_texture.is_some() {
            detail.tangents = self.tangents(from)?;
        }
        let mut influences = self.influences(from)?;
        let mut targets = self.morph_targets(from.primitive, from.vertex_count)?;

        let mut mesh = Mesh::new(vertices, indices).map_err(|error| error.0)?;
        if !has_normals && !self.has_room_for_facets(mesh.indices.len(), targets.len()) {
            self.leave_out("flat shading of a large mesh with morph targets and no normals");
            smooth(&mut mesh, &mut targets);
        } else if !has_normals {
            for uvs in detail.map_uvs.iter_mut().flatten() {
                *uvs = for_each_corner(uvs, &mesh.indices);
            }
            influences = influences.map(|all| for_each_corner(&all, &mesh.indices));
            targets.iter_mut().for_each(|target| *target = for_each_corner(target, &mesh.indices));
            mesh = Triangles::from(mesh).faceted().into_mesh();
            targets.iter_mut().for_each(|target| turn_facets(target, &mesh.vertices));
        }
        let positions = mesh.vertices.iter().map(|vertex| vertex.position);
        mesh.skinning = influences.map(|influences| Skinning::new(influences, positions));
        mesh.morph_targets = targets.into_iter().map(MorphTarget::new).collect();
        if detail.has_uvs() || detail.tangents.is_some() {
            mesh.detail = Some(Box::new(detail));
        }
        Ok(mesh)
    }

    /// With all but their normals.
    fn vertices(&self, from: &Attributes, mapping: Mapping) -> Imported<Vec<Vertex>> {
        let positions = self.attribute(from, Semantic::Positions, 0.0)?.unwrap_or_default();
        let vertex = |(position, uv)| Vertex::new(Vec3::from_array(position), Vec3::Y, uv);
        let mut vertices: Vec<_> =
            positions.into_iter().zip(self.uvs(from, mapping)?).map(vertex).collect();
        let colors = self.attribute(from, Semantic::Colors(0), 1.0)?.unwrap_or_default();
        for (vertex, color) in vertices.iter_mut().zip(colors.into_iter().map(Vec4::from_array)) {
            vertex.color = if color.is_finite() { color.max(Vec4::ZERO) } else { Vec4::ONE }.into();
        }
        Ok(vertices)
    }

    fn uvs(&self, from: &Attributes, mapping: Mapping) -> Imported<Vec<Vec2>> {
        let Some(uvs) = self.attribute(from, Semantic::TexCoords(mapping.set), 0.0)? else {
            return Ok(vec![Vec2::ZERO; from.vertex_count]);
        };
        let uvs = uvs.into_iter().map(|uv| mapping.transform.transform_point2(uv.into()));
        Ok(uvs.map(|uv| if uv.is_finite() { uv } else { Vec2::ZERO }).collect())
    }

    /// `None` if any is of no use. The shader then finds its own.
    fn tangents(&self, from: &Attributes) -> Imported<Option<Vec<Vec4>>> {
        let Some(tangents) = self.attribute(from, Semantic::Tangents, 1.0)? else {
            return Ok(None);
        };
        let unit = |[x, y, z, side]: [f32; 4]| {
            Some(Vec3::new(x, y, z).try_normalize()?.extend(if side < 0.0 { -1.0 } else { 1.0 }))
        };
        Ok(tangents.into_iter().map(unit).collect())
    }

    /// Flat shading gives each triangle corners of its own, in every morph target too.
    fn has_room_for_facets(&mut self, corners: usize, targets: usize) -> bool {
        let displacements = (corners as u64).saturating_mul(targets as u64);
        let fits_a_buffer = displacements <= MAX_DISPLACEMENTS;
        targets == 0 || fits_a_buffer && self.facet_displacements.spend(displacements).is_ok()
    }
}

fn for_each_corner<T: Copy>(of_vertices: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| of_vertices[index as usize]).collect()
}
