//! A draw call as plain data, and recording a list of them.

use std::ops::Range;

use ash::vk::{self, Handle};
use glam::UVec2;

use super::arena::ArenaBinding;
use super::pipelines::set;
use super::uniforms::MaterialConstants;
use crate::gpu::{Commands, extent};
use crate::stereo::Eye;

/// Indexed triangles in a buffer. A null buffer means the frame's own.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Geometry {
    pub buffer: vk::Buffer,
    pub vertex_offset: u64,
    pub index_offset: u64,
    pub index_count: u32,
}

/// Everything in it exists already, so recording it cannot fail.
#[derive(Clone)]
pub(super) struct Draw {
    pub pipeline: vk::Pipeline,
    /// Null if its shaders read none.
    pub textures: vk::DescriptorSet,
    /// Where its own uniforms are, if it has any.
    pub uniforms: Option<u32>,
    pub material: Option<MaterialConstants>,
    /// `None` is the fullscreen triangle.
    pub geometry: Option<Geometry>,
    pub instances: Range<u32>,
}

impl Draw {
    pub(super) fn fullscreen(pipeline: vk::Pipeline, instances: Range<u32>) -> Self {
        Self {
            pipeline,
            textures: vk::DescriptorSet::null(),
            uniforms: None,
            material: None,
            geometry: None,
            instances,
        }
    }
}

/// What is bound now, so that it is not bound again.
#[derive(Default)]
struct Bound {
    pipeline: vk::Pipeline,
    textures: vk::DescriptorSet,
    uniforms: Option<u32>,
    material: Option<MaterialConstants>,
    geometry: Option<Geometry>,
}

pub(super) struct DrawRecorder<'a> {
    pub commands: &'a Commands<'a>,
    pub draws: u64,
    pub triangles: u64,
    layout: vk::PipelineLayout,
    arena: ArenaBinding,
    view: u32,
    bound: Bound,
}

impl<'a> DrawRecorder<'a> {
    pub(super) fn new(
        commands: &'a Commands<'a>,
        layout: vk::PipelineLayout,
        arena: ArenaBinding,
    ) -> Self {
        Self { commands, draws: 0, triangles: 0, layout, arena, view: 0, bound: Bound::default() }
    }

    /// Sets everything that a subpass's draws share. `view` is where its `ViewUniforms` are.
    pub(super) fn begin_subpass(&mut self, view: u32, size: UVec2, scissor: Option<vk::Rect2D>) {
        (self.view, self.bound) = (view, Bound::default());
        let (commands, whole) = (self.commands, extent(size).into());
        commands.set_viewport(whole, scissor.unwrap_or(whole));
        commands.bind_set(self.layout, set::UNIFORMS, self.arena.set, &[view, 0]);
        commands.push_constants(self.layout, 0, &[0u32; 16]);
        // SAFETY: the frame's buffer has vertex usage, and holds every draw's instances.
        unsafe {
            commands.device.cmd_bind_vertex_buffers(commands.raw, 1, &[self.arena.buffer], &[0])
        };
    }

    pub(super) fn bind_set(&self, index: u32, set: vk::DescriptorSet) {
        self.commands.bind_set(self.layout, index, set, &[]);
    }

    /// Records `draws` with view 0 standing for `first_eye`.
    pub(super) fn draw_from(&mut self, first_eye: Eye, draws: &[Draw]) {
        self.commands.push_constants(self.layout, 0, &(first_eye.index() as u32));
        for draw in draws {
            self.bind(draw);
            self.issue(draw);
        }
    }

    fn bind(&mut self, draw: &Draw) {
        let (commands, bound) = (self.commands, &mut self.bound);
        if draw.pipeline != bound.pipeline {
            bound.pipeline = draw.pipeline;
            commands.bind_pipeline(draw.pipeline);
        }
        if !draw.textures.is_null() && draw.textures != bound.textures {
            bound.textures = draw.textures;
            commands.bind_set(self.layout, set::TEXTURES, draw.textures, &[]);
        }
        if let Some(offset) = changed(&mut bound.uniforms, draw.uniforms) {
            commands.bind_set(self.layout, set::UNIFORMS, self.arena.set, &[self.view, offset]);
        }
        if let Some(material) = changed(&mut bound.material, draw.material) {
            commands.push_constants(self.layout, MaterialConstants::OFFSET, &material);
        }
        if let Some(geometry) = changed(&mut bound.geometry, draw.geometry) {
            let buffer =
                if geometry.buffer.is_null() { self.arena.buffer } else { geometry.buffer };
            // SAFETY: the buffer has both usages, and holds the mesh at these offsets.
            unsafe {
                commands.device.cmd_bind_vertex_buffers(
                    commands.raw,
                    0,
                    &[buffer],
                    &[geometry.vertex_offset],
                );
                commands.device.cmd_bind_index_buffer(
                    commands.raw,
                    buffer,
                    geometry.index_offset,
                    vk::IndexType::UINT32,
                );
            }
        }
    }

    fn issue(&mut self, draw: &Draw) {
        let Commands { device, raw, .. } = *self.commands;
        let (first, count) = (draw.instances.start, draw.instances.len() as u32);
        // SAFETY: all that the pipeline reads is bound, and indices were checked against vertices.
        unsafe {
            match draw.geometry {
                Some(geometry) => {
                    device.cmd_draw_indexed(raw, geometry.index_count, count, 0, 0, first)
                }
                None => device.cmd_draw(raw, 3, count, 0, first),
            }
        }
        self.draws += 1;
        self.triangles += u64::from(draw.geometry.map_or(1, |geometry| geometry.index_count / 3))
            * u64::from(count);
    }
}

/// `wanted`, if there is one and it is not what is bound.
fn changed<T: Copy + PartialEq>(bound: &mut Option<T>, wanted: Option<T>) -> Option<T> {
    let value = wanted.filter(|_| *bound != wanted)?;
    Some(*bound.insert(value))
}
