//! Getting a picture to the CPU: as RGBA, or as Y'CbCr for a video encoder.

pub mod direct_video;
pub mod image;
pub mod ycbcr;
