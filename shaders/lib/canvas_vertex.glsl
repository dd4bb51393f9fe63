// A canvas's vertex, whether it is flat or displaced.

#include "view.glsl"
#include "canvas.glsl"

layout(location = 2) in vec2 in_uv;

#define VARYING out
#include "canvas_varyings.glsl"

// Cells outside the part collapse to nothing, and those inside keep their size.
vec2 uv() {
    return clamp(in_uv, canvas.part_origin, canvas.part_origin + canvas.part_size);
}

vec3 on_canvas() {
    return (canvas.placement * vec4(uv().x - 0.5, 0.5 - uv().y, 0.0, 1.0)).xyz;
}

vec2 on_picture() {
    return canvas.video.eyes[views[VIEW].eye].canvas_to_shown * vec3(uv(), 1.0);
}

float depth_layer() {
    return float(canvas.has_map_for_each_view ? views[VIEW].layer : views[VIEW].eye);
}

// Puts the vertex at 1 / `near` of its distance from the view.
void emit_vertex(float near, float nearness_per_parallax) {
    VideoEye mapping = canvas.video.eyes[views[VIEW].eye];
    vec3 shown = vec3(on_picture(), 1.0);
    uv_and_shown = vec4(uv(), shown.xy);
    luma_and_chroma = vec4(mapping.shown_to_luma * shown, mapping.shown_to_chroma * shown);
    eye_side_and_map = vec3(views[VIEW].eye, views[VIEW].side, depth_layer());
    texels_to_rgb_rows = mapping.texels_to_rgb_rows;

    // The vertex slides along this eye's own ray, so the picture stays as filmed. In clip space
    // the eye is (0, 0, z, 0), and sliding is adding a multiple of it: only the depth changes.
    mat4 view_projection = views[VIEW].view_projection;
    float eye_z = (view_projection * vec4(views[VIEW].position, 1.0)).z;
    vec4 clip = view_projection * vec4(on_canvas(), 1.0);
    if (HAS(DISPLACED) && eye_z > 0.0) {
        // An engine's projection may have a far plane, past which the picture would be clipped.
        near = max(near, 1.001 - clip.z / eye_z);
    }
    clip.z += (near - 1.0) * eye_z + (HAS(DISPLACED) ? 0.0 : depth_nudge() * clip.w);
    gl_Position = clip;
    nearness_rate_and_eye_z = vec3(near, nearness_per_parallax, eye_z);
}
