#version 450

#include "lib/mesh_vertex.glsl"

void main() {
    vec3 world = vec4(position, 1.0) * model_rows;
    // The only output that depends on the view, so a driver can run all the rest once for both.
    gl_Position = views[VIEW].view_projection * vec4(world, 1.0);
    emit_surface(world, normal, tangent);
}
