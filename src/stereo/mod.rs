//! The maths of stereo, with no Vulkan in it.
//!
//! Space is right-handed and in metres, with +Y up and the camera looking down -Z. Clip space is
//! Vulkan's, with +Y down, and depth is reversed: 1 at the near plane and 0 at infinity.
//! *Parallax* is the right eye's x minus the left eye's, in image widths, so it is positive behind
//! the screen. A *screen position* runs from (0, 0) at the top left to (1, 1) at the bottom right.

mod anaglyph;
mod camera;
mod comfort;
mod eye_view;
mod frustum;
mod packing;
mod projection;
mod quilt;
mod rig;
mod views;

pub use anaglyph::{Anaglyph, Glasses};
pub use camera::{Camera, Ray};
pub use comfort::{AutoConvergence, INTEROCULAR};
pub use eye_view::EyeView;
pub use frustum::{Frustum, Sphere};
pub use packing::{Layout, Mode, UnknownName};
pub use projection::Projection;
pub use quilt::Quilt;
pub use rig::Rig;
pub use views::StereoViews;

/// One of the two eyes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Eye {
    /// View 0, layer 0.
    Left,
    /// View 1, layer 1.
    Right,
}

impl Eye {
    /// Both eyes, in layer order.
    pub const BOTH: [Eye; 2] = [Eye::Left, Eye::Right];

    /// The eye's image layer, which is also its `gl_ViewIndex`.
    pub const fn index(self) -> usize {
        self as usize
    }

    /// -1 for the left eye and 1 for the right.
    pub const fn sign(self) -> f32 {
        match self {
            Eye::Left => -1.0,
            Eye::Right => 1.0,
        }
    }
}
