#version 450

#include "lib/view.glsl"
#include "lib/fullscreen.glsl"

layout(location = 0) out vec2 clip;
layout(location = 1) out vec4 at_depth_zero;
layout(location = 2) flat out vec4 per_depth;
layout(location = 3) flat out vec3 eye_position;

// Unprojection must use each eye's own matrix, or the two eyes would disagree on where things are.
// It is linear until the divide, so most of it is done here.
void main() {
    vec2 corner = fullscreen_corner();
    clip = corner / views[VIEW].zoom;
    at_depth_zero = views[VIEW].clip_to_world * vec4(corner, 0.0, 1.0);
    per_depth = views[VIEW].clip_to_world[2];
    eye_position = views[VIEW].position;
    gl_Position = vec4(corner, 0.0, 1.0);
}
