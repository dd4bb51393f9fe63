// The outline of a filmed thing, at the picture's resolution and not the depth map's.
//
// Where the 4x4 texels of the map around a pixel hold a step, they are split into a near and a far
// layer. If the picture has one colour under each layer, the pixel's own colour says how much of it
// is near, as in matting. If not, the step is smoothed into a curve. Both eyes go by their own
// picture, so the outline has the parallax of the filmed edge.

struct Edge {
    // The parallax of each layer. Away from an outline, they are the same.
    float near;
    float far;
    // The near layer's share of the pixel.
    float coverage;
};

// Less parallax than this across four texels, in texels, is a slope and not a step.
const float LEAST_STEP = 1.25;

// The least and greatest parallax in the 4x4 texels around a corner between four of them.
vec2 parallax_range(vec2 corner, vec2 texel) {
    vec4 a = textureGather(depth_map, vec3(corner - texel, own_map()));
    vec4 b = textureGather(depth_map, vec3(corner + texel, own_map()));
    vec4 c = textureGather(depth_map, vec3(corner + vec2(texel.x, -texel.y), own_map()));
    vec4 d = textureGather(depth_map, vec3(corner - vec2(texel.x, -texel.y), own_map()));
    vec4 low = min(min(a, b), min(c, d)), high = max(max(a, b), max(c, d));
    float one = to_parallax(min(min(low.x, low.y), min(low.z, low.w)));
    float other = to_parallax(max(max(high.x, high.y), max(high.z, high.w)));
    return vec2(min(one, other), max(one, other));
}

// `signal` is the pixel's own colour, and `own` the depth texel under it.
Edge find_edge(vec3 signal, vec2 own) {
    vec2 size = vec2(textureSize(depth_map, 0).xy), place = own_place() * size;
    float parallax = own.x;
    float texels_a_pixel = max(length(dFdx(place)), length(dFdy(place)));
    vec2 corner = floor(place + 0.5);
    vec2 range = parallax_range(corner / size, 1.0 / size);
    bool is_step = (range.y - range.x) * size.x > LEAST_STEP;
    float middle = (range.x + range.y) / 2.0;

    // For each layer, weighted sums: of colour and 1, and of squared colour and parallax.
    vec4 near = vec4(0.0), far = vec4(0.0);
    vec2 near_more = vec2(0.0), far_more = vec2(0.0);
    for (int index = 0; index < (is_step ? 16 : 0); index++) {
        vec2 texel = corner + vec2(index & 3, index >> 2) - 1.5;
        vec2 falloff = 1.0 - (texel - place) * (texel - place) / 4.0;
        float weight = falloff.x * falloff.y * falloff.x * falloff.y + 1e-6;
        vec2 depth = depth_at(texel / size, own_map()), away = (texel - place) / size;
        vec4 at = own_texel(depth.y) + away.x * along(0) + away.y * along(1);
        vec3 seen = vec4(read_planes_at_level(at, own_layer(), 0.0), 1.0) * texels_to_rgb_rows;
        float as_near = depth.x < middle ? weight : 0.0, as_far = weight - as_near;
        near += as_near * vec4(seen, 1.0);
        far += as_far * vec4(seen, 1.0);
        near_more += as_near * vec2(dot(seen, seen), depth.x);
        far_more += as_far * vec2(dot(seen, seen), depth.x);
    }
    if (!is_step) {
        return Edge(parallax, parallax, 0.0);
    }
    float vote = near.w / (near.w + far.w);
    near_more /= near.w;
    far_more /= far.w;
    vec3 near_color = near.rgb / near.w, far_color = far.rgb / far.w, between = near_color - far_color;
    float variance = near_more.x - dot(near_color, near_color) + far_more.x - dot(far_color, far_color);
    float contrast = dot(between, between);

    // The vote changes by about a half for each texel, which gives a ramp of one pixel.
    float by_place = clamp(0.5 + (vote - 0.5) / (0.47 * min(texels_a_pixel, 1.0) + 1e-6), 0.0, 1.0);
    float by_color = clamp(0.5 + 1.3 * (dot(signal - far_color, between) / (contrast + 1e-6) - 0.5), 0.0, 1.0);
    // Noise and texture must not move an outline, nor may colour move it by more than a texel.
    float trust = smoothstep(0.45, 0.65, contrast / (contrast + 2.0 * variance + 0.004))
                * (1.0 - smoothstep(0.44, 0.495, abs(vote - 0.5)));
    return Edge(parallax < middle ? parallax : near_more.y, parallax < middle ? far_more.y : parallax,
                mix(by_place, by_color, trust));
}
