// One eye from its wide view and its inset. The host's side is src/render/foveation.rs.

#include "fill.glsl"

// Both wide views, and then both insets. They have the target's format, so nothing is converted.
layout(set = 1, binding = 0) uniform sampler2DArray layers;

vec2 zoom() {
    return CONSTANTS.xy;
}

vec3 in_wide_view() {
    return vec3(uv, layer);
}

// An inset's texels are the eye's own pixels, so it needs no filter.
ivec3 in_inset() {
    vec2 size = vec2(textureSize(layers, 0).xy);
    return ivec3(clamp(((uv - 0.5) * zoom() + 0.5) * size, vec2(0.0), size - 1.0), layer + 2);
}

// 1 over the middle half, and falling to 0 over the inset's rim, so that there is no seam.
float share_of_inset() {
    vec2 share = 1.0 - smoothstep(vec2(0.5), 1.0 / zoom(), abs(2.0 * uv - 1.0));
    return share.x * share.y;
}

vec4 merged() {
    return mix(textureLod(layers, in_wide_view(), 0.0), texelFetch(layers, in_inset(), 0), share_of_inset());
}
