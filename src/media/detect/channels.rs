//! Whether a picture's colour channels are two views, as an anaglyph's are.

use std::cell::OnceCell;

use glam::{IVec2, Vec2, ivec2};

use super::gray::Gray;
use super::likeness::{Comparison, LARGEST, LEAST_PATCHES, Likeness, Pictures, compare};
use super::patches::Pyramid;
use crate::stereo::Glasses;

/// Channels whose detail is this alike as it lies are not worth searching for parallax.
const IN_REGISTER: f32 = 0.8;
/// A fringe is a shift of this many pixels, in a patch that fits this well.
const LEAST_FRINGE: f32 = 0.2;
const MOST_MISFIT: f32 = 0.3;
/// Coloured things have fringes too, as many down as across. Parallax gives this many times more.
const ABOVE_CHANCE: usize = 2;
const LEAST_FRINGES: usize = 5;

/// Red, green and blue.
pub struct Channels {
    whole: [Gray; 3],
    /// The detail of each, at the size at which they are compared.
    details: OnceCell<[Gray; 3]>,
    /// For each channel, how the other two compare.
    compared: [OnceCell<Comparison>; 3],
}

impl Channels {
    pub fn new(whole: [Gray; 3]) -> Self {
        Self { whole, details: OnceCell::new(), compared: Default::default() }
    }

    pub fn have_color(&self) -> bool {
        let [red, green, blue] = &self.whole;
        red.distance(green).max(blue.distance(green)) > 2.0
    }

    /// Compares what the two lenses of `glasses` would let through.
    pub fn compare_lenses(&self, glasses: Glasses) -> Comparison {
        let [alone, first, second] = by_lens(glasses);
        let details = self.details.get_or_init(|| {
            self.whole.each_ref().map(|it| it.reduced(it.size.min(LARGEST)).detail())
        });
        if details[alone].correlation(&details[first]) > IN_REGISTER {
            return Comparison { likeness: Likeness::Same, patches: 0, found: 0 };
        }
        let compare = |pair: [usize; 2]| {
            let known = &self.compared[3 - pair[0] - pair[1]];
            *known
                .get_or_init(|| compare(&pair.map(|it| self.whole[it].clone()), Pictures::Channels))
        };
        let mut comparison = compare([alone, first]);
        if comparison.likeness.is_moved()
            && details[alone].correlation(&details[second])
                > details[first].correlation(&details[second])
            && compare([first, second]).likeness != Likeness::Same
        {
            comparison.likeness = Likeness::OtherGlasses;
        }
        comparison
    }

    /// As [`Self::compare_lenses`], but it looks again, twice as closely, at channels that seem to
    /// line up. What it then finds is too faint to count without a name that says the same.
    pub fn compare_closely(&self, glasses: Glasses) -> Comparison {
        let comparison = self.compare_lenses(glasses);
        if comparison.likeness != Likeness::Same {
            return comparison;
        }
        let [alone, first, second] = by_lens(glasses).map(|it| Pyramid::new(&self.whole[it]));
        let cells = first.textured_cells();
        let [between_lenses, within_lens] = [alone, second].map(|it| shifts(&first, &cells, &it));
        // Chroma that is out of place, and text that is drawn for a screen, fringe every channel.
        let by_chance = fringes(&between_lenses, 1).max(fringes(&within_lens, 0));
        let likeness = if fringes(&between_lenses, 0) >= ABOVE_CHANCE * by_chance + LEAST_FRINGES {
            Likeness::Shifted
        } else if cells.len() < LEAST_PATCHES && self.have_color() {
            Likeness::Blank
        } else {
            Likeness::Same
        };
        Comparison { likeness, patches: cells.len(), found: between_lenses.len() }
    }
}

/// How far each patch of `own` has moved, if it is within a few pixels in `other`.
fn shifts(own: &Pyramid, cells: &[IVec2], other: &Pyramid) -> Vec<Vec2> {
    let best_match = |&cell| {
        let tries = (-2..=2).filter_map(|across| own.refine(cell, other, ivec2(across, 0)));
        tries.filter(|it| it.misfit < MOST_MISFIT).min_by(|a, b| a.misfit.total_cmp(&b.misfit))
    };
    cells.iter().filter_map(best_match).map(|it| it.shift.abs()).collect()
}

/// How many of the shifts lie along an axis.
fn fringes(shifts: &[Vec2], axis: usize) -> usize {
    shifts.iter().filter(|shift| shift[axis] > LEAST_FRINGE + shift[1 - axis]).count()
}

/// The channel that has a lens to itself, and the two that share the other.
fn by_lens(glasses: Glasses) -> [usize; 3] {
    match glasses {
        Glasses::RedCyan => [0, 1, 2],
        Glasses::GreenMagenta => [1, 0, 2],
        Glasses::AmberBlue => [2, 1, 0],
    }
}
