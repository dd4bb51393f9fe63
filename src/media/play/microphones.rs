//! Mixes ambisonic sound down as the device asks for it, so that it turns as soon as the listener does.

use glam::Quat;

use crate::media::sound::ambisonics::{Ambisonics, Gains, for_speakers};

pub struct Microphones {
    field: Ambisonics,
    speakers: usize,
    /// Those at the end of the last buffer.
    gains: Option<Gains>,
}

impl Microphones {
    pub fn new(field: Ambisonics, speakers: usize) -> Self {
        Self { field, speakers, gains: None }
    }

    /// Both buffers are interleaved. A turn is spread over the buffer, or it would click.
    pub fn mix(&mut self, field: &[f32], listener: Quat, buffer: &mut [f32]) {
        let to = for_speakers(self.field.stereo_gains(listener), self.speakers);
        let from = self.gains.as_ref().unwrap_or(&to);
        let length = buffer.len() / self.speakers;
        let moments = field.chunks(self.field.channels()).zip(buffer.chunks_mut(self.speakers));
        for (index, (given, made)) in moments.enumerate() {
            let heard = |gains: &[f64]| -> f64 {
                gains.iter().zip(given).map(|(gain, &sample)| gain * f64::from(sample)).sum()
            };
            let turned = (index + 1) as f64 / length as f64;
            for (speaker, sample) in made.iter_mut().enumerate() {
                let (before, after) = (heard(&from[speaker]), heard(&to[speaker]));
                *sample = (before + (after - before) * turned) as f32;
            }
        }
        self.gains = Some(to);
    }
}
