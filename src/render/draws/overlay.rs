//! Flat things drawn last in the eye pass: a HUD, labels, a cursor. Being in both eyes before the
//! composite pass is what keeps them readable in every output mode.

use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec2, Vec4};

use super::DrawBuilder;
use crate::gpu::{Blend, Error, Result};
use crate::render::backend::{Draw, Input, OverlayVertex, PipelineState, Shader, subpass};
use crate::scene::Texture;

const OVERLAY: PipelineState = PipelineState {
    input: Input::Overlay,
    subpass: subpass::TRANSPARENT,
    blend: Blend::Over,
    ..PipelineState::fullscreen(Shader::OverlayVert, Shader::OverlayFrag)
};

const DEPTH: PipelineState = PipelineState {
    subpass: subpass::DEPTH_RESOLVE,
    depth_test: Some(vk::CompareOp::ALWAYS),
    blend: Blend::NoAttachment,
    ..PipelineState::opaque(Shader::OverlayVert, Shader::OverlayDepthFrag, Input::Overlay)
};

/// Flat triangles over the scene, all at one depth.
///
/// ```
/// # use wheatstone::{glam::{Vec2, vec2}, render::*, scene::Scene};
/// let scene = Scene::default();
/// let corner = |x, y| OverlayVertex::new(vec2(x, y), Vec2::ZERO, [255; 4]);
/// let corners = vec![corner(0.5, 0.5), corner(0.52, 0.55), corner(0.5, 0.56)];
/// let mut cursor = OverlayMesh::new(corners, vec![0, 1, 2]);
/// cursor.parallax = scene.rig.parallax(&scene.camera, 16.0 / 9.0, 1.5); // 1.5 m away
/// assert!(cursor.parallax < 0.0);
/// let overlay = [cursor];
/// let shot = Shot::new(&scene).overlay(&overlay);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias("HUD", "UI"))]
pub struct OverlayMesh {
    /// The corners.
    pub vertices: Vec<OverlayVertex>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
    /// What the colours are multiplied by. Its alpha is not premultiplied.
    pub texture: Option<Arc<Texture>>,
    /// The top left and bottom right of the part that is drawn, as screen positions.
    pub clip: [Vec2; 2],
    /// 0 is screen depth. [`Rig::parallax`](crate::stereo::Rig::parallax) gives it for any other.
    pub parallax: f32,
    /// Hangs the mesh in the scene, still over everything, as a headset needs. This places a unit
    /// square around the origin that faces +Z, and all the above then goes by that square in place
    /// of the screen. For a [tracked head](crate::render::Shot::head_tracked), what is at least half
    /// opaque also goes into the depth image, unless that is multisampled, loaded or an input attachment.
    pub placement: Option<Affine3A>,
}

/// The shader's side is `shaders/lib/overlay.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct OverlayUniforms {
    unread: Vec4,
    placement: Mat4,
    clip: [Vec2; 2],
    parallax: f32,
    is_placed: u32,
    padding: [f32; 2],
}

impl OverlayMesh {
    /// Untextured, unclipped triangles at screen depth.
    pub fn new(vertices: Vec<OverlayVertex>, indices: Vec<u32>) -> Self {
        Self {
            vertices,
            indices,
            texture: None,
            clip: [Vec2::MIN, Vec2::MAX],
            parallax: 0.0,
            placement: None,
        }
    }

    pub(super) fn draw(&self, builder: &mut DrawBuilder) -> Result<Draw> {
        if let Some(index) =
            self.indices.iter().find(|&&index| index as usize >= self.vertices.len())
        {
            return Err(Error::Invalid(format!("an overlay's index {index} is past its vertices")));
        }
        builder.backend.device.check_vertex_count("an overlay", self.vertices.len())?;
        let uniforms = OverlayUniforms {
            unread: Vec4::ZERO,
            placement: self.placement.unwrap_or_default().into(),
            clip: self.clip,
            parallax: self.parallax,
            is_placed: self.placement.is_some().into(),
            padding: [0.0; 2],
        };
        Ok(Draw {
            textures: builder.texture(self.texture.as_ref())?,
            uniforms: Some(builder.uniforms(&uniforms)),
            geometry: Some(builder.transient_geometry(&self.vertices, &self.indices)),
            ..builder.single(OVERLAY)?
        })
    }

    /// The same draw again, for its depth, if a headset's compositor has use for that.
    pub(super) fn depth(&self, builder: &mut DrawBuilder, drawn: &Draw) -> Result<Option<Draw>> {
        if self.placement.is_none() || !builder.viewpoint.is_head_tracked {
            return Ok(None);
        }
        Ok(Some(Draw { pipeline: builder.single(DEPTH)?.pipeline, ..drawn.clone() }))
    }
}
