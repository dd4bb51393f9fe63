//! Who turns linear light into sRGB: the attachment's format, or the shader.

use ash::vk::Format;
use glam::Vec3;

/// Stores sRGB, and blends, resolves and filters in linear light. Every device supports it.
pub const SRGB: Format = Format::R8G8B8A8_SRGB;

/// Whether `format` is taken to hold sRGB, but leaves the encoding and decoding to shaders.
pub fn is_unorm(format: Format) -> bool {
    matches!(
        format,
        Format::R8G8B8A8_UNORM
            | Format::B8G8R8A8_UNORM
            | Format::A8B8G8R8_UNORM_PACK32
            | Format::A2B10G10R10_UNORM_PACK32
            | Format::A2R10G10B10_UNORM_PACK32
    )
}

/// Whether `format` holds light that is brighter than white.
pub fn is_float(format: Format) -> bool {
    matches!(
        format,
        Format::R16G16B16A16_SFLOAT
            | Format::R32G32B32A32_SFLOAT
            | Format::B10G11R11_UFLOAT_PACK32
            | Format::E5B9G9R9_UFLOAT_PACK32
    )
}

/// What to clear an attachment to, for it to show `light`.
pub fn clear_color(format: Format, light: Vec3) -> [f32; 4] {
    let encode = |light: f32| {
        if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
    };
    if is_unorm(format) { light.map(encode) } else { light }.extend(1.0).into()
}
