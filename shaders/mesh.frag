#version 450

#include "lib/mesh_color.glsl"

// A GPU works out for itself that hidden pixels need no shading. SwiftShader has to be told.
layout(early_fragment_tests) in;

void main() {
    vec4 base = base_color();
    color = stored(mesh_light(base.rgb), HAS(ALPHA_BLEND) ? base.a : 1.0);
}
