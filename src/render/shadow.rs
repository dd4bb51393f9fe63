//! Shadow passes: depth from a light, with a view for each of the sun's cascades or a lamp's six
//! faces. Shadows do not depend on the eye, so they are drawn once and every eye pass shares them.

use std::ffi::CStr;

use ash::vk;
use glam::UVec2;

use super::backend::{Backend, DrawList, DrawRecorder, Routing, SubpassBindings};
use super::draws::{DrawBuilder, casters};
use super::light_views::{self, FitSun, SunProjection};
use super::lights::Shadows;
use super::placement::PlacedMesh;
use super::resources::Resources;
use super::shadow_maps::{Maps, MapsDesc, RenderPasses, SceneMaps};
use super::uniforms::{self, SceneUniforms};
use super::views::Viewpoint;
use crate::gpu::{DeletionQueue, Pool, Result};
use crate::scene::Alpha;
use crate::stereo::EyeView;

/// The views of one light that one render pass draws.
struct ShadowBatch {
    pass: vk::RenderPass,
    framebuffer: vk::Framebuffer,
    uniforms: u32,
    draws: DrawList,
}

/// The maps of one light.
pub struct ShadowPass {
    pub name: &'static CStr,
    size: UVec2,
    /// Under multiview there is one, since every device can take six views.
    batches: Vec<ShadowBatch>,
}

impl ShadowPass {
    /// The maps end ready to sample.
    pub fn record(&self, recorder: &mut DrawRecorder) {
        let depth_stencil = vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 };
        let farthest = [vk::ClearValue { depth_stencil }];
        for &ShadowBatch { pass, framebuffer, uniforms, ref draws } in &self.batches {
            let bindings =
                SubpassBindings { view: uniforms, size: self.size, ..Default::default() };
            recorder.render_pass(
                (pass, framebuffer),
                &farthest,
                bindings,
                draws.len(),
                |recorder| {
                    recorder.draw_list(draws, |recorder, draw| recorder.draw(draw));
                },
            );
        }
    }
}

/// What shadow passes keep from frame to frame.
pub struct ShadowMaps {
    pub fit_sun: FitSun,
    pool: Pool<(MapsDesc, MapsDesc), SceneMaps>,
    render_passes: RenderPasses,
}

impl Default for ShadowMaps {
    fn default() -> Self {
        let (pool, render_passes) = Default::default();
        Self { fit_sun: SunProjection::cascades, pool, render_passes }
    }
}

impl ShadowMaps {
    pub fn begin_frame(&mut self, deletion_queue: &mut DeletionQueue) {
        self.pool.begin_frame(deletion_queue);
    }

    /// A pass for the sun, and one for each lamp that casts shadows.
    pub fn plan(
        &mut self,
        (backend, resources): (&mut Backend, &mut Resources),
        viewer: &Viewpoint,
        meshes: &[PlacedMesh],
        routing: Routing,
    ) -> Result<(Vec<ShadowPass>, Shadows)> {
        let (lighting, quality) = (&viewer.scene.lighting, backend.quality);
        let lamps = lighting.shadowing_lamps().filter(|_| quality.draws_effects(viewer.scene));
        let lamps: Vec<_> = lamps.map(|lamp| lamp.position).collect();
        let mut casters = Vec::new();
        let is_wanted = lighting.shadows || !lamps.is_empty();
        if is_wanted && meshes.iter().any(|part| !part.material.unlit && !part.is_only_a_shadow) {
            let is_caster =
                |part: &&PlacedMesh| part.casts_shadow && part.material.alpha != Alpha::Blend;
            casters.extend(meshes.iter().filter(is_caster));
        }

        // The mesh shader names the sun's map whether or not it reads one, so it may be one blank texel.
        let (mut side, mut sun_casters) = (1, &[][..]);
        let mut sun = SunProjection::default();
        if lighting.shadows && !casters.is_empty() {
            (side, sun_casters) = (quality.sun_map_side, &casters);
            sun = (self.fit_sun)(viewer, meshes, &casters, side);
        }
        let sun_views = sun.views();
        let sun_desc = MapsDesc { side, lights: 1, views_a_light: sun_views.len() as u32, routing };
        let (side, lights) = (quality.lamp_map_side, lamps.len() as u32);
        let lamp_desc = MapsDesc { side, lights, views_a_light: 6, routing };
        let maps = self.pool.take((sun_desc, lamp_desc), || {
            SceneMaps::new(backend, &mut self.render_passes, sun_desc, lamp_desc)
        })?;

        let mut pass = |name, maps: &Maps, light: usize, views: &[EyeView], casters| -> Result<_> {
            let mut batches = Vec::new();
            for (range, pass, framebuffer) in &maps.framebuffers[light] {
                let from_light = viewer.of_light(&views[range.start as usize..range.end as usize]);
                let (unread, all) = (&SceneUniforms::default(), 0..from_light.count());
                let uniforms = uniforms::push(&mut backend.arena, unread, &from_light.views, all);
                let builder = &mut DrawBuilder::new(backend, resources, &from_light, *pass);
                let draws = casters::draws(builder, casters)?;
                batches.push(ShadowBatch {
                    pass: pass.raw,
                    framebuffer: **framebuffer,
                    uniforms,
                    draws,
                });
            }
            Ok(ShadowPass { name, size: UVec2::splat(maps.desc.side), batches })
        };
        let mut passes = vec![pass(c"shadow map", &maps.sun, 0, &sun_views, sun_casters)?];
        if let Some(lamp_maps) = &maps.lamps {
            for (index, &lamp) in lamps.iter().enumerate() {
                let faces = light_views::lamp_faces(lamp, side);
                passes.push(pass(c"lamp shadow", lamp_maps, index, &faces, &casters)?);
            }
        }
        let [sun_maps, lamp_maps, unread] = maps.descriptors;
        Ok((passes, Shadows { sun_maps, lamp_maps, unread, sun, lamp_map_side: side }))
    }
}
