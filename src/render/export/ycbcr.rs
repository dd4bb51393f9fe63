//! Y'CbCr planes as the composite pass's target, so that 12 bits a pixel are read back for a video
//! encoder instead of 32, and the CPU converts nothing.
//!
//! A texel holds a block of 4 by 2 pixels. The image's three layers are three colour attachments:
//! the block's upper luma, its lower luma, and its two pairs of Cb and Cr.

use ash::vk::{Format, ImageUsageFlags};
use glam::{UVec2, Vec2, uvec2};

use crate::frame::{Picture, Plane, Planes};
use crate::gpu::ImageDesc;
use crate::render::composite::YcbcrFormat;

const BLOCK: UVec2 = uvec2(4, 2);

impl YcbcrFormat {
    /// The image to composite to.
    pub fn image(self, usage: ImageUsageFlags) -> ImageDesc {
        ImageDesc { layers: 3, ..ImageDesc::new(self.blocks(), Format::R8G8B8A8_UNORM, usage) }
    }

    fn blocks(self) -> UVec2 {
        uvec2(self.size.x.div_ceil(BLOCK.x), self.size.y.div_ceil(BLOCK.y))
    }

    fn stride(self) -> usize {
        4 * self.blocks().x as usize
    }

    /// Copies the layers that were read back, with the rows of luma in their order.
    pub fn gather(self, layers: &[u8]) -> YcbcrImage {
        let (stride, rows) = (self.stride(), self.blocks().y as usize);
        let [upper, lower, chroma] =
            [0, 1, 2].map(|it| &layers[it * rows * stride..][..rows * stride]);
        let mut bytes = Vec::with_capacity(3 * rows * stride);
        for (upper, lower) in upper.chunks(stride).zip(lower.chunks(stride)) {
            bytes.extend_from_slice(upper);
            bytes.extend_from_slice(lower);
        }
        bytes.extend_from_slice(chroma);
        YcbcrImage { format: self, bytes }
    }
}

/// A finished picture as 8-bit 4:2:0 Y'CbCr, in the CPU's memory.
#[derive(Clone, PartialEq)]
#[doc(alias("NV12", "YUV"))]
pub struct YcbcrImage {
    format: YcbcrFormat,
    bytes: Vec<u8>,
}

impl YcbcrImage {
    /// The distance between rows in bytes, which is the same in both planes.
    pub fn stride(&self) -> usize {
        self.format.stride()
    }

    /// The plane of Y', and that of Cb and Cr in turn.
    pub fn planes(&self) -> [&[u8]; 2] {
        self.bytes.split_at(self.bytes.len() / 3 * 2).into()
    }

    /// The planes with their size and colour. Each chroma sample is centred on its four pixels.
    pub fn picture(&self) -> Picture<'_> {
        let (YcbcrFormat { size, color }, [luma, chroma]) = (self.format, self.planes());
        let plane = |bytes, size: UVec2| Plane::new(bytes, size.x, size.y, self.stride());
        Picture::new(Planes::Nv12([plane(luma, size), plane(chroma, (size + 1) / 2)]), 8)
            .expect("the blocks cover the picture")
            .with_color(color)
            .with_chroma_grid(Vec2::splat(2.0), Vec2::ONE)
    }
}

impl std::fmt::Debug for YcbcrImage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "YcbcrImage({}x{})", self.format.size.x, self.format.size.y)
    }
}
