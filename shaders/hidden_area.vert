#version 450

#include "lib/view.glsl"

// Both eyes draw the same vertices, so each vertex has a screen position for each eye.
layout(location = 0) in vec4 left_and_right;

// On the near plane, where it fails the depth test of all that follows.
void main() {
    vec2 position = views[VIEW].eye == 0 ? left_and_right.xy : left_and_right.zw;
    // Nothing of an inset is hidden.
    bool is_inset = views[VIEW].zoom != vec2(1.0);
    gl_Position = vec4(is_inset ? vec2(0.0) : position * 2.0 - 1.0, 1.0, 1.0);
}
