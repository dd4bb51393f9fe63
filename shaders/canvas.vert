#version 450

#include "lib/canvas_vertex.glsl"

void main() {
    // A hair in front of its plane, so that the wall it hangs on never shows through.
    emit_vertex(nudged(1.0002), 0.0);
}
