#version 450

#include "lib/view.glsl"

layout(location = 2) in vec2 in_uv;

layout(location = 0) out vec2 uv;
layout(location = 1) flat out int layer;

// The canvas's square goes to its own tile.
void main() {
    float tile = push.base_color.x, tile_count = push.base_color.y;
    uv = in_uv;
    layer = views[VIEW].layer;
    gl_Position = vec4(vec2((tile + uv.x) / tile_count, uv.y) * 2.0 - 1.0, 0.0, 1.0);
}
