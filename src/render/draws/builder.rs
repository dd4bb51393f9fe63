//! Making what a draw needs: its pipeline, uniforms, geometry and textures.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use crate::gpu::Result;
use crate::render::backend::{Backend, Draw, Geometry, Instance, PassInfo, PipelineState, Routing};
use crate::render::placement::PlacedMesh;
use crate::render::resources::Resources;
use crate::render::software::clip_workaround::ClipWorkaround;
use crate::render::views::Viewpoint;
use crate::scene::{Mesh, Texture};

/// Makes draws for one viewpoint in one render pass.
pub struct DrawBuilder<'a> {
    pub backend: &'a mut Backend,
    pub resources: &'a mut Resources,
    pub viewpoint: &'a Viewpoint<'a>,
    pub pass: PassInfo,
    /// How many instances one thing takes to reach every view.
    copies: u32,
    workaround: ClipWorkaround,
    /// Most draws have the pipeline of the one before.
    last_pipeline: Option<(PipelineState, vk::Pipeline)>,
}

impl<'a> DrawBuilder<'a> {
    pub fn new(
        backend: &'a mut Backend,
        resources: &'a mut Resources,
        viewpoint: &'a Viewpoint<'a>,
        pass: PassInfo,
    ) -> Self {
        let views = viewpoint.views.iter().map(|view| view.zoomed().view_projection());
        let views = viewpoint.is_final().then_some(views);
        let workaround = ClipWorkaround::new(backend.clip_workaround, &pass, views);
        let is_instanced = matches!(pass.routing, Routing::Layered | Routing::DoubleWide);
        let copies = if is_instanced { pass.views } else { 1 };
        Self { backend, resources, viewpoint, pass, copies, workaround, last_pipeline: None }
    }

    /// A draw that is not instanced. It is of the fullscreen triangle until it is given geometry.
    pub fn single(&mut self, state: PipelineState) -> Result<Draw> {
        let instances = 0..self.copies + u32::from(self.workaround.is_on());
        Ok(Draw::fullscreen(self.pipeline(state)?, instances))
    }

    /// A draw with an instance for each of `parts`.
    #[inline(always)]
    pub fn instanced(
        &mut self,
        state: PipelineState,
        parts: &[&PlacedMesh],
        instances: impl Iterator<Item = Instance>,
    ) -> Result<Draw> {
        let bounds = parts.iter().map(|part| (part.bounds, || part.bounding_box()));
        let extra = self.workaround.extra_instance(bounds);
        let instances = match self.copies as usize {
            // Spelt out, so that the usual case is compiled with no division and no inner loop.
            1 => self.backend.arena.push_instances(instances.chain(extra), 1),
            copies => self.backend.arena.push_instances(instances, copies),
        };
        Ok(Draw::fullscreen(self.pipeline(state)?, instances))
    }

    /// Returns the dynamic offset to bind.
    pub fn uniforms(&mut self, uniforms: &impl Pod) -> u32 {
        self.backend.arena.push_uniforms(uniforms)
    }

    pub fn geometry(&mut self, mesh: &Arc<Mesh>) -> Result<Geometry> {
        self.resources.meshes.geometry(self.backend, mesh)
    }

    /// Triangles for this frame alone.
    pub fn transient_geometry(&mut self, vertices: &[impl Pod], indices: &[u32]) -> Geometry {
        let arena = &mut self.backend.arena;
        Geometry {
            buffer: vk::Buffer::null(),
            vertex_offset: arena.push(bytemuck::cast_slice(vertices), 4) as u64,
            index_offset: arena.push(bytemuck::cast_slice(indices), 4) as u64,
            index_count: indices.len() as u32,
        }
    }

    /// A set with one sRGB texture, or white.
    pub fn texture(&mut self, texture: Option<&Arc<Texture>>) -> Result<vk::DescriptorSet> {
        self.resources.textures.set(self.backend, [texture, None, None, None, None])
    }

    #[inline(always)]
    fn pipeline(&mut self, state: PipelineState) -> Result<vk::Pipeline> {
        if let Some((last, pipeline)) = &self.last_pipeline
            && *last == state
        {
            return Ok(*pipeline);
        }
        let clip_workaround = self.workaround.is_on();
        let pipeline =
            self.backend.pipelines.get(self.pass, PipelineState { clip_workaround, ..state })?;
        self.last_pipeline = Some((state, pipeline));
        Ok(pipeline)
    }
}
