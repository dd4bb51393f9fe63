// Shared with the host: the build turns each `const uint` here into a Rust constant.

// A pipeline's features. They are fixed when it is created, so what is off costs nothing.
layout(constant_id = 0) const uint FEATURES = 0;
#define HAS(feature) ((FEATURES & (feature)) != 0)

// The most views that one render pass is given, however many the device would take.
const uint MAX_VIEWS = 32;

// Any shader
const uint STANDARD_DEPTH = 1 << 0;
const uint ENCODE_SRGB = 1 << 16;

// A whole pass's, from the scene's effects. The bits below them are each draw's own.
const uint EXPOSED = 1 << 25;
// The target takes light that is brighter than white, and has a film marked by an alpha of 0.
const uint HIGH_RANGE = 1 << 26;
const uint AMBIENT_OCCLUSION = 1 << 27;
const uint CANVAS_LIGHTS = 1 << 28;
const uint IMAGE_LIGHT = 1 << 29;
// Meshes give their normals in place of their colours.
const uint NORMALS = 1 << 30;
// The most light that is stored. An infinity would spread through every blur.
const uint BRIGHTEST = 4096;
const uint MAX_CANVAS_LIGHTS = 4;
const uint CANVAS_LIGHT_SIDE = 64;
const uint IMAGE_LIGHT_SIDE = 128;

// Meshes
const uint BASE_COLOR_TEXTURE = 1 << 1;
const uint METALLIC_ROUGHNESS_TEXTURE = 1 << 2;
const uint NORMAL_TEXTURE = 1 << 3;
const uint EMISSIVE_TEXTURE = 1 << 4;
const uint EMISSIVE = 1 << 5;
const uint ALPHA_BLEND = 1 << 6;
const uint DOUBLE_SIDED = 1 << 7;
const uint LIT = 1 << 8;
const uint SPECULAR = 1 << 9;
const uint SHADOWS = 1 << 10;
// Four taps, and for the sun its cascades.
const uint SOFT_SHADOWS = 1 << 11;
const uint LAMPS = 1 << 12;
const uint SKINNED = 1 << 13;
const uint MORPHED = 1 << 14;
const uint LAMP_SHADOWS = 1 << 15;
const uint OCCLUSION_TEXTURE = 1 << 17;
// Maps other than the base colour's have texture coordinates of their own.
const uint OWN_UVS = 1 << 18;
const uint TANGENTS = 1 << 19;
const uint MODEL_LIGHTS = 1 << 20;
const uint SPECULAR_GLOSSINESS = 1 << 21;
// In place of LIT, for a software driver: see src/render/software/plain.rs.
const uint VERTEX_LIT = 1 << 22;
// It may be inside a film, where the scene around the canvas has no effect on it.
const uint ENTERS = 1 << 23;
const uint MAX_LAMPS = 4;
const uint MAX_MODEL_LIGHTS = 16;
const uint CASCADES = 4;

// Canvases, which also have the features of video.glsl
const uint DISPLACED = 1 << 8;
const uint WIREFRAME = 1 << 10;
const uint BLANK = 1 << 11;
const uint REFLECTED = 1 << 12;
const uint FISHEYE = 1 << 13;
const uint OUTLINES = 1 << 14;
const uint TONE_MAPPED = 1 << 15;
const uint GAIN = 1 << 17;
const uint AFTER_DEPTH = 1 << 18;
const uint GRID_COLUMNS = 16;
const uint GRID_ROWS = 9;

// The sky
const uint CLOUDS = 1 << 1;

// Screen-space effects
const uint MIST = 1 << 1;
const uint SHOW_COMFORT = 1 << 2;
const uint SHOW_VERTICAL_PARALLAX = 1 << 3;
const uint SHOW_POSITION = 1 << 4;

// Bloom, and the tone map
const uint FROM_THE_EYES = 1 << 1;
const uint BLOOM = 1 << 2;
const uint NEUTRAL = 1 << 3;

// The composite pass. Unless it is told how to pack them, it shows one eye at each pixel.
const uint ANAGLYPH = 1 << 1;
const uint SIDE_BY_SIDE = 1 << 2;
const uint TOP_AND_BOTTOM = 1 << 3;
const uint SQUEEZED = 1 << 4;
const uint DECODE_SRGB = 1 << 5;
const uint QUILT = 1 << 6;
