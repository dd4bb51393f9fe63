#version 450

// A surround whose filmed things hide objects.

#include "lib/surround.glsl"

// One over the distance at which eyes that look along `direction` see this parallax.
float inverse_distance(float parallax, vec3 direction) {
    float angle = max(-parallax, 0.0) * 2.0 * PI * canvas.extent.x;
    // A 360 degree pair is filmed from a baseline that turns to face each way. A 180 degree pair's
    // is fixed, so it is foreshortened to the sides. Towards the poles, meridians draw together.
    float level = max(length(direction.xz), 1e-3);
    float facing = canvas.extent.x > 0.75 ? 1.0 : max(-direction.z / level, 0.2);
    float baseline = length(views[VIEW].to_other_eye);
    return angle * (HAS(FISHEYE) ? 1.0 : level) / max(baseline * facing, 1e-6);
}

void main() {
    vec3 direction = normalize(ray);
    vec2 place = draw_surround(direction);
    float near = nudged(inverse_distance(textureLod(depth_map, vec3(place, eye), 0.0).x, direction));
    vec3 world = direction * canvas.world_to_sphere;
    vec4 clip = views[VIEW].view_projection * vec4(views[VIEW].position * near + world, near);
    gl_FragDepth = flip_if_standard(color.a > 0.5 ? clamp(clip.z / clip.w + depth_nudge(), 0.0, 1.0) : 0.0);
}
