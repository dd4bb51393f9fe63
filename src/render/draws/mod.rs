//! Each kind of thing in an eye pass, turned into draw calls. `order.rs` puts them in order.

mod batches;
mod builder;
pub mod canvas;
mod deformation;
mod effects;
mod hidden_area;
mod light_outlines;
pub mod mirror;
pub mod objects;
mod occlusion;
mod occlusion_mesh;
mod order;
mod overlay;
mod sky;
mod surround;

pub use batches::Batches;
pub use builder::DrawBuilder;
pub use effects::Inspect;
pub use occlusion::CanvasDraws;
pub use order::{Contents, EyeDraws};
pub use overlay::OverlayMesh;
pub use surround::Surround;
