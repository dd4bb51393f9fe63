#version 450

#include "lib/view.glsl"
#include "lib/fullscreen.glsl"

layout(location = 0) out vec3 ray;

// Each eye's own rays, with no regard to where it stands: that is a sky at infinity, with the
// full parallax, and it covers both views. Depth 0 is infinity too.
void main() {
    vec2 corner = fullscreen_corner();
    ray = views[VIEW].clip_to_direction * vec3(corner, 1.0);
    gl_Position = vec4(corner, 0.0, 1.0);
}
