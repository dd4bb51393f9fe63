//! The copies of a mesh that one node shows.

use std::collections::HashMap;

use glam::{Affine3A, Quat, Vec4};
use gltf::json::{self, Accessor, Index};
use serde::Deserialize;

use super::extensions::{self, INSTANCING};
use super::nodes::MAX_PARTS;
use super::{Import, Imported};

#[derive(Deserialize)]
struct Instancing {
    #[serde(default)]
    attributes: HashMap<String, Index<Accessor>>,
}

impl Import<'_> {
    /// From each copy's space to the node's. An ordinary node has one.
    pub(super) fn instances(&mut self, node: &json::Node) -> Imported<Vec<Affine3A>> {
        let written = node.extensions.as_ref().map(|all| &all.others);
        let instancing: Option<Instancing> = extensions::parse(written, INSTANCING)?;
        let attributes = instancing.map(|it| it.attributes).unwrap_or_default();
        let Some(&any) = attributes.values().min() else { return Ok(vec![Affine3A::IDENTITY]) };
        if node.skin.is_some() {
            self.leave_out("instances of a skinned mesh");
            return Ok(vec![Affine3A::IDENTITY]);
        }
        if attributes.keys().any(|name| name.starts_with("_COLOR")) {
            self.leave_out("instances' colours");
        }
        let count = self.get("accessor", any)?.count.0;
        if count > MAX_PARTS as u64 {
            return Err(format!("its instances are over the limit of {MAX_PARTS} parts"));
        }
        let (count, named) = (count as usize, |name: &str| attributes.get(name).copied());
        let translations = self.exactly(count, named("TRANSLATION"), 0.0)?;
        let rotations = self.exactly(count, named("ROTATION"), 0.0)?;
        let scales = self.exactly(count, named("SCALE"), 1.0)?;
        let instance = |nth: usize| {
            let rotation = rotations.as_ref().map_or(Vec4::W, |all| Vec4::from_array(all[nth]));
            let transform = Affine3A::from_scale_rotation_translation(
                scales.as_ref().map_or([1.0; 3], |all| all[nth]).into(),
                Quat::from_vec4(rotation.normalize_or(Vec4::W)),
                translations.as_ref().map_or([0.0; 3], |all| all[nth]).into(),
            );
            match transform.is_finite() {
                true => Ok(transform),
                false => Err(format!("instance {nth} has a transform that is not finite")),
            }
        };
        (0..count).map(instance).collect()
    }
}
