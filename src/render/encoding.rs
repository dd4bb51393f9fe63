//! Who turns linear light into sRGB: the attachment's format, or the shader.

use ash::vk::Format;
use glam::Vec3;

use super::resources::Resources;
use super::{Inspect, Shot};
use crate::scene::Alpha;

/// Stores sRGB, and blends, resolves and filters in linear light. Every device supports it.
pub(super) const SRGB: Format = Format::R8G8B8A8_SRGB;

/// Whether `format` is taken to hold sRGB, but leaves the encoding and decoding to shaders.
pub(super) fn is_raw(format: Format) -> bool {
    matches!(
        format,
        Format::R8G8B8A8_UNORM
            | Format::B8G8R8A8_UNORM
            | Format::A8B8G8R8_UNORM_PACK32
            | Format::A2B10G10R10_UNORM_PACK32
            | Format::A2R10G10B10_UNORM_PACK32
    )
}

/// An sRGB attachment is free on a GPU and slow on a CPU. Where nothing is mixed with what is
/// already drawn, a raw one holds the same, and video goes into it without being decoded at all.
/// Only the HUD then blends differently, at the edges of its letters.
pub(super) fn eye_format(resources: &Resources, Shot { scene, inspect, .. }: &Shot) -> Format {
    let mut parts = scene.objects.iter().flat_map(|object| &object.model.parts);
    let needs_srgb = !resources.is_frugal()
        || scene.mist.is_some()
        || *inspect != Inspect::Off
        || parts.any(|part| part.material.alpha == Alpha::Blend);
    if needs_srgb { SRGB } else { Format::R8G8B8A8_UNORM }
}

/// What to clear an attachment to, for it to show `light`.
pub(super) fn clear_color(format: Format, light: Vec3) -> [f32; 4] {
    let encode = |light: f32| {
        if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
    };
    if is_raw(format) { light.map(encode) } else { light }.extend(1.0).into()
}
