#version 450

#include "lib/constants.glsl"
#include "lib/clip_workaround.glsl"
#include "lib/fullscreen.glsl"

void main() {
    gl_Position = unless_extra(gl_InstanceIndex == 1, vec4(fullscreen_corner(), 0.0, 1.0));
}
