#version 450

#include "lib/shadow_vertex.glsl"
#include "lib/deform.glsl"

void main() {
    vec3 at = position, unused = vec3(0.0);
    if (is_touched()) {
        deform(at, unused);
    }
    emit_vertex(at);
}
