#version 450

// How much of the light from all around reaches a surface: the share of points above it that lie in
// the open. The host's side is src/render/post/ambient_occlusion.rs.

#include "lib/fill.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray normals;
layout(set = 1, binding = 2) uniform sampler2DArray depths;

const int POINTS = 16;

// Evenly spread over the unit cube, in any run of them: Martin Roberts's R3 sequence.
vec3 spread(int nth) {
    return fract(0.5 + float(nth) * vec3(0.8191725, 0.6710436, 0.5497005));
}

// The surface that this view drew at a texel's centre, and in w whether there is one.
vec4 surface_at(vec2 texel, vec2 size) {
    float depth = texelFetch(depths, ivec3(clamp(texel, vec2(0.0), size - 1.0), layer), 0).r;
    vec4 world = views[VIEW].clip_to_world * vec4((texel + 0.5) / size * 2.0 - 1.0, max(depth, 1e-7), 1.0);
    return vec4(world.xyz / world.w, depth > 0.0);
}

float distance_ahead(vec3 world) {
    return (views[VIEW].view_projection * vec4(world, 1.0)).w;
}

void main() {
    float radius = CONSTANTS.x;
    vec2 size = vec2(textureSize(depths, 0).xy);
    ivec3 texel = own_texel(depths);
    vec4 own = surface_at(vec2(texel.xy), size);
    vec3 normal = texelFetch(normals, texel, 0).xyz;

    // Each texel of a 4x4 block tries other points. The blur then mixes exactly one such block.
    int first = (texel.x % 4 + texel.y % 4 * 4) * POINTS;
    float blocked = 0.0;
    for (int nth = 0; nth < POINTS; nth++) {
        // A normal plus a point on the unit sphere is spread as the cosine weighs light.
        vec3 random = spread(first + nth);
        float height = 2.0 * random.x - 1.0, turn = 2.0 * PI * random.y;
        vec3 on_sphere = vec3(sqrt(1.0 - height * height) * vec2(cos(turn), sin(turn)), height);
        vec3 point = own.xyz + normalize(normal + on_sphere) * radius * random.z;

        vec4 clip = views[VIEW].view_projection * vec4(point, 1.0);
        vec4 other = surface_at(floor((clip.xy / max(clip.w, 1e-6) * 0.5 + 0.5) * size), size);
        vec3 to_other = other.xyz - own.xyz;
        bool is_hidden = other.w > 0.0 && distance_ahead(other.xyz) < clip.w;
        bool rises = dot(to_other, normal) > 0.1 * length(to_other) + 0.002 * radius;
        // What is far in front only covers the point, and leaves it in the open.
        blocked += is_hidden && rises ? 1.0 - smoothstep(radius, 2.5 * radius, length(to_other)) : 0.0;
    }
    // With the distance, by which the blur and the eyes tell one surface from another.
    color = own.w > 0.0 ? vec4(1.0 - blocked / float(POINTS), min(distance_ahead(own.xyz), 6e4), 0.0, 1.0)
                        : vec4(1.0, 6e4, 0.0, 1.0);
}
