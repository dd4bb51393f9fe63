//! Whether two pictures are two views of one scene.

use std::fmt;

use glam::{IVec2, Mat3, Vec3, ivec2, vec2};

use super::gray::Gray;
use super::patches::{Match, Patch, Pyramid};

/// Pictures are compared at no more than this size, whatever their shape.
pub const LARGEST: IVec2 = ivec2(256, 160);
/// Fewer textured patches than this say nothing.
pub const LEAST_PATCHES: usize = 8;
/// The shares of the patches that must be found for the pictures to be alike, and for that to be
/// beyond doubt. Unrelated pictures stay under a tenth.
const ALIKE: f32 = 0.25;
const CLEARLY_ALIKE: f32 = 0.4;
/// Shifts this close, in pixels, are the same.
const SAME_SHIFT: f32 = 0.3;
/// The share of the found patches that must lie off their commonest plane to show depth.
const LEAST_RELIEF: f32 = 0.2;
/// For depth to be beyond doubt, this many well-fitting patches must lie this many pixels off that
/// plane, and in their rows.
const LEAST_DEEP: usize = 10;
const DEEP: f32 = 0.5;
/// A patch has plainly moved if this much more of its detail is explained there than in place.
const PLAINLY_MOVED: f32 = 0.4;
/// Pictures whose code values lie this far apart on average look different.
const VISIBLE: f32 = 8.0;

/// What two pictures are, if they are a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pictures {
    /// The brightness in each eye.
    Views,
    /// One colour channel of each. Coloured things then look different in the two.
    Channels,
}

/// How one picture relates to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// Neither has enough texture to tell.
    Blank,
    /// They show different things.
    Different,
    /// They share a pattern, which would match at many shifts.
    Repeating,
    /// They show the same things in the same places.
    Same,
    /// The same, but one is lighter or darker, as in a before-and-after figure.
    Retouched,
    /// One is the other moved sideways, as a flat or distant scene would be.
    Shifted,
    /// Things in them seem to be shifted by their depth, but a figure or a drawing may look so too.
    Relief,
    /// They show the same things, shifted by their depth.
    Parallax,
    /// They are two views in an anaglyph, but its third channel goes with the wrong one.
    OtherGlasses,
}

impl Likeness {
    /// Whether they show the same things in other places.
    pub fn is_moved(self) -> bool {
        self == Self::Shifted || self.has_relief()
    }

    pub fn has_relief(self) -> bool {
        matches!(self, Self::Relief | Self::Parallax)
    }
}

/// A verdict, and the counts behind it.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub likeness: Likeness,
    pub patches: usize,
    pub found: usize,
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.likeness {
            Likeness::Blank => return formatter.write_str("too plain to tell"),
            Likeness::Different => "different",
            Likeness::Repeating => "a repeating pattern",
            Likeness::Same => "the same",
            Likeness::Retouched => "the same but for their tones",
            Likeness::Shifted => "alike",
            Likeness::Relief => "alike with slight parallax",
            Likeness::Parallax => "alike with parallax",
            Likeness::OtherGlasses => "made for other glasses",
        })?;
        match self.patches {
            0 => Ok(()),
            patches => write!(formatter, " ({} of {patches} patches match)", self.found),
        }
    }
}

/// Compares a picture's halves along an axis. Where the patches cannot tell, the seam may: a flat
/// picture runs on across its middle.
pub fn compare_halves(picture: &Gray, axis: usize) -> Comparison {
    let halves = picture.halves(axis);
    let mut comparison = compare(&halves, Pictures::Views);
    let look_different = halves[0].distance(&halves[1]) > VISIBLE;
    if comparison.likeness == Likeness::Same && look_different {
        comparison.likeness = Likeness::Retouched;
    }
    let is_undecided = match comparison.likeness {
        Likeness::Blank => look_different,
        likeness => likeness == Likeness::Repeating,
    };
    if is_undecided && halves[0].continues_in(&halves[1], axis) == Some(true) {
        comparison.likeness = Likeness::Different;
    }
    comparison
}

/// Compares two pictures of one size.
pub fn compare(pictures: &[Gray; 2], kind: Pictures) -> Comparison {
    // An even size halves exactly.
    let size = pictures[0].size.min(LARGEST) / 2 * 2;
    let [first, second] = pictures.each_ref().map(|picture| {
        let pyramid = Pyramid::new(&picture.reduced(size));
        (pyramid.textured_cells(), pyramid)
    });
    // Searching from the richer one also tells a picture from a blank.
    let ((cells, own), (_, other)) =
        if first.0.len() >= second.0.len() { (first, second) } else { (second, first) };
    if cells.len() < LEAST_PATCHES {
        return Comparison { likeness: Likeness::Blank, patches: cells.len(), found: 0 };
    }
    let patches: Vec<_> = cells.iter().map(|&cell| own.find(cell, &other)).collect();
    let repeating = patches.iter().filter(|patch| patch.repeats).count();
    let found: Vec<Match> = patches.iter().filter_map(|patch| supported(patch, &patches)).collect();
    let share = |count: usize| count as f32 / patches.len() as f32;
    let likeness = if repeating > found.len() && share(repeating + found.len()) >= ALIKE {
        Likeness::Repeating
    } else if share(found.len()) < ALIKE {
        Likeness::Different
    } else if are_in_place(&found, kind) {
        Likeness::Same
    } else if share(found.len()) < CLEARLY_ALIKE || found.len() < 2 * LEAST_PATCHES {
        Likeness::Shifted
    } else {
        depth_of(&found, repeating, kind)
    };
    Comparison { likeness, patches: patches.len(), found: found.len() }
}

fn share_of(matches: &[Match], holds: impl Fn(&Match) -> bool) -> f32 {
    matches.iter().filter(|it| holds(it)).count() as f32 / matches.len() as f32
}

fn are_in_place(found: &[Match], kind: Pictures) -> bool {
    match kind {
        Pictures::Views => {
            let moved = found.iter().filter(|it| it.shift.x.abs() > 1.0).count();
            share_of(found, |it| it.shift.x.abs() < SAME_SHIFT) > 1.0 - LEAST_RELIEF
                && moved <= (found.len() / 20).max(1)
        }
        // A petal's or a feather's edges seem to lie a little apart in two channels, but they fit
        // nearly as well where they are.
        Pictures::Channels => {
            share_of(found, |it| it.misfit_in_place > it.misfit + PLAINLY_MOVED) < ALIKE
        }
    }
}

/// What the shifts of patches that have moved say of depth.
///
/// Blur and other filters scatter the shifts too. But they scatter them down as much as across, and
/// leave the patches fitting badly. Drawings and text have twins that lead to wrong matches.
fn depth_of(found: &[Match], repeating: usize, kind: Pictures) -> Likeness {
    let most_misfit = match kind {
        Pictures::Views => 0.2,
        Pictures::Channels => 0.4,
    };
    let [across, down] = [0, 1].map(|axis| commonest_plane(found, axis));
    let off_plane = |it: &Match| {
        let place = it.cell.as_vec2().extend(1.0);
        (it.shift - vec2(across.dot(place), down.dot(place))).abs()
    };
    let relief = share_of(found, |it| off_plane(it).x >= SAME_SHIFT);
    let scatter = share_of(found, |it| off_plane(it).y >= SAME_SHIFT);
    let fitting = share_of(found, |it| it.misfit < most_misfit);
    if relief < LEAST_RELIEF || relief < 2.0 * scatter || fitting < 0.5 {
        return Likeness::Shifted;
    }
    let is_deep = |it: &&Match| {
        off_plane(it).x > DEEP && off_plane(it).y < SAME_SHIFT && it.misfit < most_misfit
    };
    let is_certain = found.iter().filter(is_deep).count() >= LEAST_DEEP + repeating;
    if is_certain { Likeness::Parallax } else { Likeness::Relief }
}

/// A patch's match, if it is in one place only, and a neighbour has moved much as it has. Chance
/// matches seldom agree.
fn supported(patch: &Patch, all: &[Patch]) -> Option<Match> {
    let own = patch.found.filter(|_| !patch.repeats)?;
    let agrees = |other: Match| {
        (other.cell - own.cell).abs().max_element() == 1
            && (other.shift - own.shift).abs().cmple(vec2(3.0, 1.0)).all()
    };
    all.iter().filter_map(|other| other.found).any(agrees).then_some(own)
}

/// Of some planes through three matches' shifts along an axis, the one that holds most. A cell's x,
/// its y and 1 multiply it.
fn commonest_plane(found: &[Match], axis: usize) -> Vec3 {
    let count = found.len();
    let place = |it: &Match| it.cell.as_vec2().extend(1.0);
    let through = |first: usize| {
        let three = [0, count / 3, 2 * count / 3 + first].map(|step| found[(first + step) % count]);
        let places = Mat3::from_cols_array_2d(&three.map(|it| place(&it).into()));
        // Three in a line fix no plane.
        Some(places.transpose().try_inverse()? * Vec3::from(three.map(|it| it.shift[axis])))
    };
    let level = found.iter().map(|it| Vec3::Z * it.shift[axis]);
    let held = |plane: &Vec3| {
        found.iter().filter(|it| (plane.dot(place(it)) - it.shift[axis]).abs() < SAME_SHIFT).count()
    };
    (0..count).filter_map(through).chain(level).max_by_key(held).unwrap_or_default()
}
