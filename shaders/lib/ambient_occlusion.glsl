// Looking ambient occlusion up. Nothing here depends on the view, so a point is equally dark in all
// of them. The host's side is src/render/post/ambient_occlusion.rs.

// For two views: openness, and the distance of the surface that it is of.
layout(set = 2, binding = 2) uniform sampler2DArray openness_maps;

// 1 in the open, and less in a corner.
float openness(vec3 world) {
    vec2 size = vec2(textureSize(openness_maps, 0).xy);
    // A point that neither view saw is left in the open.
    vec2 sum = vec2(1e-3);
    for (int map = 0; map < 2; map++) {
        vec4 clip = scene.world_to_openness[map] * vec4(world, 1.0);
        vec2 place = clip.xy / max(clip.w, 1e-6);
        vec2 texel = (place * 0.5 + 0.5) * size + 0.5, past = fract(texel);
        vec3 corner = vec3(floor(texel) / size, map);

        // A bilinear filter, over those of the four texels that are of this surface.
        vec4 weights = vec4(1.0 - past.x, past.x, past.x, 1.0 - past.x) * vec4(past.yy, 1.0 - past.yy);
        vec4 misfit = (textureGather(openness_maps, corner, 1) / max(clip.w, 1e-6) - 1.0) / 0.03;
        vec4 fit = 1.0 / (1.0 + misfit * misfit);
        weights *= fit * fit * (1.0 - smoothstep(0.85, 1.0, max(abs(place.x), abs(place.y))));
        sum += vec2(dot(weights, textureGather(openness_maps, corner, 0)), dot(weights, vec4(1.0)));
    }
    return sum.x / sum.y;
}
