#version 450

// For a target whose depth is kept, as a headset's is.

#include "lib/merge.glsl"

layout(set = 1, binding = 2) uniform sampler2DArray depths;

void main() {
    color = merged();
    float wide = textureLod(depths, in_wide_view(), 0.0).r, inset = texelFetch(depths, in_inset(), 0).r;
    gl_FragDepth = flip_if_standard(share_of_inset() > 0.5 ? inset : wide);
}
