#version 450

#include "lib/canvas_color.glsl"

layout(early_fragment_tests) in;

void main() {
    color = canvas_color(depth_texel(), 1.0);
}
