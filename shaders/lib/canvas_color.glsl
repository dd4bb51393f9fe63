// What a canvas looks like, whether it is flat or displaced.

#include "view.glsl"
#include "canvas.glsl"
#include "canvas_planes.glsl"

#define VARYING in
#include "canvas_varyings.glsl"

// A choice, because on a CPU an index that differs between pixels is slow.
#define OF_THIS_EYE(member) (eye_side_and_map.x < 0.5 ? canvas.video.eyes[0].member : canvas.video.eyes[1].member)

layout(location = 0) out vec4 color;

vec2 own_place() {
    return uv_and_shown.zw;
}

float own_map() {
    return eye_side_and_map.z;
}

vec2 own_depth() {
    return HAS(DISPLACED | VIDEO_SYNTHESISED) ? depth_at(own_place(), own_map()) : vec2(0.0);
}

// The mesh's lines, moved by half the parallax in each eye so that they lie on what was filmed.
vec3 with_wires(vec3 picture, float parallax, float near) {
    vec2 grid = vec2(GRID_COLUMNS, GRID_ROWS);
    vec2 cell = uv_and_shown.xy * grid, pixel = fwidth(cell);
    float window = canvas.video.eyes[0].canvas_to_shown[0].x;
    cell.x -= HAS(DISPLACED) ? eye_side_and_map.y * (parallax + canvas.video.offset) / window * grid.x : 0.0;
    vec2 away = abs(fract(cell + 0.5) - 0.5) / pixel;
    vec3 wire = mix(vec3(0.1, 0.3, 1.0), vec3(1.0, 0.9, 0.2), smoothstep(0.3, 1.2, near));
    return mix(wire, picture * 0.35, smoothstep(0.3, 1.2, min(away.x, away.y)));
}

// How far a place on the picture moves on the planes, for each unit along one of its axes.
vec4 along(int axis) {
    return vec4(OF_THIS_EYE(shown_to_luma[axis]), OF_THIS_EYE(shown_to_chroma[axis]));
}

// Where this pixel reads the luma and chroma planes, if its colour is taken from `shift` away.
vec4 own_texel(float shift) {
    vec4 at = luma_and_chroma;
    if (HAS(VIDEO_SYNTHESISED)) {
        at += shift * along(0);
    }
    return HAS(VIDEO_ROW_WARP) ? at + video_row_warp(OF_THIS_EYE(row_warp), own_place()) * along(1) : at;
}

// The view picks the layer. A mono picture has only one.
float own_layer() {
    return min(eye_side_and_map.x, canvas.video.last_layer);
}

// This pixel's R'G'B'.
vec3 own_signal(float shift) {
    vec3 texels = video_texels(FEATURES, luma_or_rgb, cb_and_cr, own_texel(shift), own_layer());
    return vec4(texels, 1.0) * texels_to_rgb_rows;
}

vec4 canvas_color(vec3 signal, float parallax, float near) {
    if (HAS(BLANK)) {
        return stored(canvas.blank.rgb, canvas.blank.a);
    }
    if (HAS(ENCODE_SRGB) && !HAS(VIDEO_LINEAR | VIDEO_PQ | VIDEO_HLG | VIDEO_WIDE_GAMUT | GAIN | WIREFRAME)) {
        return vec4(signal, 1.0); // It is sRGB already.
    }
    vec3 picture = to_linear_light(signal);
    return stored_film(HAS(WIREFRAME) ? with_wires(picture, parallax, near) : picture);
}
