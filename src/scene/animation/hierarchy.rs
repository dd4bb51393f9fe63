//! A model's nodes, and the animations that move them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, Quat, Vec3};

use super::keyframes::Keyframes;

#[derive(Clone, Copy)]
pub struct Trs {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

impl From<Trs> for Affine3A {
    fn from(Trs { translation, rotation, scale }: Trs) -> Self {
        Self::from_scale_rotation_translation(scale, rotation, translation)
    }
}

pub struct Node {
    /// Always an earlier node.
    pub parent: Option<usize>,
    /// To its parent's space, at rest.
    pub local: Affine3A,
    /// The same, in the terms that an animation replaces.
    pub trs: Trs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
}

pub struct Channel {
    pub node: usize,
    pub property: Property,
    pub keyframes: Keyframes,
}

/// One animation.
pub struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
    /// Seconds from 0 to its last key.
    pub duration: f32,
}

pub struct Hierarchy {
    pub nodes: Vec<Node>,
    pub clips: Vec<Clip>,
}

/// Every node at one moment.
pub struct PosedNodes {
    /// To model space.
    pub transforms: Vec<Affine3A>,
    /// For the nodes whose weights are animated.
    pub morph_weights: HashMap<usize, Vec<f32>>,
}

impl Hierarchy {
    /// With a clip playing in a loop, or at rest if there is no such clip.
    pub fn at(&self, clip: Option<usize>, time: f64) -> PosedNodes {
        let (mut moved, mut morph_weights) = (vec![None; self.nodes.len()], HashMap::new());
        if let Some(clip) = clip.and_then(|index| self.clips.get(index)) {
            // Wrapped in double precision, or it would judder two hours into a video.
            let time = (time.rem_euclid(clip.duration.into()) as f32).max(0.0);
            for Channel { node, property, keyframes } in &clip.channels {
                let (trs, rest) = (&mut moved[*node], self.nodes[*node].trs);
                match property {
                    Property::Translation => {
                        trs.get_or_insert(rest).translation = keyframes.vector(time)
                    }
                    Property::Rotation => {
                        trs.get_or_insert(rest).rotation = keyframes.rotation(time)
                    }
                    Property::Scale => trs.get_or_insert(rest).scale = keyframes.vector(time),
                    Property::MorphWeights => {
                        morph_weights.insert(*node, keyframes.weights(time));
                    }
                }
            }
        }
        let mut transforms: Vec<Affine3A> = Vec::with_capacity(self.nodes.len());
        for (node, moved) in self.nodes.iter().zip(moved) {
            let local = moved.map_or(node.local, Affine3A::from);
            transforms.push(node.parent.map_or(local, |parent| transforms[parent] * local));
        }
        PosedNodes { transforms, morph_weights }
    }
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub node: usize,
    /// From mesh space to the joint's own, as it stood when the mesh was bound to it.
    pub inverse_bind: Affine3A,
}

/// What ties a part or a light to the nodes that move it.
#[derive(Clone)]
pub struct Attachment {
    pub hierarchy: Arc<Hierarchy>,
    pub node: usize,
    /// From its own space to the node's.
    pub instance: Affine3A,
    /// The joints of its skin. A skinned part is placed by these alone, never by its node.
    pub skin: Option<Arc<[Joint]>>,
    /// The weights that hold unless they are animated.
    pub morph_weights: Arc<[f32]>,
    /// From the hierarchy's space to model space.
    pub root: Affine3A,
    /// The part's own transform when `root` was set, to tell what has been done to it since.
    pub rest: Affine3A,
}

impl Attachment {
    /// To a node, and no more.
    pub fn new(hierarchy: Arc<Hierarchy>, node: usize, rest: Affine3A) -> Self {
        let (instance, root) = (Affine3A::IDENTITY, Affine3A::IDENTITY);
        Self { hierarchy, node, instance, skin: None, morph_weights: Arc::default(), root, rest }
    }

    pub fn transformed(&self, by: Affine3A) -> Arc<Self> {
        Arc::new(Self { root: by * self.root, rest: by * self.rest, ..self.clone() })
    }

    /// `root`, for an owner whose own transform is now `transform`.
    pub fn root_at(&self, transform: Affine3A) -> Affine3A {
        if transform == self.rest { self.root } else { transform * self.rest.inverse() * self.root }
    }
}

impl std::fmt::Debug for Attachment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Attachment(node {})", self.node)
    }
}
