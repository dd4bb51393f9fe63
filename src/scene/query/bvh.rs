//! A bounding volume hierarchy, so that a ray meets few of a mesh's triangles.

use glam::Vec3;

use crate::scene::Mesh;

const LEAF_TRIANGLES: usize = 8;

/// A balanced tree that needs no links: node `n` has children `2n + 1` and `2n + 2`, which each
/// take half of its triangles.
pub struct Bvh {
    boxes: Vec<[Vec3; 2]>,
    triangles: Vec<u32>,
}

/// Where a ray passes through a triangle.
pub struct Crossing {
    pub corners: [usize; 3],
    /// How much of each corner the point is made of.
    pub weights: Vec3,
    pub from_front: bool,
}

impl Bvh {
    pub fn new(mesh: &Mesh) -> Self {
        let count = mesh.indices.len() / 3;
        let middle = |triangle| positions(mesh, triangle).into_iter().sum();
        let mut items: Vec<(Vec3, u32)> = (0..count as u32).map(|t| (middle(t), t)).collect();
        let mut boxes =
            vec![[Vec3::ZERO; 2]; 2 * count.div_ceil(LEAF_TRIANGLES).next_power_of_two()];
        build(mesh, &mut boxes, 0, &mut items);
        Self { boxes, triangles: items.into_iter().map(|(_, triangle)| triangle).collect() }
    }

    /// The nearest crossing under `limit` that `counts`, in multiples of `direction`.
    pub fn cast(
        &self,
        mesh: &Mesh,
        origin: Vec3,
        direction: Vec3,
        limit: f32,
        counts: impl Fn(Crossing) -> bool,
    ) -> Option<f32> {
        let mut nearest = limit;
        let mut pending = vec![(0, &self.triangles[..])];
        while let Some((node, triangles)) = pending.pop() {
            if !meets_box(self.boxes[node], origin, direction, nearest) {
                continue;
            }
            if triangles.len() > LEAF_TRIANGLES {
                let (low, high) = triangles.split_at(triangles.len() / 2);
                let mut children = [(2 * node + 1, low), (2 * node + 2, high)];
                let [a, b] = children.map(|(child, _)| self.boxes[child][0].dot(direction));
                if a < b {
                    // The nearer child goes last, to be visited first.
                    children.reverse();
                }
                pending.extend(children);
                continue;
            }
            for &triangle in triangles {
                if let Some((distance, crossing)) = cross(mesh, triangle, origin, direction)
                    && distance < nearest
                    && counts(crossing)
                {
                    nearest = distance;
                }
            }
        }
        (nearest < limit).then_some(nearest)
    }
}

fn corners(mesh: &Mesh, triangle: u32) -> [usize; 3] {
    mesh.indices.as_chunks().0[triangle as usize].map(|index: u32| index as usize)
}

fn positions(mesh: &Mesh, triangle: u32) -> [Vec3; 3] {
    corners(mesh, triangle).map(|index| mesh.vertices[index].position)
}

fn build(mesh: &Mesh, boxes: &mut [[Vec3; 2]], node: usize, items: &mut [(Vec3, u32)]) {
    if items.len() <= LEAF_TRIANGLES {
        boxes[node] = around(items.iter().flat_map(|item| positions(mesh, item.1)));
        return;
    }
    let [min, max] = around(items.iter().map(|item| item.0));
    let (axis, half) = ((max - min).max_position(), items.len() / 2);
    items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = items.split_at_mut(half);
    build(mesh, boxes, 2 * node + 1, low);
    build(mesh, boxes, 2 * node + 2, high);
    boxes[node] = around(boxes[2 * node + 1].into_iter().chain(boxes[2 * node + 2]));
}

fn around(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[min, max], point| {
        [min.min(point), max.max(point)]
    })
}

pub fn meets_box([min, max]: [Vec3; 2], origin: Vec3, direction: Vec3, limit: f32) -> bool {
    let (mut enters, mut leaves) = (0.0_f32, limit);
    for axis in 0..3 {
        let [a, b] = [min, max].map(|side| (side[axis] - origin[axis]) / direction[axis]);
        // A ray that lies in a side gives NaN, and is within that pair of sides throughout.
        if !(a.is_nan() || b.is_nan()) {
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
    }
    enters <= leaves * 1.0001 && enters.is_finite()
}

/// The test from Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection".
fn cross(mesh: &Mesh, triangle: u32, origin: Vec3, direction: Vec3) -> Option<(f32, Crossing)> {
    let [a, b, c] = positions(mesh, triangle);
    let (p, q) = (direction.cross(c - a), (origin - a).cross(b - a));
    let determinant = p.dot(b - a);
    let (u, v) = (p.dot(origin - a) / determinant, q.dot(direction) / determinant);
    let (distance, weights) = (q.dot(c - a) / determinant, Vec3::new(1.0 - u - v, u, v));
    // The slack keeps a ray from slipping between two triangles.
    let is_inside = weights.cmpge(Vec3::splat(-1e-5)).all() && distance > 0.0;
    is_inside.then(|| {
        (
            distance,
            Crossing { corners: corners(mesh, triangle), weights, from_front: determinant > 0.0 },
        )
    })
}
