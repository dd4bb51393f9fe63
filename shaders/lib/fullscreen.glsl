// One triangle that covers the viewport, with no vertex buffer and no seam down the diagonal.

vec2 fullscreen_corner() {
    return vec2(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0);
}
