// One canvas. The host's side is src/render/draws/canvas.rs.

#include "video.glsl"

layout(set = 0, binding = 1) uniform Canvas {
    Video video; // First, for its first word is never read: see docs/architecture.md.
    mat4 placement;
    // What shows where the picture does not.
    vec4 blank;
    // From one side of the whole picture to the other, in the world.
    vec3 picture_width;
    int samples;
    // A scale and a bias. A live scene has a depth buffer in place of a map.
    vec2 depth_to_parallax;
    // The part of the canvas that is drawn.
    vec2 part_origin;
    vec2 part_size;
    bool is_faced_squarely;
    bool has_map_for_each_view;
#ifdef SURROUND
    mat3 world_to_sphere;
    // These three are in widths and heights of the whole sphere's equirectangular picture. The
    // edges, left, top, right and bottom, are counted from the picture's middle.
    vec4 edges;
    vec2 middle;
    vec2 extent;
    float texels_per_radian;
    int is_whole;
#endif
} canvas;

// Parallax in x and the synthesis shift in y, a layer an eye, or a layer a view.
layout(set = 1, binding = 2) uniform sampler2DArray depth_map;

float to_parallax(float depth) {
    return depth * canvas.depth_to_parallax.x + canvas.depth_to_parallax.y;
}

vec2 depth_at(vec2 shown, float layer) {
    vec2 texel = textureLod(depth_map, vec3(shown, layer), 0.0).xy;
    return vec2(to_parallax(texel.x), texel.y);
}

// Colour that is drawn after its depth comes a hair nearer, so that rounding cannot fail the test.
float nudged(float near) {
    return HAS(AFTER_DEPTH) ? near * 1.0001 : near;
}

// Standard depth is too coarse near 1 to show that, so it also comes four steps of a float nearer.
float depth_nudge() {
    if (HAS(AFTER_DEPTH) && HAS(STANDARD_DEPTH)) {
        return 2.4e-7;
    }
    return 0.0;
}

// The canvas's distance over that of the filmed point, from the point's parallax. It is kept
// above 0, where the eyes would diverge, and short of the viewer's nose.
float nearness(float parallax, float nearness_per_parallax) {
    return nudged(clamp(1.0 - (parallax + canvas.video.offset) * nearness_per_parallax, 0.01, 4.0));
}
