//! Looks for one picture's patches in another.
//!
//! The dense matcher assumes that it is given a pair, and finds some disparity in anything. This
//! search assumes nothing: it tries rows that are out of line, and notes what it cannot find.

use std::ops::RangeInclusive;

use glam::{IVec2, Mat3, Vec2, Vec3, ivec2};

use super::gray::Gray;

/// A patch's side at half size, where the search starts.
const COARSE_SIDE: i32 = 8;
/// How far a patch is looked for: a share of the width, and rows at half size.
const REACH_ACROSS: f32 = 0.25;
const REACH_DOWN: i32 = 3;
/// How many of the best places at half size are tried at full size.
const CANDIDATES: usize = 3;
/// The least slope, in code values a pixel, that a patch needs in its flattest direction.
const LEAST_TEXTURE: f32 = 0.35;
/// The least share of the slope in its steepest direction. A straight edge matches any other.
const LEAST_ROUNDNESS: f32 = 0.25;
const LEAST_CORRELATION: f32 = 0.7;
/// A patch that is this like another in its own row is part of a pattern.
const REPEAT_CORRELATION: f32 = 0.88;

/// A picture's detail at full and at half size.
pub struct Pyramid {
    fine: Gray,
    coarse: Gray,
}

/// A patch with enough texture to be found again.
pub struct Patch {
    /// Where it is in the other picture, if it is there.
    pub found: Option<Match>,
    pub repeats: bool,
}

/// A patch in the other picture.
#[derive(Clone, Copy)]
pub struct Match {
    /// Its place in the grid of patches.
    pub cell: IVec2,
    /// How far it has moved, in pixels.
    pub shift: Vec2,
    /// The share of its detail that is left unexplained there, from 0 to 1.
    pub misfit: f32,
    /// The same if it had not moved.
    pub misfit_in_place: f32,
}

impl Pyramid {
    pub fn new(picture: &Gray) -> Self {
        Self { fine: picture.detail(), coarse: picture.reduced(picture.size / 2).detail() }
    }

    /// The cells of the grid that have texture in every direction.
    pub fn textured_cells(&self) -> Vec<IVec2> {
        self.coarse.cells(COARSE_SIDE).filter(|&cell| self.is_textured(cell)).collect()
    }

    fn is_textured(&self, cell: IVec2) -> bool {
        let side = 2 * COARSE_SIDE;
        let [xx, xy, yy] = self.fine.slopes(cell * side, side);
        // The structure tensor's eigenvalues.
        let (mean, spread) = ((xx + yy) / 2.0, f32::hypot((xx - yy) / 2.0, xy));
        let [least, most] = [mean - spread, mean + spread].map(|sum| sum.sqrt() / side as f32);
        least >= LEAST_TEXTURE.max(LEAST_ROUNDNESS * most)
    }

    /// Looks for the patch of a cell in `other`, which has the same size.
    pub fn find(&self, cell: IVec2, other: &Self) -> Patch {
        let reach = (self.coarse.size.x as f32 * REACH_ACROSS) as i32;
        let shift = self
            .best(cell, other, ivec2(reach, REACH_DOWN), |_| true)
            .filter(|&(correlation, _)| correlation >= LEAST_CORRELATION)
            .map(|(_, shift)| shift);
        let whole_row = ivec2(self.coarse.size.x, 0);
        let twin = shift.and_then(|_| self.best(cell, self, whole_row, |shift| shift.x.abs() > 1));
        let found = shift.and_then(|shift| self.refine(cell, other, shift.round().as_ivec2()));
        Patch { found, repeats: twin.is_some_and(|(alike, _)| alike >= REPEAT_CORRELATION) }
    }

    /// The match within a pixel of `shift`, to a fraction of one each way, after Lucas and Kanade.
    pub fn refine(&self, cell: IVec2, other: &Self, shift: IVec2) -> Option<Match> {
        let side = 2 * COARSE_SIDE;
        // The patch is fitted as a sum of the other picture and its two slopes.
        let (mut products, mut sums) = (Mat3::ZERO, Vec3::ZERO);
        let (mut energy, mut dot_in_place, mut energy_in_place) = (0.0, 0.0, 0.0);
        for at in 0..side * side {
            let here = cell * side + ivec2(at % side, at / side);
            let (own, in_place) = (self.fine.at(here.x, here.y), other.fine.at(here.x, here.y));
            let there = here + shift;
            let terms = other.fine.slope(there).extend(other.fine.at(there.x, there.y));
            products += Mat3::from_cols(terms * terms.x, terms * terms.y, terms * terms.z);
            sums += terms * own;
            energy += own * own;
            dot_in_place += own * in_place;
            energy_in_place += in_place * in_place;
        }
        let fit = products.try_inverse()? * sums;
        let fraction = fit.truncate() / fit.z;
        (fit.z > 0.0 && fraction.abs().max_element() < 1.5).then(|| Match {
            cell,
            shift: shift.as_vec2() + fraction,
            misfit: 1.0 - fit.dot(sums) / energy,
            misfit_in_place: 1.0 - dot_in_place.powi(2) / (energy * energy_in_place).max(1.0),
        })
    }

    /// The best correlation within `reach` at half size, and its shift at full size.
    fn best(
        &self,
        cell: IVec2,
        other: &Self,
        reach: IVec2,
        is_allowed: fn(IVec2) -> bool,
    ) -> Option<(f32, Vec2)> {
        let corner = cell * COARSE_SIDE;
        let coarse = Window { picture: &self.coarse, corner, side: COARSE_SIDE };
        let mut peaks = coarse.peaks(&other.coarse, corner - reach..=corner + reach);
        peaks.retain(|(_, at)| is_allowed(at.round().as_ivec2() - corner));
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let fine = Window { picture: &self.fine, corner: 2 * corner, side: 2 * COARSE_SIDE };
        let refined = peaks.iter().take(CANDIDATES).flat_map(|(_, at)| {
            let (at, reach) = ((2.0 * at).round().as_ivec2(), ivec2(2, 1));
            fine.peaks(&other.fine, at - reach..=at + reach)
        });
        let (correlation, at) = refined.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((correlation, at - fine.corner.as_vec2()))
    }
}

struct Window<'a> {
    picture: &'a Gray,
    corner: IVec2,
    side: i32,
}

impl Window<'_> {
    /// The correlations with windows of `other` that are highest in their row, each with the
    /// window's corner to a fraction of a pixel across.
    fn peaks(&self, other: &Gray, corners: RangeInclusive<IVec2>) -> Vec<(f32, Vec2)> {
        let first = corners.start().max(IVec2::ZERO);
        let last = corners.end().min(other.size - self.side);
        let mut peaks = Vec::new();
        for y in first.y..=last.y {
            let row = self.correlations(other, first.x, y, (last.x - first.x + 1).max(0));
            for (x, &[before, here, after]) in (first.x + 1..).zip(row.array_windows()) {
                if here > before && here >= after {
                    let fraction = (after - before) / (2.0 * (2.0 * here - before - after));
                    let height = here + (after - before) * fraction / 4.0;
                    peaks.push((height, Vec2::new(x as f32 + fraction, y as f32)));
                }
            }
        }
        peaks
    }

    /// The normalised correlations with `count` windows of `other` in a row.
    fn correlations(&self, other: &Gray, x: i32, y: i32, count: i32) -> Vec<f32> {
        let span = count + self.side - 1;
        let (mut dots, mut squares) = (vec![0.0; count as usize], vec![0.0; span as usize]);
        let mut own_energy = 0.0;
        for line in 0..self.side {
            let others = other.run(x, y + line, span);
            squares.iter_mut().zip(others).for_each(|(sum, value)| *sum += value * value);
            let owns = self.picture.run(self.corner.x, self.corner.y + line, self.side);
            for (column, own) in owns.iter().enumerate() {
                own_energy += own * own;
                dots.iter_mut().zip(&others[column..]).for_each(|(sum, value)| *sum += own * value);
            }
        }
        for (dot, squares) in dots.iter_mut().zip(squares.windows(self.side as usize)) {
            *dot /= (own_energy * squares.iter().sum::<f32>()).sqrt().max(1.0);
        }
        dots
    }
}
