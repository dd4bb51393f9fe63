#version 450

// Blurs a probe for one roughness, which the view chooses. The method is that of Colbert and
// Křivánek, "GPU-Based Importance Sampling": few rays, each read from a mipmap as wide as its share.

#include "lib/fill.glsl"
#include "lib/image_light.glsl"

layout(set = 1, binding = 0) uniform sampler2DArray faces;

const int RAYS = 32;
const float GOLDEN_ANGLE = 2.39996323;

vec3 probe(vec3 direction, float solid_angle) {
    vec3 size = abs(direction);
    vec4 turned = size.x > max(size.y, size.z) ? vec4(direction.yzx, 0.0)
                : size.y > size.z ? vec4(direction.zxy, 2.0) : vec4(direction, 4.0);
    vec2 place = turned.xy / vec2(turned.z, abs(turned.z)) * 0.5 + 0.5;
    float texels = solid_angle * 6.0 * float(IMAGE_LIGHT_SIDE * IMAGE_LIGHT_SIDE) / (4.0 * PI);
    return textureLod(faces, vec3(place, turned.w + (turned.z < 0.0 ? 1.0 : 0.0)), 0.5 * log2(texels) + 0.5).rgb;
}

void main() {
    vec3 normal = map_to_direction(uv);
    if (layer == 0) {
        color = vec4(probe(normal, 4.0 * PI / float(IMAGE_LIGHT_SIDE * IMAGE_LIGHT_SIDE)), 1.0);
        return;
    }
    vec3 across = normalize(cross(normal, abs(normal.y) < 0.999 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    vec3 along = cross(normal, across);
    // At roughness 1, GGX's normals are spread as the light that a matt surface receives.
    float roughness = min(float(layer) / float(MATT_LAYER - 1), 1.0), alpha = roughness * roughness;

    vec4 sum = vec4(0.0);
    for (int nth = 0; nth < RAYS; nth++) {
        float share = (float(nth) + 0.5) / float(RAYS), turn = float(nth) * GOLDEN_ANGLE;
        float slope = alpha * sqrt(share / (1.0 - share));
        vec3 facet = normalize(normal + slope * (across * cos(turn) + along * sin(turn)));
        float aligned = dot(facet, normal);
        if (layer == MATT_LAYER) {
            sum += vec4(probe(facet, PI / (aligned * float(RAYS))), 1.0);
        } else {
            vec3 ray = reflect(-normal, facet);
            float spread = alpha / (aligned * aligned * (alpha * alpha - 1.0) + 1.0);
            sum += vec4(probe(ray, 4.0 * PI / (spread * spread * float(RAYS))), 1.0) * max(dot(ray, normal), 0.0);
        }
    }
    color = sum / sum.w;
}
