// The composite pass for a video encoder: each fragment makes a block of 4 by 2 pixels as 4:2:0
// Y'CbCr. The host's side is src/render/export/ycbcr.rs.

#include "composite.glsl"

layout(location = 0) out vec4 upper_luma;
layout(location = 1) out vec4 lower_luma;
layout(location = 2) out vec4 cb_cr_cb_cr;

// Four pixels of a row, as columns. Past the picture's edge, the last one repeats.
mat4x3 four_from(ivec2 first) {
    ivec2 last = composite.output_size - 1;
    return mat4x3(
        composited(min(first, last)).rgb,
        composited(min(first + ivec2(1, 0), last)).rgb,
        composited(min(first + ivec2(2, 0), last)).rgb,
        composited(min(first + ivec2(3, 0), last)).rgb);
}

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) * ivec2(4, 2);
    mat4x3 upper = four_from(corner), lower = four_from(corner + ivec2(0, 1));

    vec2 shares = vec2(composite.blue_share, composite.red_share);
    vec3 to_luma = vec3(shares.y, 1.0 - shares.x - shares.y, shares.x);
    // Black, and the spans of luma and of chroma.
    vec3 range = composite.is_limited != 0 ? vec3(16.0, 219.0, 224.0) / 255.0 : vec3(0.0, 1.0, 1.0);
    upper_luma = range.x + range.y * (to_luma * upper);
    lower_luma = range.x + range.y * (to_luma * lower);

    // Chroma is the mean of its four pixels, so it never crosses a seam on an even pixel.
    mat4x3 sums = upper + lower;
    vec3 left = (sums[0] + sums[1]) / 4.0, right = (sums[2] + sums[3]) / 4.0;
    vec4 differences = vec4(left.br - dot(to_luma, left), right.br - dot(to_luma, right));
    cb_cr_cb_cr = 128.0 / 255.0 + range.z * differences / (2.0 - 2.0 * shares.xyxy);
}
