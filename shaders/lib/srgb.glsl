// The sRGB transfer curve.

#include "video.glsl"

vec3 srgb_to_linear(vec3 encoded) {
    return video_srgb_to_linear(encoded);
}

// A fit that is within a fortieth of a level. It is much quicker than pow on a CPU.
vec3 linear_to_srgb(vec3 light) {
    vec3 root = sqrt(sqrt(light));
    vec3 curve = (((0.073523 * root - 0.315545) * root + 1.104473) * root + 0.203084) * root - 0.065535;
    return mix(curve, light * 12.92, lessThanEqual(light, vec3(0.0031308)));
}

// What to write for `light`, premultiplied. The host's side is src/gpu/encoding.rs.
vec4 stored(vec3 light, float alpha) {
    return vec4(HAS(ENCODE_SRGB) ? linear_to_srgb(clamp(light, 0.0, 1.0)) : light, 1.0) * alpha;
}
