#version 450

#include "lib/view.glsl"
#include "lib/mesh_input.glsl"

layout(location = 0) out vec3 uv_and_alpha;

void main() {
    vec3 at = (view.world_to_shadow * vec4(vec4(position, 1.0) * model_rows, 1.0)).xyz;
    gl_Position = vec4(at.xy * 2.0 - 1.0, at.z, 1.0);
    uv_and_alpha = vec3(uv, vertex_color.a * instance_color.a * push.base_color.a);
}
