#version 450

#include "lib/view.glsl"

layout(early_fragment_tests) in;

layout(set = 1, binding = 0) uniform sampler2DArray reflection;

layout(location = 0) out vec4 color;

// Each eye's reflection was drawn with that eye's own projection, so its pixels line up with ours.
void main() {
    // The wrap serves a target that holds both eyes side by side.
    ivec2 pixel = ivec2(gl_FragCoord.xy) % textureSize(reflection, 0).xy;
    vec4 reflected = texelFetch(reflection, ivec3(pixel, views[VIEW].layer), 0);
    color = stored(reflected.rgb * push.base_color.rgb, 1.0);
    if (HAS(HIGH_RANGE)) {
        color.a = reflected.a; // A film is still a film in a mirror.
    }
}
