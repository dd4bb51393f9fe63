#version 450

// Where multiview gains most: none of the skinning depends on the view.

#include "lib/mesh_vertex.glsl"
#include "lib/deform.glsl"

void main() {
    vec3 at = position, facing = normal;
    vec4 along = tangent;
    deform(at, facing, along);
    vec3 world = vec4(at, 1.0) * model_rows;
    gl_Position = views[VIEW].view_projection * vec4(world, 1.0);
    emit_surface(world, facing, along);
}
