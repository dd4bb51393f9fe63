//! The ways a picture holds its eyes: what names and shapes say of them, and cutting them out.

mod claim;
mod cut;
mod lenses;
mod mesh;
mod name;
mod shape;

pub use claim::{Choice, Claim, ProjectionClaim, Squeeze};
pub use cut::Cutter;
pub use lenses::Lenses;
pub use mesh::{Mesh, Vertex};
pub use name::{Named, Words, from_name};
pub use shape::{Shape, axis, eye_aspect_of, squeezed, unsqueezed};
