//! Copying a frame towards the GPU ahead of time, so that the drawing thread need not.

use std::panic::RefUnwindSafe;
use std::sync::{Arc, Weak};

use super::StereoFrame;

/// Copies frames to a renderer's staging memory, on any thread. Uploading such a frame then takes
/// the drawing thread next to no time, where an 8K one would take most of a headset's frame.
///
/// ```no_run
/// # use wheatstone::{frame::StereoFrame, gpu, render::Renderer};
/// # fn show(renderer: &mut Renderer, frame: StereoFrame) -> Result<(), gpu::Error> {
/// let stager = renderer.stager();
/// // On the decoder's thread:
/// let staged = stager.stage(&frame);
/// // On the drawing thread, when the frame is due:
/// renderer.upload("video", &frame.with_staged(staged.as_ref()))
/// # }
/// ```
///
/// It does not keep the renderer or its device alive.
#[derive(Clone)]
#[doc(alias("async upload", "transfer thread"))]
pub struct Stager(pub(crate) Arc<dyn StagingMemory>);

/// What a renderer offers, so that a decoder need know nothing of it.
pub(crate) trait StagingMemory: Send + Sync + RefUnwindSafe {
    fn stage_ahead(&self, frame: &StereoFrame) -> Option<Staged>;
}

impl Stager {
    /// Copies the frame's pixels. `None` if the renderer is gone, or has no room: it holds 16 frames
    /// of a size. An upload then makes the copy itself, or says what is wrong.
    pub fn stage(&self, frame: &StereoFrame) -> Option<Staged> {
        self.0.stage_ahead(frame)
    }
}

impl std::fmt::Debug for Stager {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Stager").finish_non_exhaustive()
    }
}

/// A claim on the staging memory that holds a frame's pixels, for [`StereoFrame::with_staged`]. Once
/// the last clone is dropped, the memory is used for another frame.
#[derive(Clone, Debug)]
pub struct Staged(Arc<()>);

impl Staged {
    /// Also returns what the memory's owner knows it by.
    pub(crate) fn new() -> (Self, Weak<()>) {
        let claim = Arc::new(());
        let stub = Arc::downgrade(&claim);
        (Self(claim), stub)
    }

    pub(crate) fn matches(&self, stub: &Weak<()>) -> bool {
        std::ptr::eq(Arc::as_ptr(&self.0), stub.as_ptr())
    }
}
