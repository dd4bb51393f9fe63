//! A model's tree of nodes, as a flat list of parts and lights.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};
use gltf::json::{self, Index};

use super::{Import, Imported};
use crate::scene::animation::{Attachment, Hierarchy, Joint, Node, Trs};
use crate::scene::quota::Quota;
use crate::scene::{Light, Model, Part};

pub const MAX_PARTS: usize = 200_000;

/// The nodes that have been reached, parents first.
#[derive(Default)]
struct Walk {
    nodes: Vec<Node>,
    /// For each, its number in the file and its transform to model space.
    sources: Vec<(Index<json::Node>, Affine3A)>,
    /// From numbers in the file to places in `nodes`.
    places: HashMap<usize, usize>,
}

impl Import<'_> {
    pub(super) fn model(&mut self) -> Imported<Model> {
        let scene: Option<&json::Scene> = match self.root.scene {
            Some(index) => Some(self.get("scene", index)?),
            None => self.root.scenes.first(),
        };
        let mut walk = Walk::default();
        self.walk(
            &mut walk,
            scene.map_or_else(|| self.roots(), |scene| scene.nodes.clone()),
            true,
        )?;
        let shown = walk.nodes.len();
        if !self.root.skins.is_empty() {
            // Some exporters leave the skeleton out of the scene.
            self.walk(&mut walk, self.roots(), false)?;
        }
        let Walk { nodes, sources, places } = walk;
        let hierarchy = Arc::new(Hierarchy { clips: self.clips(&places)?, nodes });
        let is_animated = animated_nodes(&hierarchy);

        let (mut parts, mut lights, mut skins) = (Vec::new(), Vec::new(), HashMap::new());
        let mut part_count = Quota::new("a model", MAX_PARTS, "parts");
        let mut deformers = Quota::new(
            "a model",
            Model::MAX_POSE_SIZE,
            "joints and morph targets in all its parts",
        );
        for (place, &(index, of_node)) in sources[..shown].iter().enumerate() {
            let node = self.get("node", index)?;
            let named = |cause| format!("node {index}: {cause}");
            let attached = |rest| Attachment::new(hierarchy.clone(), place, rest);
            if let Some(light) = self.light(node)? {
                part_count.spend(1)?;
                let transform = Light::on_node(of_node);
                let attachment = is_animated[place].then(|| attached(transform).into());
                lights.push(Light { transform, attachment, ..light });
            }
            let Some(mesh) = node.mesh else { continue };
            if let Some(skin) = node.skin.filter(|skin| !skins.contains_key(skin)) {
                skins.insert(skin, self.skin(skin, &places)?);
            }
            let morph_weights = self.morph_weights(node, mesh)?;
            let instances = self.instances(node).map_err(named)?;
            let of_mesh = self.mesh(mesh)?;
            part_count.spend(instances.len() * of_mesh.len().max(1))?;
            for part in of_mesh {
                deformers.spend(instances.len() * part.mesh.deformer_count())?;
                let skin = skin_for(part, node.skin.map(|skin| &skins[&skin])).map_err(named)?;
                let can_move =
                    is_animated[place] || skin.is_some() || !part.mesh.morph_targets.is_empty();
                for &instance in &instances {
                    let transform =
                        if skin.is_some() { Affine3A::IDENTITY } else { of_node * instance };
                    let attachment = can_move.then(|| {
                        let (skin, morph_weights) = (skin.clone(), morph_weights.clone());
                        Arc::new(Attachment {
                            instance,
                            skin,
                            morph_weights,
                            ..attached(transform)
                        })
                    });
                    parts.push(Part { transform, attachment, ..part.clone() });
                }
            }
        }
        if parts.is_empty() {
            let other = self.unsupported.iter().map(|what| format!("; not supported: {what}"));
            return Err(format!("it has no triangles to show{}", other.collect::<String>()));
        }
        if lights.len() > Light::MAX_COUNT {
            self.leave_out(&format!("all but the {} brightest lights", Light::MAX_COUNT));
        }
        Ok(Model { parts, lights })
    }

    /// Without recursion, for the tree may be of any depth.
    fn walk(&self, walk: &mut Walk, roots: Vec<Index<json::Node>>, is_shown: bool) -> Imported<()> {
        let mut pending: Vec<_> = roots.into_iter().rev().map(|node| (node, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            let (node, place) = (self.get("node", index)?, walk.nodes.len());
            match walk.places.contains_key(&index.value()) {
                true if is_shown => {
                    return Err(format!("node {index} is its own ancestor, or has two parents"));
                }
                true => continue,
                false => walk.places.insert(index.value(), place),
            };
            let (local, trs) = local_transform(node);
            let transform = parent.map_or(local, |parent: usize| walk.sources[parent].1 * local);
            if !transform.is_finite() {
                return Err(format!("node {index} has a transform that is not finite"));
            }
            walk.nodes.push(Node { parent, local, trs });
            walk.sources.push((index, transform));
            pending.extend(node.children.iter().flatten().rev().map(|&child| (child, Some(place))));
        }
        Ok(())
    }

    /// The nodes that have no parent.
    fn roots(&self) -> Vec<Index<json::Node>> {
        let nodes = &self.root.nodes;
        let children: BTreeSet<_> =
            nodes.iter().flat_map(|node| node.children.iter().flatten()).collect();
        (0..nodes.len() as u32).map(Index::new).filter(|node| !children.contains(node)).collect()
    }

    /// A node's own weights, or else its mesh's.
    fn morph_weights(
        &mut self,
        node: &json::Node,
        mesh: Index<json::Mesh>,
    ) -> Imported<Arc<[f32]>> {
        let weights = node.weights.as_ref().or(self.get("mesh", mesh)?.weights.as_ref());
        let weights = weights.map_or(&[][..], Vec::as_slice);
        self.animation_numbers.spend(weights.len() as u64)?;
        match weights.iter().all(|weight| weight.is_finite()) {
            true => Ok(weights.into()),
            false => Err(format!("mesh {mesh} has a morph weight that is not finite")),
        }
    }
}

/// The skin that moves a part, which takes both a skin on the node and weights in the mesh.
fn skin_for(part: &Part, skin: Option<&Arc<[Joint]>>) -> Imported<Option<Arc<[Joint]>>> {
    let Some((skin, skinning)) = skin.zip(part.mesh.skinning.as_ref()) else { return Ok(None) };
    match skinning.joints.iter().find(|(joint, _)| *joint >= skin.len()) {
        Some((joint, _)) => {
            Err(format!("a vertex names joint {joint} of a skin of {}", skin.len()))
        }
        None => Ok(Some(skin.clone())),
    }
}

/// For each node, whether any animation moves it or one of its ancestors.
fn animated_nodes(hierarchy: &Hierarchy) -> Vec<bool> {
    let mut is_animated = vec![false; hierarchy.nodes.len()];
    for channel in hierarchy.clips.iter().flat_map(|clip| &clip.channels) {
        is_animated[channel.node] = true;
    }
    for (place, node) in hierarchy.nodes.iter().enumerate() {
        is_animated[place] |= node.parent.is_some_and(|parent| is_animated[parent]);
    }
    is_animated
}

fn local_transform(node: &json::Node) -> (Affine3A, Trs) {
    if let Some(matrix) = &node.matrix {
        let local = Affine3A::from_mat4(Mat4::from_cols_array(matrix));
        let (scale, rotation, translation) = local.to_scale_rotation_translation();
        return (local, Trs { translation, rotation, scale });
    }
    let rotation = node.rotation.map_or(Vec4::W, |rotation| Vec4::from(rotation.0));
    let trs = Trs {
        translation: node.translation.map_or(Vec3::ZERO, Vec3::from),
        rotation: Quat::from_vec4(rotation.normalize_or(Vec4::W)),
        scale: node.scale.map_or(Vec3::ONE, Vec3::from),
    };
    (trs.into(), trs)
}
