// Looking shadows up. The maps do not depend on the eye, so every view shares them. The host's side
// is src/render/light_views.rs.

// A layer for each cascade, and six for each lamp.
layout(set = 2, binding = 0) uniform sampler2DArrayShadow sun_maps;
layout(set = 2, binding = 1) uniform sampler2DArrayShadow lamp_maps;

// A soft edge is the mean of four places, this many texels away.
const vec2 TAPS[4] = {vec2(0.9, 0.45), vec2(-0.45, 0.9), vec2(-0.9, -0.45), vec2(0.45, -0.9)};

// `lift` is for the first cascade. Larger texels need more of it.
vec4 in_cascade(int index, vec3 position, vec3 lift) {
    vec4 cascade = scene.cascades[index];
    vec3 at = position + lift * cascade.w;
    return vec4(at.xy * cascade.z + cascade.xy, index, min(at.z, 1.0));
}

// 0 in the middle of a map, and 1 at its edge.
float outwards(vec4 at) {
    return 2.0 * max(abs(at.x - 0.5), abs(at.y - 0.5));
}

float sunlight(vec3 position, vec3 lift) {
    if (!HAS(SHADOWS)) {
        return 1.0;
    }
    vec4 first = in_cascade(0, position, lift);
    if (!HAS(SOFT_SHADOWS)) {
        return texture(sun_maps, first);
    }
    vec4 second = in_cascade(1, position, lift), third = in_cascade(2, position, lift);
    vec4 last = in_cascade(3, position, lift);
    float texel = 1.0 / float(textureSize(sun_maps, 0).x), lit = 0.0;
    // Each tap moves on to the next cascade at a place of its own, which fades one into the next.
    for (int tap = 0; tap < 4; tap++) {
        float edge = 0.98 - 0.04 * float(tap);
        vec4 at = outwards(first) < edge ? first : outwards(second) < edge ? second : outwards(third) < edge ? third : last;
        lit += texture(sun_maps, at + vec4(TAPS[tap] * texel, 0.0, 0.0)) / 4.0;
    }
    return lit;
}

float lamplight(float first_layer, vec3 from_lamp, vec3 normal) {
    if (!HAS(LAMP_SHADOWS) || first_layer < 0.0) {
        return 1.0;
    }
    // A texel grows with its distance from the lamp, and so must the step off the surface.
    float texel = 1.0 / float(textureSize(lamp_maps, 0).x);
    vec3 size = abs(from_lamp);
    float texel_metres = 2.0 * texel * max(size.x, max(size.y, size.z));
    vec3 at = from_lamp + normal * texel_metres * (HAS(SOFT_SHADOWS) ? 2.5 : 1.6);

    // The longest coordinate names the face. It goes to z, and the two after it to x and y.
    size = abs(at);
    vec4 turned = size.x > max(size.y, size.z) ? vec4(at.yzx, 0.0) : size.y > size.z ? vec4(at.zxy, 2.0) : vec4(at, 4.0);
    float away = abs(turned.z), layer = first_layer + turned.w + (turned.z < 0.0 ? 1.0 : 0.0);
    vec4 on_map = vec4(turned.xy / away * scene.lamp_face_share * 0.5 + 0.5, layer, 1.0 - scene.lamp_near / (away - texel_metres));

    float lit = 0.0;
    int taps = HAS(SOFT_SHADOWS) ? 4 : 1;
    for (int tap = 0; tap < taps; tap++) {
        lit += texture(lamp_maps, on_map + vec4(taps > 1 ? TAPS[tap] * texel : vec2(0.0), 0.0, 0.0));
    }
    return lit / float(taps);
}
