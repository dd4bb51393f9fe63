//! The edges of a picture that its container says are not to be shown: Matroska's PixelCrop, and
//! the clean aperture of MP4 and QuickTime.

use ffmpeg_next::{ffi, frame};
use glam::{DVec2, UVec2, dvec2, uvec2};

use crate::media::error::Cause;
use crate::media::image::allocate;
use crate::media::logging::check;

/// A part of a picture, which is neither empty nor all of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop {
    whole: UVec2,
    start: UVec2,
    size: UVec2,
}

impl Crop {
    /// What is left without the pixels at the left and top, and at the right and bottom.
    pub fn of_margins(whole: UVec2, start: UVec2, end: UVec2) -> Option<Self> {
        let size = whole.checked_sub(start)?.checked_sub(end)?;
        (size.min_element() > 0 && size != whole).then_some(Self { whole, start, size })
    }

    /// Reads a `clap` box. It has the size, and how far the part lies off the middle, as fractions.
    pub fn of_clean_aperture(whole: UVec2, body: &[u8]) -> Option<Self> {
        let words = body.as_chunks().0.first_chunk::<8>()?.map(i32::from_be_bytes);
        let [width, height, x, y] =
            [0, 2, 4, 6].map(|at| f64::from(words[at]) / f64::from(words[at + 1] as u32));
        let size = dvec2(width, height).round();
        let start = ((whole.as_dvec2() - size) / 2.0 + dvec2(x, y)).floor();
        let end = whole.as_dvec2() - size - start;
        let fits = start.cmpge(DVec2::ZERO).all() && end.cmpge(DVec2::ZERO).all();
        Self::of_margins(whole, start.as_uvec2(), end.as_uvec2()).filter(|_| fits)
    }

    /// Whether it is meant for `frame`. Some files repeat a crop that the decoder has made already.
    pub fn suits(self, frame: &frame::Video) -> bool {
        uvec2(frame.width(), frame.height()) == self.whole
    }

    /// A copy of that part of a frame which it [suits](Self::suits).
    pub fn apply(self, frame: frame::Video) -> Result<frame::Video, Cause> {
        let (mut window, mut part) = (frame::Video::empty(), allocate(frame.format(), self.size)?);
        let end = self.whole - self.start - self.size;
        // SAFETY: all three are alive, and FFmpeg checks the margins. Only FFmpeg reads `window`,
        // whose last row ends short of its stride.
        unsafe {
            check(ffi::av_frame_ref(window.as_mut_ptr(), frame.as_ptr()))?;
            let raw = window.as_mut_ptr();
            ((*raw).crop_left, (*raw).crop_top) = (self.start.x as usize, self.start.y as usize);
            ((*raw).crop_right, (*raw).crop_bottom) = (end.x as usize, end.y as usize);
            check(ffi::av_frame_apply_cropping(raw, ffi::AV_FRAME_CROP_UNALIGNED as i32))?;
            check(ffi::av_frame_copy(part.as_mut_ptr(), raw))?;
            check(ffi::av_frame_copy_props(part.as_mut_ptr(), raw))?;
        }
        Ok(part)
    }

    /// A pixel's width to height in a cropped Matroska track, from what FFmpeg makes of its display
    /// size and from what the bitstream says.
    ///
    /// By the standard, the display size is that of the part. But tools that add a crop leave it as
    /// it was, and then it gives the bitstream's pixels only if it is taken for the whole.
    pub fn matroska_pixel_aspect(self, from_ffmpeg: f32, coded: f32) -> f32 {
        let share = self.size.as_vec2() / self.whole.as_vec2();
        let stretch = share.y / share.x;
        let of_whole = if cfg!(ffmpeg_7_1) { from_ffmpeg / stretch } else { from_ffmpeg };
        let of_part = of_whole * stretch;
        // FFmpeg doubles the display size of a stereo track.
        let misfit = |aspect: f32| {
            let doublings = (aspect / coded).log2().abs();
            doublings.min((doublings - 1.0).abs() + 0.001)
        };
        if misfit(of_whole) < misfit(of_part).min(0.01) { of_whole } else { of_part }
    }
}
