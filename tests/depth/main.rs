//! Depth estimation, against painted scenes whose depth is known exactly.

mod calibration;
mod cameras;
mod formats;
mod matcher;
mod painted;
mod synthesis;
mod tracker;
