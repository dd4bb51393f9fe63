#version 450

#include "lib/shadow_vertex.glsl"
#include "lib/deform.glsl"

void main() {
    vec3 at = position, no_normal = vec3(0.0);
    vec4 no_tangent = vec4(0.0);
    if (is_touched()) {
        deform(at, no_normal, no_tangent);
    }
    emit_vertex(at);
}
