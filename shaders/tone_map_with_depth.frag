#version 450

// For a target whose depth is kept, as a headset's is.

#include "lib/tone_map.glsl"

layout(set = 1, binding = 2) uniform sampler2DArray depths;

void main() {
    color = tone_mapped();
    gl_FragDepth = flip_if_standard(texelFetch(depths, own_texel(depths), 0).r);
}
