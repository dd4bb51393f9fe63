//! Recording lists of draws, binding only what changes from one to the next.

use ash::vk::{self, Handle, SubpassContents};
use glam::UVec2;

use super::{
    ArenaBinding, DepthConvention, Draw, DrawList, Geometry, Layouts, MaterialConstants,
    PoseBinding, set,
};
use crate::gpu::{Commands, Inheritance, extent};

const POSE_OFFSET: u32 = 4;
const MATERIAL_OFFSET: u32 = 16;

/// A pass with more is recorded in pieces, each to a secondary command buffer. RADV keeps only
/// 1 MiB of a command buffer when it is reset, which is some 4,000 draws, and getting new memory
/// for the rest in every frame takes as long as all of the recording.
const DRAWS_IN_A_PIECE: usize = 1024;

/// A point in the eye pass at which an engine may draw. They come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DrawPhase {
    /// The depth buffer holds the filmed surfaces, so what is drawn now can stand behind a canvas,
    /// among the things in its video. It shows outside the canvas as any opaque thing does.
    InsideVideo,
    /// The canvases' planes are in the depth buffer, so they hide walls and all else behind them.
    Opaque,
    /// Depth is read-only, and our own transparent things have been drawn.
    Transparent,
}

/// What all the draws of a subpass share.
#[derive(Clone, Copy, Default)]
pub struct SubpassBindings {
    /// Where its uniforms are.
    pub view: u32,
    pub size: UVec2,
    /// All that will be looked at, if that is not the whole target.
    pub scissor: Option<vk::Rect2D>,
    pub depth: DepthConvention,
    pub light_maps: Option<vk::DescriptorSet>,
    pub depth_input: Option<vk::DescriptorSet>,
}

/// What is bound now, so that it is not bound again.
#[derive(Default)]
struct Bound {
    subpass: bool,
    pipeline: vk::Pipeline,
    textures: vk::DescriptorSet,
    uniforms: Option<u32>,
    material: Option<MaterialConstants>,
    geometry: Option<Geometry>,
}

/// Records an engine's own draws, in the render pass that starts at the given view.
pub type EngineDraws<'a> = &'a mut dyn FnMut(DrawPhase, u32);

#[derive(Clone, Copy, Default)]
pub struct DrawCounts {
    pub draws: u64,
    pub triangles: u64,
    pub culled: u64,
}

pub struct DrawRecorder<'a> {
    pub commands: &'a Commands<'a>,
    pub counts: DrawCounts,
    engine: Option<EngineDraws<'a>>,
    layout: vk::PipelineLayout,
    deforming_layout: vk::PipelineLayout,
    arena: ArenaBinding,
    subpass: SubpassBindings,
    bound: Bound,
    /// The subpass, if it is being recorded in pieces.
    in_pieces: Option<Inheritance>,
}

impl<'a> DrawRecorder<'a> {
    pub fn new(
        commands: &'a Commands<'a>,
        layouts: &Layouts,
        arena: ArenaBinding,
        engine: Option<EngineDraws<'a>>,
    ) -> Self {
        Self {
            commands,
            counts: DrawCounts::default(),
            engine,
            layout: *layouts.pipeline,
            deforming_layout: *layouts.deforming_pipeline,
            arena,
            subpass: SubpassBindings::default(),
            bound: Bound::default(),
            in_pieces: None,
        }
    }

    /// Runs `record` inside a render pass that will have `draw_count` draws.
    pub fn render_pass(
        &mut self,
        (pass, framebuffer): (vk::RenderPass, vk::Framebuffer),
        clear: &[vk::ClearValue],
        bindings: SubpassBindings,
        draw_count: usize,
        record: impl FnOnce(&mut Self),
    ) {
        let commands = self.commands;
        let is_long = draw_count > DRAWS_IN_A_PIECE && commands.has_secondaries();
        self.in_pieces = is_long.then_some(Inheritance { pass, subpass: 0, framebuffer });
        self.enter_subpass(bindings);
        let contents = self.contents();
        commands.render_pass_of(contents, pass, framebuffer, bindings.size, clear, || record(self));
    }

    pub fn next_subpass(&mut self, bindings: SubpassBindings) {
        self.commands.next_subpass(self.contents());
        self.in_pieces.iter_mut().for_each(|inside| inside.subpass += 1);
        self.enter_subpass(bindings);
    }

    /// Under multiview, no state or binding survives the start of a subpass.
    pub fn enter_subpass(&mut self, bindings: SubpassBindings) {
        (self.subpass, self.bound) = (bindings, Bound::default());
    }

    /// Gives each of a list's draws to `draw`, which is usually [`Self::draw`].
    pub fn draw_list(&mut self, list: &DrawList, draw: impl Fn(&mut DrawRecorder, &Draw)) {
        let mut rest = list.iter();
        let Some(inside) = self.in_pieces else { return rest.for_each(|next| draw(self, next)) };
        for _ in 0..list.len().div_ceil(DRAWS_IN_A_PIECE) {
            self.commands.secondary(inside, |commands| {
                let mut piece =
                    DrawRecorder { commands, engine: None, bound: Bound::default(), ..*self };
                rest.by_ref().take(DRAWS_IN_A_PIECE).for_each(|next| draw(&mut piece, next));
                self.counts = piece.counts;
            });
        }
    }

    pub fn draw(&mut self, draw: &Draw) {
        self.bind_subpass();
        self.bind(draw);
        self.issue(draw);
    }

    /// The one draw of a pass that has push constants of its own.
    pub fn fullscreen(
        &mut self,
        pipeline: vk::Pipeline,
        size: UVec2,
        textures: vk::DescriptorSet,
        constants: &impl bytemuck::Pod,
    ) {
        self.commands.set_viewport(extent(size).into(), extent(size).into());
        self.commands.bind_pipeline(pipeline);
        self.commands.bind_set(self.layout, set::TEXTURES, textures, &[]);
        self.commands.push_constants(self.layout, 0, constants);
        self.issue(&Draw::fullscreen(pipeline, 0..1));
    }

    /// For such a pass, if it has uniforms too.
    pub fn bind_uniforms(&self, offset: u32) {
        self.commands.bind_set(self.layout, set::UNIFORMS, self.arena.set, &[0, offset]);
    }

    /// Has the next draws show one of the subpass's views in part of the target.
    pub fn set_view(&mut self, view: u32, area: vk::Rect2D) {
        self.bind_subpass();
        self.commands.set_viewport(area, area);
        self.commands.push_constants(self.layout, 0, &view);
    }

    /// Hands the command buffer to the engine, if it draws in this pass.
    pub fn let_engine_draw(&mut self, phase: DrawPhase, first_view: u32) {
        let Some(engine) = &mut self.engine else { return };
        let whole = extent(self.subpass.size).into();
        self.commands.set_viewport(whole, whole);
        engine(phase, first_view);
        self.bound = Bound::default();
    }

    fn contents(&self) -> SubpassContents {
        match self.in_pieces {
            Some(_) => SubpassContents::SECONDARY_COMMAND_BUFFERS,
            None => SubpassContents::INLINE,
        }
    }

    fn bind_subpass(&mut self) {
        if std::mem::replace(&mut self.bound.subpass, true) {
            return;
        }
        let SubpassBindings { view, size, scissor, depth, light_maps, depth_input } = self.subpass;
        let (commands, whole) = (self.commands, extent(size).into());
        // Our shaders always work in reversed depth. The viewport turns it round where need be.
        let depth_range = [depth.far(), 1.0 - depth.far()];
        commands.set_viewport_and_depth_range(whole, scissor.unwrap_or(whole), depth_range);
        commands.bind_set(self.layout, set::UNIFORMS, self.arena.set, &[view, 0]);
        for (index, set) in [(set::LIGHT_MAPS, light_maps), (set::DEPTH_INPUT, depth_input)] {
            set.inspect(|&set| commands.bind_set(self.layout, index, set, &[]));
        }
        commands.push_constants(self.layout, 0, &[0u32; 32]);
        // SAFETY: the frame's buffer has vertex usage, and holds every draw's instances.
        unsafe {
            commands.device.cmd_bind_vertex_buffers(commands.raw, 1, &[self.arena.buffer], &[0])
        };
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
            let offsets = [self.subpass.view, offset];
            commands.bind_set(self.layout, set::UNIFORMS, self.arena.set, &offsets);
        }
        if let Some(material) = changed(&mut bound.material, draw.material) {
            commands.push_constants(self.layout, MATERIAL_OFFSET, &material);
        }
        if let Some(PoseBinding { deformers, first_joint, first_morph, morph_count }) = draw.pose {
            commands.bind_set(self.deforming_layout, set::DEFORMERS, deformers, &[]);
            commands.push_constants(
                self.layout,
                POSE_OFFSET,
                &[first_joint, first_morph, morph_count],
            );
        }
        if let Some(geometry) = changed(&mut bound.geometry, draw.geometry) {
            let Geometry { buffer, vertex_offset, index_offset, .. } = geometry;
            let buffer = if buffer.is_null() { self.arena.buffer } else { buffer };
            let Commands { device, raw, .. } = *commands;
            // SAFETY: the buffer has both usages, and holds the mesh at these offsets.
            unsafe {
                device.cmd_bind_vertex_buffers(raw, 0, &[buffer], &[vertex_offset]);
                device.cmd_bind_index_buffer(raw, buffer, index_offset, vk::IndexType::UINT32);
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
        self.counts.draws += 1;
        self.counts.triangles +=
            u64::from(draw.geometry.map_or(1, |geometry| geometry.index_count / 3))
                * u64::from(count);
    }
}

/// `wanted`, if there is one and it is not what is bound.
fn changed<T: Copy + PartialEq>(bound: &mut Option<T>, wanted: Option<T>) -> Option<T> {
    let value = wanted.filter(|_| *bound != wanted)?;
    Some(*bound.insert(value))
}
