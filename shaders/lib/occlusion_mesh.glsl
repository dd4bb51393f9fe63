// A pixel of a canvas that lies at the depth of what was filmed.

#include "canvas_color.glsl"
#include "occlusion_edge.glsl"

// The mesh is right at its vertices and straight in between. Adding what it misses at this pixel
// makes its depth follow the picture.
void draw_at(float parallax, vec3 signal) {
    float near = nearness(parallax, nearness_rate_and_eye_z.y);
    float missed = (near - nearness_rate_and_eye_z.x) * nearness_rate_and_eye_z.z * gl_FragCoord.w;
    float depth = max(flip_if_standard(gl_FragCoord.z) + missed, 1e-7) + depth_nudge();
    gl_FragDepth = flip_if_standard(min(depth, 1.0));
    color = canvas_color(signal, parallax, near);
}
