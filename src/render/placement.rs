//! The scene at one moment, as a flat list of meshes in world space.

use std::cell::Cell;
use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::resources::{Shapes, VideoBinding};
use super::views::Viewpoint;
use crate::scene::{
    Canvas, Deformation, Light, Material, Mesh, Object, Occlusion, Pose, Poses, Surface,
};
use crate::stereo::{Camera, Sphere};

/// What a shot asks of all its canvases.
#[derive(Clone, Copy, Debug, Default)]
pub struct CanvasOptions {
    /// Whether the plane of a canvas with depth is left out.
    pub keeps_filmed_depth: bool,
    pub always_tone_maps: bool,
    /// What a hidden canvas paints, if anything.
    pub hidden_color: Option<Vec4>,
}

/// A canvas with its picture, and so with a size.
#[derive(Clone, Copy)]
pub struct PlacedCanvas<'a> {
    pub canvas: &'a Canvas,
    pub video: VideoBinding,
    /// From a unit square around the origin.
    pub placement: Affine3A,
    pub options: CanvasOptions,
}

impl PlacedCanvas<'_> {
    pub fn bounds(&self) -> Sphere {
        Sphere {
            center: self.placement.translation.into(),
            radius: self.placement.transform_vector3(Vec3::new(0.5, 0.5, 0.0)).length(),
        }
    }

    /// Whether what is filmed on it hides things.
    pub fn has_depth(&self) -> bool {
        self.canvas.occlusion == Occlusion::Depth && self.video.has_depth
    }

    pub fn is_hidden(&self) -> bool {
        self.canvas.surface == Surface::Hidden
    }

    /// How far in front of the canvas's plane the viewer is.
    pub fn clearance(&self, viewpoint: &Viewpoint) -> f32 {
        (viewpoint.position - self.bounds().center).dot(self.placement.z_axis.into())
    }
}

/// One part of one object.
#[derive(Clone)]
pub struct PlacedMesh<'a> {
    pub mesh: &'a Arc<Mesh>,
    pub material: &'a Arc<Material>,
    pub transform: Affine3A,
    pub color: Vec4,
    pub bounds: Sphere,
    pub deformation: Option<Arc<Deformation>>,
    /// Whether its transform turns its triangles over.
    pub is_mirrored: bool,
    /// Whether no other part can have its material, so that none need be looked for.
    pub is_unique: bool,
    pub enters: bool,
    pub casts_shadow: bool,
    /// A canvas, which the eye pass draws in its own way.
    pub is_only_a_shadow: bool,
}

impl<'a> PlacedMesh<'a> {
    /// Takes a unit cube around the origin to a box that holds the mesh.
    pub fn bounding_box(&self) -> Affine3A {
        let [low, high] = self.deformation.as_ref().map_or(self.mesh.extent, |bent| bent.extent);
        self.transform
            * Affine3A::from_translation(low.midpoint(high))
            * Affine3A::from_scale(high - low)
    }

    fn is_finite(&self) -> bool {
        self.bounds.center.is_finite() && self.bounds.radius.is_finite()
    }

    #[inline(always)]
    pub fn new(
        mesh: &'a Arc<Mesh>,
        material: &'a Arc<Material>,
        transform: Affine3A,
        color: Vec4,
    ) -> Self {
        let bounds = mesh.bounds.transformed(&transform);
        Self {
            mesh,
            material,
            transform,
            color,
            bounds,
            deformation: None,
            is_mirrored: transform.matrix3.determinant() < 0.0,
            is_unique: false,
            enters: false,
            casts_shadow: true,
            is_only_a_shadow: false,
        }
    }
}

thread_local! {
    /// The last frame's list, emptied. New memory would cost a page fault for every few parts.
    static SPARE: Cell<Vec<PlacedMesh<'static>>> = const { Cell::new(Vec::new()) };
}

/// A list whose memory is used again.
pub struct PlacedMeshes<'a> {
    parts: Vec<PlacedMesh<'a>>,
    /// Those of their models' lights that shine.
    pub lights: Vec<Light>,
}

impl<'a> std::ops::Deref for PlacedMeshes<'a> {
    type Target = [PlacedMesh<'a>];

    fn deref(&self) -> &Self::Target {
        &self.parts
    }
}

impl Drop for PlacedMeshes<'_> {
    fn drop(&mut self) {
        // Collecting nothing in place keeps the allocation and ends the borrow.
        SPARE.set(std::mem::take(&mut self.parts).into_iter().map_while(|_| None).collect());
    }
}

/// Every object's parts and every canvas's border and shadow.
pub fn place<'a>(
    viewpoint: &Viewpoint<'a>,
    canvases: &[PlacedCanvas],
    shapes: &'a Shapes,
    time: f64,
) -> PlacedMeshes<'a> {
    let (mut placed, mut poses): (Vec<PlacedMesh>, _) = (SPARE.take(), Poses::at(time));
    let mut lights = Vec::new();
    for object in &viewpoint.scene.objects {
        let pose = poses.of(object);
        let mut transform = object.transform(time, &viewpoint.axes);
        if object.billboard && (viewpoint.is_head_tracked || viewpoint.correlated == 1) {
            let facing = Camera::new(viewpoint.position, transform.translation.into());
            transform = object.transform(time, &facing.axes());
        }
        place_parts(&mut placed, object, transform, pose.as_deref());
        for light in pose.as_ref().map_or(&object.model.lights, |pose| &pose.lights) {
            lights.push(light.transformed(transform));
        }
    }
    for canvas in canvases.iter().filter(|placed| placed.canvas.border > 0.0) {
        let color = canvas.canvas.border_color.extend(1.0);
        placed.extend(
            border_bars(canvas)
                .map(|bar| PlacedMesh::new(&shapes.cube, &shapes.border, bar, color))
                .into_iter()
                .filter(PlacedMesh::is_finite),
        );
    }
    if !placed.is_empty() {
        let solid = canvases.iter().filter(|placed| !placed.is_hidden() && !placed.canvas.fit_view);
        placed.extend(
            solid
                .map(|canvas| PlacedMesh {
                    is_only_a_shadow: true,
                    ..PlacedMesh::new(&shapes.square, &shapes.border, canvas.placement, Vec4::ONE)
                })
                .filter(PlacedMesh::is_finite),
        );
    }
    PlacedMeshes { parts: placed, lights: brightest(lights, viewpoint.position) }
}

fn brightest(mut lights: Vec<Light>, viewer: Vec3) -> Vec<Light> {
    let strength = |it: &Light| it.strength_at(viewer.distance(it.transform.translation.into()));
    lights.retain(|light| light.transform.is_finite() && strength(light) > 0.0);
    lights.sort_by_cached_key(|light| std::cmp::Reverse(strength(light).to_bits()));
    lights.truncate(Light::MAX_COUNT);
    lights
}

#[inline]
fn place_parts<'a>(
    placed: &mut Vec<PlacedMesh<'a>>,
    object: &'a Object,
    transform: Affine3A,
    pose: Option<&Pose>,
) {
    for (index, part) in object.model.parts.iter().enumerate() {
        let posed = pose.map(|pose| &pose.parts[index]);
        let transform = transform * posed.map_or(part.transform, |posed| posed.transform);
        let mesh = placed.push_mut(PlacedMesh {
            enters: object.enters,
            // A billboard's shadow would turn with the camera.
            casts_shadow: object.casts_shadow && !object.billboard,
            is_unique: Arc::strong_count(&object.model) == 1
                && Arc::strong_count(&part.material) == 1,
            ..PlacedMesh::new(&part.mesh, &part.material, transform, object.color)
        });
        if let Some(deformation) = posed.and_then(|posed| posed.deformation.clone()) {
            let [min, max] = deformation.extent;
            let around = Sphere { center: min.midpoint(max), radius: min.distance(max) / 2.0 };
            (mesh.bounds, mesh.deformation) = (around.transformed(&transform), Some(deformation));
        }
        if !mesh.is_finite() {
            placed.pop();
        }
    }
}

fn border_bars(canvas: &PlacedCanvas) -> [Affine3A; 4] {
    let (size, rotation, centre) = canvas.placement.to_scale_rotation_translation();
    let (size, width) = (size.truncate(), canvas.canvas.border);
    [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(|side| {
        let length = if side.x == 0.0 {
            Vec2::new(size.x + 2.0 * width, width)
        } else {
            Vec2::new(width, size.y)
        };
        let middle = (side * (size + width) / 2.0).extend(0.0);
        Affine3A::from_scale_rotation_translation(
            length.extend(width),
            rotation,
            centre + rotation * middle,
        )
    })
}
