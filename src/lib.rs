//! A Vulkan multiview stereo renderer that plays stereoscopic video inside a 3D scene.
//!
//! Describe a [`Scene`](scene::Scene), upload each new [`StereoFrame`](frame::StereoFrame) under the
//! name that its canvases use, and draw with a [`Renderer`](render::Renderer), or record into your
//! own engine's command buffer with a [`Recorder`](render::Recorder). For automatic offsets, alignment
//! and depth, upload through a [`Calibrator`](calibration::Calibrator).
//!
//! ```
//! use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
//! use wheatstone::gpu::{Gpu, GpuOptions};
//! use wheatstone::render::{Renderer, Settings, Shot};
//! use wheatstone::scene::{Canvas, Scene};
//! use wheatstone::{glam::uvec2, stereo::Mode};
//!
//! let mut scene = Scene::default();
//! scene.canvases.push(Canvas::new("video"));
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let mut renderer = Renderer::new(&gpu, &Settings::default())?;
//! let pixel = |level| Picture::new(Planes::Gray(Plane::new(level, 1, 1, 1)), 8);
//! renderer.upload("video", &StereoFrame::new(pixel(&[255])?, pixel(&[0])?)?)?;
//!
//! let picture = renderer.render(&Shot::new(&scene), uvec2(160, 90), &Mode::Sbs.into())?;
//! assert_eq!([picture.pixel(80, 45), picture.pixel(240, 45)], [[255; 3], [0; 3]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Space is right-handed and in metres, with +Y up, and a camera looks down -Z. Parallax is the
//! right eye's x minus the left's. The `ffmpeg` feature adds the `media` module, and the `xr`
//! feature the `xr` module. `compressed-models` reads Draco, meshopt and KTX2 in glTF files. All
//! are on by default.

#[macro_use]
mod named_enum;
mod root_cause;

pub mod calibration;
pub mod depth;

pub mod frame;
pub mod gpu;
pub mod render;

#[cfg(feature = "ffmpeg")]
pub mod media;

pub mod scene;

pub mod stereo;

#[cfg(feature = "xr")]
pub mod xr;

pub use {ash, glam};

/// Keeps the tutorial's code compiling.
#[cfg(doctest)]
#[doc = include_str!("../docs/multiview.md")]
struct Tutorial;
