//! One eye's parallax, and enlarging it along a picture's edges.

use glam::USizeVec2;
use rayon::prelude::*;

use super::raster::{Image, ROWS_PER_TASK, contrast};

/// A difference of more pixels than this between neighbours is the edge of a surface.
const EDGE: f32 = 1.5;

/// One eye's matches, row by row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Map {
    pub size: USizeVec2,
    /// The right eye's x minus the left's, in this map's pixels.
    pub parallax: Vec<f32>,
    /// It is 0 where the parallax is a guess from the surroundings.
    pub confidence: Vec<u8>,
}

impl Map {
    /// Keeps the allocation, and leaves the contents unspecified.
    pub fn resize(&mut self, size: USizeVec2) {
        self.size = size;
        self.parallax.resize(size.element_product(), 0.0);
        self.confidence.resize(size.element_product(), 0);
    }

    /// Becomes a map that has no parallax, and no confidence in that.
    pub fn clear(&mut self, size: USizeVec2) {
        self.resize(size);
        self.parallax.fill(0.0);
        self.confidence.fill(0);
    }

    /// Becomes `small`, which was matched on `small_image`, at the size of `image`. Surfaces are
    /// interpolated. Near the edge of one, a pixel joins the side whose colour is more like its own.
    pub fn enlarge(&mut self, small: &Self, small_image: &Image, image: &Image) {
        let size = image.size();
        self.resize(size);
        let scale = size.x as f32 / small.size.x as f32;
        let columns: Vec<_> = (0..size.x).map(|x| Between::new(x, size.x, small.size.x)).collect();
        let rows = self.parallax.par_chunks_mut(size.x).zip(self.confidence.par_chunks_mut(size.x));
        rows.enumerate().with_min_len(ROWS_PER_TASK).for_each_init(
            || (vec![0.0; small.size.x], vec![false; small.size.x]),
            |(blended, near_edge), (y, (parallax, confidence))| {
                let row = Between::new(y, size.y, small.size.y);
                let [_, above, below, _] = row.around.map(|y| small.row(y));
                for ((blended, above), below) in blended.iter_mut().zip(above).zip(below) {
                    *blended = above + (below - above) * row.part;
                }
                small.find_edges(row.around, near_edge);
                let sure = &small.confidence[row.nearest() * small.size.x..];
                for (x, column) in columns.iter().enumerate() {
                    let [_, before, after, _] = column.around;
                    let value = if near_edge[before] {
                        small.likest(small_image, image.pixel(x, y), column, &row)
                    } else {
                        blended[before] + (blended[after] - blended[before]) * column.part
                    };
                    (parallax[x], confidence[x]) = (value * scale, sure[column.nearest()]);
                }
            },
        );
    }

    fn row(&self, y: usize) -> &[f32] {
        &self.parallax[y * self.size.x..][..self.size.x]
    }

    /// Marks each `x` that has an edge among `rows`, between columns `x - 1` and `x + 2`.
    fn find_edges(&self, rows: [usize; 4], near_edge: &mut [bool]) {
        let [a, b, c, d] = rows.map(|y| self.row(y));
        let last = self.size.x - 1;
        near_edge.fill(false);
        for x in 0..=last {
            let next = (x + 1).min(last);
            let changes = [a[x] - b[x], b[x] - c[x], c[x] - d[x], b[x] - b[next], c[x] - c[next]];
            if changes.iter().fold(false, |any, change| any | (change.abs() > EDGE)) {
                near_edge[x.saturating_sub(1)..=next].fill(true);
            }
        }
    }

    /// Lets the 4 by 4 pixels around a place vote for the near or the far side by their likeness
    /// to `color`, and returns the parallax of the winning side's strongest voter.
    fn likest(&self, image: &Image, color: [u8; 3], column: &Between, row: &Between) -> f32 {
        let mut votes = [(0.0, 0.0); 16];
        let (mut nearest, mut farthest) = (f32::MAX, f32::MIN);
        for (index, vote) in votes.iter_mut().enumerate() {
            let (x, y) = (column.around[index % 4], row.around[index / 4]);
            let unlikeness = f32::from(contrast(color, image.pixel(x, y))) + 6.0;
            let closeness = column.closeness[index % 4] * row.closeness[index / 4];
            let parallax = self.parallax[y * self.size.x + x];
            *vote = (parallax, closeness / (unlikeness * unlikeness));
            (nearest, farthest) = (nearest.min(parallax), farthest.max(parallax));
        }
        let mut sides = [(0.0, 0.0, nearest); 2];
        for (parallax, weight) in votes {
            let (total, strongest, value) =
                &mut sides[usize::from(2.0 * parallax > nearest + farthest)];
            *total += weight;
            if weight > *strongest {
                (*strongest, *value) = (weight, parallax);
            }
        }
        sides[usize::from(sides[1].0 > sides[0].0)].2
    }
}

/// Where a pixel's middle falls on a coarser row or column.
struct Between {
    /// The two coarse pixels before it, and the two after.
    around: [usize; 4],
    /// How far it is from the second of those to the third.
    part: f32,
    closeness: [f32; 4],
}

impl Between {
    fn new(index: usize, fine: usize, coarse: usize) -> Self {
        let at = ((index as f32 + 0.5) * coarse as f32 / fine as f32 - 0.5).max(0.0);
        let around = [0, 1, 2, 3].map(|tap| (at as usize + tap).saturating_sub(1).min(coarse - 1));
        let closeness = [-1.0, 0.0, 1.0, 2.0].map(|tap: f32| 2.5 - (tap - at.fract()).abs());
        Self { around, part: at.fract(), closeness }
    }

    fn nearest(&self) -> usize {
        self.around[1 + usize::from(self.part > 0.5)]
    }
}
