#version 450

#include "lib/view.glsl"
#include "lib/canvas.glsl"
#include "lib/clip_workaround.glsl"

layout(location = 0) in vec3 position;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec4 luma_and_chroma;
layout(location = 1) out vec4 shown_and_canvas;
layout(location = 2) out vec2 nearness_and_rate;
layout(location = 3) flat out vec4 per_shift;
layout(location = 4) flat out vec3 layer_eye_and_z;
layout(location = 5) flat out mat3x4 texels_to_rgb_rows;

// A hair in front of its plane, so that the wall it hangs on never shows through.
const float FLAT_NEARNESS = 1.0002;

// Two images of a point, p apart on the canvas, are seen where the eyes' rays through them meet.
// That has nearness 1 - p * this, which head-on is 1 - p / interaxial.
float nearness_per_parallax(vec3 on_canvas) {
    vec3 baseline = view.eyes[1].position - view.eyes[0].position;
    vec3 ray = on_canvas - view.eyes[1 - EYE].position;
    vec3 across = cross(baseline, ray);
    return dot(cross(canvas.picture_width, ray), across) / max(dot(across, across), 1e-12);
}

void main() {
    CanvasEye mapping = canvas.eyes[EYE];
    vec3 shown = vec3(mapping.canvas_to_shown * vec3(uv, 1.0), 1.0);
    luma_and_chroma = vec4(mapping.shown_to_luma * shown, mapping.shown_to_chroma * shown);
    shown_and_canvas = vec4(shown.xy, uv);
    per_shift = vec4(mapping.shown_to_luma[0], mapping.shown_to_chroma[0]);
    texels_to_rgb_rows = mapping.texels_to_rgb_rows;

    vec4 world = canvas.placement * vec4(position, 1.0);
    nearness_and_rate = vec2(FLAT_NEARNESS, 0.0);
    if (HAS(DISPLACED)) {
        float parallax = textureLod(depth_map, vec3(shown.xy, EYE), 0.0).x;
        float rate = nearness_per_parallax(world.xyz);
        nearness_and_rate = vec2(nearness(parallax, rate), rate);
    }

    // The vertex slides along this eye's own ray, so the picture stays as filmed. In clip space
    // the eye is (0, 0, z, 0), and sliding is adding a multiple of it: only the depth changes.
    mat4 view_projection = view.eyes[EYE].view_projection;
    float eye_z = (view_projection * vec4(view.eyes[EYE].position, 1.0)).z;
    gl_Position = view_projection * world;
    gl_Position.z += (nearness_and_rate.x - 1.0) * eye_z;
    gl_Position = unless_extra(gl_InstanceIndex == 1, gl_Position);

    // The view picks the layer. A mono picture has only one.
    layer_eye_and_z = vec3(min(float(EYE), canvas.last_layer), EYE, eye_z);
}
