//! A primitive's vertices and indices, whether accessors hold them or Draco does.

use std::collections::HashMap;

use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Index, buffer::View};
use serde::Deserialize;

use super::accessors::normalize;
use super::codecs::Draco;
use super::extensions::{self, DRACO, HAS_CODECS};
use super::{Import, Imported};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compressed {
    buffer_view: Index<View>,
    /// The number that Draco knows each by.
    attributes: HashMap<String, u32>,
}

/// Where a primitive's attributes are to be read from.
pub struct Attributes<'a> {
    pub primitive: &'a Primitive,
    pub vertex_count: usize,
    draco: Option<(Draco, HashMap<String, u32>)>,
}

impl Import<'_> {
    /// Also returns three indices for each triangle. `None` if it has no positions.
    pub(super) fn triangles<'p>(
        &mut self,
        primitive: &'p Primitive,
        mode: Mode,
    ) -> Imported<Option<(Attributes<'p>, Vec<u32>)>> {
        let Some(&positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else {
            return Ok(None);
        };
        let written = primitive.extensions.as_ref().filter(|_| HAS_CODECS).map(|all| &all.others);
        if let Some(Compressed { buffer_view, attributes }) = extensions::parse(written, DRACO)? {
            // Encoders split and drop vertices, and not all of them tell the accessors.
            let decoded = Draco::decode(self.view(buffer_view)?.0)?;
            let (vertex_count, indices) = (decoded.vertex_count(), decoded.indices());
            self.vertices.spend(vertex_count)?;
            self.triangles.spend(indices.len() / 3)?;
            let draco = Some((decoded, attributes));
            return Ok(Some((Attributes { primitive, vertex_count, draco }, indices)));
        }
        let count = self.get("accessor", positions)?.count.0;
        let corners = primitive.indices.map(|indices| self.get("accessor", indices)).transpose()?;
        let corners = corners.map_or(count, |accessor| accessor.count.0);
        let triangles =
            if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) };
        self.triangles.spend(triangles)?;
        self.vertices.spend(count)?;
        let corners = match primitive.indices {
            Some(indices) => self.indices(indices)?,
            None => (0..count as u32).collect(),
        };
        let attributes = Attributes { primitive, vertex_count: count as usize, draco: None };
        Ok(Some((attributes, triangle_list(mode, corners))))
    }

    /// A vector for each vertex, whose missing components come from `fill`.
    pub(super) fn attribute<const N: usize>(
        &self,
        from: &Attributes,
        name: Semantic,
        fill: f32,
    ) -> Imported<Option<Vec<[f32; N]>>> {
        let text = name.to_string();
        let Some(&index) = from.primitive.attributes.get(&Valid(name)) else { return Ok(None) };
        let Some((draco, ids)) = from.draco.as_ref().filter(|(_, ids)| ids.contains_key(&text))
        else {
            return self.exactly(from.vertex_count, Some(index), fill);
        };
        let stored = draco.attribute(ids[&text]);
        let (width, mut numbers) = stored.ok_or_else(|| format!("its Draco data has no {text}"))?;
        let accessor = self.get("accessor", index)?;
        if let (true, Valid(kind)) = (accessor.normalized, &accessor.component_type) {
            numbers.iter_mut().for_each(|number| *number = normalize(*number, kind.0));
        }
        let vector = |numbers: &[f32]| std::array::from_fn(|at| *numbers.get(at).unwrap_or(&fill));
        Ok(Some(numbers.chunks_exact(width).map(vector).collect()))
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
