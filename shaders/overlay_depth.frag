#version 450

// Gives the solid parts of an overlay their depth, by which a headset's compositor moves them.

#include "lib/view.glsl"
#include "lib/overlay.glsl"

layout(set = 1, binding = 0) uniform sampler2D image;

layout(location = 0) in vec4 position_and_uv;
layout(location = 1) in vec4 vertex_color;

void main() {
    if (vertex_color.a * texture(image, position_and_uv.zw).a * unclipped(position_and_uv.xy) < 0.5) {
        discard;
    }
    gl_FragDepth = flip_if_standard(gl_FragCoord.z);
}
