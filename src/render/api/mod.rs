//! What a program calls: the recorder, the renderer, and what they take and give.

mod cpu_timer;
pub mod engine;
pub mod engine_pass;
pub mod engine_steps;
#[cfg(feature = "hot-reload")]
mod hot_reload;
mod late_latch;
pub mod recorder;
mod released;
pub mod renderer;
pub mod settings;
pub mod stats;
mod steps;
pub mod video_resource;
