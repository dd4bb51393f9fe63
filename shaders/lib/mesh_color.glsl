// What a mesh looks like, whether or not it has holes.

#include "view.glsl"
#include "lighting.glsl"

layout(set = 1, binding = 0) uniform sampler2D base_color_texture;
layout(set = 1, binding = 1) uniform sampler2D metallic_roughness_texture;
layout(set = 1, binding = 2) uniform sampler2D normal_texture;
layout(set = 1, binding = 3) uniform sampler2D emissive_texture;
layout(set = 1, binding = 4) uniform sampler2D occlusion_texture;

layout(location = 0) in vec3 vertex_normal;
layout(location = 1) in vec3 to_middle;
layout(location = 2) in vec3 shadow_position;
layout(location = 3) in vec2 uv;
layout(location = 4) in vec4 vertex_color;
layout(location = 5) in vec3 shadow_lift;
layout(location = 6) in vec4 finish_and_normal_uvs;
layout(location = 7) in vec4 emissive_and_occlusion_uvs;
layout(location = 8) in vec4 tangent;

layout(location = 0) out vec4 color;

// From this eye, not from between them: a highlight lies at a depth of its own.
vec3 to_eye() {
    return to_middle + (views[VIEW].position - scene.middle);
}

vec2 map_uv(vec2 own) {
    return HAS(OWN_UVS) ? own : uv;
}

vec3 bumped(vec3 normal) {
    vec2 at = map_uv(finish_and_normal_uvs.zw);
    vec3 right, up;
    if (HAS(TANGENTS)) {
        right = tangent.xyz - normal * dot(normal, tangent.xyz);
        up = cross(normal, right) * tangent.w;
    } else {
        // The texture's axes on the surface, from screen-space derivatives.
        vec2 uv_x = dFdx(at), uv_y = dFdy(at);
        vec3 world_x = -dFdx(to_middle), world_y = -dFdy(to_middle);
        float winding = sign(uv_x.x * uv_y.y - uv_y.x * uv_x.y);
        right = (world_x * uv_y.y - world_y * uv_x.y) * winding;
        up = (world_x * uv_y.x - world_y * uv_x.x) * winding;
    }
    vec3 bump = texture(normal_texture, at).xyz * 2.0 - 1.0;
    bump.xy *= push.normal_scale * inversesqrt(vec2(dot(right, right), dot(up, up)) + 1e-30);
    return normalize(right * bump.x + up * bump.y + normal * bump.z);
}

Surface surface_of(vec3 base, vec3 normal) {
    vec4 mapped = vec4(1.0);
    if (HAS(METALLIC_ROUGHNESS_TEXTURE)) {
        mapped = texture(metallic_roughness_texture, map_uv(finish_and_normal_uvs.xy));
    }
    float metallic = HAS(SPECULAR) ? push.metallic * mapped.b : 0.0;
    float roughness = HAS(SPECULAR) ? push.roughness * mapped.g : 1.0;
    vec3 diffuse = base * (1.0 - metallic), reflectance = mix(vec3(0.04), base, metallic);
    if (HAS(SPECULAR_GLOSSINESS)) {
        vec3 root = unpackUnorm4x8(push.specular).rgb;
        reflectance = root * root * srgb_to_linear(mapped.rgb);
        diffuse = base * (1.0 - max(reflectance.r, max(reflectance.g, reflectance.b)));
        roughness = 1.0 - (1.0 - push.roughness) * mapped.a;
    }
    float occlusion = 1.0;
    if (HAS(OCCLUSION_TEXTURE)) {
        float open = texture(occlusion_texture, map_uv(emissive_and_occlusion_uvs.zw)).r;
        occlusion = mix(1.0, open, push.occlusion_strength);
    }
    return Surface(normal, normalize(to_eye()), diffuse, reflectance, max(roughness, 0.08), occlusion);
}

vec3 lit(vec3 base) {
    vec3 facing = normalize(vertex_normal);
    vec3 normal = HAS(NORMAL_TEXTURE) ? bumped(facing) : facing;
    if (HAS(DOUBLE_SIDED) && !gl_FrontFacing) {
        facing = -facing;
        normal = -normal;
    }
    vec3 emitted = HAS(EMISSIVE) ? push.emissive : vec3(0.0);
    if (HAS(EMISSIVE_TEXTURE)) {
        emitted *= texture(emissive_texture, map_uv(emissive_and_occlusion_uvs.xy)).rgb;
    }
    Surface surface = surface_of(base, normal);
    vec3 world = HAS(LAMPS | MODEL_LIGHTS | CANVAS_LIGHTS | AMBIENT_OCCLUSION) ? scene.middle - to_middle : vec3(0.0);
    return shade(surface, world, facing, sunlight(shadow_position, shadow_lift)) + emitted;
}

vec4 base_color() {
    return HAS(BASE_COLOR_TEXTURE) ? vertex_color * texture(base_color_texture, uv) : vertex_color;
}

vec3 mesh_light(vec3 base) {
    if (HAS(NORMALS)) {
        return normalize(gl_FrontFacing ? vertex_normal : -vertex_normal);
    }
    return exposed(HAS(LIT) ? lit(base) : base);
}
