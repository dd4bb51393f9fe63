// The filter of every step of bloom. The host's side is src/render/post/bloom.rs.

#include "fill.glsl"

// The mean of four bilinear taps around this pixel.
vec4 tent(sampler2DArray image, vec2 reach) {
    vec2 low = uv - reach, high = uv + reach;
    return (textureLod(image, vec3(low, layer), 0.0) + textureLod(image, vec3(high.x, low.y, layer), 0.0)
          + textureLod(image, vec3(high, layer), 0.0) + textureLod(image, vec3(low.x, high.y, layer), 0.0)) / 4.0;
}

vec4 enlarged(sampler2DArray image) {
    return tent(image, 0.5 / vec2(textureSize(image, 0).xy));
}
