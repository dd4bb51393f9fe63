//! Models: meshes with their materials. Whatever shares an `Arc` is uploaded once, and drawn with
//! one instanced call where the material is shared too.

use std::sync::Arc;

use glam::Affine3A;

use super::animation::{Attachment, Hierarchy};
use super::{Light, Material, Mesh};

/// A mesh with its material, placed in a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias("primitive", "submesh"))]
pub struct Part {
    /// Its triangles.
    pub mesh: Arc<Mesh>,
    /// Its surface.
    pub material: Arc<Material>,
    /// Mesh space to model space, when no animation plays. It may mirror. A skin's joints move the
    /// vertices before this does.
    pub transform: Affine3A,
    pub(super) attachment: Option<Arc<Attachment>>,
}

impl Part {
    /// A part at the model's origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Self {
        let (mesh, material) = (mesh.into(), material.into());
        Self { mesh, material, transform: Affine3A::IDENTITY, attachment: None }
    }

    /// Moved within its model, animation and all, even if it has no size at rest.
    pub(super) fn transformed(&self, by: Affine3A) -> Self {
        let attachment = self.attachment.as_ref().map(|old| old.transformed(by));
        Self { transform: by * self.transform, attachment, ..self.clone() }
    }
}

/// The parts that make up one thing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(alias("gltf", "glb", "asset"))]
pub struct Model {
    /// The parts.
    pub parts: Vec<Part>,
    /// The lights that it carries.
    pub lights: Vec<Light>,
}

impl Model {
    /// A model of one part.
    pub fn new(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Self {
        Self { parts: vec![Part::new(mesh, material)], lights: Vec::new() }
    }

    /// Each animation's name, which may be empty, and its length in seconds.
    /// [`Object::animation`](super::Object::animation) counts among these.
    #[doc(alias("clips", "skin", "skeleton", "morph", "blend shape"))]
    pub fn animations(&self) -> impl Iterator<Item = (&str, f32)> {
        let clips = self.hierarchy().into_iter().flat_map(|hierarchy| &hierarchy.clips);
        clips.map(|clip| (clip.name.as_str(), clip.duration))
    }

    pub(super) fn hierarchy(&self) -> Option<&Hierarchy> {
        let of_parts = self.parts.iter().find_map(|part| part.attachment.as_ref());
        let any = of_parts.or_else(|| self.lights.iter().find_map(|it| it.attachment.as_ref()));
        Some(&any?.hierarchy)
    }

    /// How many nodes, joints and morph targets have to be worked out for each pose.
    pub(super) fn pose_size(&self) -> usize {
        let deformers = self.parts.iter().map(|part| part.mesh.deformer_count());
        self.hierarchy().map_or(0, |hierarchy| hierarchy.nodes.len()) + deformers.sum::<usize>()
    }
}
