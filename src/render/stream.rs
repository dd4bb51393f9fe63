//! Textures whose contents keep changing, fed through a ring of staging buffers.

use std::sync::Arc;

use ash::vk;

use super::FRAMES_IN_FLIGHT;
use crate::gpu::{Buffer, Commands, Device, Image, ImageDesc, ImageRef, Owned, Result, Usage};

/// One more than can be in flight, so there is always one to write to without waiting.
const RING: usize = FRAMES_IN_FLIGHT + 1;
/// A multiple of every texel size, and of what any GPU prefers for a copy.
const COPY_ALIGNMENT: usize = 256;

/// One texture of a stream, with the bytes that a texel takes.
pub(super) type PlaneDesc = (ImageDesc, usize);

pub(super) struct Stream {
    pub views: Vec<Owned<vk::ImageView>>,
    planes: Vec<PlaneDesc>,
    images: Vec<ImageRef>,
    /// Where each plane starts in a staging buffer. Its layers follow each other.
    offsets: Vec<usize>,
    ring: Vec<Buffer>,
    next: usize,
    is_new: bool,
    has_mipmaps: bool,
    /// The stages that sample it.
    sampled: Usage,
    _owner: Vec<Image>,
}

fn layer_bytes((desc, texel_bytes): &PlaneDesc) -> usize {
    desc.size.x as usize * desc.size.y as usize * texel_bytes
}

impl Stream {
    pub(super) fn new(
        device: &Arc<Device>,
        name: &str,
        planes: Vec<PlaneDesc>,
        sampled: Usage,
    ) -> Result<Self> {
        let owner = planes
            .iter()
            .map(|(desc, _)| Image::new(device, name, *desc))
            .collect::<Result<Vec<_>>>()?;
        let (mut offsets, mut len) = (Vec::new(), 0);
        for plane in &planes {
            offsets.push(len);
            len += (layer_bytes(plane) * plane.0.layers as usize).next_multiple_of(COPY_ALIGNMENT);
        }
        Ok(Self {
            views: owner
                .iter()
                .map(|image| image.array_view(device, name))
                .collect::<Result<_>>()?,
            images: owner.iter().map(|image| **image).collect(),
            ring: (0..RING).map(|_| Buffer::staging(device, name, len)).collect::<Result<_>>()?,
            next: 0,
            is_new: false,
            has_mipmaps: false,
            _owner: owner,
            planes,
            offsets,
            sampled,
        })
    }

    pub(super) fn holds(&self, planes: &[PlaneDesc]) -> bool {
        self.planes == planes
    }

    /// Where to write one layer of one plane, tightly packed, for the next frame to upload.
    pub(super) fn write(&mut self, plane: usize, layer: usize) -> &mut [u8] {
        self.is_new = true;
        let len = layer_bytes(&self.planes[plane]);
        &mut self.ring[self.next].bytes()[self.offsets[plane] + layer * len..][..len]
    }

    /// Uploads what is new, if anything is. Mipmaps are filled only for a frame that reads them.
    pub(super) fn record(&mut self, commands: &Commands, needs_mipmaps: bool) {
        let images = &self.images;
        if self.is_new {
            // The frame before may still be sampling the old picture.
            commands.transition(images, self.sampled.discarded(), Usage::COPY_TARGET);
            for (image, offset) in images.iter().zip(&self.offsets) {
                commands.copy_to_image(self.ring[self.next].raw(), *offset, image);
            }
            self.next = (self.next + 1) % RING;
        } else if needs_mipmaps && !self.has_mipmaps {
            commands.transition(images, self.sampled, Usage::COPY_TARGET);
        } else {
            return;
        }
        if needs_mipmaps {
            commands.fill_mipmaps(images, self.sampled);
        } else {
            commands.transition(images, Usage::COPY_TARGET, self.sampled);
        }
        (self.is_new, self.has_mipmaps) = (false, needs_mipmaps);
    }
}
