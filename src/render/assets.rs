//! The GPU's copies of meshes and textures, made when first drawn and kept while the scene has them.
//!
//! They are found by the address in their `Arc`. A `Weak` is kept beside each, so the address is
//! not used again and the contents cannot change.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use ash::vk::{self, BufferUsageFlags as BufferUsage, SamplerAddressMode as Address};
use gpu_allocator::MemoryLocation;

use super::draw::Geometry;
use super::pool::Retired;
use super::resources::Resources;
use crate::gpu::{
    Buffer, Commands, Descriptor, DescriptorSet, Image, ImageDesc, ImageRef, Owned, Result, Usage,
};
use crate::scene::{Mesh, Texture, Wrap};

/// How each of a set's four textures is read: base colour, metallic-roughness, normal, emissive.
const FORMATS: [vk::Format; 4] = [
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::R8G8B8A8_SRGB,
];

struct GpuTexture {
    source: Weak<Texture>,
    descriptor: Descriptor,
    _owner: (Owned<vk::ImageView>, Image),
}

#[derive(Default)]
pub(super) struct Assets {
    meshes: HashMap<usize, (Weak<Mesh>, Geometry, Buffer)>,
    textures: HashMap<(usize, vk::Format), GpuTexture>,
    sets: HashMap<[usize; 4], ([Weak<Texture>; 4], DescriptorSet)>,
    /// Staging buffers, each with where it is to be copied.
    new_meshes: Vec<(Buffer, vk::Buffer)>,
    new_textures: Vec<(Buffer, ImageRef)>,
}

fn address<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}

impl Resources {
    pub(super) fn geometry(&mut self, mesh: &Arc<Mesh>) -> Result<Geometry> {
        if let Some((_, geometry, _)) = self.assets.meshes.get(&address(mesh)) {
            return Ok(*geometry);
        }
        let vertices: &[u8] = bytemuck::cast_slice(&mesh.vertices);
        let indices: &[u8] = bytemuck::cast_slice(&mesh.indices);
        let (name, len) = (format!("{mesh:?}"), vertices.len() + indices.len());
        let usage =
            BufferUsage::VERTEX_BUFFER | BufferUsage::INDEX_BUFFER | BufferUsage::TRANSFER_DST;
        let buffer = Buffer::new(&self.device, &name, len, usage, MemoryLocation::GpuOnly)?;
        let mut staging = Buffer::staging(&self.device, &name, len)?;
        staging.bytes()[..vertices.len()].copy_from_slice(vertices);
        staging.bytes()[vertices.len()..].copy_from_slice(indices);

        let geometry = Geometry {
            buffer: buffer.raw(),
            vertex_offset: 0,
            index_offset: vertices.len() as u64,
            index_count: mesh.indices.len() as u32,
        };
        self.assets.new_meshes.push((staging, buffer.raw()));
        self.assets.meshes.insert(address(mesh), (Arc::downgrade(mesh), geometry, buffer));
        Ok(geometry)
    }

    /// A set of up to four textures, with white in the gaps.
    pub(super) fn texture_set(
        &mut self,
        textures: [Option<&Arc<Texture>>; 4],
    ) -> Result<vk::DescriptorSet> {
        let key = textures.map(|texture| address(texture.unwrap_or(&self.shapes.white)));
        if let Some((_, set)) = self.assets.sets.get(&key) {
            return Ok(set.raw);
        }
        let textures = textures.map(|texture| texture.unwrap_or(&self.shapes.white).clone());
        let descriptors = textures
            .iter()
            .zip(FORMATS)
            .map(|(texture, format)| self.texture(texture, format))
            .collect::<Result<Vec<_>>>()?;
        let set = self.pipelines.layouts.textures.set("material", &descriptors)?;
        Ok(self
            .assets
            .sets
            .entry(key)
            .or_insert((textures.each_ref().map(Arc::downgrade), set))
            .1
            .raw)
    }

    fn texture(&mut self, texture: &Arc<Texture>, format: vk::Format) -> Result<Descriptor> {
        if let Some(found) = self.assets.textures.get(&(address(texture), format)) {
            return Ok(found.descriptor);
        }
        let wrap = texture.wrap.map(|wrap| match wrap {
            Wrap::Repeat => Address::REPEAT,
            Wrap::Mirror => Address::MIRRORED_REPEAT,
            Wrap::Clamp => Address::CLAMP_TO_EDGE,
        });
        let sampler = self.sampler(self.mip_filter(), wrap)?;
        let name = format!("{texture:?}");
        let desc = ImageDesc::new(texture.size, format, vk::ImageUsageFlags::SAMPLED).mipmapped();
        let image = Image::new(&self.device, &name, desc)?;
        let view = image.flat_view(&self.device, &name)?;
        let mut staging = Buffer::staging(&self.device, &name, texture.rgba.len())?;
        staging.bytes().copy_from_slice(&texture.rgba);

        let descriptor = Descriptor::Texture(*view, sampler);
        self.assets.new_textures.push((staging, *image));
        let source = Arc::downgrade(texture);
        self.assets.textures.insert(
            (address(texture), format),
            GpuTexture { source, descriptor, _owner: (view, image) },
        );
        Ok(descriptor)
    }
}

impl Assets {
    pub(super) fn retire_unused(&mut self, retired: &mut Retired) {
        let gone = |source: &Weak<Texture>| source.strong_count() == 0;
        self.meshes
            .extract_if(|_, (source, ..)| source.strong_count() == 0)
            .for_each(|entry| retired.push(entry));
        self.sets
            .extract_if(|_, (sources, _)| sources.iter().any(gone))
            .for_each(|entry| retired.push(entry));
        self.textures
            .extract_if(|_, texture| gone(&texture.source))
            .for_each(|entry| retired.push(entry));
    }

    pub(super) fn record_uploads(&mut self, commands: &Commands, retired: &mut Retired) {
        if !self.new_meshes.is_empty() {
            for (staging, buffer) in &self.new_meshes {
                let region = [vk::BufferCopy::default().size(staging.len() as u64)];
                // SAFETY: the buffers have the same size, and the usages that a copy needs.
                unsafe {
                    commands.device.cmd_copy_buffer(commands.raw, staging.raw(), *buffer, &region)
                };
            }
            let reads = vk::AccessFlags::VERTEX_ATTRIBUTE_READ | vk::AccessFlags::INDEX_READ;
            commands.after_buffer_copies(vk::PipelineStageFlags::VERTEX_INPUT, reads);
            retired.push(std::mem::take(&mut self.new_meshes));
        }
        if !self.new_textures.is_empty() {
            let images: Vec<_> = self.new_textures.iter().map(|(_, image)| *image).collect();
            commands.transition(&images, Usage::SAMPLED.discarded(), Usage::COPY_TARGET);
            for (staging, image) in &self.new_textures {
                commands.copy_to_image(staging.raw(), [0], image);
            }
            commands.fill_mipmaps(&images, Usage::SAMPLED);
            retired.push(std::mem::take(&mut self.new_textures));
        }
    }
}
