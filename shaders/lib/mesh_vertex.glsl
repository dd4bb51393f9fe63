// What a mesh's vertex hands on, whether it is rigid or deformed. None of it depends on the view.

#include "view.glsl"
#include "mesh_input.glsl"

layout(location = 0) out vec3 out_normal;
layout(location = 1) out vec3 out_to_middle;
layout(location = 2) out vec3 out_shadow;
layout(location = 3) out vec2 out_uv;
layout(location = 4) out vec4 out_color;
layout(location = 5) out vec3 out_shadow_lift;
layout(location = 6) out vec4 out_finish_and_normal_uvs;
layout(location = 7) out vec4 out_emissive_and_occlusion_uvs;
layout(location = 8) out vec4 out_tangent;

// Looking the shadow up a little off the surface keeps the surface from shadowing itself. Along the
// normal it must clear the filter's reach, and towards the sun the map's steps of depth.
vec3 shadow_lift(vec3 facing) {
    float side = HAS(DOUBLE_SIDED) ? sign(dot(facing, scene.to_sun)) : 1.0;
    float reach = (HAS(SOFT_SHADOWS) ? 2.5 : 1.6) * scene.shadow_texel_metres;
    return mat3(scene.world_to_shadow) * (side * facing * reach + scene.to_sun * scene.shadow_bias_metres);
}

void emit_surface(vec3 world, vec3 mesh_normal, vec4 mesh_tangent) {
    vec3 facing = normalize(turned_normal(mesh_normal, model_rows));
    if (HAS(LIT | NORMALS)) {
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
    if (HAS(OWN_UVS)) {
        out_finish_and_normal_uvs = finish_and_normal_uvs;
        out_emissive_and_occlusion_uvs = emissive_and_occlusion_uvs;
    }
    if (HAS(TANGENTS)) {
        out_tangent = turned_tangent(mesh_tangent, model_rows);
    }
    out_uv = uv;
    out_color = vertex_color * instance_color * push.base_color;
    if (HAS(VERTEX_LIT)) {
        vec3 ambient = mix(scene.ambient_below, scene.ambient_above, facing.y * 0.5 + 0.5);
        out_color.rgb *= ambient + scene.sun * max(dot(facing, scene.to_sun), 0.0);
    }
}
