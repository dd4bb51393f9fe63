// What a mesh's vertex hands on, whether it is rigid or deformed. None of it depends on the view.

#include "view.glsl"
#include "mesh_input.glsl"

layout(location = 0) out vec3 out_normal;
layout(location = 1) out vec3 out_to_middle;
layout(location = 2) out vec3 out_shadow;
layout(location = 3) out vec4 out_uvs;
layout(location = 4) out vec4 out_color;
layout(location = 5) out vec3 out_shadow_lift;

// Looking the shadow up a little off the surface keeps the surface from shadowing itself. Along the
// normal it must clear the filter's reach, and towards the sun the map's steps of depth.
vec3 shadow_lift(vec3 facing) {
    float side = HAS(DOUBLE_SIDED) ? sign(dot(facing, scene.to_sun)) : 1.0;
    float reach = (HAS(SOFT_SHADOWS) ? 2.5 : 1.6) * scene.shadow_texel_metres;
    return mat3(scene.world_to_shadow) * (side * facing * reach + scene.to_sun * scene.shadow_bias_metres);
}

void emit_surface(vec3 world, vec3 mesh_normal) {
    vec3 facing = normalize(turned_normal(mesh_normal, model_rows));
    if (HAS(LIT)) {
        out_normal = facing;
    }
    if (HAS(LIT | ALPHA_BLEND)) {
        // To midway between the views. Unlike the position, this stays exact far from the origin.
        out_to_middle = scene.middle - world;
    }
    if (HAS(SHADOWS)) {
        out_shadow = (scene.world_to_shadow * vec4(world, 1.0)).xyz;
        out_shadow_lift = shadow_lift(facing);
    }
    out_uvs = vec4(uv, HAS(NORMAL_TEXTURE) ? normal_map_uv : vec2(0.0));
    out_color = vertex_color * instance_color * push.base_color;
}
