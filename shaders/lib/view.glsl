// What every shader in the eye pass knows. The host's side is src/render/view/uniforms.rs.

#extension GL_EXT_multiview : require

#include "constants.glsl"
#include "srgb.glsl"

struct Eye {
    mat4 view_projection;
    mat4 clip_to_world;
    mat3 clip_to_direction;
    vec3 position;
};

struct Lamp {
    vec3 position;
    vec3 color;
};

layout(set = 0, binding = 0) uniform View {
    vec4 unread; // For a software driver: see docs/architecture.md.
    Eye eyes[2];
    vec3 forward;
    float convergence;
    vec3 to_sun;
    float shadow_texel_metres;
    mat4 world_to_shadow;
    vec3 sun;
    uint lamp_count;
    vec3 ambient_above;
    float comfort_near;
    vec3 ambient_below;
    float comfort_far;
    vec3 zenith;
    float mist_level;
    vec3 horizon;
    float mist_thickness;
    vec3 ground;
    float height_in_pixels;
    vec3 mist_color;
    float mist_density;
    float shadow_bias_metres;
    Lamp lamps[MAX_LAMPS];
} view;

layout(push_constant) uniform Push {
    // 0 under multiview. A pass that draws one eye has only view 0, and says here which eye it is.
    int first_eye;
    // Where a deformed mesh's pose is.
    uint first_joint;
    uint first_morph;
    uint morph_count;
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
} push;

// Under multiview each draw runs once for each view, and gl_ViewIndex says which run this is.
#ifndef EYE
#define EYE (gl_ViewIndex + push.first_eye)
#endif

// How a pixel picks its own from what a vertex shader has worked out for both eyes.
#define FOR_THIS_EYE(left, right) (EYE == 0 ? (left) : (right))

#ifdef INSTANCED_FRAGMENT // A baseline, in which the build defines EYE. See instanced_stereo.glsl.
layout(location = INSTANCED_EYE_LOCATION) flat in int instanced_eye;
#endif

// Between the depth buffer's values and reversed depth, either way.
float flip_if_standard(float depth) {
    return HAS(STANDARD_DEPTH) ? 1.0 - depth : depth;
}

vec3 sky_gradient(float height) {
    float low = 1.0 - abs(height);
    float glow = low * low * low;
    return height >= 0.0 ? mix(view.zenith, view.horizon, glow * low)
                         : mix(view.ground, view.horizon, glow * glow * glow);
}
