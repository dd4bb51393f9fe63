//! Canvases: real geometry in the eye pass, sampling the layer of the current view.

use bytemuck::{Pod, Zeroable};
use glam::{Mat2, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::DrawBuilder;
use crate::gpu::{Blend, Result, encoding};
use crate::render::backend::{Draw, Input, PipelineState, Shader, constants as feature};
use crate::render::placement::PlacedCanvas;
use crate::render::resources::VideoConstants;
use crate::render::views::{View, Viewpoint};
use crate::scene::{Crop, Surface};
use crate::stereo::Eye;

pub const PICTURE: PipelineState =
    PipelineState::opaque(Shader::CanvasVert, Shader::CanvasFrag, Input::Canvas);
pub const PLANE: PipelineState = PipelineState { fragment: None, blend: Blend::Keep, ..PICTURE };

/// The colour of a canvas from behind.
const BACK: Vec4 = Vec4::new(0.01, 0.01, 0.01, 1.0);

/// The shader's side is `shaders/lib/canvas.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CanvasUniforms {
    video: VideoConstants,
    placement: Mat4,
    blank: Vec4,
    picture_width: Vec3,
    samples: u32,
    depth_to_parallax: Vec2,
    part: [Vec2; 2],
    is_faced_squarely: u32,
    has_map_for_each_view: u32,
}

/// The flat canvas, showing its picture.
pub fn picture(builder: &mut DrawBuilder, placed: &PlacedCanvas) -> Result<Draw> {
    // From behind, the eyes' pictures would have their depth inside out.
    let features = if placed.clearance(builder.viewpoint) > 0.0 { 0 } else { feature::BLANK };
    draw(builder, placed, PipelineState { features, ..PICTURE })
}

/// The flat canvas, writing depth alone.
pub fn plane(builder: &mut DrawBuilder, placed: &PlacedCanvas) -> Result<Draw> {
    draw(builder, placed, PLANE)
}

/// A hidden canvas in a `state` that writes depth alone, with any colour that the shot gives it.
pub fn hidden(placed: &PlacedCanvas, state: PipelineState) -> PipelineState {
    if placed.options.hidden_color.is_none() {
        return state;
    }
    PipelineState {
        fragment: state.fragment.or(PICTURE.fragment),
        features: state.features | feature::BLANK,
        blend: Blend::Replace,
        ..state
    }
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
        state.features |= video_features(builder, placed);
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

/// What a shader must do to read the video, and to fit its light to the pass's target.
pub fn video_features(builder: &DrawBuilder, placed: &PlacedCanvas) -> u32 {
    let (mut features, format) = (placed.video.features, builder.pass.color_format);
    let is_hdr = features & (feature::VIDEO_PQ | feature::VIDEO_HLG) != 0;
    // An engine's floating-point target is tone-mapped later. In one of ours, a film never is.
    let is_left_to_an_engine =
        encoding::is_float(format) && builder.pass.features & feature::HIGH_RANGE == 0;
    if is_hdr && (placed.options.always_tone_maps || !is_left_to_an_engine) {
        features |= feature::TONE_MAPPED;
    }
    // Only there is the gain ever skipped, so elsewhere a fade needs no second pipeline.
    if encoding::is_unorm(format) && placed.canvas.gain != 1.0 {
        features |= feature::GAIN;
    }
    features
}

/// Whether any part is drawn small enough to shimmer without mipmaps. Perspective makes it
/// smallest at a corner.
fn is_minified(placed: &PlacedCanvas, viewpoint: &Viewpoint, most_texels: f32) -> bool {
    let texels =
        placed.video.size.as_vec2() * placed.canvas.window(Eye::Left).transform_vector2(Vec2::ONE);
    let is_small_at = |view: &View, (x, y)| {
        let to_clip = view.matrices.view_projection() * Mat4::from(placed.placement);
        let corner = to_clip * Vec4::new(x, y, 0.0, 1.0);
        let pixels = |along: Vec4| {
            (along.xy() - corner.xy() * along.w / corner.w) / corner.w * viewpoint.size.as_vec2()
                / 2.0
        };
        let per_pixel =
            Mat2::from_cols(pixels(to_clip.x_axis) / texels.x, pixels(to_clip.y_axis) / texels.y)
                .inverse();
        corner.w <= 0.0 || per_pixel.x_axis.length().max(per_pixel.y_axis.length()) > most_texels
    };
    // Two eyes see it at much the same size.
    let views = if viewpoint.is_pair { &viewpoint.views[..1] } else { &viewpoint.views[..] };
    let corners = [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)];
    views.iter().any(|view| corners.into_iter().any(|corner| is_small_at(view, corner)))
}

impl CanvasUniforms {
    pub fn new(builder: &DrawBuilder, placed: &PlacedCanvas, offset: f32) -> Self {
        let PlacedCanvas { canvas, video, placement, options } = placed;
        Self {
            video: VideoConstants::new(canvas, video, offset),
            placement: (*placement).into(),
            blank: options.hidden_color.filter(|_| placed.is_hidden()).unwrap_or(BACK),
            picture_width: Vec3::from(placement.x_axis) / canvas.window(Eye::Left).x_axis.x,
            is_faced_squarely: (builder.viewpoint.is_head_tracked || !builder.viewpoint.is_pair)
                .into(),
            samples: builder.pass.samples,
            depth_to_parallax: video.depth_to_parallax.unwrap_or(Vec2::X),
            part: [Vec2::ZERO, Vec2::ONE],
            has_map_for_each_view: video.has_map_for_each_view.into(),
        }
    }
}
