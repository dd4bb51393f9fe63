// A mesh's vertices and instances. The host's side is src/render/backend/vertex_input.rs.

#define MESH_INPUT

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 vertex_color;
// Only for a mesh with OWN_UVS or TANGENTS.
layout(location = 8) in vec4 finish_and_normal_uvs;
layout(location = 9) in vec4 emissive_and_occlusion_uvs;
layout(location = 10) in vec4 tangent;

// Three rows, so that `vec4(point, 1) * model_rows` is the point in the world.
layout(location = 4) in mat3x4 model_rows;
layout(location = 7) in vec4 instance_color;

// The cofactors turn normals as the inverse transpose does, with no division.
vec3 turned_normal(vec3 direction, mat3x4 rows) {
    vec3 x = rows[0].xyz, y = rows[1].xyz, z = rows[2].xyz;
    vec3 turned = direction * mat3(cross(y, z), cross(z, x), cross(x, y));
    return dot(x, cross(y, z)) < 0.0 ? -turned : turned;
}

// `w` says on which side of the tangent the bitangent lies, and a mirror changes that.
vec4 turned_tangent(vec4 along, mat3x4 rows) {
    return vec4(vec4(along.xyz, 0.0) * rows, along.w * sign(determinant(mat3(rows))));
}
