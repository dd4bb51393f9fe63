//! Textures whose contents keep changing, fed from a ring of staging buffers or from other images.

use std::ops::Range;

use ash::vk;
use glam::UVec2;

use crate::gpu::{Buffer, Commands, Image, ImageDesc, ImageRef, Owned, Result, Usage, extent};
use crate::render::backend::Backend;
use crate::render::software::cpu_mipmaps;

/// A multiple of every texel size, and of what any GPU prefers for a copy.
const COPY_ALIGNMENT: usize = 256;

/// One of the textures.
#[derive(Clone, Copy, PartialEq)]
pub struct PlaneDesc {
    pub image: ImageDesc,
    /// What a texel takes in a staging buffer, or 0 for a plane that is copied from images.
    pub texel_bytes: usize,
}

/// Where in another image one layer of one plane is copied from.
pub struct ImageSource {
    pub image: vk::Image,
    pub subresource: vk::ImageSubresourceLayers,
    pub origin: UVec2,
}

/// What the next frame is to copy.
enum Pending {
    Nothing,
    /// From the next staging buffer.
    TopLevel,
    EveryLevel,
    /// For each plane, each layer's source.
    Images(Vec<Vec<ImageSource>>),
}

pub struct StreamingTexture {
    pub views: Vec<Owned<vk::ImageView>>,
    planes: Vec<PlaneDesc>,
    images: Vec<ImageRef>,
    /// For each plane, where each level lies in a staging buffer. Its layers follow each other.
    places: Vec<Vec<Range<usize>>>,
    ring: Vec<Buffer>,
    next: usize,
    pending: Pending,
    cpu_mipmaps: bool,
    needs_mipmaps: bool,
    has_mipmaps: bool,
    /// The stages that sample it.
    sampled: Usage,
    _owner: Vec<Image>,
}

impl StreamingTexture {
    /// `cpu_mipmaps` needs channels of one byte.
    pub fn new(
        Backend { device, frames_in_flight, .. }: &Backend,
        name: &str,
        planes: Vec<PlaneDesc>,
        sampled: Usage,
        cpu_mipmaps: bool,
    ) -> Result<Self> {
        let owner = planes.iter().map(|plane| Image::new(device, name, plane.image));
        let owner = owner.collect::<Result<Vec<_>>>()?;
        let mut len = 0usize;
        let mut reserve = |PlaneDesc { image, texel_bytes }: &PlaneDesc, level| {
            let start = len.next_multiple_of(COPY_ALIGNMENT);
            let texels = image.level_size(level).as_usizevec2().element_product();
            len = start + texels * image.layers as usize * texel_bytes;
            start..len
        };
        let levels = |plane: &PlaneDesc| if cpu_mipmaps { 0..plane.image.levels } else { 0..1 };
        let places = planes
            .iter()
            .map(|plane| levels(plane).map(|level| reserve(plane, level)).collect())
            .collect();
        // One more than can be in flight, so there is always one to write to without waiting.
        let ring =
            (0..=*frames_in_flight).filter(|_| len > 0).map(|_| Buffer::staging(device, name, len));
        let views = owner.iter().map(|image| image.array_view(device, name));
        Ok(Self {
            views: views.collect::<Result<_>>()?,
            images: owner.iter().map(|image| **image).collect(),
            ring: ring.collect::<Result<_>>()?,
            next: 0,
            pending: Pending::Nothing,
            needs_mipmaps: false,
            has_mipmaps: false,
            _owner: owner,
            planes,
            places,
            cpu_mipmaps,
            sampled,
        })
    }

    pub fn holds(&self, planes: &[PlaneDesc]) -> bool {
        self.planes == planes
    }

    /// Where to write one layer of one plane, tightly packed, for the next frame to upload.
    pub fn write(&mut self, plane: usize, layer: usize) -> &mut [u8] {
        let len = self.places[plane][0].len() / self.planes[plane].image.layers as usize;
        &mut self.write_all(plane)[layer * len..][..len]
    }

    /// The same for all of a plane's layers, one after another.
    pub fn write_all(&mut self, plane: usize) -> &mut [u8] {
        self.pending = Pending::TopLevel;
        &mut self.ring[self.next].bytes()[self.places[plane][0].clone()]
    }

    /// Has the next frame copy each layer of each plane from an image that is a copy source.
    pub fn copy_from(&mut self, sources: Vec<Vec<ImageSource>>) {
        self.pending = Pending::Images(sources);
    }

    /// Mipmaps are filled only for a frame that says here that it reads them.
    pub fn require_mipmaps(&mut self) {
        self.needs_mipmaps = true;
        if self.cpu_mipmaps && matches!(self.pending, Pending::TopLevel) {
            for (plane, places) in self.planes.iter().zip(&self.places) {
                let staging = self.ring[self.next].bytes();
                cpu_mipmaps::fill(staging, places, &plane.image, plane.texel_bytes);
            }
            self.pending = Pending::EveryLevel;
        }
    }

    /// Copies what is new, if anything is.
    pub fn record(&mut self, commands: &Commands) {
        let needs_mipmaps = std::mem::take(&mut self.needs_mipmaps);
        let pending = std::mem::replace(&mut self.pending, Pending::Nothing);
        let last_use = match pending {
            Pending::Nothing if self.has_mipmaps || !needs_mipmaps => return,
            Pending::Nothing => self.sampled,
            // The frame before may still be sampling the old picture, which is not needed after.
            _ => self.sampled.discarded(),
        };
        commands.transition(&self.images, last_use, Usage::COPY_TARGET);
        match &pending {
            Pending::Nothing => {}
            Pending::TopLevel => self.copy_staged(commands, 1),
            Pending::EveryLevel => self.copy_staged(commands, usize::MAX),
            Pending::Images(sources) => self.copy_images(commands, sources),
        }
        if needs_mipmaps && !matches!(pending, Pending::EveryLevel) {
            commands.fill_mipmaps(&self.images, self.sampled);
        } else {
            commands.transition(&self.images, Usage::COPY_TARGET, self.sampled);
        }
        self.has_mipmaps = needs_mipmaps;
    }

    fn copy_staged(&mut self, commands: &Commands, levels: usize) {
        for (image, places) in self.images.iter().zip(&self.places) {
            let offsets = places.iter().take(levels).map(|place| place.start);
            commands.copy_to_image(self.ring[self.next].raw(), offsets, image);
        }
        self.next = (self.next + 1) % self.ring.len();
    }

    fn copy_images(&self, commands: &Commands, sources: &[Vec<ImageSource>]) {
        for (image, layers) in self.images.iter().zip(sources) {
            for (layer, source) in (0..).zip(layers) {
                let origin = source.origin.as_ivec2();
                let region = vk::ImageCopy::default()
                    .src_subresource(source.subresource)
                    .src_offset(vk::Offset3D { x: origin.x, y: origin.y, z: 0 })
                    .dst_subresource(image.level(0).base_array_layer(layer).layer_count(1))
                    .extent(extent(image.desc.size).into());
                commands.copy_image(source.image, image.raw, region);
            }
        }
    }
}
