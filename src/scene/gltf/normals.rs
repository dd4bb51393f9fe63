//! Normals for a primitive that brings none.

use glam::Vec3;

use crate::scene::animation::Displacement;
use crate::scene::{Mesh, Vertex};

/// A surface has about six corners to a vertex. Far more are a way to make loading take hours.
const MAX_CORNERS_PER_VERTEX: usize = 24;

/// Gives a morph target the change of each flat triangle's normal.
pub fn turn_facets(target: &mut [Displacement], corners: &[Vertex]) {
    for (moved, corners) in target.chunks_exact_mut(3).zip(corners.chunks_exact(3)) {
        let [a, b, c] = [0, 1, 2].map(|nth| corners[nth].position + moved[nth].position);
        let turn = (b - a).cross(c - a).normalize_or(corners[0].normal) - corners[0].normal;
        moved.iter_mut().for_each(|corner| corner.normal = turn);
    }
}

/// Gives each vertex the mean normal of its triangles, and each morph target the change of that.
pub fn smooth(mesh: &mut Mesh, targets: &mut [Vec<Displacement>]) {
    let positions: Vec<Vec3> = mesh.vertices.iter().map(|vertex| vertex.position).collect();
    let at_rest = mean_normals(&positions, &mesh.indices);
    mesh.vertices.iter_mut().zip(&at_rest).for_each(|(vertex, normal)| vertex.normal = *normal);
    if mesh.indices.len() > MAX_CORNERS_PER_VERTEX * positions.len() {
        return;
    }
    for target in targets {
        let moved: Vec<_> =
            positions.iter().zip(&*target).map(|(at, by)| at + by.position).collect();
        for (index, normal) in mean_normals(&moved, &mesh.indices).into_iter().enumerate() {
            target[index].normal = normal - at_rest[index];
        }
    }
}

/// Each triangle counts by its area.
fn mean_normals(positions: &[Vec3], indices: &[u32]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for corners in indices.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|index| positions[index as usize]);
        let normal = (b - a).cross(c - a);
        corners.iter().for_each(|&index| sums[index as usize] += normal);
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
}
