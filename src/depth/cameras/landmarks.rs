//! Finding places in both eyes when the rows do not line up.

use glam::{IVec2, Mat2, Vec2};
use rayon::prelude::*;

use crate::depth::raster::{Image, MARGIN, Raster};
use crate::depth::simd::Simd;

/// One place in the left and the right picture, in pixels.
pub type Landmark = [Vec2; 2];

const GRID: IVec2 = IVec2::new(20, 14);
const PATCH: IVec2 = IVec2::new(16, 10);
/// The exhaustive search runs on a copy no larger than this along either side.
const COARSEST: usize = 160;
/// How far it looks each way, in fractions of the picture.
const REACH: Vec2 = Vec2::new(0.25, 0.09);
/// The largest standard error of a landmark's height, in pixels.
const WORST_ERROR: f32 = 0.15;
const LEAST_CORRELATION: f32 = 0.7;

/// Tries a grid of patches, from coarse to fine, and keeps those that match well.
pub fn find(simd: impl Simd, images: &[Image; 2]) -> Vec<Landmark> {
    let (size, mut smaller) = (images[0].size().as_ivec2(), None::<[Image; 2]>);
    let mut levels = Vec::new();
    loop {
        let images = smaller.as_ref().unwrap_or(images);
        levels.push(images.each_ref().map(|image| detail(simd, image)));
        if images[0].size().max_element() <= COARSEST {
            break;
        }
        smaller = Some(images.each_ref().map(|image| {
            let mut half = Image::default();
            half.halve(simd, image);
            half
        }));
    }
    let landmark = |index: i32| {
        let place = (IVec2::new(index % GRID.x, index / GRID.x) + 1) * size / (GRID + 1);
        let mut reach = (levels.last()?[0].size().as_vec2() * REACH).ceil().as_ivec2();
        let mut shift = IVec2::ZERO;
        for (level, pair) in levels.iter().enumerate().rev() {
            shift = best_shift(pair, (place >> level as i32) - PATCH / 2, shift * 2, reach)?;
            reach = IVec2::splat(2);
        }
        let shift = exact_shift(&levels[0], place - PATCH / 2, shift)?;
        Some([place.as_vec2(), place.as_vec2() + shift])
    };
    (0..GRID.element_product()).into_par_iter().filter_map(landmark).collect()
}

/// Brightness less that of its surroundings, around 128, which exposure hardly changes.
fn detail(simd: impl Simd, image: &Image) -> Raster<1> {
    let (mut soft, mut detail) = (Raster::<1>::default(), Raster::default());
    soft.fill(
        simd,
        image.size(),
        #[inline(always)]
        |x, y| {
            let mut corners = [image.vectors(x, y)[1]; 4];
            for (corner, (dx, dy)) in corners.iter_mut().zip([(0, 0), (1, 0), (0, 1), (1, 1)]) {
                let [red, green, blue] = image.vectors(x + dx, y + dy);
                *corner = simd.mean(green, simd.mean(red, blue));
            }
            [simd.mean(simd.mean(corners[0], corners[1]), simd.mean(corners[2], corners[3]))]
        },
    );
    detail.fill(
        simd,
        image.size(),
        #[inline(always)]
        |x, y| {
            let across = simd.mean(soft.vectors(x - 3, y)[0], soft.vectors(x + 3, y)[0]);
            let down = simd.mean(soft.vectors(x, y - 3)[0], soft.vectors(x, y + 3)[0]);
            let ([own], around) = (soft.vectors(x, y), simd.mean(across, down));
            [simd.sub(simd.add(simd.splat(128), simd.sub(own, around)), simd.sub(around, own))]
        },
    );
    detail
}

/// The whole-pixel shift within `reach` of `guess` at which the left patch at `corner` fits best.
fn best_shift(pair: &[Raster<1>; 2], corner: IVec2, guess: IVec2, reach: IVec2) -> Option<IVec2> {
    const WIDTH: usize = PATCH.x as usize;
    let size = pair[0].size().as_ivec2();
    let from = (corner + guess - reach).max(-PATCH / 2);
    let to = (corner + guess + reach).min(size - PATCH / 2);
    let count = usize::try_from(to.x - from.x + 1).ok()?;
    let row = |eye: usize, x: i32, y: i32| {
        &pair[eye].padded(0, y as isize)[MARGIN.wrapping_add_signed(x as isize)..]
    };
    let (mut best, mut differences) = (None::<(u32, IVec2)>, vec![0; count]);
    for y in from.y..=to.y {
        differences.fill(0);
        for line in 0..PATCH.y {
            let own: &[u8; WIDTH] = row(0, corner.x, corner.y + line).first_chunk()?;
            let others = row(1, from.x, y + line).array_windows::<WIDTH>();
            for (sum, other) in differences.iter_mut().zip(others) {
                *sum += sum_of_differences(own, other);
            }
        }
        for (x, &difference) in (from.x..).zip(&differences) {
            if best.is_none_or(|(least, _)| difference < least) {
                best = Some((difference, IVec2::new(x, y) - corner));
            }
        }
    }
    best.map(|(_, shift)| shift)
}

fn sum_of_differences(a: &[u8; 16], b: &[u8; 16]) -> u32 {
    a.iter().zip(b).map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs()).sum()
}

/// Refines a shift by Lucas and Kanade's method, unless the patch cannot fix its height.
fn exact_shift([left, right]: &[Raster<1>; 2], corner: IVec2, whole: IVec2) -> Option<Vec2> {
    let room = left.size().as_ivec2() - PATCH - 3;
    let fits = |corner: IVec2| corner.cmpge(IVec2::splat(2)).all() && corner.cmple(room).all();
    if !fits(corner) || !fits(corner + whole) {
        return None;
    }
    let value = |image: &Raster<1>, at: IVec2| {
        f32::from(image.pixel(at.x as usize, at.y as usize)[0]) - 128.0
    };
    let (mut part, mut is_good) = (Vec2::ZERO, false);
    for _ in 0..4 {
        let (step, mix) = (whole + part.floor().as_ivec2(), part - part.floor());
        let (mut tensor, mut pull, mut moments) = (Mat2::ZERO, Vec2::ZERO, glam::Vec3::ZERO);
        for index in 0..PATCH.element_product() {
            let at = corner + IVec2::new(index % PATCH.x, index / PATCH.x);
            let rise = |by: IVec2| (value(left, at + by) - value(left, at - by)) / 2.0;
            let column =
                |at| value(right, at) * (1.0 - mix.y) + value(right, at + IVec2::Y) * mix.y;
            let other = column(at + step) * (1.0 - mix.x) + column(at + step + IVec2::X) * mix.x;
            let (own, slope) = (value(left, at), Vec2::new(rise(IVec2::X), rise(IVec2::Y)));
            tensor += Mat2::from_cols(slope * slope.x, slope * slope.y);
            pull += slope * (own - other);
            moments += glam::Vec3::new(own * own, other * other, own * other);
        }
        // A little stiffness lets a horizontal edge, which has no x to find, give its height.
        let inverse = (tensor + Mat2::IDENTITY).inverse();
        part += inverse * pull;
        if !part.abs().cmplt(Vec2::splat(1.5)).all() {
            return None;
        }
        let correlation = moments.z / (moments.x * moments.y).max(1.0).sqrt();
        let noise = moments.x * (1.0 - correlation.powi(2)) / PATCH.element_product() as f32 + 0.5;
        is_good = correlation > LEAST_CORRELATION && noise * inverse.y_axis.y < WORST_ERROR.powi(2);
    }
    is_good.then(|| whole.as_vec2() + part)
}
