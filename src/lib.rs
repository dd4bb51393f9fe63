//! A Vulkan multiview stereo renderer that plays stereoscopic video inside a 3D scene.
#![allow(dead_code)]

#[macro_use]
mod named_enum;

pub mod depth;

pub mod frame;
pub mod gpu;
pub mod render;

#[cfg(feature = "ffmpeg")]
pub mod media;

pub mod scene;

pub mod stereo;

pub use {ash, glam};

/// Keeps the tutorial's code compiling.
#[cfg(doctest)]
#[doc = include_str!("../docs/multiview.md")]
struct Tutorial;
