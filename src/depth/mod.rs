//! Depth from stereo pictures, on the CPU, and what follows from it.
//!
//! - [`Matcher`] finds a pair's [`Disparity`] at full size, whether or not its rows line up.
//! - [`Tracker`] follows a video at a reduced size, and gives each frame's [`Depth`].
//! - [`AutoOffset`] and [`AutoScale`] fit that depth to a canvas.
//! - [`Analysis`] and [`AutoAlignment`] measure how two cameras differ.
//!
//! Every result describes the picture as shown: upright, and with its alignment applied.
//!
//! ```
//! use wheatstone::depth::{AutoOffset, Tracker};
//! use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
//! use wheatstone::glam::Vec2;
//!
//! // A speckled wall that lies 4 pixels farther left in the right eye.
//! let speckle = |at: u32| (at.wrapping_mul(at).wrapping_mul(2_654_435_761) >> 24) as u8;
//! let wall: Vec<u8> = (0..204 * 100).map(speckle).collect();
//! let eye = |x| Picture::new(Planes::Gray(Plane::new(&wall[x..], 200, 100, 204)), 8);
//! let frame = StereoFrame::new(eye(0)?, eye(4)?)?;
//!
//! let depth = Tracker::new().track(&frame);
//! let offset = AutoOffset::default().update(&depth, Vec2::ZERO, Vec2::ONE, 0.03, 0.0);
//! assert_eq!((offset * 200.0).round(), 4.0);
//! # Ok::<(), wheatstone::frame::Error>(())
//! ```

mod calibration;
mod cameras;
mod disparity;
mod map;
mod matcher;
mod raster;
mod reduce;
mod resample;
mod rows;
mod simd;
mod statistics;
mod video;

pub use calibration::{AutoOffset, AutoScale};
pub use cameras::{Analysis, AutoAlignment, EyeOrder};
pub use disparity::Disparity;
pub use matcher::Matcher;
pub(crate) use video::synthesis::seen_from;
pub use video::{Depth, MapRange, Tracker};
