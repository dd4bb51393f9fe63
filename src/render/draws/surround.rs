//! The sky, and 180 and 360 degree video. Each is a fullscreen triangle at infinity.

use ash::vk::CompareOp;
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Vec2, Vec4};

use super::DrawBuilder;
use super::canvas::{CanvasUniforms, video_features};
use crate::frame::SphericalMapping;
use crate::gpu::{Blend, Result};
use crate::render::backend::{Draw, PipelineState, Shader, constants as feature, std140_mat3};
use crate::render::placement::PlacedCanvas;
use crate::render::views::Viewpoint;
use crate::scene::Backdrop;
use crate::stereo::Projection;

const SURROUND: PipelineState = PipelineState {
    depth_test: Some(CompareOp::GREATER_OR_EQUAL),
    ..PipelineState::fullscreen(Shader::SurroundVert, Shader::SurroundFrag)
};

const SKY: PipelineState =
    PipelineState { vertex: Shader::SkyVert, fragment: Some(Shader::SkyFrag), ..SURROUND };

/// `None` for a plain backdrop, which clearing draws.
pub fn sky(builder: &mut DrawBuilder) -> Result<Option<Draw>> {
    let Backdrop::Sky(sky) = &builder.viewpoint.scene.backdrop else { return Ok(None) };
    let features = if sky.clouds.is_some() { feature::CLOUDS } else { 0 };
    let textures = builder.texture(sky.clouds.as_ref())?;
    Ok(Some(Draw { textures, ..builder.single(PipelineState { features, ..SKY })? }))
}

/// A canvas that has become a sphere around the viewer.
#[derive(Clone, Copy)]
pub struct Surround<'a> {
    placed: PlacedCanvas<'a>,
    mapping: SphericalMapping,
    /// Parallax to add to all of it, in widths of the view.
    offset: f32,
}

/// The shader's side is `shaders/lib/canvas.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SurroundUniforms {
    canvas: CanvasUniforms,
    world_to_sphere: [Vec4; 3],
    edges: Vec4,
    middle: Vec2,
    extent: Vec2,
    texels_per_radian: f32,
    is_whole: u32,
    padding: [f32; 2],
}

impl<'a> Surround<'a> {
    /// Takes out the canvases that are spheres just now.
    pub fn take_from(canvases: &mut Vec<PlacedCanvas<'a>>, viewpoint: &Viewpoint) -> Vec<Self> {
        let (scene, aspect) = (viewpoint.scene, viewpoint.aspect);
        // With no objects to agree with, it keeps the parallax that it was filmed with.
        let is_alone = viewpoint.has_own_rig && scene.objects.is_empty();
        let at_infinity = scene.effective_rig(aspect).separation(&scene.camera, aspect);
        let spheres =
            canvases.extract_if(.., |it| it.canvas.surround && it.video.spherical.is_some());
        let surround = |placed: PlacedCanvas<'a>| {
            let offset = placed.canvas.limited_offset() - if is_alone { at_infinity } else { 0.0 };
            Some(Self { placed, mapping: placed.video.spherical?, offset })
        };
        spheres.filter(|placed| !placed.is_hidden()).filter_map(surround).collect()
    }

    pub fn draw(&self, builder: &mut DrawBuilder) -> Result<Draw> {
        let (PlacedCanvas { canvas, video, .. }, uniforms) = (self.placed, self.uniforms(builder));
        let mut state =
            PipelineState { features: video_features(builder, &self.placed), ..SURROUND };
        if self.mapping.projection() == Projection::Fisheye180 {
            state.features |= feature::FISHEYE;
        }
        if builder.pass.features & feature::HIGH_RANGE != 0 {
            // An alpha of 0 keeps the tone map off a film.
            state.blend = Blend::OverClearingAlpha;
        } else if uniforms.is_whole == 0 {
            state.blend = Blend::Over;
        }
        if self.placed.has_depth() {
            (state.fragment, state.depth_write) = (Some(Shader::SurroundDisplacedFrag), true);
        }
        // A pixel spans the widest angle in the middle of the view.
        let projection = builder.viewpoint.views[0].matrices.projection;
        let focal = Vec2::new(projection.x_axis.x, projection.y_axis.y).abs();
        let pixels_per_radian = (focal * builder.viewpoint.size.as_vec2() / 2.0).min_element();
        let mut textures = video.textures;
        if uniforms.texels_per_radian / pixels_per_radian > builder.backend.quality.max_minification
        {
            textures = video.mipmapped_textures;
            builder.resources.videos.require_mipmaps(&canvas.source);
        }
        Ok(Draw { textures, uniforms: Some(builder.uniforms(&uniforms)), ..builder.single(state)? })
    }

    fn uniforms(&self, builder: &DrawBuilder) -> SurroundUniforms {
        /// Past any place on the sphere.
        const NO_EDGE: f32 = 9.0;
        let (mapping, (origin, extent)) = (&self.mapping, self.mapping.bounds());
        let edge = |half: f32, is_edge: bool| if is_edge { half } else { NO_EDGE };
        let (side, half) = (edge(extent.x / 2.0, !mapping.wraps()), extent.y / 2.0);
        let (top, bottom) = (edge(half, origin.y > 1e-3), edge(half, origin.y + extent.y < 0.999));
        let radians = mapping.field_of_view().map(f32::to_radians);
        let pose = self.placed.canvas.rotation * mapping.pose();
        SurroundUniforms {
            canvas: CanvasUniforms::new(builder, &self.placed, self.offset),
            world_to_sphere: std140_mat3(Mat3::from_quat(pose.inverse())),
            edges: Vec4::new(-side, -top, side, bottom),
            middle: origin + extent / 2.0 - 0.5,
            extent,
            texels_per_radian: (self.placed.video.size.as_vec2() / radians).max_element(),
            is_whole: u32::from([side, top, bottom] == [NO_EDGE; 3]),
            padding: [0.0; 2],
        }
    }
}
