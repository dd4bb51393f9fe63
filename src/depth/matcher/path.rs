//! The recurrence of semi-global matching, for 32 paths side by side.

use crate::depth::simd::{Bytes, Simd};

/// What a path pays to change its label, by the contrast between the two pixels (see
/// [`Simd::curve`]). Depth changes most readily at an edge in the picture.
#[derive(Clone, Copy)]
pub struct Penalties {
    /// For a change of one.
    step: [u8; 16],
    /// For any greater change.
    jump: [u8; 16],
}

impl Penalties {
    /// Each penalty falls from its first value to its second as contrast grows to `edge`.
    pub const fn new(step: [u8; 2], jump: [u8; 2], edge: u8) -> Self {
        Self { step: ramp(step, edge), jump: ramp(jump, edge) }
    }
}

/// A table for [`Simd::curve`] that goes straight from one value at 0 to another at `end`.
pub const fn ramp([from, to]: [u8; 2], end: u8) -> [u8; 16] {
    let mut table = [to; 16];
    let mut index = 0;
    while index < 16 && 4 * index < end as usize {
        let (done, end) = (4 * index, end as usize);
        table[index] = ((from as usize * (end - done) + to as usize * done + end / 2) / end) as u8;
        index += 1;
    }
    table
}

/// The cheapest way to have reached the last pixel with each label.
pub struct Path<'a> {
    /// One for each label, and a sentinel.
    totals: &'a mut [Bytes],
    least: Bytes,
    penalties: Penalties,
}

impl<'a> Path<'a> {
    /// `space` is one longer than the number of labels.
    #[inline(always)]
    pub fn start(space: &'a mut [Bytes], penalties: Penalties) -> Self {
        space.fill(Bytes::ZERO);
        space[space.len() - 1] = Bytes::MAX;
        Self { totals: space, least: Bytes::ZERO, penalties }
    }

    /// Moves on to a pixel with `costs`, across `contrast`. On the way out, `sums` become the
    /// path's totals. On the way `BACK`, they gain what the path knows beyond this pixel's costs.
    #[inline(always)]
    pub fn advance<const BACK: bool>(
        &mut self,
        simd: impl Simd,
        contrast: Bytes,
        costs: &[Bytes],
        sums: &mut [Bytes],
    ) {
        let step = simd.curve(self.penalties.step, contrast);
        let jump = simd.curve(self.penalties.jump, contrast);
        let (totals, sums) = (&mut self.totals[..costs.len() + 1], &mut sums[..costs.len()]);
        let (mut below, mut same, mut least) = (Bytes::MAX, totals[0], Bytes::MAX);
        for label in 0..costs.len() {
            let above = totals[label + 1];
            let nearby = simd.min(same, simd.add(simd.min(below, above), step));
            let history = simd.min(simd.sub(nearby, self.least), jump);
            let total = simd.add(costs[label], history);
            sums[label] = if BACK { simd.add(sums[label], history) } else { total };
            totals[label] = total;
            (below, same, least) = (same, above, simd.min(least, total));
        }
        self.least = least;
    }
}
