//! One decoded moment.

use std::sync::Arc;

use super::image::View;
use crate::frame::{Orientation, Picture, StereoFrame};

/// Both eyes at one moment. Clones share the decoder's pixels, and may go to other threads.
#[derive(Clone)]
pub struct Frame {
    pub(super) time: f64,
    pub(super) duration: f64,
    pub(super) views: Arc<Views>,
}

/// Both eyes have the same size and format.
pub(super) struct Views {
    pub left: View,
    pub right: Option<View>,
    pub depth: Option<View>,
    pub aspect: f32,
    pub orientation: Orientation,
}

impl Frame {
    /// When it is due, in seconds from the start of the video.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// How long it shows, in seconds.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// The eyes' pixels.
    pub fn planes(&self) -> StereoFrame<'_> {
        let Views { left, right, aspect, orientation, .. } = &*self.views;
        let frame = match right {
            Some(right) => StereoFrame::new(left.picture(), right.picture())
                .expect("the eyes were given one size and format when they were paired"),
            None => StereoFrame::mono(left.picture()),
        };
        frame.with_aspect(*aspect).with_orientation(*orientation)
    }

    /// The depth map that came with it: grey or RGB, of any size, stored the same way up as the
    /// eyes.
    pub fn depth(&self) -> Option<Picture<'_>> {
        self.views.depth.as_ref().map(View::picture)
    }

    pub(super) fn end(&self) -> f64 {
        self.time + self.duration
    }
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Frame({} at {} s)", self.planes().size(), self.time)
    }
}
