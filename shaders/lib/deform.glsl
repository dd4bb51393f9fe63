// Morph targets and skinning. The host's side is src/render/draws/objects.rs, and
// src/scene/animation/pose.rs does the same on the CPU for picking.

// A pose is three rows for each joint, and then an offset and a weight for each morph target.
layout(set = 0, binding = 2) readonly buffer Poses {
    vec4 poses[];
};

struct Influences {
    uint joint_pairs[2];
    float weights[4];
};

layout(set = 3, binding = 0) readonly buffer Skin {
    Influences influences[];
};

struct Displacement {
    float position[3];
    float normal[3];
};

layout(set = 3, binding = 1) readonly buffer MorphTargets {
    Displacement displacements[];
};

mat3x4 joint_rows(uint joint) {
    uint first = push.first_joint + 3 * joint;
    return mat3x4(poses[first], poses[first + 1], poses[first + 2]);
}

void deform(inout vec3 at, inout vec3 facing, inout vec4 along) {
    if (HAS(MORPHED)) {
        for (uint nth = 0; nth < push.morph_count; nth++) {
            vec2 target = poses[push.first_morph + nth].xy;
            Displacement by = displacements[uint(target.x) + gl_VertexIndex];
            at += target.y * vec3(by.position[0], by.position[1], by.position[2]);
            facing += target.y * vec3(by.normal[0], by.normal[1], by.normal[2]);
        }
    }
    if (HAS(SKINNED)) {
        Influences by = influences[gl_VertexIndex];
        mat3x4 rows = by.weights[0] * joint_rows(by.joint_pairs[0] & 0xffff)
                    + by.weights[1] * joint_rows(by.joint_pairs[0] >> 16)
                    + by.weights[2] * joint_rows(by.joint_pairs[1] & 0xffff)
                    + by.weights[3] * joint_rows(by.joint_pairs[1] >> 16);
        at = vec4(at, 1.0) * rows;
        facing = turned_normal(facing, rows);
        along = turned_tangent(along, rows);
    }
}
