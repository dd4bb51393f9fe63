//! Draws a [`Scene`](crate::scene::Scene) for both eyes, and composites them into one picture.
//!
//! [`Renderer`] submits its own work and reads pictures back or presents them. [`Recorder`], which
//! it is built on, records the same work into an engine's command buffer.
//!
//! To read the code, start at `frame.rs`, which records a frame and names the files to read next.

// The frame.
mod composite;
mod draws;
mod eye_pass;
mod foveation;
mod frame;
mod light_views;
mod lights;
mod placement;
mod plan;
mod post;
mod render_pass;
mod shadow;
mod shadow_maps;
mod shot;
mod targets;
mod uniforms;
mod views;

// What it stands on.
mod backend;
mod in_flight;
mod resources;
mod state;

// What a reader can leave out.
mod api;
mod baseline;
mod export;
mod software;

pub use api::engine::{DrawContext, EyeAttachments, EyeImage, EyePassInfo, OutputImage};
pub use api::engine_pass::{EnginePass, PassFormats};
pub use api::engine_steps::StepDraws;
pub use api::recorder::Recorder;
pub use api::renderer::Renderer;
pub use api::settings::Settings;
pub use api::stats::FrameStats;
pub use api::video_resource::{VIDEO_GLSL, VideoResource};
pub use backend::{DepthConvention, DrawPhase, FRAMES_IN_FLIGHT, OverlayVertex};
pub use baseline::technique::Technique;
pub use composite::Output;
pub use draws::{Inspect, OverlayMesh, Step};
pub use export::image::Image;
pub use export::ycbcr::YcbcrImage;
pub use foveation::Foveation;
#[cfg(feature = "xr")]
pub(crate) use in_flight::FramesInFlight;
pub use resources::{EngineFrame, EngineImage, EnginePicture};
pub use shot::Shot;
pub use software::clip_workaround::Workaround;
pub use software::probe::MultiviewSupport;
pub use software::quality::Quality;
