//! An engine that owns its device, its images and its pipeline, as the embedding example does.

#[path = "../../../examples/5_embed/bindings.rs"]
mod bindings;
mod depth;
#[path = "../../../examples/5_embed/engine.rs"]
#[allow(dead_code, reason = "the tests choose the device themselves")]
mod engine;
mod frames;
#[path = "../../../examples/5_embed/hdr_pass.rs"]
mod hdr_pass;
mod host;
mod own_pass;
#[path = "../../../examples/5_embed/pipeline.rs"]
mod pipeline;
mod same_picture;
#[path = "../../../examples/5_embed/shaders.rs"]
mod shaders;
mod steps;
mod video;
mod video_resource;
