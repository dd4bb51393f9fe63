//! An engine that owns its device, its images and its pipeline, as the embedding example does.

#[path = "../../../examples/5_embed/cube.rs"]
mod cube;
mod depth;
#[path = "../../../examples/5_embed/engine.rs"]
#[allow(dead_code, reason = "the tests choose the device themselves")]
mod engine;
mod frames;
mod host;
mod own_pass;
mod same_picture;
mod video;
