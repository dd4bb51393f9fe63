#version 450

#include "lib/view.glsl"

layout(early_fragment_tests) in;

layout(set = 1, binding = 0) uniform sampler2D clouds;

layout(location = 0) in vec3 ray;

layout(location = 0) out vec4 color;

void main() {
    vec3 direction = normalize(ray);
    vec3 from_sun = direction - scene.to_sun;
    float away = dot(from_sun, from_sun);
    float glow = 0.004 / (away + 0.012);
    float disc = 1.0 - smoothstep(0.0003, 0.0004, away);
    vec3 light = sky_gradient(direction.y);
    light += scene.sun * (glow + 3.0 * disc) * smoothstep(-0.02, 0.0, direction.y);
    if (HAS(CLOUDS)) {
        vec4 cloud = texture(clouds, 0.25 * direction.xz / (abs(direction.y) + 0.15));
        vec3 lit = cloud.rgb * (scene.ambient_above + scene.sun * (0.5 + glow));
        light = mix(light, lit, cloud.a * smoothstep(0.0, 0.15, direction.y));
    }
    color = stored(exposed(light), 1.0);
}
