#version 450

#define SURROUND
#include "lib/view.glsl"
#include "lib/canvas.glsl"
#include "lib/fullscreen.glsl"

layout(location = 0) out vec3 ray;
layout(location = 1) flat out int eye;

// As for the sky: each eye's own rays, with no regard to where it stands, is a sphere at infinity.
void main() {
    vec2 corner = fullscreen_corner();
    vec2 shifted = corner - vec2(2.0 * views[VIEW].side * canvas.video.offset * views[VIEW].zoom.x, 0.0);
    ray = canvas.world_to_sphere * (views[VIEW].clip_to_direction * vec3(shifted, 1.0));
    eye = views[VIEW].eye;
    gl_Position = vec4(corner, 0.0, 1.0);
}
