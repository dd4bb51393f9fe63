//! What frames are uploaded to.

use crate::frame::{DepthFrame, Stager, StereoFrame};
use crate::gpu::Result;
use crate::render::{Recorder, Renderer};

/// Takes a source's pictures and depth maps, as [`Renderer`] and [`Recorder`] do.
pub trait UploadTarget {
    /// See [`Recorder::upload`], errors included.
    fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()>;

    /// See [`Recorder::upload_depth`], errors included.
    fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()>;

    /// See [`Recorder::forget`].
    fn forget(&mut self, source: &str);

    /// See [`Recorder::stager`].
    fn stager(&self) -> Option<Stager> {
        None
    }
}

macro_rules! forward {
    ($target:ty) => {
        impl UploadTarget for $target {
            fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
                <$target>::upload(self, source, frame)
            }

            fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
                <$target>::upload_depth(self, source, depth)
            }

            fn forget(&mut self, source: &str) {
                <$target>::forget(self, source);
            }

            fn stager(&self) -> Option<Stager> {
                Some(<$target>::stager(self))
            }
        }
    };
}

forward!(Renderer);
forward!(Recorder);
