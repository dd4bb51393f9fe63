#version 450

// Composites a video's own planes, with no eye pass. The host's side is
// src/render/export/direct_video.rs.

#define OWN_READ_EYE
#include "lib/ycbcr.glsl"

// `eyes` holds the luma.
layout(set = 1, binding = 1) uniform sampler2DArray cb_and_cr;

layout(set = 0, binding = 1) uniform Copied {
    mat3x4 texels_to_rgb_rows;
    vec2 chroma_per_pixel;
    vec2 chroma_of_first_pixel;
    int last_layer;
} video;

vec3 read_eye(ivec2 pixel, int eye) {
    int layer = min(eye, video.last_layer);
    vec3 at = vec3(video.chroma_of_first_pixel + video.chroma_per_pixel * vec2(pixel), layer);
    vec4 texels = vec4(texelFetch(eyes, ivec3(pixel, layer), 0).r, texture(cb_and_cr, at).rg, 1.0);
    return clamp(texels * video.texels_to_rgb_rows, 0.0, 1.0);
}
