//! Canvases: real geometry in the eye pass, sampling the layer of the current view.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Mat2, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::DrawBuilder;
use crate::gpu::{Blend, Result};
use crate::render::backend::{
    Draw, Input, PipelineState, Shader, affine_rows, constants as feature, std140_mat3,
};
use crate::render::placement::PlacedCanvas;
use crate::render::resources::EyeMapping;
use crate::render::views::Viewpoint;
use crate::scene::{Crop, Surface};
use crate::stereo::Eye;

pub const PICTURE: PipelineState =
    PipelineState::opaque(Shader::CanvasVert, Shader::CanvasFrag, Input::Canvas);

/// The shader's side is `shaders/lib/canvas.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CanvasUniforms {
    unread: Vec4,
    placement: Mat4,
    /// Five matrices an eye, of three padded columns each.
    eyes: [[[Vec4; 3]; 5]; 2],
    to_srgb_primaries: [Vec4; 3],
    picture_width: Vec3,
    offset: f32,
    peak_nits: f32,
    last_layer: f32,
    is_faced_squarely: u32,
    samples: u32,
    depth_to_parallax: Vec2,
    part: [Vec2; 2],
    has_map_for_each_view: u32,
    padding: f32,
}

/// The flat canvas, showing its picture.
pub fn picture(builder: &mut DrawBuilder, placed: &PlacedCanvas) -> Result<Draw> {
    // From behind, the eyes' pictures would have their depth inside out.
    let features = if placed.clearance(builder.viewpoint) > 0.0 { 0 } else { feature::BLANK };
    draw(builder, placed, PipelineState { features, ..PICTURE })
}

/// The flat canvas, writing depth alone.
pub fn plane(builder: &mut DrawBuilder, placed: &PlacedCanvas) -> Result<Draw> {
    draw(builder, placed, PipelineState { fragment: None, blend: Blend::Keep, ..PICTURE })
}

pub fn draw(
    builder: &mut DrawBuilder,
    placed: &PlacedCanvas,
    state: PipelineState,
) -> Result<Draw> {
    draw_part(builder, placed, Crop::WHOLE, state)
}

pub fn draw_part(
    builder: &mut DrawBuilder,
    placed: &PlacedCanvas,
    part: Crop,
    mut state: PipelineState,
) -> Result<Draw> {
    let mut textures = placed.video.textures;
    if state.fragment.is_some() {
        state.features |= placed.video.features;
    }
    if state.blend != Blend::Keep {
        if placed.canvas.surface == Surface::Wireframe {
            state.features |= feature::WIREFRAME;
        }
        if is_minified(placed, builder.viewpoint, builder.backend.quality.max_minification) {
            textures = placed.video.mipmapped_textures;
            builder.resources.videos.require_mipmaps(&placed.canvas.source);
        }
    }
    let shapes = builder.resources.shapes.clone();
    let whole = CanvasUniforms::new(builder, placed, placed.canvas.limited_offset());
    let uniforms = CanvasUniforms { part: [part.origin, part.size], ..whole };
    let is_displaced = state.vertex == Shader::CanvasDisplacedVert;
    Ok(Draw {
        textures,
        uniforms: Some(builder.uniforms(&uniforms)),
        geometry: Some(builder.geometry(if is_displaced {
            &shapes.grid
        } else {
            &shapes.square
        })?),
        ..builder.single(state)?
    })
}

/// Whether any part is drawn small enough to shimmer without mipmaps. Perspective makes it
/// smallest at a corner.
fn is_minified(placed: &PlacedCanvas, viewpoint: &Viewpoint, most_texels: f32) -> bool {
    let texels =
        placed.video.size.as_vec2() * placed.canvas.window(Eye::Left).transform_vector2(Vec2::ONE);
    let to_clip = viewpoint.views[0].matrices.view_projection() * Mat4::from(placed.placement);
    [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)].into_iter().any(|(x, y)| {
        let corner = to_clip * Vec4::new(x, y, 0.0, 1.0);
        let pixels = |along: Vec4| {
            (along.xy() - corner.xy() * along.w / corner.w) / corner.w * viewpoint.size.as_vec2()
                / 2.0
        };
        let per_pixel =
            Mat2::from_cols(pixels(to_clip.x_axis) / texels.x, pixels(to_clip.y_axis) / texels.y)
                .inverse();
        corner.w <= 0.0 || per_pixel.x_axis.length().max(per_pixel.y_axis.length()) > most_texels
    })
}

impl CanvasUniforms {
    pub fn new(builder: &DrawBuilder, placed: &PlacedCanvas, offset: f32) -> Self {
        let PlacedCanvas { canvas, video, placement } = placed;
        let columns = |map: Affine2| {
            [map.x_axis, map.y_axis, map.translation].map(|column| column.extend(0.0).extend(0.0))
        };
        let eye = |eye: Eye| {
            let EyeMapping { shown_to_luma, shown_to_chroma, texels_to_rgb, row_warp } =
                video.eyes[eye.index()];
            let terms: [f32; 12] = std::array::from_fn(|at| row_warp.get(at).map_or(0.0, |it| *it));
            [
                columns(canvas.window(eye)),
                columns(shown_to_luma),
                columns(shown_to_chroma),
                affine_rows(texels_to_rgb),
                bytemuck::cast(terms),
            ]
        };
        Self {
            unread: Vec4::ZERO,
            placement: (*placement).into(),
            eyes: Eye::BOTH.map(eye),
            to_srgb_primaries: std140_mat3(video.color.primaries.to_srgb()),
            picture_width: Vec3::from(placement.x_axis) / canvas.window(Eye::Left).x_axis.x,
            offset,
            peak_nits: video.color.peak_nits,
            last_layer: video.layers as f32 - 1.0,
            is_faced_squarely: (builder.viewpoint.is_head_tracked || !builder.viewpoint.is_pair)
                .into(),
            samples: builder.pass.samples,
            depth_to_parallax: video.depth_to_parallax.unwrap_or(Vec2::X),
            part: [Vec2::ZERO, Vec2::ONE],
            has_map_for_each_view: video.has_map_for_each_view.into(),
            padding: 0.0,
        }
    }
}
