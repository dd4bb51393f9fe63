//! A model's materials.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::textures::{Map, Mapping};
use super::{Import, Imported};
use crate::scene::{Alpha, Material};

/// A material, and how to get its texture coordinates.
#[derive(Clone)]
pub struct Mapped {
    pub material: Arc<Material>,
    /// For glass that is opaque in places: a second material, which draws only those.
    pub solid: Option<Arc<Material>>,
    pub mapping: Mapping,
    /// Those of the metallic-roughness, normal, emissive and occlusion maps, where they differ.
    pub own_mappings: [Option<Mapping>; 4],
}

/// A material whose first two maps may yet change.
pub struct Draft {
    pub material: Material,
    pub color: Option<Map>,
    pub finish: Option<Map>,
}

impl Import<'_> {
    pub(super) fn material(&mut self, index: Option<Index<json::Material>>) -> Imported<Mapped> {
        let key = index.map(|index| index.value());
        if !self.materials.contains_key(&key) {
            let mapped = match index {
                Some(index) => self.convert(self.get("material", index)?)?,
                None => self.convert(&json::Material::default())?,
            };
            self.materials.insert(key, mapped);
        }
        Ok(self.materials[&key].clone())
    }

    fn convert(&mut self, source: &json::Material) -> Imported<Mapped> {
        let mut draft = self.color_and_finish(source, untextured(source))?;
        let transmission = source.extensions.as_ref().and_then(|all| all.transmission.as_ref());
        let is_partly_solid = match transmission {
            Some(transmission) => self.make_transparent(&mut draft, transmission)?,
            None => false,
        };
        let Draft { mut material, color, finish } = draft;

        let emissive = self.map(source.emissive_texture.as_ref())?;
        let (mut normal, mut occlusion) = (None, None);
        if let Some(map) = &source.normal_texture {
            let written = map.extensions.as_ref().map(|all| &all.others);
            normal = self.unparsed_map(map.index, map.tex_coord, written)?;
            material.normal_scale = map.scale.clamp(-100.0, 100.0);
        }
        if let Some(map) = &source.occlusion_texture {
            let written = map.extensions.as_ref().map(|all| &all.others);
            occlusion = self.unparsed_map(map.index, map.tex_coord, written)?;
            material.occlusion_strength = map.strength.0.clamp(0.0, 1.0);
        }

        let maps = [&color, &finish, &normal, &emissive, &occlusion];
        let mapping = maps.into_iter().flatten().next().map(|map| map.mapping).unwrap_or_default();
        let own = |map: &Option<Map>| Some(map.as_ref()?.mapping).filter(|own| *own != mapping);
        let own_mappings = [&finish, &normal, &emissive, &occlusion].map(own);
        material.base_color_texture = color.map(|map| map.texture);
        material.metallic_roughness_texture = finish.map(|map| map.texture);
        material.normal_texture = normal.map(|map| map.texture);
        material.emissive_texture = emissive.map(|map| map.texture);
        material.occlusion_texture = occlusion.map(|map| map.texture);

        // What blends writes no depth and casts no shadow, so solid places are drawn apart.
        let solid = Material { alpha: Alpha::Mask(0.99), ..material.clone() };
        let solid = is_partly_solid.then(|| solid.into());
        Ok(Mapped { material: material.into(), solid, mapping, own_mappings })
    }

    /// In whichever of glTF's two ways the file gives them.
    fn color_and_finish(
        &mut self,
        source: &json::Material,
        mut material: Material,
    ) -> Imported<Draft> {
        let share = |value: f32| value.clamp(0.0, 1.0);
        let older = source.extensions.as_ref().and_then(|all| all.pbr_specular_glossiness.as_ref());
        let (color, finish) = if let Some(older) = older {
            material.base_color = Vec4::from(older.diffuse_factor.0.map(share));
            material.specular = Some(Vec3::from(older.specular_factor.0.map(share)));
            material.roughness = 1.0 - share(older.glossiness_factor.0);
            (&older.diffuse_texture, &older.specular_glossiness_texture)
        } else {
            let usual = &source.pbr_metallic_roughness;
            material.base_color = Vec4::from(usual.base_color_factor.0.map(share));
            material.metallic = share(usual.metallic_factor.0);
            material.roughness = share(usual.roughness_factor.0);
            (&usual.base_color_texture, &usual.metallic_roughness_texture)
        };
        Ok(Draft { material, color: self.map(color.as_ref())?, finish: self.map(finish.as_ref())? })
    }
}

/// All but its colour, finish and maps.
fn untextured(source: &json::Material) -> Material {
    let extensions = source.extensions.as_ref();
    let strength = extensions.and_then(|all| all.emissive_strength.as_ref());
    let strength = strength.map_or(1.0, |strength| strength.emissive_strength.0.clamp(0.0, 1e6));
    Material {
        emissive: Vec3::from(source.emissive_factor.0).clamp(Vec3::ZERO, Vec3::splat(1e6))
            * strength,
        alpha: match source.alpha_mode {
            Valid(AlphaMode::Mask) => {
                Alpha::Mask(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0))
            }
            Valid(AlphaMode::Blend) => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        double_sided: source.double_sided,
        unlit: extensions.is_some_and(|all| all.unlit.is_some()),
        ..Material::default()
    }
}
