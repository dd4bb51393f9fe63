//! All that lasts from frame to frame.

use super::backend::Backend;
use super::composite::CompositePasses;
use super::draws::{DrawCanvases, occlusion};
use super::post::Filters;
use super::resources::Resources;
use super::shadow::ShadowMaps;
use super::targets::Targets;

pub struct RenderState {
    pub backend: Backend,
    pub resources: Resources,
    pub targets: Targets,
    pub shadow_maps: ShadowMaps,
    pub filters: Filters,
    pub composite_passes: CompositePasses,
    pub draw_canvases: DrawCanvases,
}

impl RenderState {
    pub fn new(backend: Backend) -> Self {
        Self {
            shadow_maps: ShadowMaps::default(),
            resources: Resources::new(&backend),
            filters: Filters::default(),
            backend,
            targets: Targets::default(),
            composite_passes: CompositePasses::default(),
            draw_canvases: occlusion::draws,
        }
    }

    pub fn begin_frame(&mut self) {
        let deletion_queue = &mut self.backend.deletion_queue;
        self.backend.pipelines.release_unused(deletion_queue);
        self.resources.release_unused(deletion_queue);
        self.targets.begin_frame(deletion_queue);
        self.shadow_maps.begin_frame(deletion_queue);
        self.filters.begin_frame(deletion_queue);
        self.backend.arena.clear();
    }
}
