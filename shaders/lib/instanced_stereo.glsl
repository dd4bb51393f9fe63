// The shaders' half of src/render/baseline/instanced.rs. Multiview needs none of it.
//
// No shader includes this. The build appends it to further copies of each vertex shader, whose own
// main it has renamed. In those, the instances take the views in turn.

#undef main

#ifndef DOUBLE_WIDE
#extension GL_ARB_shader_viewport_layer_array : require
#endif

#include "lib/view.glsl"

// A fragment has no instance, so it is told its view.
layout(location = INSTANCED_VIEW_LOCATION) flat out int instanced_view;

void main() {
    shader_main();
    instanced_view = VIEW;
#ifdef DOUBLE_WIDE
    // Squeezed into its own half of the target, and cut off where the halves meet.
    float side = float(2 * VIEW - 1);
    gl_ClipDistance[0] = gl_Position.w + side * gl_Position.x;
    gl_Position.x = (gl_Position.x + side * gl_Position.w) / 2.0;
#else
    gl_Layer = VIEW;
#endif
}
