// One overlay mesh. The host's side is src/render/draws/overlay.rs.

layout(set = 0, binding = 1) uniform Overlay {
    vec4 unread; // For a software driver: see docs/architecture.md.
    mat4 placement;
    vec2 clip_min;
    vec2 clip_max;
    float parallax;
    bool is_placed;
} overlay;

// 1 or 0. A scissor would be the same in both views, and this rectangle moves with the parallax.
float unclipped(vec2 position) {
    vec2 inside = step(overlay.clip_min, position) * step(position, overlay.clip_max);
    return inside.x * inside.y;
}
