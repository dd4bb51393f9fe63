// A mesh's vertex as the sun sees it, whether it is rigid or deformed.

#include "view.glsl"
#include "mesh_input.glsl"

layout(location = 0) out vec3 uv_and_alpha;

void emit_vertex(vec3 in_mesh) {
    vec3 at = (scene.world_to_shadow * vec4(vec4(in_mesh, 1.0) * model_rows, 1.0)).xyz;
    gl_Position = vec4(at.xy * 2.0 - 1.0, at.z, 1.0);
    uv_and_alpha = vec3(uv, vertex_color.a * instance_color.a * push.base_color.a);
}
