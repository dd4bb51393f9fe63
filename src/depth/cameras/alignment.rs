//! Fitting a vertical shift, a roll and a colour correction to landmarks.

use glam::{Vec2, Vec3};

use super::landmarks::{self, Landmark};
use crate::depth::matcher::both_eyes;
use crate::depth::raster::Image;
use crate::depth::resample::{fitted, size_of};
use crate::depth::simd::{Instructions, with_simd};
use crate::depth::statistics::color_correction;
use crate::frame::{Alignment, StereoFrame};

const LONGEST_SIDE: usize = 960;
/// How far a landmark may lie from the fit, in pixels. Lens distortion takes up most of it.
const TOLERANCE: f32 = 1.0;
const LEAST_LANDMARKS: usize = 10;

/// How the right eye differs from the left, before any alignment that `frame` carries.
pub fn measure(frame: &StereoFrame) -> Option<Alignment> {
    if frame.is_mono() {
        return None;
    }
    let frame = frame.with_alignment(Alignment::default());
    let size = fitted(size_of(&frame), usize::MAX, LONGEST_SIDE);
    let mut images: [Image; 2] = Default::default();
    let mut landmarks = with_simd!(Instructions::default(), simd => {
        both_eyes(&mut images, |eye, image| image.load(simd, &frame, eye, size));
        landmarks::find(simd, &images)
    });

    // Across from the middle in picture widths, and the drop in pixels: a roll makes this a line.
    let point = |&[left, right]: &Landmark| {
        Vec2::new((left.x + right.x + 1.0) / 2.0 / size.x as f32 - 0.5, right.y - left.y)
    };
    let line = Line::through_most(&landmarks.iter().map(point).collect::<Vec<_>>())?;
    landmarks.retain(|landmark| line.error(point(landmark)) < TOLERANCE);
    let colors = |places: &Landmark| [0, 1].map(|eye| color_around(&images[eye], places[eye]));
    let (gain, bias) = color_correction(&landmarks.iter().map(colors).collect::<Vec<_>>());
    let slope = line.slope / size.y as f32 / frame.aspect();
    let roll = 2.0 * (slope / 2.0).atan().to_degrees();
    Some(Alignment { vertical: line.middle / size.y as f32, roll, gain, bias })
}

fn color_around(image: &Image, place: Vec2) -> Vec3 {
    let color = |index: usize| {
        let step = Vec2::new((index % 7) as f32, (index / 7) as f32) - 3.0;
        let at = (place + step + 0.5).as_usizevec2().min(image.size() - 1);
        image.color(at.x, at.y)
    };
    (0..49).map(color).sum::<Vec3>() / 49.0
}

#[derive(Clone, Copy)]
struct Line {
    middle: f32,
    slope: f32,
}

impl Line {
    /// Tries lines through pairs of points, and refines the one that most others lie on. It is
    /// `None` unless a good share do.
    fn through_most(points: &[Vec2]) -> Option<Self> {
        let near = |line: Self, tolerance: f32| {
            points.iter().copied().filter(move |&point| line.error(point) < tolerance)
        };
        let partner = |index: usize| points[(index * 7 + points.len() / 2) % points.len()];
        let tried = (0..points.len()).map(|index| Self::fit(&[points[index], partner(index)]));
        let mut line = tried.max_by_key(|&line| near(line, TOLERANCE).count())?;
        for _ in 0..3 {
            let agreeing: Vec<Vec2> = near(line, TOLERANCE).collect();
            if agreeing.len() < LEAST_LANDMARKS.max(points.len() / 3) {
                return None;
            }
            line = Self::fit(&agreeing);
        }
        Some(line)
    }

    /// Least squares, tending to level when the points stand in one column.
    fn fit(points: &[Vec2]) -> Self {
        let mean = points.iter().sum::<Vec2>() / points.len() as f32;
        let moments: Vec2 = points.iter().map(|point| (point - mean) * (point.x - mean.x)).sum();
        let slope = moments.y / (moments.x + 1e-3);
        Self { middle: mean.y - slope * mean.x, slope }
    }

    fn error(self, point: Vec2) -> f32 {
        (self.middle + self.slope * point.x - point.y).abs()
    }
}
