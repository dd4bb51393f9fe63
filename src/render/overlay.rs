//! Flat things drawn last in the eye pass: a HUD, labels, a cursor. Being in both eyes before the
//! resolve is what keeps them readable in every output mode.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use super::draw::{Draw, Geometry};
use super::eye_pass::BLEND_SUBPASS;
use super::pipelines::Recipe;
use super::resources::Resources;
use super::shaders::Shader;
use super::vertex_input::Input;
use super::viewpoint::Viewpoint;
use crate::gpu::{Blend, Error, Result};
use crate::scene::Texture;

const OVERLAY: Recipe = Recipe {
    input: Input::Overlay,
    subpass: BLEND_SUBPASS,
    blend: Blend::Over,
    ..Recipe::covering(Shader::OverlayVert, Shader::OverlayFrag)
};

/// One corner of an overlay triangle.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct OverlayVertex {
    /// Its screen position, from (0, 0) at the top left of an eye to (1, 1).
    pub position: Vec2,
    /// Its place on the texture.
    pub uv: Vec2,
    /// Its sRGB colour, already multiplied by its alpha.
    pub color: [u8; 4],
}

impl OverlayVertex {
    /// A corner from its three parts.
    pub fn new(position: Vec2, uv: Vec2, color: [u8; 4]) -> Self {
        Self { position, uv, color }
    }
}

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
}

impl OverlayMesh {
    /// Untextured, unclipped triangles at screen depth.
    pub fn new(vertices: Vec<OverlayVertex>, indices: Vec<u32>) -> Self {
        Self { vertices, indices, texture: None, clip: [Vec2::MIN, Vec2::MAX], parallax: 0.0 }
    }

    pub(super) fn draw(&self, resources: &mut Resources, viewpoint: &Viewpoint) -> Result<Draw> {
        if let Some(index) =
            self.indices.iter().find(|&&index| index as usize >= self.vertices.len())
        {
            return Err(Error::Invalid(format!("an overlay's index {index} is past its vertices")));
        }
        let [min, max] = self.clip;
        Ok(Draw {
            pipeline: viewpoint.pipeline(resources, OVERLAY)?,
            textures: resources.texture_set([self.texture.as_ref(), None, None, None])?,
            // The shader's side is `shaders/lib/overlay.glsl`.
            uniforms: Some(resources.arena.push_uniforms(&[
                min.x,
                min.y,
                max.x,
                max.y,
                self.parallax,
            ])),
            material: None,
            geometry: Some(Geometry {
                vertex_offset: resources.arena.push(bytemuck::cast_slice(&self.vertices), 4) as u64,
                index_offset: resources.arena.push(bytemuck::cast_slice(&self.indices), 4) as u64,
                index_count: self.indices.len() as u32,
                ..Geometry::default()
            }),
            instances: viewpoint.clipping.one_instance(),
        })
    }
}
