//! The GPU's copies of textures, which are found and freed as meshes are, and sets of them.

use std::sync::{Arc, Weak};

use ash::vk::{self, Format, SamplerAddressMode as Address};
use glam::UVec2;
use rustc_hash::FxHashMap;

use crate::gpu::{
    Buffer, Commands, DeletionQueue, Descriptor, DescriptorSet, Filter, Image, ImageDesc, Owned,
    Result, Usage,
};
use crate::render::backend::Backend;
use crate::scene::{self, Texture, Wrap};

/// How each of a set's textures is read.
const FORMATS: [Format; SET_SIZE] = [
    Format::R8G8B8A8_SRGB,  // Base colour
    Format::R8G8B8A8_UNORM, // Metallic-roughness
    Format::R8G8B8A8_UNORM, // Normal
    Format::R8G8B8A8_SRGB,  // Emissive
    Format::R8G8B8A8_UNORM, // Occlusion
];
const SET_SIZE: usize = 5;

type Key = (usize, Format);

struct GpuTexture {
    source: Weak<Texture>,
    descriptor: Descriptor,
    _view: Owned<vk::ImageView>,
    image: Image,
}

pub struct Textures {
    white: Arc<Texture>,
    by_address: FxHashMap<Key, GpuTexture>,
    sets: FxHashMap<[usize; SET_SIZE], ([Weak<Texture>; SET_SIZE], DescriptorSet)>,
    /// The commonest of `sets`, which is never released.
    all_white: Option<vk::DescriptorSet>,
    /// Staging buffers, each with the texture that it is to be copied to.
    pending: Vec<(Buffer, Key)>,
}

impl Default for Textures {
    fn default() -> Self {
        let white = Texture::new(UVec2::ONE, vec![255; 4]).expect("four bytes are one pixel");
        let (by_address, sets, pending) = Default::default();
        Self { white: Arc::new(white), by_address, sets, all_white: None, pending }
    }
}

fn address(texture: &Arc<Texture>) -> usize {
    Arc::as_ptr(texture).addr()
}

impl Textures {
    /// A set of a material's textures, with white in the gaps.
    #[inline(always)]
    pub fn set(
        &mut self,
        backend: &mut Backend,
        textures: [Option<&Arc<Texture>>; SET_SIZE],
    ) -> Result<vk::DescriptorSet> {
        match self.all_white {
            Some(set) if textures.iter().all(Option::is_none) => Ok(set),
            _ => self.look_up(backend, textures),
        }
    }

    fn look_up(
        &mut self,
        backend: &mut Backend,
        textures: [Option<&Arc<Texture>>; SET_SIZE],
    ) -> Result<vk::DescriptorSet> {
        let key = textures.map(|texture| address(texture.unwrap_or(&self.white)));
        if let Some((_, set)) = self.sets.get(&key) {
            return Ok(set.raw);
        }
        let textures = textures.map(|texture| texture.unwrap_or(&self.white).clone());
        let descriptors = textures
            .iter()
            .zip(FORMATS)
            .map(|(texture, format)| self.descriptor(backend, texture, format))
            .collect::<Result<Vec<_>>>()?;
        let set = backend.pipelines.layouts.textures.set("material", &descriptors)?;
        if key == [address(&self.white); SET_SIZE] {
            self.all_white = Some(set.raw);
        }
        let sources = textures.each_ref().map(Arc::downgrade);
        Ok(self.sets.entry(key).or_insert((sources, set)).1.raw)
    }

    fn descriptor(
        &mut self,
        backend: &mut Backend,
        texture: &Arc<Texture>,
        format: Format,
    ) -> Result<Descriptor> {
        let key = (address(texture), format);
        if let Some(found) = self.by_address.get(&key) {
            return Ok(found.descriptor);
        }
        let wrap = texture.wrap.map(|wrap| match wrap {
            Wrap::Repeat => Address::REPEAT,
            Wrap::Mirror => Address::MIRRORED_REPEAT,
            Wrap::Clamp => Address::CLAMP_TO_EDGE,
        });
        let [magnified, shrunk] = texture.filter.map(|filter| filter == scene::Filter::Nearest);
        let filter = if shrunk { Filter::Nearest } else { backend.quality.mip_filter };
        let sampler = backend.samplers.magnifying(filter, magnified, wrap)?;
        let (device, name) = (&backend.device, format!("{texture:?}"));
        let desc = ImageDesc::new(texture.size, format, vk::ImageUsageFlags::SAMPLED).mipmapped();
        let image = Image::new(device, &name, desc)?;
        let view = image.flat_view(device, &name)?;
        let mut staging = Buffer::staging(device, &name, texture.rgba.len())?;
        staging.bytes().copy_from_slice(&texture.rgba);

        let (descriptor, source) = (Descriptor::Texture(*view, sampler), Arc::downgrade(texture));
        self.pending.push((staging, key));
        self.by_address.insert(key, GpuTexture { source, descriptor, _view: view, image });
        Ok(descriptor)
    }

    pub fn release_unused(&mut self, deletion_queue: &mut DeletionQueue) {
        let gone = |source: &Weak<Texture>| source.strong_count() == 0;
        let sets = self.sets.extract_if(|_, (sources, _)| sources.iter().any(gone));
        sets.for_each(|entry| deletion_queue.push(entry));
        let textures = self.by_address.extract_if(|_, texture| gone(&texture.source));
        textures.for_each(|entry| deletion_queue.push(entry));
        self.pending.retain(|(_, key)| self.by_address.contains_key(key));
    }

    pub fn record_uploads(&mut self, commands: &Commands, deletion_queue: &mut DeletionQueue) {
        if self.pending.is_empty() {
            return;
        }
        let images: Vec<_> =
            self.pending.iter().map(|(_, key)| *self.by_address[key].image).collect();
        commands.transition(&images, Usage::SAMPLED.discarded(), Usage::COPY_TARGET);
        for ((staging, _), image) in self.pending.iter().zip(&images) {
            commands.copy_to_image(staging.raw(), image, &[image.buffer_copy(0, 0)]);
        }
        commands.fill_mipmaps(&images, Usage::SAMPLED);
        deletion_queue.push(std::mem::take(&mut self.pending));
    }
}
