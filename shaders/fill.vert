#version 450

#include "lib/view.glsl"
#include "lib/fullscreen.glsl"

layout(location = 0) out vec2 uv;
layout(location = 1) flat out int layer;

void main() {
    uv = fullscreen_corner() * 0.5 + 0.5;
    layer = views[VIEW].layer;
    gl_Position = vec4(fullscreen_corner(), 0.0, 1.0);
}
