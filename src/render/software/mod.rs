//! The faults and savings of drivers that draw on the CPU. An engine for GPUs needs none of it.

pub mod clip_workaround;
pub mod cpu_mipmaps;
pub mod fitted_shadow;
pub mod late_resolve;
pub mod light_outlines;
pub mod plain;
pub mod probe;
pub mod quality;
