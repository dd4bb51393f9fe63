#version 450

// The part of something translucent that is seen through a canvas. The rest is drawn later.

#include "lib/mesh_color.glsl"

layout(set = 0, binding = 1) uniform Canvas {
    // To a unit square around the origin that faces +Z.
    mat4 world_to_canvas;
} canvas;

void main() {
    vec4 base = base_color();
    color = stored(mesh_light(base.rgb), base.a);
    vec3 eye = (canvas.world_to_canvas * vec4(views[VIEW].position, 1.0)).xyz;
    vec3 point = eye - mat3(canvas.world_to_canvas) * to_eye();
    vec2 crossing = mix(eye.xy, point.xy, eye.z / (eye.z - point.z));
    if (point.z >= 0.0 || max(abs(crossing.x), abs(crossing.y)) > 0.5) {
        discard;
    }
}
