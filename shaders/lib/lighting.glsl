// Metallic-roughness shading: Lambert, with a GGX highlight and a reflection of the surroundings.

#include "shadows.glsl"
#include "ambient_occlusion.glsl"
#include "canvas_light.glsl"
#include "image_light.glsl"

layout(set = 2, binding = 4) uniform sampler2DArray image_light;

struct Surface {
    vec3 normal;
    vec3 to_eye;
    vec3 diffuse;
    vec3 reflectance;
    float roughness;
    // The share of ambient light that reaches it.
    float occlusion;
};

float fifth_power(float x) {
    return x * x * x * x * x;
}

vec3 reflected(Surface surface, vec3 to_light) {
    float lit = max(dot(surface.normal, to_light), 0.0);
    if (!HAS(SPECULAR)) {
        return surface.diffuse * lit;
    }
    vec3 halfway = normalize(to_light + surface.to_eye);
    float facing = max(dot(surface.normal, surface.to_eye), 1e-3);
    float aligned = dot(surface.normal, halfway);
    float alpha = surface.roughness * surface.roughness;
    float spread = alpha / (aligned * aligned * (alpha * alpha - 1.0) + 1.0);
    float visible = 0.5 / mix(2.0 * lit * facing, lit + facing, alpha);
    vec3 fresnel = mix(surface.reflectance, vec3(1.0), fifth_power(1.0 - dot(halfway, to_light)));
    return (surface.diffuse + fresnel * (spread * spread * visible)) * lit;
}

vec3 ambient(vec3 direction) {
    if (HAS(IMAGE_LIGHT)) {
        return textureLod(image_light, vec3(direction_to_map(direction), MATT_LAYER), 0.0).rgb;
    }
    return mix(scene.ambient_below, scene.ambient_above, direction.y * 0.5 + 0.5);
}

vec3 ambient_reflection(vec3 bounce, float roughness) {
    if (HAS(IMAGE_LIGHT)) {
        vec2 at = direction_to_map(bounce);
        float layer = min(roughness * float(MATT_LAYER - 1), float(MATT_LAYER - 1) - 1e-3);
        vec3 sharper = textureLod(image_light, vec3(at, floor(layer)), 0.0).rgb;
        return mix(sharper, textureLod(image_light, vec3(at, floor(layer) + 1.0), 0.0).rgb, fract(layer));
    }
    return mix(sky_gradient(bounce.y), ambient(bounce), roughness);
}

// The light that comes from wide sources, which cast no shadows but are kept out of corners.
vec3 surroundings(Surface surface, vec3 world) {
    vec3 matt = ambient(surface.normal), glossy = vec3(0.0);
    if (HAS(SPECULAR)) {
        glossy = ambient_reflection(reflect(-surface.to_eye, surface.normal), surface.roughness);
    }
    if (HAS(CANVAS_LIGHTS) && !HAS(ENTERS)) {
        for (uint nth = 0; nth < scene.canvas_light_count; nth++) {
            vec3 diffuse = canvas_diffuse(nth, world, surface.normal);
            matt += diffuse;
            if (HAS(SPECULAR)) {
                vec3 image = canvas_reflection(nth, world, surface.normal, surface.to_eye, surface.roughness);
                glossy += mix(image, diffuse, smoothstep(0.4, 0.9, surface.roughness));
            }
        }
    }
    float grazing = fifth_power(1.0 - clamp(dot(surface.normal, surface.to_eye), 0.0, 1.0));
    vec3 fresnel = mix(surface.reflectance, max(surface.reflectance, 1.0 - surface.roughness), grazing);
    float open = surface.occlusion;
    if (HAS(AMBIENT_OCCLUSION) && !HAS(ENTERS | ALPHA_BLEND)) {
        open = min(open, openness(world));
    }
    return (surface.diffuse * matt + (HAS(SPECULAR) ? fresnel * glossy : vec3(0.0))) * open;
}

// The fading at the range and at a spot's edge are those that KHR_lights_punctual suggests.
vec3 model_light(Surface surface, vec3 world, ModelLight source) {
    vec3 to_light = source.is_directional ? source.position : source.position - world;
    float squared = dot(to_light, to_light) + 1e-12;
    to_light *= inversesqrt(squared);
    float of_range = squared * source.inverse_range * source.inverse_range;
    float falloff = max(1.0 - of_range * of_range, 0.0) / squared;
    float in_cone = clamp(dot(source.cone, vec4(to_light, 1.0)), 0.0, 1.0);
    return source.color * (falloff * in_cone * in_cone) * reflected(surface, to_light);
}

// `facing` is the normal of the mesh itself, with no bumps.
vec3 shade(Surface surface, vec3 world, vec3 facing, float sunlit) {
    vec3 light = surroundings(surface, world);
    light += scene.sun * reflected(surface, scene.to_sun) * sunlit;
    if (HAS(LAMPS)) {
        for (uint lamp = 0; lamp < scene.lamp_count; lamp++) {
            vec3 to_lamp = scene.lamps[lamp].position - world;
            float falloff = 1.0 / (dot(to_lamp, to_lamp) + 0.01);
            float lit = lamplight(scene.lamps[lamp].shadow_layer, -to_lamp, facing);
            light += scene.lamps[lamp].color * falloff * lit * reflected(surface, normalize(to_lamp));
        }
    }
    if (HAS(MODEL_LIGHTS)) {
        for (uint nth = 0; nth < scene.model_light_count; nth++) {
            light += model_light(surface, world, scene.model_lights[nth]);
        }
    }
    return light;
}
