//! Canvases: real geometry in the eye pass, sampling the layer of the current view.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Affine3A, Mat2, Mat4, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::constants as feature;
use super::draw::Draw;
use super::pipelines::Recipe;
use super::resources::Resources;
use super::shaders::Shader;
use super::uniforms::std140_mat3;
use super::vertex_input::{Input, affine_rows};
use super::viewpoint::Viewpoint;
use crate::frame::Color;
use crate::gpu::{Blend, Result};
use crate::scene::{Canvas, Surface};
use crate::stereo::{Eye, Sphere};

pub(super) const PICTURE: Recipe =
    Recipe::solid(Shader::CanvasVert, Shader::CanvasFrag, Input::Canvas);

/// How to read one eye's picture. Positions run from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(super) struct EyeMapping {
    pub shown_to_luma: Affine2,
    pub shown_to_chroma: Affine2,
    pub texels_to_rgb: Affine3A,
}

/// What a canvas needs to know of its source.
#[derive(Clone, Copy, Default)]
pub(super) struct Showing {
    pub aspect: f32,
    pub size: UVec2,
    pub layers: u32,
    pub features: u32,
    pub color: Color,
    pub eyes: [EyeMapping; 2],
    pub has_depth: bool,
    pub textures: vk::DescriptorSet,
    pub mipmapped_textures: vk::DescriptorSet,
}

/// A canvas with its picture, and so with a size.
#[derive(Clone, Copy)]
pub(super) struct PlacedCanvas<'a> {
    pub canvas: &'a Canvas,
    pub showing: Showing,
    /// From a unit square around the origin.
    pub placement: Affine3A,
}

/// The shader's side is `shaders/lib/canvas.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CanvasUniforms {
    placement: Mat4,
    /// Four matrices an eye, of three padded columns each.
    eyes: [[[Vec4; 3]; 4]; 2],
    to_srgb_primaries: [Vec4; 3],
    picture_width: Vec3,
    offset: f32,
    peak_nits: f32,
    last_layer: f32,
    padding: [f32; 2],
}

impl PlacedCanvas<'_> {
    pub(super) fn bounds(&self) -> Sphere {
        Sphere {
            center: self.placement.translation.into(),
            radius: self.placement.transform_vector3(Vec3::new(0.5, 0.5, 0.0)).length(),
        }
    }

    pub(super) fn is_hidden(&self) -> bool {
        self.canvas.surface == Surface::Hidden
    }

    /// The flat canvas, showing its picture.
    pub(super) fn picture(&self, resources: &mut Resources, viewpoint: &Viewpoint) -> Result<Draw> {
        // From behind, the eyes' pictures would have their depth inside out.
        let features = if self.clearance(viewpoint) > 0.0 { 0 } else { feature::BLANK };
        self.draw(resources, viewpoint, Recipe { features, ..PICTURE })
    }

    /// The flat canvas, writing depth alone.
    pub(super) fn occlusion_mesh(
        &self,
        resources: &mut Resources,
        viewpoint: &Viewpoint,
    ) -> Result<Draw> {
        self.draw(resources, viewpoint, Recipe { fragment: None, blend: Blend::Keep, ..PICTURE })
    }

    /// How far in front of the canvas's plane the viewer is.
    pub(super) fn clearance(&self, viewpoint: &Viewpoint) -> f32 {
        (viewpoint.position - self.bounds().center).dot(self.placement.z_axis.into())
    }

    pub(super) fn draw(
        &self,
        resources: &mut Resources,
        viewpoint: &Viewpoint,
        mut recipe: Recipe,
    ) -> Result<Draw> {
        let mut textures = self.showing.textures;
        if recipe.blend != Blend::Keep {
            recipe.features |= self.showing.features;
            if self.canvas.surface == Surface::Wireframe {
                recipe.features |= feature::WIREFRAME;
            }
            if self.is_minified(viewpoint, resources.most_texels_a_pixel()) {
                textures = self.showing.mipmapped_textures;
                if let Some(video) = resources.videos.get_mut(&self.canvas.source) {
                    video.require_mipmaps();
                }
            }
        }
        let shapes = resources.shapes.clone();
        let mesh = if recipe.vertex == Shader::CanvasDisplacedVert {
            &shapes.grid
        } else {
            &shapes.square
        };
        Ok(Draw {
            pipeline: viewpoint.pipeline(resources, recipe)?,
            textures,
            uniforms: Some(resources.arena.push_uniforms(&self.uniforms())),
            material: None,
            geometry: Some(resources.geometry(mesh)?),
            instances: viewpoint.clipping.one_instance(),
        })
    }

    /// Whether any part is drawn small enough to shimmer without mipmaps. Perspective makes it
    /// smallest at a corner.
    fn is_minified(&self, viewpoint: &Viewpoint, most_texels: f32) -> bool {
        let texels = self.showing.size.as_vec2()
            * self.canvas.window(Eye::Left).transform_vector2(Vec2::ONE);
        let to_clip = viewpoint.views.eye(Eye::Left).view_projection() * Mat4::from(self.placement);
        [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)].into_iter().any(|(x, y)| {
            let corner = to_clip * Vec4::new(x, y, 0.0, 1.0);
            let pixels = |along: Vec4| {
                (along.xy() - corner.xy() * along.w / corner.w) / corner.w
                    * viewpoint.size.as_vec2()
                    / 2.0
            };
            let per_pixel = Mat2::from_cols(
                pixels(to_clip.x_axis) / texels.x,
                pixels(to_clip.y_axis) / texels.y,
            )
            .inverse();
            corner.w <= 0.0
                || per_pixel.x_axis.length().max(per_pixel.y_axis.length()) > most_texels
        })
    }

    fn uniforms(&self) -> CanvasUniforms {
        let columns = |map: Affine2| {
            [map.x_axis, map.y_axis, map.translation].map(|column| column.extend(0.0).extend(0.0))
        };
        let eye = |eye: Eye| {
            let EyeMapping { shown_to_luma, shown_to_chroma, texels_to_rgb } =
                self.showing.eyes[eye.index()];
            [
                columns(self.canvas.window(eye)),
                columns(shown_to_luma),
                columns(shown_to_chroma),
                affine_rows(texels_to_rgb),
            ]
        };
        CanvasUniforms {
            placement: self.placement.into(),
            eyes: Eye::BOTH.map(eye),
            to_srgb_primaries: std140_mat3(self.showing.color.primaries.to_srgb()),
            picture_width: Vec3::from(self.placement.x_axis)
                / self.canvas.window(Eye::Left).x_axis.x,
            offset: self.canvas.limited_offset(),
            peak_nits: self.showing.color.peak_nits,
            last_layer: self.showing.layers as f32 - 1.0,
            padding: [0.0; 2],
        }
    }
}
