//! The default sound device, through cpal.

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{FromSample, SampleFormat, SizedSample};

use crate::media::error::Cause;

pub struct Device {
    device: cpal::Device,
    config: cpal::SupportedStreamConfig,
}

impl Device {
    pub fn find() -> Result<Self, Cause> {
        #[cfg(target_os = "linux")]
        quieten_alsa();
        let device = cpal::default_host().default_output_device().ok_or("there is none")?;
        Ok(Self { config: device.default_output_config()?, device })
    }

    pub fn rate(&self) -> u32 {
        self.config.sample_rate()
    }

    pub fn channels(&self) -> usize {
        self.config.channels().into()
    }

    /// Plays until the stream is dropped. `fill` gets a silent buffer of interleaved samples, and
    /// the seconds until it will be heard.
    pub fn play(
        &self,
        fill: impl FnMut(&mut [f32], f64) + Send + 'static,
    ) -> Result<cpal::Stream, Cause> {
        let stream = match self.config.sample_format() {
            SampleFormat::I16 => self.open::<i16>(fill),
            SampleFormat::U16 => self.open::<u16>(fill),
            SampleFormat::I24 => self.open::<cpal::I24>(fill),
            SampleFormat::I32 => self.open::<i32>(fill),
            _ => self.open::<f32>(fill),
        }?;
        stream.play()?;
        Ok(stream)
    }

    fn open<T: SizedSample + FromSample<f32>>(
        &self,
        mut fill: impl FnMut(&mut [f32], f64) + Send + 'static,
    ) -> Result<cpal::Stream, cpal::Error> {
        let mut floats = Vec::new();
        let write = move |buffer: &mut [T], info: &cpal::OutputCallbackInfo| {
            let times = info.timestamp();
            floats.clear();
            floats.resize(buffer.len(), 0.0);
            fill(
                &mut floats,
                times.playback.saturating_duration_since(times.callback).as_secs_f64(),
            );
            for (sample, &float) in buffer.iter_mut().zip(&floats) {
                *sample = T::from_sample(float);
            }
        };
        // The clock runs on by itself when the device is lost.
        let report = |error| log::debug!("the sound device: {error}");
        self.device.build_output_stream(self.config.config(), write, report, None)
    }
}

/// Stops ALSA from printing a page of its own when this thread finds no device.
#[cfg(target_os = "linux")]
fn quieten_alsa() {
    use std::ffi::{c_char, c_int, c_void};

    type Text = *const c_char;
    type Handler = extern "C" fn(Text, c_int, Text, c_int, Text, *mut c_void);
    unsafe extern "C" {
        safe fn snd_lib_error_set_local(handler: Option<Handler>) -> Option<Handler>;
    }
    extern "C" fn ignore(_: Text, _: c_int, _: Text, _: c_int, _: Text, _: *mut c_void) {}
    snd_lib_error_set_local(Some(ignore));
}
