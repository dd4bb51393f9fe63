//! A model at one moment.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Vec3};

use super::hierarchy::{Attachment, PosedNodes};
use crate::scene::bvh::Bvh;
use crate::scene::{Light, Mesh, Model, Object, Part, aabb};

/// How a mesh is morphed, and then skinned.
pub struct Deformation {
    /// The morph targets that have a weight, with that weight.
    pub morphs: Vec<(u32, f32)>,
    /// A matrix for each of the mesh's joints, or none if it is not skinned.
    pub joints: Vec<Affine3A>,
    /// A box around the result.
    pub extent: [Vec3; 2],
    /// Worked out when a ray first needs it.
    surface: OnceLock<(Vec<Vec3>, Bvh)>,
}

impl Deformation {
    fn new(mesh: &Mesh, morphs: Vec<(u32, f32)>, joints: Vec<Affine3A>) -> Self {
        let [low, high] = morphs.iter().fold([Vec3::ZERO; 2], |[low, high], &(target, weight)| {
            let [a, b] = mesh.morph_targets[target as usize].extent.map(|corner| corner * weight);
            [low + a.min(b), high + a.max(b)]
        });
        let morphed = |[min, max]: [Vec3; 2]| [min + low, max + high];
        // A skinned vertex is an average of where each of its joints would take it.
        let extent = match mesh.skinning.as_ref().filter(|_| !joints.is_empty()) {
            Some(skinning) => aabb::around(
                (skinning.joints.iter().zip(&joints))
                    .flat_map(|((_, extent), joint)| aabb::transformed(morphed(*extent), joint)),
            ),
            None => morphed(mesh.extent),
        };
        Self { morphs, joints, extent, surface: OnceLock::new() }
    }

    /// Where the vertex shader puts each vertex.
    pub(in crate::scene) fn positions(&self, mesh: &Mesh) -> impl Iterator<Item = Vec3> {
        let skinning = mesh.skinning.as_ref().filter(|_| !self.joints.is_empty());
        mesh.vertices.iter().enumerate().map(move |(index, vertex)| {
            let morphed = self.morphs.iter().fold(vertex.position, |sum, &(target, weight)| {
                sum + mesh.morph_targets[target as usize].displacements[index].position * weight
            });
            skinning.map(|skinning| skinning.influences[index]).map_or(morphed, |influences| {
                let moved = |joint: u16| self.joints[usize::from(joint)].transform_point3(morphed);
                let shares = influences.joints.into_iter().zip(influences.weights);
                shares.map(|(joint, weight)| moved(joint) * weight).sum()
            })
        })
    }

    /// The same, with a tree to cast rays at.
    pub(in crate::scene) fn surface(&self, mesh: &Mesh) -> &(Vec<Vec3>, Bvh) {
        self.surface.get_or_init(|| {
            let positions: Vec<Vec3> = self.positions(mesh).collect();
            let bvh = mesh.bvh().refitted(&mesh.indices, &|index| positions[index]);
            (positions, bvh)
        })
    }
}

impl std::fmt::Debug for Deformation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Deformation({} joints, {:?})", self.joints.len(), self.morphs)
    }
}

#[derive(Debug)]
pub struct PartPose {
    /// Takes the place of [`Part::transform`].
    pub transform: Affine3A,
    pub deformation: Option<Arc<Deformation>>,
}

impl PartPose {
    fn new(part: &Part, attachment: &Attachment, nodes: &PosedNodes) -> Self {
        let root = attachment.root_at(part.transform);
        let animated = nodes.morph_weights.get(&attachment.node);
        let weights = animated.map_or(&*attachment.morph_weights, Vec::as_slice).iter().copied();
        let targets = 0..part.mesh.morph_targets.len() as u32;
        let morphs: Vec<_> = targets.zip(weights).filter(|(_, weight)| *weight != 0.0).collect();

        let skin = attachment.skin.as_ref().zip(part.mesh.skinning.as_ref());
        let joints = skin.and_then(|(skin, skinning)| {
            let used = skinning.joints.iter().map(|(index, _)| skin.get(*index));
            used.map(|joint| joint.map(|joint| nodes.transforms[joint.node] * joint.inverse_bind))
                .collect::<Option<Vec<_>>>()
        });
        let mut joints = joints.unwrap_or_default();
        let transform = match joints.first() {
            None => root * nodes.transforms[attachment.node] * attachment.instance,
            // A mirrored skeleton turns its triangles over, which is told from the transform.
            Some(first) if first.matrix3.determinant() < 0.0 => {
                let mirror = Affine3A::from_scale(Vec3::NEG_ONE);
                joints.iter_mut().for_each(|joint| *joint = mirror * *joint);
                root * mirror
            }
            Some(_) => root,
        };
        let deformation = (!part.mesh.morph_targets.is_empty() || !joints.is_empty())
            .then(|| Arc::new(Deformation::new(&part.mesh, morphs, joints)));
        Self { transform, deformation }
    }
}

#[derive(Debug)]
pub struct Pose {
    /// One for each of the model's.
    pub parts: Vec<PartPose>,
    /// The model's, where they now are.
    pub lights: Vec<Light>,
}

impl Pose {
    pub(in crate::scene) fn new(model: &Model, animation: Option<usize>, time: f64) -> Self {
        // A model may have been put together from the parts of several.
        let mut hierarchies = HashMap::new();
        let mut nodes_of = |Attachment { hierarchy, .. }: &Attachment| {
            let known = hierarchies.entry(Arc::as_ptr(hierarchy));
            Rc::clone(known.or_insert_with(|| Rc::new(hierarchy.at(animation, time))))
        };
        let parts = model.parts.iter().map(|part| match &part.attachment {
            Some(attachment) => PartPose::new(part, attachment, &nodes_of(attachment)),
            None => PartPose { transform: part.transform, deformation: None },
        });
        let parts = parts.collect();
        let mut lights = model.lights.clone();
        for light in &mut lights {
            if let Some(attachment) = light.attachment.take() {
                let node = nodes_of(&attachment).transforms[attachment.node];
                light.transform = attachment.root_at(light.transform) * Light::on_node(node);
            }
        }
        Self { parts, lights }
    }

    /// The box around the model. Where parts bend, their first `vertices` are measured one by one.
    pub(in crate::scene) fn extent(&self, model: &Model, mut vertices: usize) -> [Vec3; 2] {
        aabb::around(model.parts.iter().zip(&self.parts).flat_map(|(Part { mesh, .. }, posed)| {
            let moved = |position| posed.transform.transform_point3(position);
            match &posed.deformation {
                Some(deformation) if mesh.vertices.len() <= vertices => {
                    vertices -= mesh.vertices.len();
                    aabb::around(deformation.positions(mesh).map(moved))
                }
                Some(deformation) => aabb::transformed(deformation.extent, &posed.transform),
                None => aabb::transformed(mesh.extent, &posed.transform),
            }
        }))
    }
}

/// The poses of one moment. Copies of a model that play the same animation share theirs.
pub struct Poses {
    time: f64,
    known: HashMap<(usize, Option<usize>), Arc<Pose>>,
}

impl Poses {
    pub fn at(time: f64) -> Self {
        Self { time, known: HashMap::new() }
    }

    /// `None` for a model that cannot move.
    #[inline(always)]
    pub fn of(&mut self, Object { model, animation, .. }: &Object) -> Option<Arc<Pose>> {
        model.hierarchy()?;
        let pose = self.known.entry((Arc::as_ptr(model).addr(), *animation));
        Some(pose.or_insert_with(|| Pose::new(model, *animation, self.time).into()).clone())
    }
}
