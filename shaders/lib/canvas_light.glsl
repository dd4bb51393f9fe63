// Canvases as area lights. The host's side is src/render/post/canvas_light.rs.

// A tile for each canvas. The layers are the left eye's picture, the right's, and a mix of both.
layout(set = 2, binding = 3) uniform sampler2DArray canvas_tiles;

// The light that a matt white surface gives back. The picture is cut into patches, and each counts
// as a small disc of its own colour.
vec3 canvas_diffuse(uint index, vec3 world, vec3 normal) {
    const int PATCHES = 4;
    CanvasLight canvas = scene.canvas_lights[index];
    vec3 across = canvas.across / float(PATCHES), down = canvas.down / float(PATCHES);
    vec3 to_first = canvas.middle - world - (across + down) * float(PATCHES - 1) / 2.0;
    vec3 backward = cross(across, down);
    float area = length(backward);
    int level = findMSB(CANVAS_LIGHT_SIDE / PATCHES);

    vec3 sum = vec3(0.0);
    for (int nth = 0; nth < PATCHES * PATCHES; nth++) {
        ivec2 cell = ivec2(nth % PATCHES, nth / PATCHES);
        vec3 to_patch = to_first + across * float(cell.x) + down * float(cell.y);
        float squared = dot(to_patch, to_patch);
        vec3 seen = texelFetch(canvas_tiles, ivec3(cell.x + int(index) * PATCHES, cell.y, 2), level).rgb;
        sum += seen * max(dot(normal, to_patch), 0.0) / (squared * (PI * squared + area) + 1e-20);
    }
    return sum * max(dot(backward, to_first), 0.0) * canvas.strength;
}

// What this eye sees of the canvas in a glossy surface. Each ray goes to the canvas's true place and
// reads this eye's picture, so the reflection has the canvas's depth, and the film's.
vec3 canvas_reflection(uint index, vec3 world, vec3 normal, vec3 to_eye, float roughness) {
    const int RAYS = 8;
    CanvasLight canvas = scene.canvas_lights[index];
    vec2 size = vec2(length(canvas.across), length(canvas.down));
    vec3 backward = cross(canvas.across, canvas.down) / (size.x * size.y);
    float clearance = max(dot(backward, canvas.middle - world), 0.0);
    float alpha = roughness * roughness, facing = max(dot(normal, to_eye), 0.0);
    // Roughness smears a reflection most towards the viewer, so the rays fan out that way.
    vec3 tilt = normalize(to_eye - normal * dot(normal, to_eye) + 1e-5) * alpha;

    vec3 sum = vec3(0.0);
    for (int nth = 0; nth < RAYS; nth++) {
        // Each stands for an equal share of GGX's slopes, and is blurred to meet its neighbours.
        float share = (2.0 * float(nth) + 1.0) / float(RAYS) - 1.0, steep = inversesqrt(1.0 - share * share);
        vec3 ray = reflect(-to_eye, normalize(normal + tilt * share * steep));
        float toward = dot(backward, ray), travel = clearance / max(toward, 0.05);
        float spacing = 2.0 / float(RAYS) * steep * steep * steep;
        vec2 blur = 2.0 * alpha * travel * max(spacing, 2.0 * facing) / size + 1e-3;

        vec3 hit = world + ray * travel - canvas.middle;
        vec2 place = vec2(dot(hit, canvas.across), dot(hit, canvas.down)) / (size * size) + 0.5;
        vec2 inside = smoothstep(-blur, blur, place) - smoothstep(-blur, blur, place - 1.0);

        // The blur stays within the tile.
        vec2 reach = vec2(clamp(max(blur.x, blur.y), 0.5 / float(CANVAS_LIGHT_SIDE), 0.5));
        place = clamp(place, reach, 1.0 - reach);
        // Two taps of a finer level, because one coarse texel would move a light to its own middle,
        // and differently in each eye.
        vec3 at = vec3((place.x + float(index)) / float(scene.canvas_light_count), place.y, views[VIEW].eye);
        vec3 aside = vec3(reach.x / 2.0 / float(scene.canvas_light_count), 0.0, 0.0);
        float level = log2(reach.x * float(CANVAS_LIGHT_SIDE));
        vec3 seen = (textureLod(canvas_tiles, at - aside, level) + textureLod(canvas_tiles, at + aside, level)).rgb / 2.0;
        sum += seen * inside.x * inside.y * smoothstep(0.0, 0.05, toward);
    }
    return clearance > 0.0 ? sum / float(RAYS) * canvas.strength : vec3(0.0);
}
