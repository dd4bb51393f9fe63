//! The effects that a scene may ask for. Each file plans one, and says what keeps it right in
//! both eyes. All are multiview passes, and most are a fullscreen triangle: see `filter.rs`.
//!
//! | Before the eye pass, which samples them | After it |
//! |---|---|
//! | `canvas_light.rs`, `image_light.rs`, `ambient_occlusion.rs` | `bloom.rs`, `tone_map.rs` |

pub mod ambient_occlusion;
pub mod bloom;
pub mod canvas_light;
mod filter;
pub mod image_light;
pub mod tone_map;

use ash::vk;
use glam::UVec2;

pub use filter::{FilterPass, Filters};

use super::targets::eye_image;
use crate::gpu::ImageDesc;

/// An image for light that may be brighter than white. Every device can blend, filter and blit it.
pub fn high_range_image(size: UVec2, layers: u32) -> ImageDesc {
    ImageDesc { format: vk::Format::R16G16B16A16_SFLOAT, ..eye_image(size, layers) }
}
