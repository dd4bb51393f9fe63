#version 450

#include "lib/bloom.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray own_level;
layout(set = 1, binding = 1) uniform sampler2DArray smaller_levels;

void main() {
    float own_share = CONSTANTS.x;
    color = mix(enlarged(smaller_levels), texelFetch(own_level, own_texel(own_level), 0), own_share);
}
