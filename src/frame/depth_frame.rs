//! How deep each part of a frame is, for both eyes.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2};

use super::Error;
use crate::stereo::Eye;

/// What one eye is shown at one place. Both values are in picture widths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct DepthTexel {
    /// The shown point's x in the right eye minus its x in the left, before any canvas offset.
    pub parallax: f32,
    /// How far to the right of this place the colour is taken from. It is 0 for a picture shown
    /// as filmed, and otherwise synthesises the eye.
    pub shift: f32,
}

impl DepthTexel {
    /// A point that is shown as it was filmed.
    pub fn new(parallax: f32) -> Self {
        Self { parallax, shift: 0.0 }
    }
}

/// A map for each eye over the picture as shown: upright and aligned, at any resolution. Clones
/// share their maps.
///
/// ```
/// # use wheatstone::{frame::{DepthFrame, DepthTexel}, glam::{uvec2, vec2}, stereo::Eye};
/// // The left half lies on the canvas, and the right half behind it.
/// let map = || vec![DepthTexel::new(0.0), DepthTexel::new(0.01)];
/// let depth = DepthFrame::new(uvec2(2, 1), map(), map())?;
/// assert_eq!(depth.at(Eye::Left, vec2(0.8, 0.5)).parallax, 0.01);
/// # Ok::<(), wheatstone::frame::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "disparity map", alias = "depth map")]
pub struct DepthFrame {
    size: UVec2,
    eyes: Arc<[Vec<DepthTexel>; 2]>,
    synthesises: bool,
}

impl DepthFrame {
    /// Two maps of `size`, row by row from the top.
    ///
    /// # Errors
    /// If a map is empty or of another size.
    pub fn new(size: UVec2, left: Vec<DepthTexel>, right: Vec<DepthTexel>) -> Result<Self, Error> {
        let count = size.x as usize * size.y as usize;
        if count == 0 || left.len() != count || right.len() != count {
            let (left, right) = (left.len(), right.len());
            return Err(Error(format!("depth maps of {left} and {right} texels are not {size}")));
        }
        let synthesises = left.iter().chain(&right).any(|texel| texel.shift != 0.0);
        Ok(Self { size, eyes: Arc::new([left, right]), synthesises })
    }

    /// The size of each map.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// One eye's map.
    pub fn eye(&self, eye: Eye) -> &[DepthTexel] {
        &self.eyes[eye.index()]
    }

    /// The texel under a position from 0 to 1, or the nearest to one outside.
    pub fn at(&self, eye: Eye, position: Vec2) -> DepthTexel {
        let at = (position * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.eye(eye)[at.y as usize * self.size.x as usize + at.x as usize]
    }

    /// Whether any colour is taken from elsewhere.
    pub(crate) fn synthesises(&self) -> bool {
        self.synthesises
    }
}
