//! The order of the draws within an eye pass.

use std::ffi::CStr;
use std::sync::Arc;

use ash::vk;
use glam::Vec3;

use super::canvas::PlacedCanvas;
use super::draw::Draw;
use super::eye_pass::EyePass;
use super::eye_target::EyeTarget;
use super::objects::ObjectDraws;
use super::occlusion::CanvasDraws;
use super::placement::PlacedMesh;
use super::resources::Resources;
use super::shadow::ShadowProjection;
use super::uniforms::ViewUniforms;
use super::viewpoint::Viewpoint;
use super::{Inspect, effects, sky};
use crate::gpu::Result;
use crate::scene::Backdrop;

/// What the passes of one scene share.
pub(super) struct Stage<'a> {
    pub canvases: Vec<PlacedCanvas<'a>>,
    pub shadow: ShadowProjection,
    pub shadow_map: Option<vk::DescriptorSet>,
}

/// All that one eye pass draws, besides the sky.
pub(super) struct Contents<'a> {
    pub meshes: &'a [PlacedMesh<'a>],
    pub canvases: CanvasDraws,
    pub mirrors: Vec<Draw>,
    pub inspect: Inspect,
}

impl Stage<'_> {
    pub(super) fn uniforms(&self, viewpoint: &Viewpoint) -> ViewUniforms {
        ViewUniforms::new(viewpoint, &self.shadow)
    }

    /// Puts a viewpoint's draws in order, and says how many parts were culled.
    pub(super) fn eye_pass(
        &self,
        resources: &mut Resources,
        name: &'static CStr,
        viewpoint: &Viewpoint,
        target: &Arc<EyeTarget>,
        contents: Contents,
    ) -> Result<(EyePass, usize)> {
        let Contents { meshes, canvases, mirrors, inspect } = contents;
        let objects = ObjectDraws::new(resources, viewpoint, meshes, &canvases)?;
        // The sky is cheapest last, but a hidden canvas would then leave a hole in it.
        let sky = Vec::from_iter(sky::draw(resources, viewpoint)?);
        let (early_sky, late_sky) =
            if canvases.any_hidden { (sky, Vec::new()) } else { (Vec::new(), sky) };
        let solid = [
            early_sky,
            canvases.first,
            objects.entering,
            canvases.sealed,
            mirrors,
            objects.solid,
            late_sky,
        ];
        let pass = EyePass {
            name,
            target: target.clone(),
            view: resources.arena.push_uniforms(&self.uniforms(viewpoint)),
            shadow_map: self.shadow_map,
            background: match viewpoint.scene.backdrop {
                Backdrop::Color(color) => color,
                Backdrop::Sky(_) => Vec3::ZERO,
            },
            scissor: None,
            solid: solid.into_iter().flatten().collect(),
            blended: effects::draw(resources, viewpoint, inspect)?
                .into_iter()
                .chain(objects.blended)
                .collect(),
        };
        Ok((pass, objects.culled))
    }
}
