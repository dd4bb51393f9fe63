// The maps of image-based light. The host's side is src/render/post/image_light.rs.
//
// Each is the sphere of directions, flattened to an octahedron and unfolded to a square, with
// straight up in its middle. Its outermost texels lie on the folds, so that filtering leaves no seam.

// The layers before it are reflections, from roughness 0 to 1.
const int MATT_LAYER = 5;

vec2 folded(vec2 point, bool is_below) {
    return is_below ? (1.0 - abs(point.yx)) * mix(vec2(-1.0), vec2(1.0), step(0.0, point)) : point;
}

vec2 direction_to_map(vec3 direction) {
    vec2 point = folded(direction.xz / dot(abs(direction), vec3(1.0)), direction.y < 0.0);
    return 0.5 + 0.5 * point * (1.0 - 1.0 / float(IMAGE_LIGHT_SIDE));
}

vec3 map_to_direction(vec2 uv) {
    vec2 point = (2.0 * uv - 1.0) / (1.0 - 1.0 / float(IMAGE_LIGHT_SIDE));
    float height = 1.0 - abs(point.x) - abs(point.y);
    point = folded(point, height < 0.0);
    return normalize(vec3(point.x, height, point.y));
}
