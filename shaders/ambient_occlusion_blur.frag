#version 450

// Takes the mean over one 4x4 block's worth of texels, so that none of their pattern is left.

#include "lib/fill.glsl"

// Openness, and distance.
layout(set = 1, binding = 0) uniform sampler2DArray rough;

void main() {
    ivec3 texel = own_texel(rough);
    ivec2 last = textureSize(rough, 0).xy - 1;
    float own_distance = texelFetch(rough, texel, 0).y;
    vec2 sum = vec2(0.0);
    // Five texels with half weight at the ends, because four have no middle.
    for (int nth = 0; nth < 25; nth++) {
        ivec2 away = ivec2(nth % 5, nth / 5) - 2;
        vec2 other = texelFetch(rough, ivec3(clamp(texel.xy + away, ivec2(0), last), layer), 0).xy;
        float weight = (abs(away.x) == 2 ? 0.5 : 1.0) * (abs(away.y) == 2 ? 0.5 : 1.0);
        float is_same_surface = 1.0 - smoothstep(0.04, 0.12, abs(other.y / own_distance - 1.0));
        sum += vec2(other.x, 1.0) * weight * is_same_surface;
    }
    float strength = CONSTANTS.x;
    color = vec4(pow(max(sum.x / sum.y, 1e-4), strength), own_distance, 0.0, 1.0);
}
