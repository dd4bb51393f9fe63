// What is laid over a pixel, from its depth. Colours are premultiplied.

#include "view.glsl"

layout(location = 0) in vec2 clip;
layout(location = 1) in vec4 at_depth_zero;
layout(location = 2) flat in vec4 per_depth;
layout(location = 3) flat in vec3 eye_position;

layout(location = 0) out vec4 color;

// The sky has depth 0, which is infinity. This is some kilometres off instead.
const float SKY_DEPTH = 1e-5;

// The density falls exponentially with height, so its integral along the ray has a closed form.
vec4 mist(vec3 world) {
    vec2 heights = (vec2(eye_position.y, world.y) - scene.mist_level) / scene.mist_thickness;
    vec2 densities = exp(-max(heights, -20.0));
    float rise = heights.y - heights.x;
    float mean = abs(rise) > 0.01 ? (densities.x - densities.y) / rise : densities.x;
    return vec4(exposed(scene.mist_color), 1.0) * (1.0 - exp(-scene.mist_density * mean * distance(world, eye_position)));
}

// Magenta is too near and blue is too far. Yellow is in front of the screen yet at its side edge,
// where the frame, which is behind it, seems to cover it.
vec4 comfort(vec3 world, bool is_sky) {
    float depth = dot(world - eye_position, scene.forward);
    vec3 warning = vec3(1.0, 0.0, 1.0);
    if (is_sky) {
        return vec4(0.0);
    } else if (depth > scene.comfort_far) {
        warning = vec3(0.0, 0.1, 1.0);
    } else if (depth < 0.98 * scene.convergence && abs(clip.x) > 0.94) {
        warning = vec3(1.0, 1.0, 0.0);
    } else if (depth >= scene.comfort_near) {
        return vec4(0.0);
    }
    return vec4(warning, 1.0) * 0.6;
}

// Clear where there is none, and solid yellow at four pixels.
vec4 vertical_parallax(vec3 world) {
    vec4 left = scene.first_and_last_view_projection[0] * vec4(world, 1.0);
    vec4 right = scene.first_and_last_view_projection[1] * vec4(world, 1.0);
    float pixels = abs(right.y / right.w - left.y / left.w) * scene.height_in_pixels / 2.0;
    return vec4(1.0, 1.0, 0.0, 1.0) * min(pixels / 4.0, 1.0);
}

vec4 effects(float stored_depth) {
    float depth = flip_if_standard(stored_depth);
    vec4 homogeneous = at_depth_zero + per_depth * max(depth, SKY_DEPTH);
    vec3 world = homogeneous.xyz / homogeneous.w;
    vec4 under = HAS(MIST) ? mist(world) : vec4(0.0);
    vec4 over = vec4(0.0);
    if (HAS(SHOW_COMFORT)) {
        over = comfort(world, depth == 0.0);
    } else if (HAS(SHOW_VERTICAL_PARALLAX)) {
        over = vertical_parallax(world);
    } else if (HAS(SHOW_POSITION) && depth > 0.0) {
        over = vec4(fract(world), 1.0);
    }
    vec4 both = over + under * (1.0 - over.a);
    return HAS(ENCODE_SRGB) ? stored(both.rgb / max(both.a, 1e-6), both.a) : both;
}
