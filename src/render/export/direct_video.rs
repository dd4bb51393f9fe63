//! A conversion's shortcut. Where the eye pass would only copy a video pixel for pixel, the
//! composite pass reads that video's planes itself, and the eye pass is left out.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, UVec2, Vec2, Vec4};

use crate::gpu::Result;
use crate::render::backend::{DrawRecorder, Shader, affine_rows, constants as feature};
use crate::render::baseline::technique::Technique;
use crate::render::composite::{CompositeInput, CompositePass, Output, OutputTarget};
use crate::render::draws::Inspect;
use crate::render::foveation::Foveation;
use crate::render::frame::Pass;
use crate::render::resources::VideoBinding;
use crate::render::shot::{Shot, Views};
use crate::render::state::RenderState;
use crate::scene::{Canvas, Crop, Occlusion, Scene, Source, Surface};

/// The shader's side is `shaders/composite_video.frag`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct VideoUniforms {
    texels_to_rgb_rows: [Vec4; 3],
    chroma_per_pixel: Vec2,
    chroma_of_first_pixel: Vec2,
    last_layer: u32,
    padding: [u32; 3],
}

/// The whole frame, or `None` unless the eye pass would do nothing but copy a video to Y'CbCr.
pub fn passes(
    RenderState { backend, resources, .. }: &mut RenderState,
    shot: &Shot,
    size: UVec2,
    (target, output): (&Arc<OutputTarget>, &Output),
    odd_turn: bool,
) -> Result<Option<Vec<Pass>>> {
    let Some(canvas) = only_canvas(shot.scene).filter(|_| target.ycbcr.is_some() && is_plain(shot))
    else {
        return Ok(None);
    };
    shot.check()?;
    let video = resources.videos.binding(backend, &canvas.source, shot.unmixed_glasses())?;
    let is_sphere = canvas.surround && video.spherical.is_some();
    if is_sphere || !is_copied(&video, size) {
        return Ok(None);
    }
    let (mapping, pixels) = (video.eyes[0], size.as_vec2());
    let uniforms = backend.arena.push_uniforms(&VideoUniforms {
        texels_to_rgb_rows: affine_rows(mapping.texels_to_rgb),
        chroma_per_pixel: mapping.shown_to_chroma.transform_vector2(pixels.recip()),
        chroma_of_first_pixel: mapping.shown_to_chroma.transform_point2(0.5 / pixels),
        last_layer: video.layers - 1,
        padding: [0; 3],
    });
    let (textures, ycbcr_shader) = (video.textures, Shader::CompositeVideoFrag);
    let input = CompositeInput { textures, size, layers: 2, is_encoded: true, ycbcr_shader };
    let output = &output.keeping_colors(video.is_whole_anaglyph);
    let composite = CompositePass::new(&mut backend.pipelines, input, target, output, odd_turn)?;
    let record = move |recorder: &mut DrawRecorder| {
        recorder.bind_uniforms(uniforms);
        composite.record(recorder);
    };
    Ok(Some(vec![Pass::Upload, Pass::Custom(c"composite", Box::new(record))]))
}

/// Whether it is SDR Y'CbCr, upright and of the eyes' size and shape, with both eyes read alike.
fn is_copied(video: &VideoBinding, eye_size: UVec2) -> bool {
    let ([left, right], size) = (video.eyes, eye_size.as_vec2());
    (video.features, video.size) == (feature::VIDEO_YUV, eye_size)
        && (video.aspect * size.y - size.x).abs() < 0.01
        && left.shown_to_luma == Affine2::IDENTITY
        && (left.shown_to_luma, left.shown_to_chroma, left.texels_to_rgb)
            == (right.shown_to_luma, right.shown_to_chroma, right.texels_to_rgb)
}

/// Whether it is the scene through its own rig, with nothing added.
fn is_plain(shot: &Shot) -> bool {
    (shot.technique, shot.inspect) == (Technique::Multiview, Inspect::Off)
        && (matches!(shot.views, Views::OfRig) && shot.quilt().is_none() && !shot.is_head_tracked)
        && shot.foveation == Foveation::Off
        && (shot.overlay.is_empty() && shot.hidden_area.iter().all(|area| area.is_empty()))
}

/// The canvas, if the scene is nothing but one whole video that is fitted to the view.
fn only_canvas(scene: &Scene) -> Option<&Canvas> {
    let [canvas] = &scene.canvases[..] else { return None };
    let is_alone = scene.objects.is_empty() && scene.mirrors.is_empty() && scene.mist.is_none();
    let is_whole = (canvas.crop, canvas.offset, canvas.gain, canvas.occlusion, canvas.surface)
        == (Crop::WHOLE, 0.0, 1.0, Occlusion::default(), Surface::Textured);
    let is_video = !matches!(scene.sources.get(&canvas.source), Some(Source::Scene(_)));
    (is_alone && is_whole && is_video && canvas.fit_view && !scene.rig.toe_in).then_some(canvas)
}
