//! The joint weights and morph targets of a primitive.

use glam::Vec3;
use gltf::json::mesh::{self, Primitive, Semantic};

use super::attributes::Attributes;
use super::{Import, Imported};
use crate::scene::animation::{Displacement, Influences};

/// Sets of four joints a vertex. Later ones are not read.
const MAX_SETS: u32 = 4;
/// They then fit in the 128 MiB storage buffer that every device offers.
pub(super) const MAX_DISPLACEMENTS: u64 = 5_000_000;

impl Import<'_> {
    pub(super) fn influences(&mut self, from: &Attributes) -> Imported<Option<Vec<Influences>>> {
        let (mut sets, count) = (Vec::new(), from.vertex_count);
        for set in 0..MAX_SETS {
            let joints = self.attribute::<4>(from, Semantic::Joints(set), 0.0)?;
            match (joints, self.attribute(from, Semantic::Weights(set), 0.0)?) {
                (Some(joints), Some(weights)) => sets.push((joints, weights)),
                (None, None) => break,
                _ => return Err(format!("it has only one of JOINTS_{set} and WEIGHTS_{set}")),
            }
        }
        if sets.len() > 1 {
            self.leave_out("all but the four strongest joints of a vertex");
        }
        let mut all = Vec::new();
        let of_vertex = |vertex: usize| {
            all.clear();
            for (joints, weights) in &sets {
                let weights: [f32; 4] = weights[vertex];
                all.extend(joints[vertex].map(|joint| joint as u16).into_iter().zip(weights));
            }
            Influences::strongest(&mut all)
        };
        Ok((!sets.is_empty()).then(|| (0..count).map(of_vertex).collect()))
    }

    pub(super) fn morph_targets(
        &mut self,
        primitive: &Primitive,
        count: usize,
    ) -> Imported<Vec<Vec<Displacement>>> {
        let targets = primitive.targets.as_deref().unwrap_or_default();
        let total = (targets.len() as u64).saturating_mul(count as u64);
        if total > MAX_DISPLACEMENTS {
            return Err(format!(
                "its vertices times its morph targets are over the limit of {MAX_DISPLACEMENTS}"
            ));
        }
        self.displacements.spend(total)?;
        let read = |target: &mesh::MorphTarget| {
            let [positions, normals] = [target.positions, target.normals].map(|accessor| {
                let vectors = self.exactly(count, accessor, 0.0)?;
                let vectors = vectors.unwrap_or_else(|| vec![[0.0; 3]; count]);
                match vectors.as_flattened().iter().all(|number| number.is_finite()) {
                    true => Ok(vectors.into_iter().map(Vec3::from_array)),
                    false => Err("a morph target holds a number that is not finite".to_owned()),
                }
            });
            let both = positions?.zip(normals?);
            Ok(both.map(|(position, normal)| Displacement { position, normal }).collect())
        };
        targets.iter().map(read).collect()
    }
}
