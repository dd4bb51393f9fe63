//! A model's textures, and where on them its vertices lie.

use std::sync::Arc;

use glam::{Affine2, Vec2};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Index, Value};
use serde::Deserialize;

use super::extensions::{self, HAS_CODECS, KTX2, TEXTURE_TRANSFORM, WEBP};
use super::{Import, Imported, codecs};
use crate::scene::{Filter, Texture, Wrap};

/// Which of a primitive's sets of texture coordinates a map uses, and how it changes them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

impl Mapping {
    fn new(set: u32, transform: Option<&TextureTransform>) -> Self {
        let Some(given) = transform else { return Self { set, transform: Affine2::IDENTITY } };
        let (scale, offset) = (Vec2::from(given.scale.0), Vec2::from(given.offset.0));
        // The angle is counter-clockwise on the image, where v points down.
        let transform = Affine2::from_scale_angle_translation(scale, -given.rotation.0, offset);
        Self { set: given.tex_coord.unwrap_or(set), transform }
    }
}

/// A texture as a material uses it.
#[derive(Clone)]
pub struct Map {
    pub texture: Arc<Texture>,
    pub mapping: Mapping,
}

#[derive(Deserialize)]
struct OtherImage {
    source: Option<Index<json::Image>>,
}

impl Import<'_> {
    pub(super) fn map(&mut self, info: Option<&Info>) -> Imported<Option<Map>> {
        let Some(info) = info else { return Ok(None) };
        let transform = info.extensions.as_ref().and_then(|all| all.texture_transform.as_ref());
        let mapping = Mapping::new(info.tex_coord, transform);
        Ok(self.texture(info.index)?.map(|texture| Map { texture, mapping }))
    }

    /// For normal and occlusion maps, whose extensions the parser leaves as they were written.
    pub(super) fn unparsed_map(
        &mut self,
        index: Index<json::Texture>,
        set: u32,
        written: Option<&serde_json::Map<String, Value>>,
    ) -> Imported<Option<Map>> {
        let mapping = Mapping::new(set, extensions::parse(written, TEXTURE_TRANSFORM)?.as_ref());
        Ok(self.texture(index)?.map(|texture| Map { texture, mapping }))
    }

    /// `None` if its image is of a kind that is not read.
    fn texture(&mut self, index: Index<json::Texture>) -> Imported<Option<Arc<Texture>>> {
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
        let source = source_of(texture)?;
        let key = (source.value(), wraps, filters);
        if let Some(known) = self.textures.get(&key) {
            return Ok(Some(known.clone()));
        }
        let decoded = self.image(source).map_err(|cause| format!("image {source}: {cause}"))?;
        let Some(decoded) = decoded else {
            self.leave_out("images other than PNG, JPEG, WebP and KTX2");
            return Ok(None);
        };
        self.texture_bytes.spend(decoded.rgba.len())?;
        let decoded =
            Arc::new(decoded.with_wrap(wraps[0], wraps[1]).with_filter(filters[0], filters[1]));
        self.textures.insert(key, decoded.clone());
        Ok(Some(decoded))
    }

    fn image(&mut self, index: Index<json::Image>) -> Imported<Option<Texture>> {
        let bytes = match self.root.get(index).map(|image| (&image.uri, image.buffer_view)) {
            Some((Some(uri), _)) => self.fetch(uri)?,
            Some((_, Some(view))) => self.view(view)?.0.to_vec(),
            // An extension that is not read supplies the image.
            _ => return Ok(None),
        };
        if bytes.starts_with(b"\xabKTX 20") {
            codecs::decode_ktx2(&bytes).map(Some)
        } else if image::guess_format(&bytes).is_ok_and(|format| format.reading_enabled()) {
            Texture::decode(&bytes, false).map(Some).map_err(|error| error.0)
        } else {
            Ok(None)
        }
    }
}

/// An extension's image comes first, for the texture's own may be only a stand-in.
fn source_of(texture: &json::Texture) -> Imported<Index<json::Image>> {
    let written = texture.extensions.as_ref().map(|all| &all.others);
    let webp = extensions::parse(written, WEBP)?;
    let ktx2 = extensions::parse(written.filter(|_| HAS_CODECS), KTX2)?;
    Ok(webp.or(ktx2).and_then(|other: OtherImage| other.source).unwrap_or(texture.source))
}

fn wrap(mode: Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
