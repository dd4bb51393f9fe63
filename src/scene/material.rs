//! What surfaces are made of, in glTF's metallic-roughness terms.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::Error;

/// What happens outside a texture's edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("address mode", "sampler"))]
pub enum Wrap {
    /// It tiles.
    #[default]
    Repeat,
    /// It tiles, with every other copy mirrored.
    Mirror,
    /// Its edge continues.
    Clamp,
}

/// How a texture is read between its texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("sampler", "magFilter", "minFilter"))]
pub enum Filter {
    /// Neighbours are blended, from mipmaps where it is shrunk.
    #[default]
    Linear,
    /// The nearest texel alone, as for pixel art or a palette.
    #[doc(alias = "point")]
    Nearest,
}

/// An RGBA image. Base colour, emissive and cloud textures are read as sRGB and the rest as linear.
#[derive(Clone, PartialEq, Eq)]
pub struct Texture {
    pub(crate) size: UVec2,
    pub(crate) rgba: Vec<u8>,
    pub(crate) wrap: [Wrap; 2],
    /// Where it is magnified, and where it is shrunk.
    pub(crate) filter: [Filter; 2],
}

impl Texture {
    /// The longest side that a texture can have.
    pub const MAX_SIDE: u32 = 8192;

    /// A tiling texture from four bytes a pixel, row by row from the top.
    ///
    /// # Errors
    /// If it is empty, has a side over [`Self::MAX_SIDE`], or `rgba` is of another size.
    pub fn new(size: UVec2, rgba: Vec<u8>) -> Result<Self, Error> {
        Self::check_size(size)?;
        let UVec2 { x, y } = size;
        if rgba.len() != 4 * size.element_product() as usize {
            return Err(Error(format!("{} bytes are not a {x}x{y} RGBA texture", rgba.len())));
        }
        Ok(Self { size, rgba, wrap: [Wrap::Repeat; 2], filter: [Filter::Linear; 2] })
    }

    pub(super) fn check_size(size: UVec2) -> Result<(), Error> {
        let UVec2 { x, y } = size;
        if size.min_element() == 0 || size.max_element() > Self::MAX_SIDE {
            let limit = Self::MAX_SIDE;
            return Err(Error(format!("a texture is {x}x{y}; each side must be 1 to {limit}")));
        }
        Ok(())
    }

    /// Its width and height.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Four bytes a pixel, row by row from the top.
    pub fn rgba(&self) -> &[u8] {
        &self.rgba
    }

    /// The alpha of the texel at `uv`, from 0 to 1.
    pub(super) fn alpha_at(&self, uv: Vec2) -> f32 {
        f32::from(self.texel_at(uv)[3]) / 255.0
    }

    pub(super) fn texel_at(&self, uv: Vec2) -> [u8; 4] {
        let wrapped = Vec2::from_array([0, 1].map(|axis| match self.wrap[axis] {
            Wrap::Repeat => uv[axis].rem_euclid(1.0),
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
            Wrap::Clamp => uv[axis],
        }));
        let at = (wrapped * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.rgba.as_chunks().0[(at.y * self.size.x + at.x) as usize]
    }

    /// Sets what happens past the sides, and past the top and bottom.
    #[must_use]
    pub fn with_wrap(mut self, across: Wrap, down: Wrap) -> Self {
        self.wrap = [across, down];
        self
    }

    /// Sets how it is read where it is magnified, and where it is shrunk.
    #[must_use]
    pub fn with_filter(mut self, magnified: Filter, shrunk: Filter) -> Self {
        self.filter = [magnified, shrunk];
        self
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Texture({}x{})", self.size.x, self.size.y)
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("alphaMode", "transparency", "cutout"))]
pub enum Alpha {
    /// Nothing.
    #[default]
    Opaque,
    /// There is a hole wherever it is under this value.
    Mask(f32),
    /// It is the opacity. Such a surface casts no shadow.
    Blend,
}

/// A surface. Each texture multiplies the factor of the same name.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias("PBR", "BRDF"))]
pub struct Material {
    /// The colour and alpha.
    pub base_color: Vec4,
    /// 0 for paint and 1 for metal.
    pub metallic: f32,
    /// 0 for polished and 1 for matt.
    pub roughness: f32,
    /// The colour of its reflections, as glTF's older specular-glossiness materials have it. This
    /// takes the place of `metallic`, and the metallic-roughness texture then holds that colour in
    /// sRGB, with glossiness in alpha.
    pub specular: Option<Vec3>,
    /// The light that it gives off.
    pub emissive: Vec3,
    /// The strength of the normal texture.
    pub normal_scale: f32,
    /// How much of the occlusion texture counts, from 0 to 1.
    pub occlusion_strength: f32,
    /// Colour and alpha.
    pub base_color_texture: Option<Arc<Texture>>,
    /// Roughness in green and metalness in blue.
    pub metallic_roughness_texture: Option<Arc<Texture>>,
    /// Tangent-space normals, with green pointing up the texture.
    pub normal_texture: Option<Arc<Texture>>,
    /// Light given off.
    pub emissive_texture: Option<Arc<Texture>>,
    /// In red, the share of ambient light that arrives. The sun and lamps are not dimmed.
    pub occlusion_texture: Option<Arc<Texture>>,
    /// What alpha means.
    pub alpha: Alpha,
    /// Whether the back of each triangle is drawn too.
    pub double_sided: bool,
    /// Whether it shows its base colour whatever the light.
    pub unlit: bool,
}

impl Material {
    #[inline]
    pub(crate) fn textures(&self) -> [Option<&Arc<Texture>>; 5] {
        [
            &self.base_color_texture,
            &self.metallic_roughness_texture,
            &self.normal_texture,
            &self.emissive_texture,
            &self.occlusion_texture,
        ]
        .map(Option::as_ref)
    }
}

impl Default for Material {
    fn default() -> Self {
        Self {
            base_color: Vec4::ONE,
            metallic: 0.0,
            roughness: 0.6,
            specular: None,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            base_color_texture: None,
            metallic_roughness_texture: None,
            normal_texture: None,
            emissive_texture: None,
            occlusion_texture: None,
            alpha: Alpha::Opaque,
            double_sided: false,
            unlit: false,
        }
    }
}
