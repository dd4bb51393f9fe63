#version 450

#include "lib/effects.glsl"

// Under multiview, an input attachment reads the current view's layer.
layout(input_attachment_index = 0, set = 3, binding = 0) uniform subpassInput depth;

void main() {
    color = effects(subpassLoad(depth).r);
}
