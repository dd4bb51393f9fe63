//! Textures whose contents keep changing, fed through a ring of staging buffers.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{FRAMES_IN_FLIGHT, shrink};
use crate::gpu::{Buffer, Commands, Device, Image, ImageDesc, ImageRef, Owned, Result, Usage};

/// One more than can be in flight, so there is always one to write to without waiting.
const RING: usize = FRAMES_IN_FLIGHT + 1;
/// A multiple of every texel size, and of what any GPU prefers for a copy.
const COPY_ALIGNMENT: usize = 256;

/// One texture of a stream, with the bytes that a texel takes.
pub(super) type PlaneDesc = (ImageDesc, usize);

/// What waits in the next staging buffer.
#[derive(Clone, Copy, PartialEq)]
enum Staged {
    Nothing,
    TopLevel,
    EveryLevel,
}

pub(super) struct Stream {
    pub views: Vec<Owned<vk::ImageView>>,
    planes: Vec<PlaneDesc>,
    images: Vec<ImageRef>,
    /// For each plane, where each level lies in a staging buffer. Its layers follow each other.
    places: Vec<Vec<Range<usize>>>,
    ring: Vec<Buffer>,
    next: usize,
    staged: Staged,
    shrinks_on_cpu: bool,
    needs_mipmaps: bool,
    has_mipmaps: bool,
    /// The stages that sample it.
    sampled: Usage,
    _owner: Vec<Image>,
}

impl Stream {
    /// Only channels of one byte can be shrunk on the CPU.
    pub(super) fn new(
        device: &Arc<Device>,
        name: &str,
        planes: Vec<PlaneDesc>,
        sampled: Usage,
        shrinks_on_cpu: bool,
    ) -> Result<Self> {
        let owner = planes
            .iter()
            .map(|(desc, _)| Image::new(device, name, *desc))
            .collect::<Result<Vec<_>>>()?;
        let mut len = 0usize;
        let mut reserve = |(desc, texel_bytes): &PlaneDesc, level| {
            let start = len.next_multiple_of(COPY_ALIGNMENT);
            len = start
                + desc.level_size(level).as_usizevec2().element_product()
                    * desc.layers as usize
                    * texel_bytes;
            start..len
        };
        let levels = |(desc, _): &PlaneDesc| if shrinks_on_cpu { 0..desc.levels } else { 0..1 };
        let places = planes
            .iter()
            .map(|plane| levels(plane).map(|level| reserve(plane, level)).collect())
            .collect();
        Ok(Self {
            views: owner
                .iter()
                .map(|image| image.array_view(device, name))
                .collect::<Result<_>>()?,
            images: owner.iter().map(|image| **image).collect(),
            ring: (0..RING).map(|_| Buffer::staging(device, name, len)).collect::<Result<_>>()?,
            next: 0,
            staged: Staged::Nothing,
            needs_mipmaps: false,
            has_mipmaps: false,
            _owner: owner,
            planes,
            places,
            shrinks_on_cpu,
            sampled,
        })
    }

    pub(super) fn holds(&self, planes: &[PlaneDesc]) -> bool {
        self.planes == planes
    }

    /// Where to write one layer of one plane, tightly packed, for the next frame to upload.
    pub(super) fn write(&mut self, plane: usize, layer: usize) -> &mut [u8] {
        self.staged = Staged::TopLevel;
        let layers = &mut self.ring[self.next].bytes()[self.places[plane][0].clone()];
        let len = layers.len() / self.planes[plane].0.layers as usize;
        &mut layers[layer * len..][..len]
    }

    /// Mipmaps are filled only for a frame that says here that it reads them.
    pub(super) fn require_mipmaps(&mut self) {
        self.needs_mipmaps = true;
        if !self.shrinks_on_cpu || self.staged != Staged::TopLevel {
            return;
        }
        for ((desc, channels), places) in self.planes.iter().zip(&self.places) {
            for (level, [whole, half]) in (0..).zip(places.array_windows()) {
                let (before, after) = self.ring[self.next].bytes().split_at_mut(half.start);
                let wholes = before[whole.clone()].chunks(whole.len() / desc.layers as usize);
                let halves = after.chunks_mut(half.len() / desc.layers as usize);
                wholes.zip(halves).for_each(|(whole, half)| {
                    shrink::halve(whole, desc.level_size(level), *channels, half)
                });
            }
        }
        self.staged = Staged::EveryLevel;
    }

    /// Uploads what is new, if anything is.
    pub(super) fn record(&mut self, commands: &Commands) {
        let (images, needs_mipmaps) = (&self.images, std::mem::take(&mut self.needs_mipmaps));
        let staged = std::mem::replace(&mut self.staged, Staged::Nothing);
        if staged != Staged::Nothing {
            // The frame before may still be sampling the old picture.
            commands.transition(images, self.sampled.discarded(), Usage::COPY_TARGET);
            for (image, places) in images.iter().zip(&self.places) {
                let places = if staged == Staged::EveryLevel { places } else { &places[..1] };
                commands.copy_to_image(
                    self.ring[self.next].raw(),
                    places.iter().map(|place| place.start),
                    image,
                );
            }
            self.next = (self.next + 1) % RING;
        } else if needs_mipmaps && !self.has_mipmaps {
            commands.transition(images, self.sampled, Usage::COPY_TARGET);
        } else {
            return;
        }
        if needs_mipmaps && staged != Staged::EveryLevel {
            commands.fill_mipmaps(images, self.sampled);
        } else {
            commands.transition(images, Usage::COPY_TARGET, self.sampled);
        }
        self.has_mipmaps = needs_mipmaps;
    }
}
