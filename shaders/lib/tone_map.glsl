// One pixel, from high range to the screen's. The host's side is src/render/post/tone_map.rs.

#include "bloom.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray eyes;
layout(set = 1, binding = 1) uniform sampler2DArray glow;

// The shoulder of Khronos's PBR Neutral curve. Its toe, which darkens all else, is left out.
vec3 neutral(vec3 light) {
    const float KNEE = 0.76, ROOM = 1.0 - KNEE, WHITENING = 0.15;
    float brightest = max(max(light.r, light.g), max(light.b, KNEE));
    float over = brightest - KNEE;
    float shown = KNEE + ROOM * over / (ROOM + over);
    float kept_hue = 1.0 / (1.0 + WHITENING * (brightest - shown));
    return mix(vec3(1.0), light / brightest, kept_hue) * shown;
}

vec4 tone_mapped() {
    vec4 drawn = texelFetch(eyes, own_texel(eyes), 0);
    vec3 light = drawn.rgb;
    if (HAS(BLOOM)) {
        vec4 spread = enlarged(glow);
        light = mix(light, spread.rgb / spread.a, CONSTANTS.x);
    }
    if (HAS(NEUTRAL)) {
        light = neutral(light);
    }
    // Where a film shares the pixel, its part stays as it was drawn.
    return stored(mix(min(drawn.rgb, 1.0), light, drawn.a), 1.0);
}
