//! Textures whose contents keep changing, fed from staging buffers or from other images.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::staging::{PlaneDesc, Staging};
use crate::frame::Staged;
use crate::gpu::{Commands, DeletionQueue, Device, Image, ImageRef, Owned, Result, Usage, extent};

/// Where in another image one layer of one plane is copied from.
pub struct ImageSource {
    pub image: vk::Image,
    pub subresource: vk::ImageSubresourceLayers,
    pub origin: UVec2,
}

/// What the next frame is to copy.
enum Pending {
    Nothing,
    Staged {
        staged: Staged,
        is_swapped: bool,
    },
    /// For each plane, each layer's source.
    Images(Vec<Vec<ImageSource>>),
}

pub struct StreamingTexture {
    pub views: Vec<Owned<vk::ImageView>>,
    planes: Vec<PlaneDesc>,
    images: Vec<ImageRef>,
    pending: Pending,
    needs_mipmaps: bool,
    has_mipmaps: bool,
    /// The stages that sample it.
    sampled: Usage,
    _owner: Vec<Image>,
}

impl StreamingTexture {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        planes: Vec<PlaneDesc>,
        sampled: Usage,
    ) -> Result<Self> {
        let owner = planes.iter().map(|plane| Image::new(device, name, plane.image));
        let owner = owner.collect::<Result<Vec<_>>>()?;
        let views = owner.iter().map(|image| image.array_view(device, name));
        Ok(Self {
            views: views.collect::<Result<_>>()?,
            images: owner.iter().map(|image| **image).collect(),
            pending: Pending::Nothing,
            needs_mipmaps: false,
            has_mipmaps: false,
            _owner: owner,
            planes,
            sampled,
        })
    }

    pub fn holds(&self, planes: &[PlaneDesc]) -> bool {
        self.planes == planes
    }

    /// Has the next frame copy a buffer of its planes. `is_swapped` exchanges two layers on the way.
    pub fn copy_staged(&mut self, staged: Staged, is_swapped: bool) {
        self.pending = Pending::Staged { staged, is_swapped };
    }

    /// Has the next frame copy each layer of each plane from an image that is a copy source.
    pub fn copy_from(&mut self, sources: Vec<Vec<ImageSource>>) {
        self.pending = Pending::Images(sources);
    }

    /// Mipmaps are filled only for a frame that says here that it reads them.
    pub fn require_mipmaps(&mut self, staging: &Staging) {
        self.needs_mipmaps = true;
        if let Pending::Staged { staged, .. } = &self.pending {
            staging.add_mipmaps(staged);
        }
    }

    /// Copies what is new, if anything is.
    pub fn record(
        &mut self,
        commands: &Commands,
        staging: &Staging,
        deletion_queue: &mut DeletionQueue,
    ) {
        let needs_mipmaps = std::mem::take(&mut self.needs_mipmaps);
        let pending = std::mem::replace(&mut self.pending, Pending::Nothing);
        let last_use = match pending {
            Pending::Nothing if self.has_mipmaps || !needs_mipmaps => return,
            Pending::Nothing => self.sampled,
            // The frame before may still be sampling the old picture, which is not needed after.
            _ => self.sampled.discarded(),
        };
        commands.transition(&self.images, last_use, Usage::COPY_TARGET);
        let mut copied_mipmaps = false;
        match pending {
            Pending::Nothing => {}
            Pending::Staged { staged, is_swapped } => {
                copied_mipmaps =
                    staging.copy(commands, (&staged, is_swapped), &self.images, needs_mipmaps);
                deletion_queue.push(staged);
            }
            Pending::Images(sources) => self.copy_images(commands, &sources),
        }
        if needs_mipmaps && !copied_mipmaps {
            commands.fill_mipmaps(&self.images, self.sampled);
        } else {
            commands.transition(&self.images, Usage::COPY_TARGET, self.sampled);
        }
        self.has_mipmaps = needs_mipmaps;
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
