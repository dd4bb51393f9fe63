#version 450

// Only materials with holes use this. The rest cast shadows with no fragment shader.

#include "lib/view.glsl"

layout(set = 1, binding = 0) uniform sampler2D base_color_texture;

layout(location = 0) in vec3 uv_and_alpha;

void main() {
    if (texture(base_color_texture, uv_and_alpha.xy).a * uv_and_alpha.z < push.alpha_cutoff) {
        discard;
    }
}
