// What a canvas's vertex hands to its pixels. Each view has values of its own.

layout(location = 0) VARYING vec4 uv_and_shown;
layout(location = 1) VARYING vec4 luma_and_chroma;
layout(location = 2) VARYING vec3 nearness_rate_and_eye_z;
layout(location = 3) flat VARYING vec3 eye_side_and_map;
layout(location = 4) flat VARYING mat3x4 texels_to_rgb_rows;
