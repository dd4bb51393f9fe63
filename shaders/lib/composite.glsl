// The layers to one pixel of the output. The host's side is src/render/composite.rs.

#include "constants.glsl"
#include "srgb.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray eyes;

layout(push_constant) uniform Composite {
    mat3 anaglyph_left;
    mat3 anaglyph_right;
    ivec2 output_size;
    // 1 along each axis on which the eyes take turns. For a quilt, its columns and rows.
    ivec2 interleave;
    // The layer that comes first.
    int first;
    // For Y'CbCr: the shares of red and blue in luma, and whether the range is limited.
    float red_share;
    float blue_share;
    int is_limited;
} composite;

// Where the eyes hold sRGB and are not mixed, nothing has to be decoded and encoded again.
const bool STAYS_ENCODED =
    (FEATURES & (DECODE_SRGB | ENCODE_SRGB | ANAGLYPH | SQUEEZED)) == (DECODE_SRGB | ENCODE_SRGB);

#ifndef OWN_READ_EYE
vec3 read_eye(ivec2 pixel, int eye) {
    return texelFetch(eyes, ivec3(pixel, eye), 0).rgb;
}
#else
vec3 read_eye(ivec2 pixel, int eye);
#endif

vec3 fetch(ivec2 pixel, int eye) {
    vec3 texel = read_eye(pixel, HAS(QUILT) ? eye : eye ^ composite.first);
    return HAS(DECODE_SRGB) && !STAYS_ENCODED ? srgb_to_linear(texel) : texel;
}

// One eye at each end of `axis`, with black in any gap between them.
vec3 packed_along(ivec2 axis, ivec2 pixel) {
    ivec2 last = textureSize(eyes, 0).xy - 1;
    int at = pixel.x * axis.x + pixel.y * axis.y;
    int whole = composite.output_size.x * axis.x + composite.output_size.y * axis.y;
    int share = HAS(SQUEEZED) ? whole / 2 : last.x * axis.x + last.y * axis.y + 1;
    int eye = at < share ? 0 : 1;
    pixel = max(pixel - axis * eye * (whole - share), 0);
    if (at >= share && at < whole - share) {
        return vec3(0.0);
    }
    if (!HAS(SQUEEZED)) {
        return fetch(pixel, eye);
    }
    pixel += pixel * axis;
    return (fetch(min(pixel, last), eye) + fetch(min(pixel + axis, last), eye)) / 2.0;
}

// The first view is the bottom left tile. With fewer layers than tiles, neighbours share one.
vec3 quilt(ivec2 pixel) {
    ivec3 size = textureSize(eyes, 0);
    ivec2 tiles = composite.interleave, tile = min(pixel / size.xy, tiles - 1);
    int count = tiles.x * tiles.y, view = (tiles.y - 1 - tile.y) * tiles.x + tile.x;
    int layer = (composite.first == 0 ? view : count - 1 - view) * size.z / count;
    return fetch(min(pixel - tile * size.xy, size.xy - 1), layer);
}

vec4 composited(ivec2 pixel) {
    vec3 light;
    if (HAS(ANAGLYPH)) {
        light = composite.anaglyph_left * fetch(pixel, 0) + composite.anaglyph_right * fetch(pixel, 1);
    } else if (HAS(QUILT)) {
        light = quilt(pixel);
    } else if (HAS(SIDE_BY_SIDE | TOP_AND_BOTTOM)) {
        light = packed_along(HAS(SIDE_BY_SIDE) ? ivec2(1, 0) : ivec2(0, 1), pixel);
    } else {
        ivec2 turn = pixel & composite.interleave;
        light = fetch(pixel, turn.x ^ turn.y);
    }
    return STAYS_ENCODED ? vec4(light, 1.0) : stored(clamp(light, 0.0, 1.0), 1.0);
}
