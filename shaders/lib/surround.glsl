// A 180 or 360 degree picture, looked up for each pixel's own direction. With no mesh, nothing is
// pinched at the poles. The host's side is src/render/draws/surround.rs.

#define SURROUND
#include "view.glsl"
#include "canvas.glsl"
#include "canvas_planes.glsl"

layout(location = 0) in vec3 ray;
layout(location = 1) flat in int eye;

layout(location = 0) out vec4 color;

// Where a direction lies on the picture, and in z how many radians inside its edge.
vec3 equirectangular(vec3 direction) {
    float level = length(direction.xz);
    vec2 turns = vec2(atan(direction.x, 1e-20 - direction.z) / (2.0 * PI), atan(-direction.y, level) / PI);
    turns -= canvas.middle;
    turns.x = fract(turns.x + 0.5) - 0.5;
    vec2 inside = min(turns - canvas.edges.xy, canvas.edges.zw - turns) * vec2(2.0 * PI * level, PI);
    return vec3(turns / canvas.extent + 0.5, canvas.edges.z > 0.5 ? inside.y : min(inside.x, inside.y));
}

vec3 fisheye(vec3 direction) {
    float across = length(direction.xy), angle = atan(across, -direction.z);
    vec2 outward = vec2(direction.x, -direction.y) / max(across, 1e-20);
    return vec3(0.5 + outward * angle / (2.0 * PI * canvas.extent.x), PI * canvas.extent.x - angle);
}

// Sets the colour, and returns the place on the picture.
vec2 draw_surround(vec3 direction) {
    vec3 place = HAS(FISHEYE) ? fisheye(direction) : equirectangular(direction);
    // The mipmap goes by the angle that a pixel spans. Texture coordinates jump at the seam and race
    // at the poles, so their derivatives would pick the smallest level there.
    float pixel = max(length(dFdx(direction)), length(dFdy(direction)));
    float level = log2(pixel * canvas.texels_per_radian);

    VideoEye mapping = canvas.video.eyes[eye];
    vec3 shown = vec3(place.xy, 1.0);
    vec4 at = vec4(mapping.shown_to_luma * shown, mapping.shown_to_chroma * shown);
    vec3 texels = read_planes_at_level(at, min(float(eye), canvas.video.last_layer), level);
    vec3 light = to_linear_light(vec4(texels, 1.0) * mapping.texels_to_rgb_rows);
    light = HAS(HIGH_RANGE) ? min(light, float(BRIGHTEST)) : light;
    color = stored(light, canvas.is_whole != 0 ? 1.0 : clamp(place.z / pixel + 0.5, 0.0, 1.0));
    return place.xy;
}
