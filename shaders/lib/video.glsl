// A stereo video's planes to linear light with sRGB's primaries, where 1 is white.
//
// It needs no other file and declares no binding, so that an engine's shaders can include it as our
// canvases do. They call video_light(), with what `Recorder::video` gives. The host's side is
// src/render/resources/video_constants.rs.

#ifndef WHEATSTONE_VIDEO_GLSL
#define WHEATSTONE_VIDEO_GLSL

// The bits of Video.features. With neither of the first two, the picture is RGB.
const uint VIDEO_GRAY = 1 << 1;
const uint VIDEO_YUV = 1 << 2;
const uint VIDEO_ROW_WARP = 1 << 3;
const uint VIDEO_LINEAR = 1 << 4;
const uint VIDEO_PQ = 1 << 5;
const uint VIDEO_HLG = 1 << 6;
const uint VIDEO_WIDE_GAMUT = 1 << 7;
const uint VIDEO_SYNTHESISED = 1 << 9;

// The white of paper and subtitles in HDR video, by ITU-R BT.2408.
const uint VIDEO_WHITE_NITS = 203;

// Positions run from 0 to 1, from the top left. "Shown" is the upright picture; "luma" and "chroma"
// are its planes.
struct VideoEye {
    // The crop, and this eye's half of the offset.
    mat3x2 canvas_to_shown;
    mat3x2 shown_to_luma;
    mat3x2 shown_to_chroma;
    mat3x4 texels_to_rgb_rows;
    // The ten terms of a cubic that lines up the cameras' rows.
    mat3x4 row_warp;
};

// In std140 layout.
struct Video {
    // Mesa 22's lavapipe compiles a shader again at each bind if it reads a block's first word.
    vec4 unread;
    VideoEye eyes[2];
    mat3 to_srgb_primaries;
    // What is added to all parallax, in widths of the picture.
    float offset;
    float gain;
    // The brightest light before the gain: 1, unless the video is HDR.
    float peak;
    // 0 for a mono picture.
    float last_layer;
    uint features;
    bool has_depth;
};

vec3 video_texels(uint features, sampler2DArray luma, sampler2DArray chroma, vec4 at, float layer) {
    vec3 first = texture(luma, vec3(at.xy, layer)).rgb;
    if ((features & VIDEO_YUV) != 0) {
        return vec3(first.r, texture(chroma, vec3(at.zw, layer)).rg);
    }
    return (features & VIDEO_GRAY) != 0 ? first.rrr : first;
}

// How far down the picture a place is really read.
float video_row_warp(mat3x4 terms, vec2 shown) {
    float x = 2.0 * shown.x - 1.0, y = 2.0 * shown.y - 1.0;
    return dot(terms[0], vec4(1.0, x, y, x * x)) + dot(terms[1], vec4(x * y, y * y, x * x * x, x * x * y))
         + dot(terms[2].xy, vec2(x * y * y, y * y * y));
}

// A fit that is within an eightieth of a level from 0 to 1. It is much quicker than pow on a CPU.
vec3 video_srgb_to_linear(vec3 encoded) {
    vec3 curve = ((0.0871156 * encoded - 0.3070022) * encoded + 0.666875) * encoded + 0.5194671;
    curve = (curve * encoded + 0.0327372) * encoded + 0.0009171;
    return mix(curve, encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

// SMPTE ST 2084.
vec3 video_pq_to_nits(vec3 signal) {
    vec3 root = pow(signal, vec3(1.0 / 78.84375));
    vec3 ratio = max(root - 0.8359375, 0.0) / (18.8515625 - 18.6875 * root);
    return 10000.0 * pow(ratio, vec3(1.0 / 0.1593017578125));
}

// ITU-R BT.2100, on a display of 1000 nits.
vec3 video_hlg_to_nits(vec3 signal) {
    vec3 bright = (exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12.0;
    vec3 scene = mix(bright, signal * signal / 3.0, lessThanEqual(signal, vec3(0.5)));
    return 1000.0 * scene * pow(max(dot(scene, vec3(0.2627, 0.6780, 0.0593)), 1e-9), 0.2);
}

// From R'G'B'.
vec3 video_to_linear(uint features, mat3 to_srgb_primaries, vec3 signal) {
    if ((features & VIDEO_LINEAR) != 0) {
        return signal;
    }
    signal = clamp(signal, 0.0, 1.0);
    vec3 light = (features & VIDEO_PQ) != 0 ? video_pq_to_nits(signal) / float(VIDEO_WHITE_NITS)
               : (features & VIDEO_HLG) != 0 ? video_hlg_to_nits(signal) / float(VIDEO_WHITE_NITS)
               : video_srgb_to_linear(signal);
    return (features & VIDEO_WIDE_GAMUT) != 0 ? max(to_srgb_primaries * light, 0.0) : light;
}

// Leaves all below the knee alone and bends the rest so that `peak` lands on 1, keeping the hue.
vec3 video_tone_map(vec3 light, float peak) {
    const float KNEE = 0.5;
    float brightest = max(max(light.r, light.g), max(light.b, KNEE));
    float over = (brightest - KNEE) / (1.0 - KNEE), top = (max(peak, 1.0) - KNEE) / (1.0 - KNEE);
    float bent = over * (1.0 + over / (top * top)) / (1.0 + over);
    return light * (KNEE + (1.0 - KNEE) * min(bent, 1.0)) / brightest;
}

// The depth map's parallax and synthesis shift, in widths of the picture.
vec2 video_depth(Video video, sampler2DArray depth, vec2 uv, int eye) {
    mat3x2 to_shown = eye == 0 ? video.eyes[0].canvas_to_shown : video.eyes[1].canvas_to_shown;
    return video.has_depth ? textureLod(depth, vec3(to_shown * vec3(uv, 1.0), eye), 0.0).xy : vec2(0.0);
}

// How far to the right of the left eye's image of a point the right eye's lies, in units of `uv`.
// `uv` is where this eye sees it. On a flat screen of width w at distance d, eyes that are i apart
// see it at d * i / (i - parallax * w).
float video_parallax(Video video, sampler2DArray depth, vec2 uv, int eye) {
    return (video_depth(video, depth, uv, eye).x + video.offset) / video.eyes[0].canvas_to_shown[0].x;
}

// What eye 0 or 1 sees at `uv`, for a fragment shader. HDR video goes above 1. For a target that
// cannot, pass this to video_tone_map() with video.peak * video.gain; our canvases do that before the gain.
vec3 video_light(Video video, sampler2DArray luma, sampler2DArray chroma, sampler2DArray depth, vec2 uv, int eye) {
    VideoEye own = eye == 0 ? video.eyes[0] : video.eyes[1];
    vec2 shown = own.canvas_to_shown * vec3(uv, 1.0);
    float shift = (video.features & VIDEO_SYNTHESISED) != 0 ? video_depth(video, depth, uv, eye).y : 0.0;
    vec3 read = vec3(shown + vec2(shift, video_row_warp(own.row_warp, shown)), 1.0);
    vec4 at = vec4(own.shown_to_luma * read, own.shown_to_chroma * read);
    vec3 texels = video_texels(video.features, luma, chroma, at, min(float(eye), video.last_layer));
    vec3 signal = vec4(texels, 1.0) * own.texels_to_rgb_rows;
    return video.gain * video_to_linear(video.features, video.to_srgb_primaries, signal);
}

#endif
