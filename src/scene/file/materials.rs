//! The keys that describe a surface, in `[material.name]` or directly on a shape.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{Vec2, Vec4};

use super::loader::Loader;
use super::table::{Table, hint};
use super::values::{self, AMOUNT, FRACTION, flag, number};
use crate::scene::{Alpha, Error, Material};

const MAX_MATERIALS: usize = 4096;

/// A material, and what goes with it into the object and the mesh instead.
#[derive(Clone)]
pub struct Appearance {
    pub material: Arc<Material>,
    /// Kept out of the material, so that shapes that differ only in colour are drawn together.
    pub color: Vec4,
    /// The size in metres of one copy of the textures, or `None` to stretch them over the shape.
    pub tile: Option<Vec2>,
}

/// A file's materials.
#[derive(Default)]
pub struct Materials<'a> {
    named: BTreeMap<&'a str, Appearance>,
    /// Every different material so far, by its factors' bits and its textures' addresses.
    shared: HashMap<(Vec<u32>, [usize; 5]), Arc<Material>>,
}

impl<'a> Materials<'a> {
    pub fn read_named(root: &Table<'a>, loader: &mut Loader) -> Result<Self, Error> {
        let mut materials = Self::default();
        root.named("material", MAX_MATERIALS, |name, table| {
            let appearance = materials.read(table, loader)?;
            materials.named.insert(name, appearance);
            Ok(())
        })?;
        Ok(materials)
    }

    /// The material that a table names, if any, with the table's own keys laid over it.
    pub fn read(&mut self, table: &Table, loader: &mut Loader) -> Result<Appearance, Error> {
        let base = table.get("material", |value| {
            let name = values::text(value)?;
            self.named.get(name).cloned().ok_or_else(|| {
                let names: Vec<&str> = self.named.keys().copied().collect();
                format!("there is no [material.{name}]{}", hint(name, &names))
            })
        })?;
        let (mut material, mut color, mut tile) = match base {
            Some(base) => (Material::clone(&base.material), base.color, base.tile),
            None => (Material::default(), Vec4::ONE, None),
        };
        table.set("color", &mut color, values::color_and_alpha)?;
        table.set("metallic", &mut material.metallic, number(FRACTION))?;
        table.set("roughness", &mut material.roughness, number(FRACTION))?;
        table.set("emissive", &mut material.emissive, values::color)?;
        material.emissive *= table.get("emissive_strength", number(AMOUNT))?.unwrap_or(1.0);
        table.set("normal_scale", &mut material.normal_scale, number(-100.0..=100.0))?;
        table.set("double_sided", &mut material.double_sided, flag)?;
        table.set("unlit", &mut material.unlit, flag)?;

        for (key, slot) in [
            ("emissive_texture", &mut material.emissive_texture),
            ("normal_texture", &mut material.normal_texture),
            ("metallic_roughness_texture", &mut material.metallic_roughness_texture),
            ("texture", &mut material.base_color_texture),
        ] {
            if let Some((texture, size)) = table.get(key, |value| loader.texture(value))? {
                (*slot, tile) = (Some(texture), size.map(Vec2::splat));
            }
        }
        tile = table.get("texture_size", values::lengths)?.map(Vec2::from_array).or(tile);

        if color.w < 1.0 && material.alpha == Alpha::Opaque {
            material.alpha = Alpha::Blend;
        }
        let modes = [Alpha::Opaque, Alpha::Mask(0.5), Alpha::Blend];
        table.set(
            "alpha",
            &mut material.alpha,
            values::choice(&["opaque", "mask", "blend"], &modes),
        )?;
        if let Some(cutoff) = table.get("alpha_cutoff", number(FRACTION))? {
            material.alpha = Alpha::Mask(cutoff);
        }
        Ok(Appearance { material: self.share(material), color, tile })
    }

    fn share(&mut self, material: Material) -> Arc<Material> {
        let Material { metallic, roughness, emissive, normal_scale, .. } = material;
        let alpha = match material.alpha {
            Alpha::Opaque => -1.0,
            Alpha::Mask(cutoff) => cutoff,
            Alpha::Blend => 2.0,
        };
        let factors =
            [metallic, roughness, emissive.x, emissive.y, emissive.z, normal_scale, alpha];
        let flags = [material.double_sided, material.unlit].map(u32::from);
        let factors = factors.map(f32::to_bits).into_iter().chain(flags).collect();
        let textures =
            material.textures().map(|slot| slot.map_or(0, |texture| Arc::as_ptr(texture).addr()));
        self.shared.entry((factors, textures)).or_insert_with(|| material.into()).clone()
    }
}
