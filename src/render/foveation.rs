//! Foveation by insets: each eye is two small views, one of all of it and one of its middle.
//!
//! One multiview pass draws all four, and a second merges them into whole eyes. The shader's side
//! is `shaders/lib/merge.glsl`.

use glam::{UVec2, Vec2};

use super::backend::Shader;
use super::draws::Fill;
use super::targets::Target;
use super::views::{View, Viewpoint};

named_enum! {
    /// Whether the edge of each eye is drawn with fewer pixels than its middle.
    #[doc(alias("foveated rendering", "quad views", "multi-resolution"))]
    pub enum Foveation {
        /// All of it has full resolution.
        #[default]
        Off = "off",
        /// The middle half of its width and height has full resolution, and the rest has half. The
        /// overlay has full resolution everywhere.
        Inset = "inset",
    }
}

/// A wide view is filtered when it is merged, so it is drawn this many pixels on under the inset.
const OVERLAP: f32 = 4.0;

/// How eyes of one size are cut up.
#[derive(Clone, Copy)]
pub struct Insets {
    eye_size: UVec2,
    /// Of each of the four views: the middle half of an eye, and a rim over which the inset fades out.
    pub size: UVec2,
}

impl Insets {
    pub fn new(eye_size: UVec2) -> Self {
        let rim = (eye_size.min_element() / 60).max(2);
        // Whole pixels on each side, so that an inset's pixels are the eye's own.
        let outside = (eye_size / 4).saturating_sub(UVec2::splat(rim));
        Self { eye_size, size: eye_size - 2 * outside }
    }

    /// How many times as large an inset shows things as a wide view does.
    fn zoom(&self) -> Vec2 {
        self.eye_size.as_vec2() / self.size.as_vec2()
    }

    /// Both wide views, and then both insets. A wide view has more in common with the other eye's
    /// than with its own inset, so they are correlated in those pairs.
    pub fn views<'a>(&self, eyes: &Viewpoint<'a>) -> Viewpoint<'a> {
        let mut four = Viewpoint { size: self.size, ..eyes.clone() };
        four.views.extend(eyes.views.iter().map(|&eye| View { zoom: self.zoom(), ..eye }));
        four
    }

    /// The draw that makes whole eyes of those four `layers`.
    pub fn merge(&self, layers: &Target) -> Fill {
        let has_depth = layers.depth.is_some();
        let shader = if has_depth { Shader::MergeWithDepthFrag } else { Shader::MergeFrag };
        let constants = self.zoom().extend(0.0).extend(0.0);
        Fill { constants, has_depth, ..Fill::new(shader, layers.texture()) }
    }

    /// Two triangles, in screen positions, that a wide view need not draw.
    pub fn under_the_inset(&self) -> [Vec2; 6] {
        let half = (0.25 - OVERLAP / self.eye_size.as_vec2()).max(Vec2::ZERO);
        let corners =
            [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
        corners.map(|corner| 0.5 + half * Vec2::from(corner))
    }
}
