// A pixel of a fullscreen triangle over one view's layer. The host's side is src/render/draws/fill.rs.

#include "view.glsl"

layout(location = 0) in vec2 uv;
layout(location = 1) flat in int layer;

layout(location = 0) out vec4 color;

#define CONSTANTS push.base_color

// The texel under this pixel, in an image of the target's size.
ivec3 own_texel(sampler2DArray image) {
    return ivec3(uv * vec2(textureSize(image, 0).xy), layer);
}
