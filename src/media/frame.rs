//! One decoded moment.

use std::sync::{Arc, OnceLock};

use super::image::View;
use crate::depth::MapRange;
use crate::frame::{Orientation, Picture, SphericalMapping, Staged, Stager, StereoFrame};
use crate::stereo::Glasses;

/// Both eyes at one moment. Clones share the decoder's pixels, and may go to other threads.
#[derive(Clone)]
pub struct Frame {
    pub(super) time: f64,
    pub(super) duration: f64,
    pub(super) views: Arc<Views>,
    pub(super) staged: Arc<OnceLock<Option<Staged>>>,
}

/// Both eyes have the same size and format.
pub(super) struct Views {
    pub left: View,
    pub right: Option<View>,
    pub depth: Option<View>,
    pub depth_range: Option<MapRange>,
    pub offset: f32,
    pub aspect: f32,
    pub orientation: Orientation,
    pub spherical: Option<SphericalMapping>,
    /// If `left` is an anaglyph, its glasses and whether the eyes are exchanged.
    pub anaglyph: Option<(Glasses, bool)>,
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
        let Views { left, right, aspect, orientation, spherical, anaglyph, .. } = &*self.views;
        let frame = match (right, *anaglyph) {
            (Some(right), _) => StereoFrame::new(left.picture(), right.picture())
                .expect("the eyes were given one size and format when they were paired"),
            (None, Some((glasses, swapped))) => {
                let frame = StereoFrame::from_anaglyph(left.picture(), glasses);
                if swapped { frame.swapped() } else { frame }
            }
            (None, None) => StereoFrame::mono(left.picture()),
        };
        let staged = self.staged.get().and_then(Option::as_ref);
        let frame = frame.with_offset(self.views.offset).with_staged(staged);
        frame.with_aspect(*aspect).with_orientation(*orientation).with_spherical(*spherical)
    }

    /// Copies the pixels to a renderer's staging memory, so that uploading [`Self::planes`] need not.
    /// It is done once for all clones: if another thread is at it, this waits for that one.
    pub fn stage(&self, stager: &Stager) {
        self.staged.get_or_init(|| stager.stage(&self.planes()));
    }

    /// The depth map that came with it: grey or RGB, of any size, stored the same way up as the
    /// eyes. Distances, disparities and floats have become 16-bit brightness, with holes filled.
    pub fn depth(&self) -> Option<Picture<'_>> {
        self.views.depth.as_ref().map(View::picture)
    }

    /// The parallax of [`Self::depth`]'s white and black, if the map says which of them is near.
    /// For disparity it is what was measured, and for distance the default.
    pub fn depth_range(&self) -> Option<MapRange> {
        let (mut range, offset) = (self.views.depth_range?, self.views.offset);
        [range.near, range.far] =
            [range.near, range.far].map(|it| (it + offset) / (1.0 - offset.abs()));
        Some(range)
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
