//! Converts decoded sound to interleaved floats, at another rate and for other loudspeakers.

use std::ffi::c_int;
use std::ptr;

use ffmpeg_next::{ffi, frame};

use super::ambisonics::{Gains, for_speakers};
use crate::media::error::Cause;
use crate::media::logging::{check, explained};

/// The bindings' own resampler cannot take a matrix, or a layout in a custom order.
pub struct Resampler {
    raw: *mut ffi::SwrContext,
    /// What the frames must have. The rate and the format are FFmpeg's integers.
    layout: Layout,
    rate_and_format: [c_int; 2],
    channels: usize,
}

// SAFETY: it owns all that it points to, none of which is tied to a thread.
unsafe impl Send for Resampler {}

impl Resampler {
    /// For frames like `frame`. They become `channels` channels at `rate`.
    pub fn new(
        frame: &frame::Audio,
        gains: Option<&Gains>,
        rate: u32,
        channels: usize,
    ) -> Result<Self, Cause> {
        // SAFETY: the frame is alive.
        let given = unsafe { (*frame.as_ptr()).ch_layout.nb_channels } as usize;
        let open = |gains: Option<&Gains>| Self::open(frame, gains, rate, channels);
        if gains.is_some_and(|gains| gains[0].len() == given) {
            return open(gains);
        }
        open(None).or_else(|cause| {
            let only = |wanted| (0..given).map(|it| f64::from(it == wanted)).collect();
            let first_two = for_speakers([only(0), only(1)], channels);
            let resampler = open(Some(&first_two)).map_err(|_| cause)?;
            log::warn!(
                "{given} channels of sound cannot be mixed, so only the first two are heard"
            );
            Ok(resampler)
        })
    }

    /// Without `gains`, FFmpeg mixes.
    fn open(
        frame: &frame::Audio,
        gains: Option<&Gains>,
        rate: u32,
        channels: usize,
    ) -> Result<Self, Cause> {
        let rate_and_format @ [given_rate, format] = rate_and_format(frame);
        if !(0..ffi::AVSampleFormat::AV_SAMPLE_FMT_NB as c_int).contains(&format) {
            return Err("its sample format is newer than this build".into());
        }
        let layout = Layout::of(frame)?;
        let given = layout.0.nb_channels;
        let unnamed = Layout::unnamed(given);
        let mut new = Self { raw: ptr::null_mut(), layout, rate_and_format, channels };
        let from = if gains.is_some() { &unnamed } else { &new.layout };
        let (mut to, floats) = (Layout::unnamed(0), ffi::AVSampleFormat::AV_SAMPLE_FMT_FLT);
        let matrix = gains.map(|gains| gains.concat());
        assert!(matrix.as_ref().is_none_or(|it| it.len() == given as usize * channels));
        // SAFETY: the layouts are valid, the context is checked before it is used, and the matrix
        // has a row of `given` gains for each channel that is made.
        explained(|| unsafe {
            ffi::av_channel_layout_default(&mut to.0, channels as c_int);
            check(ffi::swr_alloc_set_opts2(
                &mut new.raw,
                (&raw const to.0).cast_mut(),
                floats,
                rate as c_int,
                (&raw const from.0).cast_mut(),
                frame.format().into(),
                given_rate,
                0,
                ptr::null_mut(),
            ))?;
            // Mixing down to floats would otherwise go past full scale.
            check(ffi::av_opt_set_double(new.raw.cast(), c"rematrix_maxval".as_ptr(), 1.0, 0))?;
            if let Some(matrix) = &matrix {
                check(ffi::swr_set_matrix(new.raw, matrix.as_ptr(), given))?;
            }
            check(ffi::swr_init(new.raw))
        })?;
        Ok(new)
    }

    pub fn fits(&self, frame: &frame::Audio) -> bool {
        // SAFETY: both layouts are alive.
        let difference =
            unsafe { ffi::av_channel_layout_compare(&self.layout.0, &(*frame.as_ptr()).ch_layout) };
        difference == 0 && self.rate_and_format == rate_and_format(frame)
    }

    /// Appends the frame's samples, less those that the filter holds back.
    pub fn convert(&mut self, frame: &frame::Audio, samples: &mut Vec<f32>) -> Result<(), Cause> {
        assert!(self.fits(frame));
        let given = frame.samples() as c_int;
        // SAFETY: the context is initialised.
        let room = check(unsafe { ffi::swr_get_out_samples(self.raw, given) })?;
        let mut output = vec![0f32; room as usize * self.channels];
        let mut planes = [output.as_mut_ptr().cast::<u8>()];
        // SAFETY: the frame has the format that the context was made for, and `output` has room.
        let made = check(unsafe {
            let input = (*frame.as_ptr()).extended_data;
            ffi::swr_convert(self.raw, planes.as_mut_ptr(), room, input as _, given)
        })?;
        samples.extend_from_slice(&output[..made as usize * self.channels]);
        Ok(())
    }
}

impl Drop for Resampler {
    fn drop(&mut self) {
        // SAFETY: it is null or a context that nothing else owns.
        unsafe { ffi::swr_free(&mut self.raw) };
    }
}

fn rate_and_format(frame: &frame::Audio) -> [c_int; 2] {
    // SAFETY: the frame is alive.
    unsafe { [(*frame.as_ptr()).sample_rate, (*frame.as_ptr()).format] }
}

struct Layout(ffi::AVChannelLayout);

impl Layout {
    fn unnamed(channels: c_int) -> Self {
        // SAFETY: zeros are a layout in no order.
        Self(ffi::AVChannelLayout { nb_channels: channels, ..unsafe { std::mem::zeroed() } })
    }

    fn of(frame: &frame::Audio) -> Result<Self, Cause> {
        let mut copy = Self::unnamed(0);
        // SAFETY: both layouts are valid.
        check(unsafe { ffi::av_channel_layout_copy(&mut copy.0, &(*frame.as_ptr()).ch_layout) })?;
        Ok(copy)
    }
}

impl Drop for Layout {
    fn drop(&mut self) {
        // SAFETY: the layout is valid, and owns its table of channels if it has one.
        unsafe { ffi::av_channel_layout_uninit(&mut self.0) };
    }
}
