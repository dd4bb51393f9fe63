//! Averaging decoded planes down to a smaller size.

use glam::USizeVec2;

use crate::frame::Picture;

/// Averages a picture's code values over the area of each pixel of another size.
pub struct Reducer<'a> {
    picture: &'a Picture<'a>,
    size: USizeVec2,
    /// For each plane, the first sample under each pixel and the weights from there on.
    footprints: Vec<Footprints>,
}

/// Which samples of a row lie under each pixel, and by how much.
struct Footprints {
    first: Vec<usize>,
    /// One row of weights for the first sample under each pixel, one for the second, and so on.
    weights: Vec<Vec<f32>>,
}

impl Footprints {
    fn new(samples: usize, pixels: usize) -> Self {
        let first: Vec<usize> = (0..pixels).map(|x| x * samples / pixels).collect();
        let count = (0..pixels).map(|x| ((x + 1) * samples).div_ceil(pixels) - first[x]).max();
        let weight = |x: usize, sample: usize| {
            let end = ((x + 1) * samples).min((sample + 1) * pixels);
            end.saturating_sub((x * samples).max(sample * pixels)) as f32 / samples as f32
        };
        let weights = (0..count.unwrap_or(0))
            .map(|tap| (0..pixels).map(|x| weight(x, first[x] + tap)).collect())
            .collect();
        Self { first, weights }
    }
}

impl<'a> Reducer<'a> {
    pub fn new(picture: &'a Picture<'a>, size: USizeVec2) -> Self {
        let planes = picture.planes().iter();
        let footprints = planes.map(|plane| Footprints::new(plane.size.x as usize, size.x));
        Self { picture, size, footprints: footprints.collect() }
    }

    /// Writes row `y` of the three components. `sums` is working space.
    #[inline(always)]
    pub fn row(&self, y: usize, sums: &mut Vec<f32>, codes: &mut [Vec<f32>; 3]) {
        let mut component = 0;
        for (plane, footprints) in self.footprints.iter().enumerate() {
            let channels = self.picture.channels(plane);
            self.average_rows(plane, y, sums);
            for channel in 0..channels.min(3) {
                let (codes, sums) = (&mut codes[component], &sums[channel..]);
                codes.fill(0.0);
                for (tap, weights) in footprints.weights.iter().enumerate() {
                    for ((code, first), weight) in
                        codes.iter_mut().zip(&footprints.first).zip(weights)
                    {
                        *code += sums[(first + tap) * channels] * weight;
                    }
                }
                component += 1;
            }
        }
        if let (1, [gray, green, blue]) = (component, codes) {
            green.copy_from_slice(gray);
            blue.copy_from_slice(gray);
        }
    }

    /// The mean of a plane's rows under row `y`, followed by zeros for weights of zero to read.
    #[inline(always)]
    fn average_rows(&self, plane: usize, y: usize, sums: &mut Vec<f32>) {
        let size = self.picture.planes()[plane].size.as_usizevec2();
        let edge = |y: usize| (y * size.y + self.size.y / 2) / self.size.y;
        let top = edge(y).min(size.y - 1);
        let rows = top..edge(y + 1).max(top + 1);
        let share = (rows.len() as f32).recip();
        sums.clear();
        let padded = size.x + self.footprints[plane].weights.len();
        sums.resize(padded * self.picture.channels(plane), 0.0);
        for row in rows {
            let row = self.picture.row(plane, row as u32);
            if self.picture.bytes_per_sample() == 1 {
                for (sum, sample) in sums.iter_mut().zip(row) {
                    *sum += f32::from(*sample) * share;
                }
            } else {
                for (sum, sample) in sums.iter_mut().zip(row.as_chunks().0) {
                    *sum += f32::from(u16::from_ne_bytes(*sample)) * share;
                }
            }
        }
    }
}
