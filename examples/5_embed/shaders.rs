//! The engine's own things: a cube, a glass cube, and a curved screen that shows a stereo video.

use super::pipeline::Strip;

const EYES: &str = "layout(binding = 0) uniform Eyes { mat4 view_projection[2]; } eyes;";

const CUBE_VERTEX: &str = "
layout(push_constant) uniform Cube { vec3 centre; float side; vec4 color; } cube;
layout(location = 0) flat out vec4 color;
void main() {
    // The corners of a strip of 14 vertices that wraps a cube, a bit for each vertex.
    vec3 corner = vec3((uvec3(0x287a, 0x02af, 0x31e3) >> gl_VertexIndex) & 1u) - 0.5;
    gl_Position = eyes.view_projection[gl_ViewIndex] * vec4(cube.centre + corner * cube.side, 1.0);
    color = cube.color;
}";

const CUBE_FRAGMENT: &str = "
layout(location = 0) flat in vec4 own_color;
layout(location = 0) out vec4 color;
void main() { color = own_color; }";

pub const CUBE: Strip = Strip {
    vertex: &[EYES, CUBE_VERTEX],
    fragment: &[CUBE_FRAGMENT],
    vertices: 14,
    is_blended: false,
};

pub const GLASS: Strip = Strip { is_blended: true, ..CUBE };

/// Part of an upright cylinder, seen from inside. Angles run to the right from -Z.
const SCREEN_VERTEX: &str = "
layout(push_constant) uniform Screen { vec3 centre; float radius; vec2 angles; float height; } screen;
layout(location = 0) out vec2 uv;
void main() {
    uv = vec2(float(gl_VertexIndex / 2) / 32.0, gl_VertexIndex % 2);
    float angle = mix(screen.angles.x, screen.angles.y, uv.x);
    vec3 place = screen.radius * vec3(sin(angle), 0.0, -cos(angle));
    place.y = (0.5 - uv.y) * screen.height;
    gl_Position = eyes.view_projection[gl_ViewIndex] * vec4(screen.centre + place, 1.0);
}";

const SCREEN_FRAGMENT: &str = "
layout(binding = 1) uniform Film { Video video; };
layout(binding = 2) uniform sampler2DArray luma;
layout(binding = 3) uniform sampler2DArray chroma;
layout(binding = 4) uniform sampler2DArray depth;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = vec4(video_light(video, luma, chroma, depth, uv, gl_ViewIndex), 1.0); }";

pub const CURVED_SCREEN: Strip = Strip {
    vertex: &[EYES, SCREEN_VERTEX],
    fragment: &[wheatstone::render::VIDEO_GLSL, SCREEN_FRAGMENT],
    vertices: 2 * 33,
    is_blended: false,
};
