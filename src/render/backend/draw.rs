//! Draw calls as plain data.

use std::cell::Cell;
use std::ops::Range;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

/// Indexed triangles in a buffer. A null buffer means the frame's own.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Geometry {
    pub buffer: vk::Buffer,
    pub vertex_offset: u64,
    pub index_offset: u64,
    pub index_count: u32,
}

/// The push constants that follow `first_view`. The shader's side is `shaders/lib/view.glsl`.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct MaterialConstants {
    pub base_color: [f32; 4],
    pub emissive: Vec3,
    pub alpha_cutoff: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    /// Square roots, which spend a byte well on dark colours.
    pub specular: [u8; 4],
}

impl MaterialConstants {
    /// For a shader that has no material, and four numbers of its own in place of the base colour.
    pub fn of(constants: Vec4) -> Self {
        Self { base_color: constants.into(), ..Self::default() }
    }
}

/// What a deformed mesh is bent by. The numbers are push constants too.
#[derive(Clone, Copy)]
pub struct PoseBinding {
    pub deformers: vk::DescriptorSet,
    pub first_joint: u32,
    pub first_morph: u32,
    pub morph_count: u32,
}

/// Everything in it exists already, so recording it cannot fail.
#[derive(Clone)]
pub struct Draw {
    pub pipeline: vk::Pipeline,
    /// Null if its shaders read none.
    pub textures: vk::DescriptorSet,
    /// Where its own uniforms are, if it has any.
    pub uniforms: Option<u32>,
    pub material: Option<MaterialConstants>,
    /// `None` is the fullscreen triangle.
    pub geometry: Option<Geometry>,
    pub pose: Option<PoseBinding>,
    pub instances: Range<u32>,
}

impl Draw {
    pub fn fullscreen(pipeline: vk::Pipeline, instances: Range<u32>) -> Self {
        Self {
            pipeline,
            textures: vk::DescriptorSet::null(),
            uniforms: None,
            material: None,
            geometry: None,
            pose: None,
            instances,
        }
    }
}

thread_local! {
    /// The last frame's longest list, emptied. New memory would cost a page fault every few draws.
    static SPARE: Cell<Vec<Draw>> = const { Cell::new(Vec::new()) };
}

/// Draws that are made in the scene's order, which is kind to the cache, and recorded in another.
/// Only the keys are sorted.
#[derive(Default)]
pub struct DrawList {
    draws: Vec<Draw>,
    /// A key in the high half, and an index into `draws` in the low.
    order: Vec<u64>,
}

impl DrawList {
    /// For a list that may be as long as `count`.
    pub fn recycled(count: usize) -> Self {
        Self { draws: SPARE.take(), order: Vec::with_capacity(count) }
    }

    #[inline]
    pub fn push(&mut self, key: u32, draw: Draw) {
        self.order.push(u64::from(key) << 32 | self.draws.len() as u64);
        self.draws.push(draw);
    }

    /// `first`, then these by their keys or else as they were made, and then `last`.
    pub fn sorted_between(mut self, first: Vec<Draw>, last: Vec<Draw>) -> Self {
        self.order.sort_unstable();
        let count = first.len();
        first.into_iter().for_each(|draw| self.push(0, draw));
        self.order.rotate_right(count);
        last.into_iter().for_each(|draw| self.push(0, draw));
        self
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Draw> {
        let draw = |&entry: &u64| &self.draws[entry as u32 as usize];
        self.order.iter().enumerate().map(move |(place, entry)| {
            // No CPU can guess this order, and each draw would wait for memory.
            self.order.get(place + 4).map(draw).inspect(|later| prefetch(later));
            draw(entry)
        })
    }
}

impl From<Vec<Draw>> for DrawList {
    fn from(draws: Vec<Draw>) -> Self {
        Self { order: (0..draws.len() as u64).collect(), draws }
    }
}

impl Drop for DrawList {
    fn drop(&mut self) {
        self.draws.clear();
        let [mine, spare] = [std::mem::take(&mut self.draws), SPARE.take()];
        SPARE.set(if mine.capacity() > spare.capacity() { mine } else { spare });
    }
}

fn prefetch(draw: &Draw) {
    let start = std::ptr::from_ref(draw).cast::<u8>();
    for offset in (0..size_of::<Draw>()).step_by(64).chain([size_of::<Draw>() - 1]) {
        branches::prefetch_read_data::<_, 0>(start.wrapping_add(offset));
    }
}
