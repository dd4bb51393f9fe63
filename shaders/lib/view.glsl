// What every shader in the eye pass knows. The host's side is src/render/uniforms.rs.

#ifndef VIEW_GLSL
#define VIEW_GLSL

#extension GL_EXT_multiview : require

#include "constants.glsl"
#include "srgb.glsl"

const float PI = 3.14159265;

struct View {
    mat4 view_projection;
    mat4 clip_to_world;
    mat3 clip_to_direction;
    vec3 position;
    // How far to the right of the middle it stands, in interaxial distances: -0.5 for a left eye.
    float side;
    vec3 to_other_eye;
    // Which of a video's two pictures it sees.
    int eye;
    // More than 1 for an inset, which shows the middle of an eye.
    vec2 zoom;
    // Its place among all the views, of which this render pass may draw only some.
    int layer;
};

struct Lamp {
    vec3 position;
    // Where its six faces start in the shadow maps, or -1.
    float shadow_layer;
    vec3 color;
};

struct ModelLight {
    // For a directional light, the way to it.
    vec3 position;
    bool is_directional;
    vec3 color;
    float inverse_range;
    // Its dot product with the way to the light and 1 is 0 at a spot's edge, and 1 where that is full.
    vec4 cone;
};

struct CanvasLight {
    vec3 middle;
    float strength;
    // From one edge to the other.
    vec3 across;
    vec3 down;
};

// What the views share.
struct Scene {
    vec4 unread; // For a software driver: see docs/architecture.md.
    mat4 first_and_last_view_projection[2];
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
    vec3 middle;
    float shadow_bias_metres;
    // From the first cascade to each: an offset, a scale, and one over that scale.
    vec4 cascades[CASCADES];
    float lamp_near;
    float lamp_face_share;
    uint model_light_count;
    uint canvas_light_count;
    Lamp lamps[MAX_LAMPS];
    ModelLight model_lights[MAX_MODEL_LIGHTS];
    CanvasLight canvas_lights[MAX_CANVAS_LIGHTS];
    mat4 world_to_openness[2];
    float exposure;
};

layout(set = 0, binding = 0) uniform Pass {
    Scene scene;
    View views[MAX_VIEWS];
};

layout(push_constant) uniform Push {
    // 0, but in a baseline that records each draw once for each view.
    int first_view;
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
    float occlusion_strength;
    // A byte for the square root of each channel.
    uint specular;
} push;

// Under multiview each draw runs once for each view, and gl_ViewIndex says which run this is.
#ifndef VIEW
#define VIEW (gl_ViewIndex + push.first_view)
#endif

// For a baseline, in which the build defines VIEW. See instanced_stereo.glsl.
layout(constant_id = 1) const uint VIEW_COUNT = 2;
#ifdef INSTANCED_FRAGMENT
layout(location = INSTANCED_VIEW_LOCATION) flat in int instanced_view;
#endif

// Between the depth buffer's values and reversed depth, either way.
float flip_if_standard(float depth) {
    return HAS(STANDARD_DEPTH) ? 1.0 - depth : depth;
}

// For the scene's own light. A film's is stored as it is.
vec3 exposed(vec3 light) {
    if (HAS(EXPOSED)) {
        light *= scene.exposure;
    }
    return HAS(HIGH_RANGE) ? clamp(light, 0.0, float(BRIGHTEST)) : light;
}

// stored(), for a film's light.
vec4 stored_film(vec3 light) {
    return HAS(HIGH_RANGE) ? vec4(min(light, float(BRIGHTEST)), 0.0) : stored(light, 1.0);
}

vec3 sky_gradient(float height) {
    float low = 1.0 - abs(height);
    float glow = low * low * low;
    return height >= 0.0 ? mix(scene.zenith, scene.horizon, glow * low)
                         : mix(scene.ground, scene.horizon, glow * glow * glow);
}

#endif
