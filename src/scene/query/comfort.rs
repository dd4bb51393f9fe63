//! How deep the view is, and what the frame cuts.

use std::ops::RangeInclusive;

use glam::{UVec2, Vec2};

use super::Snapshot;
use crate::stereo::{Eye, EyeView, Frustum, Ray};

const GRID: UVec2 = UVec2::new(32, 18);
/// How many rays feel along an edge of the frame for one object.
const EDGE_RAYS: u32 = 24;
/// Nearer than this share of the convergence distance counts as in front of the screen.
const IN_FRONT: f32 = 0.95;

impl Snapshot<'_> {
    /// The depths seen on a 32 by 18 grid across the view, row by row, with infinity for the sky.
    /// [`AutoConvergence`](crate::stereo::AutoConvergence) takes them as they are.
    pub fn depths(&self) -> Vec<f32> {
        let row = |row: u32| {
            let y = (row as f32 + 0.5) / GRID.y as f32;
            let slice = Frustum::marquee(
                &self.scene.camera,
                self.aspect,
                Vec2::new(0.0, y),
                Vec2::new(1.0, y),
            );
            let objects: Vec<usize> = (0..self.objects.len())
                .filter(|&index| slice.intersects(self.objects[index].sphere()))
                .collect();
            (0..GRID.x).map(move |column| {
                let screen = Vec2::new((column as f32 + 0.5) / GRID.x as f32, y);
                self.pick_among(screen, objects.iter().copied())
                    .map_or(f32::INFINITY, |hit| hit.depth)
            })
        };
        (0..GRID.y).flat_map(row).collect()
    }

    /// The nearest and farthest of [`Self::depths`]. Either may be infinite.
    pub fn depth_range(&self) -> RangeInclusive<f32> {
        let depths = self.depths().into_iter();
        depths.clone().fold(f32::INFINITY, f32::min)..=depths.fold(0.0, f32::max)
    }

    /// The objects in front of the screen that the frame cuts for either eye, so that they seem
    /// to be both before the screen and behind it. Floors are excused, and so are walls and the
    /// like that run from behind the screen to well in front of it.
    pub fn window_violations(&self) -> Vec<usize> {
        let rig = self.scene.effective_rig(self.aspect);
        let views = rig.views(&self.scene.camera, self.aspect);
        let eyes = Eye::BOTH.map(|eye| views.eye(eye));
        let screen = rig.convergence;
        let violates = |&index: &usize| {
            let (placed, [near, far]) = (&self.objects[index], self.depths_of(index));
            let size = placed.extent[1] - placed.extent[0];
            let is_floor = size.y < size.x.min(size.z) / 8.0 && size.x.min(size.z) > screen / 4.0;
            let is_scenery = is_floor || (far > screen && far - near > screen / 2.0);
            if is_scenery
                || near > screen * IN_FRONT
                || !views.frustum().intersects(placed.sphere())
            {
                return false;
            }
            let is_seen = |eye: &EyeView| {
                (eye.project(placed.sphere().center).truncate() - 0.5).abs().max_element() < 0.5
            };
            let is_in_one_eye =
                near > 0.0 && far < screen && is_seen(&eyes[0]) != is_seen(&eyes[1]);
            is_in_one_eye || eyes.iter().any(|eye| self.is_cut(index, eye, screen * IN_FRONT))
        };
        (0..self.objects.len()).filter(violates).collect()
    }

    /// Whether an edge of an eye's view meets an object at less than `depth`.
    fn is_cut(&self, index: usize, eye: &EyeView, depth: f32) -> bool {
        let [min, max] = self.objects[index].extent;
        let corners = (0..8).map(|bits| {
            let corner = glam::Vec3::select(
                glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0),
                min,
                max,
            );
            let seen = eye.project(corner);
            // A corner behind the eye could land anywhere.
            if seen.z > 0.0 { [seen.truncate(); 2] } else { [Vec2::ZERO, Vec2::ONE] }
        });
        let [from, to] = corners
            .fold([Vec2::INFINITY, Vec2::NEG_INFINITY], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [from, to] = [from, to].map(|corner| corner.clamp(Vec2::ZERO, Vec2::ONE));
        let (origin, forward) = (eye.position(), -self.scene.camera.axes().z_axis);
        let along =
            (0..EDGE_RAYS).map(|step| from.lerp(to, (step as f32 + 0.5) / EDGE_RAYS as f32));
        along
            .flat_map(|at| [at.with_x(0.0), at.with_x(1.0), at.with_y(0.0), at.with_y(1.0)])
            .filter(|edge| edge.cmpge(from - 1e-5).all() && edge.cmple(to + 1e-5).all())
            .any(|edge| {
                let direction = (eye.unproject(edge, 0.01) - origin).normalize_or(forward);
                self.object_along(index, Ray { origin, direction }, depth / direction.dot(forward))
                    .is_some()
            })
    }
}
