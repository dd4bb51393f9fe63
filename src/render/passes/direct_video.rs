//! A conversion's shortcut. Where the eye pass would only copy a video pixel for pixel, the
//! composite pass reads that video's planes itself, and the eye pass is left out.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Affine2, UVec2, Vec2, Vec4};

use crate::gpu::Result;
use crate::render::backend::{Backend, affine_rows, constants as feature};
use crate::render::resources::{Resources, VideoBinding};
use crate::render::{Inspect, Shot, Technique};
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

/// What the composite pass binds in place of the eyes.
#[derive(Clone, Copy)]
pub struct DirectVideo {
    pub textures: vk::DescriptorSet,
    pub uniforms: u32,
}

impl DirectVideo {
    /// `None` unless the eye pass would do nothing but copy a video.
    pub fn of(
        backend: &mut Backend,
        resources: &mut Resources,
        shot: &Shot,
        eye_size: UVec2,
    ) -> Result<Option<Self>> {
        let Some(canvas) = only_canvas(shot.scene).filter(|_| is_plain(shot)) else {
            return Ok(None);
        };
        let video = resources.videos.binding(backend, &canvas.source)?;
        let is_sphere = canvas.surround && video.spherical.is_some();
        Ok(if is_sphere { None } else { Self::new(backend, &video, eye_size) })
    }

    /// It is `None` unless the video is SDR Y'CbCr, upright and of the eyes' size and shape, with
    /// both eyes read alike.
    fn new(backend: &mut Backend, video: &VideoBinding, eye_size: UVec2) -> Option<Self> {
        let ([left, right], size) = (video.eyes, eye_size.as_vec2());
        let is_copied = (video.features, video.size) == (feature::YUV, eye_size)
            && (video.aspect * size.y - size.x).abs() < 0.01
            && left.shown_to_luma == Affine2::IDENTITY
            && (left.shown_to_luma, left.shown_to_chroma, left.texels_to_rgb)
                == (right.shown_to_luma, right.shown_to_chroma, right.texels_to_rgb);
        is_copied.then(|| {
            let uniforms = VideoUniforms {
                texels_to_rgb_rows: affine_rows(left.texels_to_rgb),
                chroma_per_pixel: left.shown_to_chroma.transform_vector2(size.recip()),
                chroma_of_first_pixel: left.shown_to_chroma.transform_point2(0.5 / size),
                last_layer: video.layers - 1,
                padding: [0; 3],
            };
            Self { textures: video.textures, uniforms: backend.arena.push_uniforms(&uniforms) }
        })
    }
}

/// Whether it is the scene through its own rig, with nothing added.
fn is_plain(shot: &Shot) -> bool {
    (shot.technique, shot.inspect) == (Technique::Multiview, Inspect::Off)
        && (shot.views.is_none() && !shot.is_head_tracked)
        && (shot.overlay.is_empty() && shot.hidden_area.iter().all(|area| area.is_empty()))
}

/// The canvas, if the scene is nothing but one whole video that is fitted to the view.
fn only_canvas(scene: &Scene) -> Option<&Canvas> {
    let [canvas] = &scene.canvases[..] else { return None };
    let is_alone = scene.objects.is_empty() && scene.mirrors.is_empty() && scene.mist.is_none();
    let is_whole = (canvas.crop, canvas.offset, canvas.occlusion, canvas.surface)
        == (Crop::WHOLE, 0.0, Occlusion::default(), Surface::Textured);
    let is_video = !matches!(scene.sources.get(&canvas.source), Some(Source::Scene(_)));
    (is_alone && is_whole && is_video && canvas.fit_view && !scene.rig.toe_in).then_some(canvas)
}
