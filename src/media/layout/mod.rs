//! Works out how a picture holds its eyes, and cuts them out.

mod cut;
mod detect;
mod name;

pub use cut::Cutter;
pub use detect::{Choice, Claim, Squeeze, from_metadata, from_name, from_shape};

use crate::stereo::Layout;

/// The layout at full resolution, and whether `layout` is its squeezed form.
fn unsqueezed(layout: Layout) -> (Layout, bool) {
    match layout {
        Layout::HalfSbs => (Layout::Sbs, true),
        Layout::HalfTb => (Layout::Tb, true),
        Layout::HalfColorDepth => (Layout::ColorDepth, true),
        other => (other, false),
    }
}

/// The axis along which the eyes follow each other: 0 for x and 1 for y.
fn axis(layout: Layout) -> usize {
    usize::from(matches!(unsqueezed(layout).0, Layout::Tb | Layout::Rows | Layout::FramePacked))
}

/// A whole picture's width to height, and one pixel's.
#[derive(Clone, Copy, Debug)]
struct Shape {
    aspect: f32,
    pixel_aspect: f32,
}

impl Shape {
    fn of(image: &super::image::Image, upright: bool) -> Self {
        let turn =
            |aspect: f32| if upright && image.is_sideways() { aspect.recip() } else { aspect };
        Self { aspect: turn(image.stored_aspect()), pixel_aspect: turn(image.pixel_aspect) }
    }

    /// The aspect without the doubling that some files put in their pixels' shape: Matroska with
    /// a display size meant for the whole frame, and squeezed video that says it is squeezed.
    fn undoubled(self, axis: usize) -> f32 {
        match axis {
            0 if self.pixel_aspect >= 1.7 => self.aspect / 2.0,
            1 if self.pixel_aspect <= 0.72 => self.aspect * 2.0,
            _ => self.aspect,
        }
    }
}

/// Whether a picture is too wide, or too tall, to have the shape of one eye. Films run from 5:4
/// to 2.4:1.
fn holds_two(aspect: f32, axis: usize) -> bool {
    if axis == 0 { aspect >= 2.49 } else { aspect < 1.24 }
}

/// Whether a picture that is known to be a pair most likely has its eyes at full resolution.
fn looks_full(aspect: f32, axis: usize, width: u32) -> bool {
    // Headset video has two square eyes, and is larger than any film at 2:1.
    let is_for_headset = axis == 0 && aspect == 2.0 && width > 2048;
    // Eyes are squeezed to fit a usual frame, so any other wide picture has two narrow eyes.
    let is_own_size = axis == 0 && aspect >= 2.0 && !is_usual_width(width);
    holds_two(aspect, axis) || is_for_headset || is_own_size
}

/// Whether video is commonly this wide, give or take a cropped edge.
fn is_usual_width(width: u32) -> bool {
    let usual = [320, 480, 640, 720, 854, 960, 1024, 1280, 1440, 1920, 2048, 2560, 3840, 4096];
    usual.iter().any(|usual| (usual - usual / 100..=*usual).contains(&width))
}
