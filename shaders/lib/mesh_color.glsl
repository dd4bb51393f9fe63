// What a mesh looks like, whether or not it has holes.

#include "view.glsl"
#include "lighting.glsl"

layout(set = 1, binding = 0) uniform sampler2D base_color_texture;
layout(set = 1, binding = 1) uniform sampler2D metallic_roughness_texture;
layout(set = 1, binding = 2) uniform sampler2D normal_texture;
layout(set = 1, binding = 3) uniform sampler2D emissive_texture;

layout(location = 0) in vec3 vertex_normal;
layout(location = 1) in vec3 to_middle;
layout(location = 2) in vec3 shadow_position;
layout(location = 3) in vec4 uvs;
layout(location = 4) in vec4 vertex_color;
layout(location = 5) in vec3 shadow_lift;

layout(location = 0) out vec4 color;

// From this eye, not from between them: a highlight lies at a depth of its own.
vec3 to_eye() {
    return to_middle + (views[VIEW].position - scene.middle);
}

// Finds the texture's axes on the surface from screen-space derivatives, so meshes need no tangents.
vec3 bumped(vec3 normal) {
    vec2 uv_x = dFdx(uvs.zw), uv_y = dFdy(uvs.zw);
    vec3 world_x = -dFdx(to_middle), world_y = -dFdy(to_middle);
    float winding = sign(uv_x.x * uv_y.y - uv_y.x * uv_x.y);
    vec3 right = (world_x * uv_y.y - world_y * uv_x.y) * winding;
    vec3 up = (world_x * uv_y.x - world_y * uv_x.x) * winding;
    vec3 bump = texture(normal_texture, uvs.zw).xyz * 2.0 - 1.0;
    bump.xy *= push.normal_scale * inversesqrt(vec2(dot(right, right), dot(up, up)) + 1e-30);
    return normalize(right * bump.x + up * bump.y + normal * bump.z);
}

vec3 lit(vec3 base) {
    vec3 facing = normalize(vertex_normal);
    vec3 normal = HAS(NORMAL_TEXTURE) ? bumped(facing) : facing;
    if (HAS(DOUBLE_SIDED) && !gl_FrontFacing) {
        facing = -facing;
        normal = -normal;
    }
    vec2 finish = HAS(SPECULAR) ? vec2(push.metallic, push.roughness) : vec2(0.0, 1.0);
    if (HAS(METALLIC_ROUGHNESS_TEXTURE)) {
        finish *= texture(metallic_roughness_texture, uvs.xy).bg;
    }
    vec3 emitted = HAS(EMISSIVE) ? push.emissive : vec3(0.0);
    if (HAS(EMISSIVE_TEXTURE)) {
        emitted *= texture(emissive_texture, uvs.xy).rgb;
    }
    vec3 diffuse = base * (1.0 - finish.x), reflectance = mix(vec3(0.04), base, finish.x);
    Surface surface = Surface(normal, normalize(to_eye()), diffuse, reflectance, max(finish.y, 0.08));
    vec3 world = HAS(LAMPS) ? scene.middle - to_middle : vec3(0.0);
    return shade(surface, world, facing, sunlight(shadow_position, shadow_lift)) + emitted;
}

vec4 base_color() {
    return HAS(BASE_COLOR_TEXTURE) ? vertex_color * texture(base_color_texture, uvs.xy) : vertex_color;
}

vec3 mesh_light(vec3 base) {
    return HAS(LIT) ? lit(base) : base;
}
