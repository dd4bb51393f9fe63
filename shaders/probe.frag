#version 450
#extension GL_EXT_multiview : require

layout(location = 0) out vec4 color;

// Red for view 0 and green for view 1.
void main() {
    color = vec4(1 - gl_ViewIndex, gl_ViewIndex, 0.0, 1.0);
}
