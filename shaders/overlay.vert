#version 450

#include "lib/view.glsl"
#include "lib/overlay.glsl"

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 uv;
layout(location = 2) in vec4 color;

layout(location = 0) out vec4 position_and_uv;
layout(location = 1) out vec4 out_color;

// Something flat gets its depth from parallax alone: half of it in each eye. A quilt's outer views
// get no more, or text would leave them.
void main() {
    vec2 shifted = position + vec2(clamp(views[VIEW].side, -0.5, 0.5) * overlay.parallax, 0.0);
    gl_Position = vec4(shifted * 2.0 - 1.0, 0.0, 1.0);
    if (overlay.is_placed) {
        vec4 world = overlay.placement * vec4(shifted.x - 0.5, 0.5 - shifted.y, 0.0, 1.0);
        gl_Position = views[VIEW].view_projection * world;
    }
    position_and_uv = vec4(position, uv);
    float alpha = color.a > 0.0 ? color.a : 1.0;
    out_color = HAS(ENCODE_SRGB) ? color : vec4(srgb_to_linear(color.rgb / alpha) * alpha, color.a);
}
