// A canvas's video, by video.glsl, with the features that its pipeline was built for.

layout(set = 1, binding = 0) uniform sampler2DArray luma_or_rgb;
layout(set = 1, binding = 1) uniform sampler2DArray cb_and_cr;

// video_texels() where there are no derivatives to go by.
vec3 read_planes_at_level(vec4 at, float layer, float level) {
    vec3 first = textureLod(luma_or_rgb, vec3(at.xy, layer), level).rgb;
    if (HAS(VIDEO_YUV)) {
        float halvings = log2(float(textureSize(luma_or_rgb, 0).y) / float(textureSize(cb_and_cr, 0).y));
        return vec3(first.r, textureLod(cb_and_cr, vec3(at.zw, layer), level - halvings).rg);
    }
    return HAS(VIDEO_GRAY) ? first.rrr : first;
}

vec3 to_linear_light(vec3 signal) {
    vec3 light = video_to_linear(FEATURES, canvas.video.to_srgb_primaries, signal);
    if (HAS(TONE_MAPPED)) {
        light = video_tone_map(light, canvas.video.peak);
    }
    return canvas.video.gain * light;
}
