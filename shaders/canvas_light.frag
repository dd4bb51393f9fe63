#version 450

// One texel of a canvas's shrunk picture. The host's side is src/render/post/canvas_light.rs.

#include "lib/fill.glsl"
#include "lib/canvas.glsl"
#include "lib/canvas_planes.glsl"

// Across and down. A video's own mipmaps would not do, for they mix its signal and not its light.
const int TAPS = 4;

vec3 light_at(vec2 place, int eye) {
    VideoEye own = canvas.video.eyes[eye];
    vec3 shown = vec3(own.canvas_to_shown * vec3(place, 1.0), 1.0);
    vec4 at = vec4(own.shown_to_luma * shown, own.shown_to_chroma * shown);
    vec3 texels = read_planes_at_level(at, min(float(eye), canvas.video.last_layer), 0.0);
    return to_linear_light(vec4(texels, 1.0) * own.texels_to_rgb_rows);
}

void main() {
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < TAPS * TAPS; tap++) {
        ivec2 cell = ivec2(tap % TAPS, tap / TAPS);
        vec2 away = ((vec2(cell) + 0.5) / float(TAPS) - 0.5) / float(CANVAS_LIGHT_SIDE);
        // In the third layer, the eyes take turns.
        sum += light_at(uv + away, layer < 2 ? layer : (cell.x + cell.y) % 2);
    }
    color = vec4(min(sum / float(TAPS * TAPS), float(BRIGHTEST)), 1.0);
}
