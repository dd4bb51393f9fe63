#version 450

#include "lib/bloom.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray larger;

void main() {
    // This reach weighs four texels in a row as 1, 3, 3 and 1, which keeps a light's centre.
    vec2 own_texel_size = CONSTANTS.xy;
    color = tent(larger, 0.375 * own_texel_size);
    if (HAS(FROM_THE_EYES)) {
        // Only one eye may see a light at the side, but both would see where its glow falls. So
        // light counts for less there. Alpha sums the weights, to divide by at the end.
        float weight = 0.02 + 0.98 * smoothstep(0.0, 0.08, min(uv.x, 1.0 - uv.x));
        color = vec4(color.rgb, 1.0) * weight;
    }
}
