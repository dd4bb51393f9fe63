// What a canvas looks like, whether it is flat or displaced.

#include "view.glsl"
#include "canvas.glsl"
#include "video.glsl"

layout(location = 0) in vec4 luma_and_chroma;
layout(location = 1) in vec4 shown_and_canvas;
layout(location = 2) in vec2 nearness_and_rate;
layout(location = 3) flat in vec4 per_shift;
layout(location = 4) flat in vec3 layer_eye_and_z;
layout(location = 5) flat in mat3x4 texels_to_rgb_rows;

layout(location = 0) out vec4 color;

vec2 depth_texel() {
    vec3 at = vec3(shown_and_canvas.xy, layer_eye_and_z.y);
    return HAS(DISPLACED | SYNTHESISED) ? textureLod(depth_map, at, 0.0).xy : vec2(0.0);
}

// The mesh's lines, moved by half the parallax in each eye so that they lie on what was filmed.
vec3 with_wires(vec3 picture, float parallax, float near) {
    vec2 grid = vec2(GRID_COLUMNS, GRID_ROWS);
    vec2 cell = shown_and_canvas.zw * grid, pixel = fwidth(cell);
    float eye_share = layer_eye_and_z.y - 0.5, window = canvas.eyes[0].canvas_to_shown[0].x;
    cell.x -= HAS(DISPLACED) ? eye_share * (parallax + canvas.offset) / window * grid.x : 0.0;
    vec2 away = abs(fract(cell + 0.5) - 0.5) / pixel;
    vec3 wire = mix(vec3(0.1, 0.3, 1.0), vec3(1.0, 0.9, 0.2), smoothstep(0.3, 1.2, near));
    return mix(wire, picture * 0.35, smoothstep(0.3, 1.2, min(away.x, away.y)));
}

vec4 canvas_color(vec2 depth, float near) {
    if (HAS(BLANK)) {
        return stored(vec3(0.01), 1.0);
    }
    vec4 at = HAS(SYNTHESISED) ? luma_and_chroma + per_shift * depth.y : luma_and_chroma;
    float layer = layer_eye_and_z.x;
    vec3 texels = read_planes(vec3(at.xy, layer), vec3(at.zw, layer));
    vec3 signal = vec4(texels, 1.0) * texels_to_rgb_rows;
    if (HAS(ENCODE_SRGB) && !HAS(LINEAR_INPUT | PQ | HLG | WIDE_GAMUT | WIREFRAME)) {
        return vec4(signal, 1.0); // It is sRGB already.
    }
    vec3 picture = to_linear_light(signal);
    return stored(HAS(WIREFRAME) ? with_wires(picture, depth.x, near) : picture, 1.0);
}
