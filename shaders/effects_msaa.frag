#version 450

#include "lib/effects.glsl"

layout(input_attachment_index = 0, set = 3, binding = 0) uniform subpassInputMS depth;

// Two samples are enough to soften an edge, and every multisampled image has them.
void main() {
    color = (effects(subpassLoad(depth, 0).r) + effects(subpassLoad(depth, 1).r)) / 2.0;
}
