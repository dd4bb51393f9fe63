//! Transmission, shown as transparency: what is behind is neither bent nor blurred.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec4};
use gltf::json::extensions::material::Transmission;
use rayon::prelude::*;

use super::materials::Draft;
use super::textures::Map;
use super::{Import, Imported};
use crate::scene::{Alpha, Material, Texture};

/// How much of what lies behind the clearest glass shows. Were it all, the glass would not be seen.
const CLEAREST: f32 = 0.8;

impl Import<'_> {
    /// Returns whether some of it stays opaque.
    pub(super) fn make_transparent(
        &mut self,
        draft: &mut Draft,
        given: &Transmission,
    ) -> Imported<bool> {
        let Draft { material, color, finish } = draft;
        let factor = given.transmission_factor.0.clamp(0.0, 1.0);
        if factor == 0.0 || material.unlit || material.specular.is_some() {
            return Ok(false);
        }
        let transmission = self.map(given.transmission_texture.as_ref())?;
        let maps = [&*color, &*finish, &transmission].map(Option::as_ref);
        let mut is_partly_solid = false;
        if let Some(&first) = maps.iter().flatten().next() {
            if maps.iter().flatten().any(|map| map.mapping != first.mapping) {
                self.leave_out("the pattern of glass whose maps have different coordinates");
            }
            let textures = maps.map(|map| map.map(|map| texture_along(map, first)));
            let sizes = textures.iter().flatten().map(|texture| texture.size);
            let size = sizes.fold(UVec2::ONE, UVec2::max);
            self.texture_bytes.spend(4 * size.element_product())?;
            let rgba = with_opacity(size, material, factor, &textures);
            if rgba.chunks(4).all(|texel| texel[3] == 255) {
                return Ok(false);
            }
            is_partly_solid = rgba.chunks(4).any(|texel| texel[3] == 255);
            let (wrap, filter) = (first.texture.wrap, first.texture.filter);
            let texture = Arc::new(Texture { size, rgba, wrap, filter });
            *color = Some(Map { texture, mapping: first.mapping });
            material.base_color.w = 1.0;
        } else if material.metallic < 1.0 {
            material.base_color.w = opacity(material, factor, [Vec4::ONE; 3]);
        } else {
            return Ok(false);
        }
        material.alpha = Alpha::Blend;
        Ok(is_partly_solid)
    }
}

/// A map's texture if it is laid on as `first` is, and else one texel of its mean.
fn texture_along(map: &Map, first: &Map) -> Arc<Texture> {
    if map.mapping == first.mapping {
        return map.texture.clone();
    }
    let texels = map.texture.rgba.as_chunks::<4>().0;
    // Some thousands tell the mean, and any number of materials may ask for it.
    let some = || texels.iter().step_by((texels.len() / 4096) | 1);
    let sum = |channel: usize| some().map(|texel| u64::from(texel[channel])).sum::<u64>();
    let rgba = (0..4).map(|channel| (sum(channel) / some().count() as u64) as u8).collect();
    Arc::new(Texture { size: UVec2::ONE, rgba, ..*map.texture })
}

/// The base colour texture, with the opacity at each texel for its alpha.
fn with_opacity(
    size: UVec2,
    material: &Material,
    factor: f32,
    textures: &[Option<Arc<Texture>>; 3],
) -> Vec<u8> {
    let mut rgba = vec![0; 4 * size.element_product() as usize];
    rgba.par_chunks_mut(4 * size.x as usize).enumerate().for_each(|(y, row)| {
        for (x, target) in row.as_chunks_mut().0.iter_mut().enumerate() {
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / size.as_vec2();
            let texels =
                textures.each_ref().map(|it| it.as_ref().map_or([255; 4], |it| it.texel_at(uv)));
            let shares = texels.map(|texel| Vec4::from(texel.map(f32::from)) / 255.0);
            *target = texels[0];
            target[3] = (255.0 * opacity(material, factor, shares)).round() as u8;
        }
    });
    rgba
}

/// At one place, from the texels there. Metal lets nothing through, and dark or rough glass little.
fn opacity(material: &Material, factor: f32, [color, finish, transmission]: [Vec4; 3]) -> f32 {
    let alpha = material.base_color.w * color.w;
    let coverage = match material.alpha {
        Alpha::Opaque => 1.0,
        Alpha::Mask(cutoff) => f32::from(alpha >= cutoff),
        Alpha::Blend => alpha,
    };
    // The square is near enough to sRGB's curve.
    let tint = (material.base_color * color * color).truncate();
    let clearness = (tint.element_sum() / 3.0).sqrt() * (1.0 - 0.5 * material.roughness * finish.y);
    let passed = factor * transmission.x * (1.0 - material.metallic * finish.z);
    coverage * (1.0 - CLEAREST * clearness * passed)
}
