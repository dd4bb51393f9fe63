//! A model's materials and textures.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::{AlphaMode, NormalTexture};
use gltf::json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Index};

use super::{Import, Imported};
use crate::scene::{Alpha, Filter, Material, Texture, Wrap};

const MAX_TEXTURE_BYTES: usize = 2047 << 20;

/// Which of a primitive's sets of texture coordinates a map uses, and how it changes them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

/// A material, and how to get its texture coordinates.
#[derive(Clone)]
pub struct Mapped {
    pub material: Arc<Material>,
    pub mapping: Mapping,
    /// The normal map's, if it differs.
    pub normal_mapping: Option<Mapping>,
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
        let (pbr, normal) = (&source.pbr_metallic_roughness, source.normal_texture.as_ref());
        let infos =
            [&pbr.base_color_texture, &source.emissive_texture, &pbr.metallic_roughness_texture];
        let mut mappings = infos.into_iter().flatten().map(Mapping::of_color);
        let normal_mapping = normal.map(Mapping::of_normals).transpose()?;
        let mapping = mappings.next().or(normal_mapping).unwrap_or_default();
        if mappings.any(|other| other != mapping) {
            self.leave_out("an emissive or metallic-roughness map's own texture coordinates");
        }
        if source.occlusion_texture.is_some() {
            self.leave_out("occlusion maps");
        }
        let [base_color_texture, emissive_texture, metallic_roughness_texture] =
            infos.map(|info| self.texture(info.as_ref().map(|info| info.index)));

        let extensions = source.extensions.as_ref();
        let strength = extensions.and_then(|extensions| extensions.emissive_strength.as_ref());
        let strength =
            strength.map_or(1.0, |strength| strength.emissive_strength.0.clamp(0.0, 1e6));
        let material = Material {
            base_color: Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE),
            metallic: pbr.metallic_factor.0.clamp(0.0, 1.0),
            roughness: pbr.roughness_factor.0.clamp(0.0, 1.0),
            emissive: Vec3::from(source.emissive_factor.0).clamp(Vec3::ZERO, Vec3::splat(1e6))
                * strength,
            normal_scale: normal.map_or(1.0, |normal| normal.scale.clamp(-100.0, 100.0)),
            base_color_texture: base_color_texture?,
            metallic_roughness_texture: metallic_roughness_texture?,
            normal_texture: self.texture(normal.map(|normal| normal.index))?,
            emissive_texture: emissive_texture?,
            alpha: match source.alpha_mode {
                Valid(AlphaMode::Mask) => {
                    Alpha::Mask(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0))
                }
                Valid(AlphaMode::Blend) => Alpha::Blend,
                _ => Alpha::Opaque,
            },
            double_sided: source.double_sided,
            unlit: extensions.is_some_and(|extensions| extensions.unlit.is_some()),
            ..Material::default()
        };
        let normal_mapping = normal_mapping.filter(|own| *own != mapping);
        Ok(Mapped { material: material.into(), mapping, normal_mapping })
    }

    fn texture(&mut self, index: Option<Index<json::Texture>>) -> Imported<Option<Arc<Texture>>> {
        let Some(index) = index else { return Ok(None) };
        let texture = self.get("texture", index)?;
        let sampler = texture.sampler.map(|sampler| self.get("sampler", sampler)).transpose()?;
        let wraps =
            sampler.map_or([Wrap::Repeat; 2], |sampler| [sampler.wrap_s, sampler.wrap_t].map(wrap));
        // Whichever way a sampler asks for mipmaps to be read, they are read smoothly.
        let is_nearest = sampler.map_or([false; 2], |sampler| {
            [
                sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
                sampler.min_filter == Some(Valid(MinFilter::Nearest)),
            ]
        });
        let filters = is_nearest.map(|is| if is { Filter::Nearest } else { Filter::Linear });
        let key = (texture.source.value(), wraps, filters);
        if let Some(known) = self.textures.get(&key) {
            return Ok(Some(known.clone()));
        }
        let bytes = match self.root.get(texture.source).map(|image| (&image.uri, image.buffer_view))
        {
            Some((Some(uri), _)) => self.fetch(uri)?,
            Some((_, Some(view))) => self.view(view)?.0.to_vec(),
            // An extension supplies the image.
            _ => Vec::new(),
        };
        if !image::guess_format(&bytes).is_ok_and(|format| format.reading_enabled()) {
            self.leave_out("images other than PNG and JPEG");
            return Ok(None);
        }
        let decoded =
            Texture::decode(&bytes, false).map_err(|cause| format!("image {}: {cause}", key.0))?;
        self.texture_bytes += decoded.rgba.len();
        if self.texture_bytes > MAX_TEXTURE_BYTES {
            return Err("the model is over the limit of 2 GiB of decoded textures".into());
        }
        let decoded =
            Arc::new(decoded.with_wrap(wraps[0], wraps[1]).with_filter(filters[0], filters[1]));
        self.textures.insert(key, decoded.clone());
        Ok(Some(decoded))
    }
}

impl Mapping {
    fn new(set: u32, transform: Option<&TextureTransform>) -> Self {
        let Some(given) = transform else { return Self { set, transform: Affine2::IDENTITY } };
        let (scale, offset) = (Vec2::from(given.scale.0), Vec2::from(given.offset.0));
        // The angle is counter-clockwise on the image, where v points down.
        let transform = Affine2::from_scale_angle_translation(scale, -given.rotation.0, offset);
        Self { set: given.tex_coord.unwrap_or(set), transform }
    }

    fn of_color(info: &Info) -> Self {
        let extensions = info.extensions.as_ref();
        Self::new(info.tex_coord, extensions.and_then(|all| all.texture_transform.as_ref()))
    }

    /// The parser leaves a normal map's extensions as they were written.
    fn of_normals(map: &NormalTexture) -> Imported<Self> {
        let written =
            map.extensions.as_ref().and_then(|all| all.others.get("KHR_texture_transform"));
        let transform = written.cloned().map(json::deserialize::from_value).transpose();
        let transform = transform.map_err(|cause| format!("a normal map's transform: {cause}"))?;
        Ok(Self::new(map.tex_coord, transform.as_ref()))
    }
}

fn wrap(mode: Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
