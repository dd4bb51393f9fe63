// One overlay mesh. The host's side is src/render/draws/overlay.rs.

layout(set = 0, binding = 1) uniform Overlay {
    vec4 unread; // For a software driver: see docs/architecture.md.
    mat4 placement;
    vec2 clip_min;
    vec2 clip_max;
    float parallax;
    bool is_placed;
} overlay;
