//! Decoded pictures, in the few forms that the renderer takes.

mod color;
mod format;
mod profile;
mod rework;
mod scaler;
mod view;
mod warp;

use ffmpeg_next::format::Pixel;
use ffmpeg_next::{ffi, frame};
use glam::{UVec2, uvec2};

pub use color::{ColorTags, guess_matrix};
pub use format::{Family, Format, RGBA64};
pub use profile::Profile;
pub use scaler::Scaler;
pub use view::{Split, View};
pub use warp::Warp;

use super::error::Cause;
use super::logging::check;
use crate::depth::MapRange;
use crate::frame::Orientation;

/// A whole decoded picture, opaque and with positive strides.
pub struct Image {
    frame: frame::Video,
    pub format: Format,
    pub tags: ColorTags,
    /// A stored pixel's width to height.
    pub pixel_aspect: f32,
    pub orientation: Orientation,
    /// For a depth map that says so itself, the parallax of its white and its black.
    pub depth_range: Option<MapRange>,
}

impl Image {
    /// Takes a decoder's frame. It is copied only if the renderer cannot take it as it is.
    pub fn new(
        mut frame: frame::Video,
        tags: ColorTags,
        scaler: &mut Scaler,
    ) -> Result<Self, Cause> {
        let stored = frame.format();
        let format = Format::nearest(stored)?;
        // SAFETY: the frame is alive.
        let upside_down = unsafe { (*frame.as_ptr()).linesize }.iter().any(|&stride| stride < 0);
        if format.pixel != stored || upside_down {
            frame = scaler.convert(&frame, format.pixel, size_of(&frame), tags.color_at(None))?;
        }
        let orientation = Orientation::default();
        let mut image =
            Self { frame, format, tags, pixel_aspect: 1.0, orientation, depth_range: None };
        if format::has_alpha(stored) && format::has_alpha(format.pixel) {
            image.lay_over_black()?;
        }
        Ok(image)
    }

    pub fn size(&self) -> UVec2 {
        size_of(&self.frame)
    }

    /// The width to height of the whole picture as stored.
    pub fn stored_aspect(&self) -> f32 {
        self.size().x as f32 * self.pixel_aspect / self.size().y as f32
    }

    /// Whether width and height change places when it is turned upright.
    pub fn is_sideways(&self) -> bool {
        self.orientation.quarter_turns % 2 == 1
    }

    /// The width to height of the whole picture once upright.
    pub fn upright_aspect(&self) -> f32 {
        if self.is_sideways() { self.stored_aspect().recip() } else { self.stored_aspect() }
    }

    fn plane_size(&self, plane: usize) -> UVec2 {
        let (size, step) = (self.size(), self.format.step(plane));
        uvec2(size.x.div_ceil(step.x), size.y.div_ceil(step.y))
    }
}

fn size_of(frame: &frame::Video) -> UVec2 {
    uvec2(frame.width(), frame.height())
}

/// A frame with undefined pixels. The wrapper's constructor would hide a failure.
pub fn allocate(pixel: Pixel, size: UVec2) -> Result<frame::Video, Cause> {
    let mut frame = frame::Video::empty();
    frame.set_format(pixel);
    frame.set_width(size.x);
    frame.set_height(size.y);
    // SAFETY: the frame is alive and has no buffers yet.
    check(unsafe { ffi::av_frame_get_buffer(frame.as_mut_ptr(), 0) })
        .map_err(|error| format!("no room for a picture of {}x{}: {error}", size.x, size.y))?;
    Ok(frame)
}
