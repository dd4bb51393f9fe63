#version 450

#include "lib/canvas_color.glsl"

void main() {
    color = canvas_color(depth_texel(), 1.0);
}
