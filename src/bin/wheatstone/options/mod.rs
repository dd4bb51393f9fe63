//! The command-line options that several commands share.

mod gpu;
mod idle;
mod output;
mod scene;
pub mod values;

pub use gpu::GpuArgs;
pub use idle::{Destination, Given, Idle, Situation};
pub use output::{OutputArgs, conflict};
pub use scene::SceneArgs;

/// Options that parse, but make no sense together. It ends the program with exit code 2.
#[derive(Debug)]
pub struct WrongUsage(pub String);

impl std::fmt::Display for WrongUsage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongUsage {}
