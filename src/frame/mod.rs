//! Video as plain data: what a decoder hands to the renderer and to depth estimation.
//!
//! ```
//! use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
//!
//! let pixels = [255; 4 * 16 * 9];
//! let eye = Picture::new(Planes::Rgba(Plane::new(&pixels, 16, 9, 4 * 16)), 8)?;
//! let frame = StereoFrame::new(eye, eye)?;
//! assert_eq!(frame.aspect(), 16.0 / 9.0);
//! # Ok::<(), wheatstone::frame::Error>(())
//! ```

mod color;
mod cubic;
mod depth_frame;
mod depth_kind;
mod geometry;
mod picture;
mod spherical;
mod staged;
mod stereo_frame;

pub use color::{Color, Matrix, Primaries, Transfer};
pub(crate) use cubic::Cubic;
pub use depth_frame::{DepthFrame, DepthTexel};
pub use depth_kind::DepthKind;
pub use geometry::{Alignment, Orientation};
pub use picture::{Picture, Plane, Planes};
pub use spherical::SphericalMapping;
pub(crate) use staged::StagingMemory;
pub use staged::{Staged, Stager};
pub use stereo_frame::StereoFrame;

/// Data that does not describe a picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);
