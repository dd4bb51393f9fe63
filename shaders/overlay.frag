#version 450

#include "lib/constants.glsl"
#include "lib/overlay.glsl"
#include "lib/srgb.glsl"

layout(set = 1, binding = 0) uniform sampler2D image;

layout(location = 0) in vec4 position_and_uv;
layout(location = 1) in vec4 vertex_color;

layout(location = 0) out vec4 color;

void main() {
    vec4 texel = texture(image, position_and_uv.zw);
    color = vertex_color * stored(texel.rgb, texel.a * unclipped(position_and_uv.xy));
}
