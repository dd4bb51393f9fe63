// A mesh's vertex as a light sees it, whether it is rigid or deformed. The host's side is
// src/render/draws/casters.rs.

#include "view.glsl"
#include "mesh_input.glsl"

layout(location = 0) out vec3 uv_and_alpha;

bool is_touched() {
    return (int(instance_color.r) >> VIEW & 1) != 0;
}

void emit_vertex(vec3 in_mesh) {
    vec4 world = vec4(vec4(in_mesh, 1.0) * model_rows, 1.0);
    // In a view that the object does not touch, its triangles have no area.
    gl_Position = is_touched() ? views[VIEW].view_projection * world : vec4(0.0, 0.0, 0.5, 1.0);
    uv_and_alpha = vec3(uv, vertex_color.a * instance_color.a * push.base_color.a);
}
