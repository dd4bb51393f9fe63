#version 450

#include "lib/constants.glsl"
#include "lib/overlay.glsl"
#include "lib/srgb.glsl"

layout(set = 1, binding = 0) uniform sampler2D image;

layout(location = 0) in vec4 position_and_uv;
layout(location = 1) in vec4 vertex_color;

layout(location = 0) out vec4 color;

void main() {
    // A scissor would be the same in both views, and this rectangle moves with the parallax.
    vec2 inside = step(overlay.clip_min, position_and_uv.xy) * step(position_and_uv.xy, overlay.clip_max);
    vec4 texel = texture(image, position_and_uv.zw);
    color = vertex_color * stored(texel.rgb, texel.a * inside.x * inside.y);
}
