#version 450

#include "lib/view.glsl"
#include "lib/fullscreen.glsl"

layout(location = 0) out vec2 clip;
layout(location = 1) flat out float eye;

void main() {
    clip = fullscreen_corner();
    eye = float(views[VIEW].eye);
    gl_Position = vec4(clip, 0.0, 1.0);
}
