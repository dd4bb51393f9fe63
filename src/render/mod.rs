//! Draws a [`Scene`](crate::scene::Scene) for both eyes and resolves them to one picture.
//!
//! [`Renderer`] submits its own work and reads pictures back or presents them. [`Recorder`], which
//! it is built on, records the same work into an engine's command buffer.
//!
//! To read the code, start at `eye_pass.rs`, the multiview pass, then `plan.rs`, which says what a
//! frame consists of.

mod arena;
mod assets;
mod baseline;
mod canvas;
mod clip_workaround;
mod cpu_timer;
mod draw;
mod effects;
mod encoding;
mod eye_pass;
mod eye_target;
#[cfg(feature = "hot-reload")]
mod hot_reload;
mod image;
mod mirror;
mod objects;
mod occlusion;
mod overlay;
mod pipelines;
mod placement;
mod plan;
mod planes;
mod pool;
mod readback;
mod recorder;
mod renderer;
mod resolve;
mod resources;
mod settings;
mod shaders;
mod shadow;
mod shot;
mod shrink;
mod sky;
mod stage;
mod stats;
mod stream;
mod uniforms;
mod vertex_input;
mod video;
mod viewpoint;

/// The constants of `shaders/lib/constants.glsl`.
mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}

pub use clip_workaround::MultiviewSupport;
pub use image::Image;
pub use overlay::{OverlayMesh, OverlayVertex};
pub use recorder::{EngineImage, EyeImage, OutputImage, Recorder};
pub use renderer::Renderer;
pub use resolve::Output;
pub use settings::{Settings, Workaround};
pub use shot::{Inspect, Shot, Technique};
pub use stats::FrameStats;

/// How many frames the GPU may be working on at once.
pub const FRAMES_IN_FLIGHT: usize = 2;
