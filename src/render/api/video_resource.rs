//! A video's textures and constants, for an engine's own shaders.

use ash::vk;

use super::recorder::Recorder;
use crate::gpu::Result;
use crate::render::resources::VideoConstants;
use crate::render::shot::check_canvas;
use crate::render::state::RenderState;
use crate::scene::Canvas;

/// The text of `shaders/lib/video.glsl`, by which our canvases read a video. It includes nothing and
/// declares no binding, so it can go anywhere after a shader's `#version 450`.
///
/// ```glsl
/// layout(binding = 0) uniform Film { Video video; };
/// layout(binding = 1) uniform sampler2DArray luma;
/// layout(binding = 2) uniform sampler2DArray chroma;
/// layout(binding = 3) uniform sampler2DArray depth;
///
/// vec3 light = video_light(video, luma, chroma, depth, uv, gl_ViewIndex);
/// float parallax = video_parallax(video, depth, uv, gl_ViewIndex);
/// ```
pub const VIDEO_GLSL: &str = include_str!("../../../shaders/lib/video.glsl");

/// What [`VIDEO_GLSL`] needs to put a stereo video on any mesh, in one frame.
///
/// Each texture is a 2D array with a layer for each eye, or one layer for a mono picture, and comes
/// with a sampler. All three can be bound even if the video lacks chroma or depth.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(alias("image view", "texture", "curved screen"))]
pub struct VideoResource {
    /// Luma, grey or RGB, with mipmaps, for fragment shaders.
    pub luma: vk::DescriptorImageInfo,
    /// Cb and Cr, likewise.
    pub chroma: vk::DescriptorImageInfo,
    /// The depth map, as [`DepthTexel`](crate::frame::DepthTexel)s. If there is one, vertex shaders
    /// may read it too.
    pub depth: vk::DescriptorImageInfo,
    /// Whether there is a depth map.
    pub has_depth: bool,
    /// The width to height of what the canvas shows.
    pub aspect: f32,
    constants: VideoConstants,
}

impl VideoResource {
    /// The GLSL structure `Video`, to copy to a block in std140 layout: crop, offset, gain,
    /// alignment and colour. Its length is always the same, and under 1 KiB.
    pub fn constants(&self) -> &[u8] {
        bytemuck::bytes_of(&self.constants)
    }
}

impl Recorder {
    /// The video that `canvas` shows, with its crop, offset and gain. Where it stands plays no part.
    ///
    /// Ask again for each frame, after its `upload` calls and before [`Self::record_uploads`] or
    /// [`Self::record_eyes`]. The textures can be sampled once that has recorded the uploads, until
    /// the next frame's.
    ///
    /// # Errors
    /// If the canvas's gain is not valid, or the device fails.
    pub fn video(&mut self, canvas: &Canvas) -> Result<VideoResource> {
        check_canvas(canvas)?;
        let RenderState { backend, resources, .. } = &mut self.state;
        let video = resources.videos.binding(backend, &canvas.source, None)?;
        let [luma, chroma, depth] = resources.videos.lend(backend, &canvas.source)?;
        Ok(VideoResource {
            luma,
            chroma,
            depth,
            has_depth: video.has_depth,
            aspect: video.aspect * canvas.crop.size.x / canvas.crop.size.y,
            constants: VideoConstants::new(canvas, &video, canvas.limited_offset()),
        })
    }
}
