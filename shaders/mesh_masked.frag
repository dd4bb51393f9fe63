#version 450

#include "lib/mesh_color.glsl"

void main() {
    vec4 base = base_color();
    color = stored(mesh_light(base.rgb), 1.0);
    // Last, because derivatives are undefined once a neighbour has been discarded.
    if (base.a < push.alpha_cutoff) {
        discard;
    }
}
