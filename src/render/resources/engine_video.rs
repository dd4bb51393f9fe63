//! An engine's images, and video that it already has in them.
//!
//! Each new frame is copied, on the GPU, into the same 2-layer textures that an upload fills. So a
//! decoder gets its images back a frame later, and packed eyes, mipmaps and NV12 need no more code.

use ash::vk::{
    self, Format, FormatFeatureFlags as Feature, ImageAspectFlags as Aspect,
    ImageUsageFlags as Usage,
};
use glam::{Affine2, Affine3A, UVec2, Vec2, Vec3};

use super::planes;
use super::staging::PlaneDesc;
use super::streaming_texture::ImageSource;
use super::video_binding::{self, EyeMapping, VideoBinding};
use crate::frame::{Color, SphericalMapping};
use crate::gpu::{Device, Error, ImageDesc, ImageRef, Result};
use crate::render::backend::constants as feature;

const ROLE: &str = "a video source";

/// Describes an image that an engine owns: 2D and optimally tiled.
#[derive(Clone, Copy, Debug)]
#[doc(alias("external image", "VkImage"))]
pub struct EngineImage(vk::Image, ImageDesc);

impl EngineImage {
    /// An image as it was created, with one sample a pixel. Only its top mipmap level is touched.
    pub fn new(image: vk::Image, format: vk::Format, size: UVec2, usage: Usage) -> Self {
        Self(image, ImageDesc::new(size, format, usage))
    }

    /// Says that it is multisampled. Only an eye pass's attachments may be.
    #[must_use]
    pub fn samples(self, samples: u32) -> Self {
        Self(self.0, ImageDesc { samples, ..self.1 })
    }

    pub(in crate::render) fn unchecked(self) -> ImageRef {
        ImageRef { raw: self.0, desc: self.1 }
    }

    /// The image, if it has `usage` and its format has `features`. `role` is for the error.
    pub(in crate::render) fn checked(
        self,
        device: &Device,
        role: &'static str,
        usage: Usage,
        features: Feature,
    ) -> Result<ImageRef> {
        let ImageDesc { size, format, .. } = self.1;
        device.check_image_size("the engine's image", size)?;
        if !self.1.usage.contains(usage) {
            return Err(Error::ImageUsage { missing: usage & !self.1.usage, role });
        }
        if !features.is_empty() && !device.supports(format, features) {
            return Err(Error::ImageFormat { format, role });
        }
        Ok(self.unchecked())
    }
}

/// One eye's picture in an engine's image, which needs `TRANSFER_SRC` usage.
///
/// | It holds | Formats |
/// |---|---|
/// | R'G'B' | 8-bit RGBA and BGRA, UNORM or sRGB; `A2B10G10R10_UNORM_PACK32`; `R16G16B16A16_UNORM` |
/// | Linear light | `R16G16B16A16_SFLOAT` |
/// | NV12, P010, P016 | The three `2PLANE_420` formats of 8, 10 and 16 bits |
/// | Grey, or luma to go with [`Self::chroma`] | `R8_UNORM`, `R16_UNORM` |
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EnginePicture {
    image: EngineImage,
    chroma: Option<EngineImage>,
    layer: u32,
    origin: UVec2,
    size: UVec2,
    color: Option<Color>,
}

impl EnginePicture {
    /// All of the first layer of `image`. Y'CbCr starts as limited-range BT.709.
    pub fn new(image: EngineImage) -> Self {
        let size = image.unchecked().desc.size;
        Self { image, chroma: None, layer: 0, origin: UVec2::ZERO, size, color: None }
    }

    /// Takes Cb and Cr from an `R8G8_UNORM` or `R16G16_UNORM` image of half the size, as VA-API and
    /// NVDEC export them.
    pub fn chroma(self, image: EngineImage) -> Self {
        Self { chroma: Some(image), ..self }
    }

    /// Takes another array layer.
    pub fn layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }

    /// Takes part of the image, such as one half of a side-by-side frame. Y'CbCr needs an even origin.
    pub fn region(self, origin: UVec2, size: UVec2) -> Self {
        Self { origin, size, ..self }
    }

    /// Says how its values stand for colours.
    pub fn color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }

    /// The formats of the textures that its planes are copied to.
    fn plane_formats(&self) -> Result<Vec<Format>> {
        let format = self.image.unchecked().desc.format;
        let chroma = self.chroma.map(|chroma| chroma.unchecked().desc.format);
        Ok(match (format, chroma) {
            (Format::G8_B8R8_2PLANE_420_UNORM, None)
            | (Format::R8_UNORM, Some(Format::R8G8_UNORM)) => {
                vec![Format::R8_UNORM, Format::R8G8_UNORM]
            }
            (Format::G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, None)
            | (Format::G16_B16R16_2PLANE_420_UNORM, None)
            | (Format::R16_UNORM, Some(Format::R16G16_UNORM)) => {
                vec![Format::R16_UNORM, Format::R16G16_UNORM]
            }
            (_, Some(format)) => return Err(Error::ImageFormat { format, role: "its chroma" }),
            // The shader decodes sRGB itself.
            (Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB, _) => vec![Format::R8G8B8A8_UNORM],
            (Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB, _) => vec![Format::B8G8R8A8_UNORM],
            (Format::R8_UNORM | Format::R16_UNORM | Format::A2B10G10R10_UNORM_PACK32, _)
            | (Format::R16G16B16A16_UNORM | Format::R16G16B16A16_SFLOAT, _) => vec![format],
            _ => return Err(Error::ImageFormat { format, role: ROLE }),
        })
    }

    /// Where plane 0 or 1 is copied from.
    fn source(&self, device: &Device, plane: u32, is_ycbcr: bool) -> Result<ImageSource> {
        let image = self.chroma.filter(|_| plane == 1).unwrap_or(self.image);
        let image = image.checked(device, ROLE, Usage::TRANSFER_SRC, Default::default())?;
        let halvings = u32::from(plane == 1 && self.chroma.is_none());
        let (origin, size) = (self.origin >> plane, plane_size(self.size, plane));
        let fits = origin.saturating_add(size).cmple(image.desc.size >> halvings).all();
        if !fits || image.desc.samples != 1 || (is_ycbcr && self.origin % 2 != UVec2::ZERO) {
            return Err(Error::Invalid(format!(
                "a picture of {} at {} must lie inside its image, which must have one sample, and \
                 in Y'CbCr start at an even pixel",
                self.size, self.origin
            )));
        }
        let aspect = match plane {
            _ if !is_ycbcr || self.chroma.is_some() => Aspect::COLOR,
            0 => Aspect::PLANE_0,
            _ => Aspect::PLANE_1,
        };
        let subresource = vk::ImageSubresourceLayers::default()
            .aspect_mask(aspect)
            .base_array_layer(self.layer)
            .layer_count(1);
        Ok(ImageSource { image: image.raw, subresource, origin })
    }

    fn color_or_default(&self, is_ycbcr: bool) -> Color {
        self.color.unwrap_or(Color { limited_range: is_ycbcr, ..Color::default() })
    }
}

fn plane_size(luma: UVec2, plane: u32) -> UVec2 {
    luma.map(|side| side.div_ceil(1 << plane))
}

/// Both eyes of one frame, in an engine's images.
#[derive(Clone, Copy, Debug)]
#[must_use]
#[doc(alias("hardware decoding", "interop", "external texture"))]
pub struct EngineFrame {
    left: EnginePicture,
    right: Option<EnginePicture>,
    aspect: Option<f32>,
    spherical: Option<SphericalMapping>,
}

/// What importing a frame comes to.
pub struct Import {
    pub planes: Vec<PlaneDesc>,
    /// For each plane, each eye's source.
    pub sources: Vec<Vec<ImageSource>>,
    pub binding: VideoBinding,
}

impl EngineFrame {
    /// Two pictures of one size and format.
    pub fn new(left: EnginePicture, right: EnginePicture) -> Self {
        Self { right: Some(right), ..Self::mono(left) }
    }

    /// One picture for both eyes.
    pub fn mono(picture: EnginePicture) -> Self {
        Self { left: picture, right: None, aspect: None, spherical: None }
    }

    /// Sets an eye's width to height, for pixels that are not square.
    pub fn with_aspect(self, aspect: f32) -> Self {
        Self { aspect: (aspect.is_normal() && aspect > 0.0).then_some(aspect), ..self }
    }

    /// Sets where the pictures lie around the viewer, or with `None` that they are flat.
    pub fn with_spherical(self, spherical: Option<SphericalMapping>) -> Self {
        Self { spherical, ..self }
    }

    pub(super) fn import(&self, device: &Device) -> Result<Import> {
        let (left, right) = (&self.left, self.right.as_ref().unwrap_or(&self.left));
        let formats = left.plane_formats()?;
        if (left.size, &formats) != (right.size, &right.plane_formats()?) {
            return Err(Error::Invalid("the eyes' images differ in size or format".into()));
        }
        if !formats.iter().all(|&format| planes::can_hold_video(device, format)) {
            let format = left.image.unchecked().desc.format;
            return Err(Error::ImageFormat { format, role: "filtered on this device" });
        }
        let eyes = &[left, right][..1 + usize::from(self.right.is_some())];
        let sources = (0..formats.len() as u32).map(|plane| {
            eyes.iter().map(|eye| eye.source(device, plane, formats.len() == 2)).collect()
        });
        let plane = |(index, format): (u32, &Format)| {
            planes::texture(plane_size(left.size, index), *format, eyes.len() as u32, 0)
        };
        Ok(Import {
            planes: (0..).zip(&formats).map(plane).collect(),
            sources: sources.collect::<Result<_>>()?,
            binding: self.binding(&formats, [left, right], eyes.len() as u32),
        })
    }

    fn binding(&self, formats: &[Format], eyes: [&EnginePicture; 2], layers: u32) -> VideoBinding {
        let (is_ycbcr, size) = (formats.len() == 2, self.left.size);
        // P010 keeps its ten bits at the top, and so reads as sixteen.
        let (bits, kind) = match formats[0] {
            Format::R8_UNORM => {
                (8, if is_ycbcr { feature::VIDEO_YUV } else { feature::VIDEO_GRAY })
            }
            Format::R16_UNORM => {
                (16, if is_ycbcr { feature::VIDEO_YUV } else { feature::VIDEO_GRAY })
            }
            Format::R16G16B16A16_SFLOAT => (16, feature::VIDEO_LINEAR),
            _ => (8, 0),
        };
        let left_sited = (Vec2::splat(2.0), Vec2::new(0.5, 1.0));
        let mapping = |eye: &EnginePicture| EyeMapping {
            row_warp: [0.0; 10],
            shown_to_luma: Affine2::IDENTITY,
            shown_to_chroma: video_binding::luma_to_chroma(size, plane_size(size, 1), left_sited),
            texels_to_rgb: eye.color_or_default(is_ycbcr).code_to_rgb(bits, is_ycbcr)
                * Affine3A::from_scale(Vec3::splat(((1 << bits) - 1) as f32)),
        };
        let color = self.left.color_or_default(is_ycbcr);
        VideoBinding {
            aspect: self.aspect.unwrap_or(size.x as f32 / size.y as f32),
            size,
            layers,
            features: kind | video_binding::color_features(&color),
            color,
            eyes: eyes.map(mapping),
            spherical: self.spherical,
            ..VideoBinding::default()
        }
    }
}
