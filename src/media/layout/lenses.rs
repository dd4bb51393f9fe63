//! Pictures that are still as a camera's lenses threw them.

use std::sync::Arc;

use glam::Vec2;

use super::Mesh;

/// What has to be undone for each eye's picture to be in a projection that the renderer knows.
#[derive(Clone, Debug)]
pub enum Lenses {
    /// Each eye lies on a mesh, and is resampled to an equirectangular picture.
    Meshes {
        /// In the order in which the eyes are stored.
        meshes: [Arc<Mesh>; 2],
        /// Whether each mesh finds its eye in the whole picture, and not in that eye's half.
        share_picture: bool,
    },
    /// Each eye is a fisheye's disc, which is cut out. Both are in fractions of the picture.
    Discs { middles: [Vec2; 2], size: Vec2 },
}
