//! swscale, with the matrix and range that the wrapper leaves unset.

use ffmpeg_next::format::Pixel;
use ffmpeg_next::software::scaling::{Context, Flags};
use ffmpeg_next::{ffi, frame};
use glam::UVec2;

use super::{Family, Format, allocate, size_of};
use crate::frame::{Color, Matrix};
use crate::media::error::Cause;
use crate::media::logging::{check, explained};

/// Converts and resizes pictures. It follows changes of size and format.
#[derive(Default)]
pub struct Scaler(Option<(Job, Context)>);

// SAFETY: a swscale context is tied to no thread, and `Scaler` is its only owner.
unsafe impl Send for Scaler {}

#[derive(Clone, Copy, PartialEq)]
struct Job {
    from: (Pixel, UVec2),
    to: (Pixel, UVec2),
    color: Color,
}

impl Scaler {
    /// `color` describes whichever side is not RGB. Between two such sides it is kept.
    pub fn convert(
        &mut self,
        source: &frame::Video,
        pixel: Pixel,
        size: UVec2,
        color: Color,
    ) -> Result<frame::Video, Cause> {
        let job = Job { from: (source.format(), size_of(source)), to: (pixel, size), color };
        let (_, context) = match &mut self.0 {
            Some(ready) if ready.0 == job => ready,
            slot => slot.insert((job, job.prepare()?)),
        };
        let mut target = allocate(pixel, size)?;
        // SAFETY: both frames are allocated, with the formats and sizes the context was made for.
        check(unsafe {
            let (from, to) = (&*source.as_ptr(), &*target.as_mut_ptr());
            let (planes, strides) = (from.data.as_ptr().cast(), from.linesize.as_ptr());
            let (into, into_strides) = (to.data.as_ptr(), to.linesize.as_ptr());
            ffi::sws_scale(
                context.as_mut_ptr(),
                planes,
                strides,
                0,
                from.height,
                into,
                into_strides,
            )
        })?;
        Ok(target)
    }
}

impl Job {
    fn prepare(self) -> Result<Context, Cause> {
        let Self { from: (from, from_size), to: (to, to_size), color } = self;
        let flags = Flags::BICUBIC | Flags::ACCURATE_RND | Flags::FULL_CHR_H_INT;
        let (from, to) = (without_range(from), without_range(to));
        let mut context = explained(|| {
            Context::get(from, from_size.x, from_size.y, to, to_size.x, to_size.y, flags)
        })
        .map_err(|error| format!("cannot convert {from:?} pixels to {to:?}: {error}"))?;
        let is_full = |pixel| {
            let is_rgb = Format::nearest(pixel).is_ok_and(|format| format.family == Family::Rgba);
            i32::from(is_rgb || !color.limited_range)
        };
        let (from_full, to_full) = (is_full(from), is_full(to));
        let matrix = match color.matrix {
            Matrix::Bt601 => ffi::SWS_CS_ITU601,
            Matrix::Bt709 => ffi::SWS_CS_ITU709,
            Matrix::Bt2020 => ffi::SWS_CS_BT2020,
        };
        // SAFETY: the context is alive and the table is static. The call fails only where neither
        // side is RGB, and then there is nothing to set.
        unsafe {
            let (raw, table, one) =
                (context.as_mut_ptr(), ffi::sws_getCoefficients(matrix), 1 << 16);
            ffi::sws_setColorspaceDetails(raw, table, from_full, table, to_full, 0, one, one);
        }
        Ok(context)
    }
}

/// JPEG's formats imply a range, which swscale would convert unasked.
fn without_range(pixel: Pixel) -> Pixel {
    match pixel {
        Pixel::YUVJ411P => Pixel::YUV411P,
        Pixel::YUVJ420P => Pixel::YUV420P,
        Pixel::YUVJ422P => Pixel::YUV422P,
        Pixel::YUVJ440P => Pixel::YUV440P,
        Pixel::YUVJ444P => Pixel::YUV444P,
        other => other,
    }
}
