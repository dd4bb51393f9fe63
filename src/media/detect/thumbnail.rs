//! A small upright copy of a picture, and the measurements that are made on it.

use std::sync::Arc;

use ffmpeg_next::format::Pixel;
use glam::{Vec2, vec2};

use super::channels::Channels;
use super::gray::Gray;
use super::likeness::LARGEST;
use crate::frame::Orientation;
use crate::media::image::{Image, Scaler, View};

/// Slopes are measured on about this many pixels, in squares of this side.
const SLOPE_PIXELS: f32 = 40_000.0;
const SLOPE_SIDE: i32 = 8;
const LEAST_SLOPE_CELLS: usize = 10;

pub struct Thumbnail {
    pub luma: Gray,
    pub channels: Channels,
}

impl Thumbnail {
    /// Each of its halves is as large as a comparison needs, unless the video's `first` picture
    /// is smaller. That also says which way is up.
    pub fn of(image: &Image, first: &Image, scaler: &mut Scaler) -> Option<Self> {
        let orientation = first.orientation;
        let size = first.size().min(orientation.upright_size(2 * LARGEST.as_uvec2()));
        let mut small = image.converted(Pixel::RGBA, size, scaler).ok()?;
        small.orientation = orientation;
        if orientation != Orientation::default() {
            small = small.stored_as(Orientation::default(), &mut Scaler::default()).ok()?;
        }
        let view = View::whole(Arc::new(small));
        let (picture, size) = (view.picture(), view.size().as_ivec2());
        let rows: Vec<_> = (0..picture.size().y).map(|y| picture.row(0, y)).collect();
        let value = |x: i32, y: i32, channel| f32::from(rows[y as usize][4 * x as usize + channel]);
        let luma = Gray::from_fn(size, |x, y| {
            0.3 * value(x, y, 0) + 0.59 * value(x, y, 1) + 0.11 * value(x, y, 2)
        });
        let channels = [0, 1, 2].map(|channel| Gray::from_fn(size, |x, y| value(x, y, channel)));
        Some(Self { luma, channels: Channels::new(channels) })
    }
}

/// How much steeper a picture's slopes are across than down when it is shown at `aspect`, as a
/// power of two. Things that are squeezed narrow have steeper sides.
pub fn narrowness(picture: &Gray, aspect: f32) -> Option<f32> {
    let wanted = vec2(SLOPE_PIXELS * aspect, SLOPE_PIXELS / aspect).map(f32::sqrt);
    let scale = (picture.size.as_vec2() / wanted).min_element().min(1.0);
    let small = picture.reduced((wanted * scale).max(Vec2::ONE).as_ivec2()).blurred(1);
    let mut ratios: Vec<f32> = (small.cells(SLOPE_SIDE))
        .map(|cell| small.slopes(cell * SLOPE_SIDE, SLOPE_SIDE))
        .filter(|&[across, _, down]| across.min(down) > (SLOPE_SIDE * SLOPE_SIDE) as f32 / 4.0)
        .map(|[across, _, down]| (across / down).log2() / 2.0)
        .collect();
    ratios.sort_by(f32::total_cmp);
    (ratios.len() >= LEAST_SLOPE_CELLS).then(|| ratios[ratios.len() / 2])
}
