//! The GPU's copies of meshes, made when first drawn and kept while a scene has them.
//!
//! They are found by the address in their `Arc`. A `Weak` is kept beside each, so the address is
//! not used again and the contents cannot change.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::cast_slice;
use glam::{UVec2, Vec3};
use gpu_allocator::MemoryLocation;
use rustc_hash::FxHashMap;

use crate::gpu::{Buffer, Commands, DeletionQueue, Descriptor, DescriptorSet, Error, Result};
use crate::render::backend::constants::{GRID_COLUMNS, GRID_ROWS};
use crate::render::backend::{Backend, DetailedVertex, Geometry};
use crate::scene::{Material, Mesh, Vertex};

/// No device needs more between storage bindings.
const ALIGNMENT: usize = 256;

struct GpuMesh {
    source: Weak<Mesh>,
    geometry: Geometry,
    /// `None` if it cannot bend.
    deformers: Option<DescriptorSet>,
    _buffer: Buffer,
}

impl GpuMesh {
    /// One buffer holds its vertices, indices, skin and morph targets. Also returns the staging
    /// buffer to fill that from.
    #[cold]
    fn new(backend: &Backend, mesh: &Arc<Mesh>) -> Result<(Self, Buffer)> {
        let wider = DetailedVertex::all_of(mesh);
        let sections: [Vec<&[u8]>; 4] = [
            vec![wider.as_deref().map_or(cast_slice(&mesh.vertices), cast_slice)],
            vec![cast_slice(&mesh.indices)],
            mesh.skinning.iter().map(|skinning| cast_slice(&skinning.influences)).collect(),
            mesh.morph_targets.iter().map(|target| cast_slice(&target.displacements)).collect(),
        ];
        let mut len = 0_usize;
        let [_, indices, skin, morphs] = sections.each_ref().map(|pieces| {
            let start = len.next_multiple_of(ALIGNMENT);
            len = start + pieces.iter().map(|piece| piece.len()).sum::<usize>();
            start..len
        });
        let (device, name) = (&backend.device, format!("{mesh:?}"));
        device.check_vertex_count(&name, mesh.vertices.len())?;
        let limit = device.physical.properties.limits.max_storage_buffer_range as usize;
        if skin.len().max(morphs.len()) > limit {
            let limit = limit >> 20;
            return Err(Error::Unsupported(format!(
                "the skin of {name} is past this device's {limit} MiB"
            )));
        }
        let usage = Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER;
        let buffer =
            Buffer::new(device, &name, len, usage | Usage::TRANSFER_DST, MemoryLocation::GpuOnly)?;
        let mut staging = Buffer::staging(device, &name, len)?;
        for (pieces, mut at) in sections.iter().zip([0, indices.start, skin.start, morphs.start]) {
            for piece in pieces {
                staging.bytes()[at..][..piece.len()].copy_from_slice(piece);
                at += piece.len();
            }
        }

        let bends = !(skin.is_empty() && morphs.is_empty());
        // A binding must have something behind it, even if it is never read.
        let bindings = [skin, morphs].map(|range| {
            let range = if range.is_empty() { 0..size_of::<Vertex>() } else { range };
            Descriptor::Storage(buffer.raw(), range.start, range.len())
        });
        let deformers = bends.then(|| backend.pipelines.layouts.deformers.set(&name, &bindings));
        let geometry = Geometry {
            buffer: buffer.raw(),
            vertex_offset: 0,
            index_offset: indices.start as u64,
            index_count: mesh.indices.len() as u32,
        };
        let (source, deformers) = (Arc::downgrade(mesh), deformers.transpose()?);
        Ok((Self { source, geometry, deformers, _buffer: buffer }, staging))
    }
}

#[derive(Default)]
pub struct Meshes {
    by_address: FxHashMap<usize, GpuMesh>,
    /// Staging buffers, each with the mesh that it is to be copied to.
    pending: Vec<(Buffer, usize)>,
}

impl Meshes {
    #[inline(always)]
    pub fn geometry(&mut self, backend: &Backend, mesh: &Arc<Mesh>) -> Result<Geometry> {
        match self.by_address.get(&Arc::as_ptr(mesh).addr()) {
            Some(found) => Ok(found.geometry),
            None => Ok(self.get(backend, mesh)?.geometry),
        }
    }

    /// The set with its skin and morph targets.
    pub fn deformers(&mut self, backend: &Backend, mesh: &Arc<Mesh>) -> Result<vk::DescriptorSet> {
        Ok(self.get(backend, mesh)?.deformers.as_ref().map_or_else(Default::default, |set| set.raw))
    }

    fn get(&mut self, backend: &Backend, mesh: &Arc<Mesh>) -> Result<&GpuMesh> {
        let address = Arc::as_ptr(mesh).addr();
        Ok(match self.by_address.entry(address) {
            Entry::Occupied(found) => found.into_mut(),
            Entry::Vacant(entry) => {
                let (made, staging) = GpuMesh::new(backend, mesh)?;
                self.pending.push((staging, address));
                entry.insert(made)
            }
        })
    }

    pub fn release_unused(&mut self, deletion_queue: &mut DeletionQueue) {
        let unused = self.by_address.extract_if(|_, mesh| mesh.source.strong_count() == 0);
        unused.for_each(|entry| deletion_queue.push(entry));
        self.pending.retain(|(_, address)| self.by_address.contains_key(address));
    }

    pub fn record_uploads(&mut self, commands: &Commands, deletion_queue: &mut DeletionQueue) {
        if self.pending.is_empty() {
            return;
        }
        for (staging, address) in &self.pending {
            let target = self.by_address[address].geometry.buffer;
            let region = [vk::BufferCopy::default().size(staging.len() as u64)];
            // SAFETY: the buffers have the same size, and the usages that a copy needs.
            unsafe {
                commands.device.cmd_copy_buffer(commands.raw, staging.raw(), target, &region)
            };
        }
        let reads = vk::AccessFlags::VERTEX_ATTRIBUTE_READ | vk::AccessFlags::INDEX_READ;
        let stages = vk::PipelineStageFlags::VERTEX_INPUT | vk::PipelineStageFlags::VERTEX_SHADER;
        commands.after_buffer_copies(stages, reads | vk::AccessFlags::SHADER_READ);
        deletion_queue.push(std::mem::take(&mut self.pending));
    }
}

/// The meshes that the renderer draws of its own accord.
pub struct Shapes {
    /// A unit square around the origin, facing +Z.
    pub square: Arc<Mesh>,
    /// The same, cut up for displacing.
    pub grid: Arc<Mesh>,
    pub cube: Arc<Mesh>,
    pub border: Arc<Material>,
}

impl Default for Shapes {
    fn default() -> Self {
        Self {
            square: Arc::new(grid(UVec2::ONE)),
            grid: Arc::new(grid(UVec2::new(GRID_COLUMNS, GRID_ROWS))),
            cube: Arc::new(Mesh::cuboid(Vec3::ONE)),
            border: Arc::new(Material { roughness: 0.45, ..Material::default() }),
        }
    }
}

fn grid(cells: UVec2) -> Mesh {
    let points =
        |count: UVec2| (0..count.y).flat_map(move |y| (0..count.x).map(move |x| UVec2::new(x, y)));
    let vertices = points(cells + 1).map(|point| {
        let uv = point.as_vec2() / cells.as_vec2();
        Vertex::new(Vec3::new(uv.x - 0.5, 0.5 - uv.y, 0.0), Vec3::Z, uv)
    });
    let indices = points(cells).flat_map(|cell| {
        let (top, bottom) =
            (cell.y * (cells.x + 1) + cell.x, (cell.y + 1) * (cells.x + 1) + cell.x);
        [top, bottom, top + 1, top + 1, bottom, bottom + 1]
    });
    Mesh::new(vertices.collect(), indices.collect())
        .expect("every index names a vertex of the grid")
}
