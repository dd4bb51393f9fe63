//! Decides how one picture packs its eyes, and at what resolution.

use std::cmp::Ordering;

use super::likeness::Likeness;
use super::projection::{Claimed, is_near};
use super::survey::{Parts, Survey, Vote};
use crate::depth::{Analysis, EyeOrder};
use crate::frame::StereoFrame;
use crate::media::Evidence;
use crate::media::image::{Scaler, Split, View};
use crate::media::layout::{Choice, Claim, Named, Shape, Squeeze, axis, squeezed};
use crate::media::read::TrackInfo;
use crate::stereo::{Glasses, Layout};

/// The narrowness of a usual photograph, and the logarithm of the odds of a squeeze for each unit
/// above it. Photographs vary by about as much as a squeeze changes, so this only settles a near tie.
const USUAL_NARROWNESS: f32 = -0.08;
const ODDS_OF_NARROWNESS: f32 = 6.0;
const MOST_ODDS_OF_NARROWNESS: f32 = 2.0;

pub struct Packing<'a, 'b> {
    pub info: &'a TrackInfo,
    pub claimed: Option<&'a Claimed>,
    pub survey: &'a mut Survey<'b>,
}

impl Packing<'_, '_> {
    /// The layout that a tag gives. The name may add whether it is squeezed.
    pub fn tagged(&mut self, mut claim: Claim, tag: &str, named: Option<Named>) -> Choice {
        if let Some(named) = named.filter(|it| it.claim.layout == claim.layout)
            && claim.squeeze == Squeeze::Unknown
        {
            claim.squeeze = named.claim.squeeze;
        }
        self.settle(claim, Evidence::Metadata, format!("{tag} says so"))
    }

    /// The layout of an untagged picture. `refusal` says why its tracks were not taken for eyes.
    pub fn guess(&mut self, named: Option<Named>, refusal: Option<&str>) -> Choice {
        let mut refusal = refusal.map(str::to_owned);
        let named = named.map(|Named { claim, words, is_unmistakable }| {
            (claim, Evidence::Name, format!("the name has \"{words}\""), is_unmistakable)
        });
        let size = self.shape(true).size;
        let shaped = self.suggested_by_shape().map(|claim| {
            (
                claim,
                Evidence::Shape,
                format!("{}x{} has the shape of a pair", size.x, size.y),
                false,
            )
        });
        for (claim, evidence, reason, is_trusted) in named.into_iter().chain(shaped) {
            if is_trusted {
                return self.settle(claim, evidence, reason);
            }
            let (verdict, subject) = match (claim.layout.glasses(), evidence) {
                (Some(glasses), _) => {
                    (self.survey.poll(Parts::NamedLenses(glasses), as_anaglyph), "colour channels")
                }
                (None, Evidence::Shape) => (self.confirm_shape(claim.layout), "halves"),
                (None, _) => (self.survey.poll(halves_of(claim.layout), as_halves), "halves"),
            };
            let reason = match verdict {
                Some(Ordering::Less) => {
                    let words =
                        format!("{reason}, but its {subject} are not two views of one scene");
                    refusal = refusal.or(Some(words));
                    continue;
                }
                Some(Ordering::Greater) => format!("{reason}, and its {subject} are two views"),
                _ => reason,
            };
            return self.settle(claim, evidence, reason).guessed();
        }
        let for_certain: Vote = match self.info.still {
            true => |it| (it != Likeness::Blank).then_some(it == Likeness::Parallax),
            // A video's frames have to agree, so each may be less sure.
            false => |it| (it != Likeness::Blank).then_some(it.has_relief()),
        };
        if let Some((layout, subject)) = self.search(for_certain) {
            let reason = format!("its {subject} show one scene from two places");
            return self.settle(Claim::new(layout), Evidence::Picture, reason).guessed();
        }
        let doubt = self.search(|it| (it != Likeness::Blank).then_some(it.is_moved()));
        let doubt = doubt.map(|(layout, subject)| {
            format!("its {subject} are alike, but show too little depth to be sure of {layout}")
        });
        match doubt.or(refusal) {
            Some(reason) => Choice::new(Layout::Mono, Evidence::Picture, reason).guessed(),
            None => {
                let reason = "no tag, name, shape or part of the picture says that it is stereo";
                Choice::new(Layout::Mono, Evidence::None, reason)
            }
        }
    }

    /// Whether the halves bear out a layout that only the shape suggests.
    fn confirm_shape(&mut self, layout: Layout) -> Option<Ordering> {
        // Banners, panoramas and before-and-after figures are far commoner among photos than pairs.
        let is_any_photo = self.info.still && self.claimed.and_then(Claimed::eye_aspect).is_none();
        if is_any_photo && layout != Layout::FramePacked {
            let verdict = self.survey.poll(halves_of(layout), |it| Some(it.has_relief()));
            return verdict.or(Some(Ordering::Less));
        }
        let vote = |it| if it == Likeness::Retouched { Some(false) } else { as_halves(it) };
        self.survey.poll(halves_of(layout), vote)
    }

    /// Looks for two views with no hint of where they are, and says in which parts they lie.
    fn search(&mut self, vote: Vote) -> Option<(Layout, &'static str)> {
        let halves =
            [(Layout::Sbs, "left and right halves"), (Layout::Tb, "top and bottom halves")]
                .map(|(layout, subject)| (layout, halves_of(layout), subject));
        let lenses = (Glasses::ALL.iter())
            .map(|&glasses| (Layout::anaglyph(glasses), Parts::Lenses(glasses), "colour channels"));
        let (layout, _, subject) = (halves.into_iter().chain(lenses))
            .find(|&(_, parts, _)| self.survey.poll(parts, vote) == Some(Ordering::Greater))?;
        Some((layout, subject))
    }

    fn suggested_by_shape(&self) -> Option<Claim> {
        let shape = self.shape(true);
        let layout = match self.claimed.and_then(Claimed::eye_aspect) {
            Some(eye) if is_near(shape.aspect, eye) => return None,
            Some(eye) if is_near(shape.aspect, 2.0 * eye) => Layout::Sbs,
            Some(eye) if is_near(shape.aspect, eye / 2.0) => Layout::Tb,
            _ => shape.suggested_layout()?,
        };
        Some(Claim::new(layout))
    }

    /// Decides what the claim leaves open: the resolution, and a photo's order of the eyes.
    fn settle(&mut self, claim: Claim, evidence: Evidence, reason: String) -> Choice {
        let mut choice =
            Choice { swapped: claim.swapped, ..Choice::new(claim.layout, evidence, reason) };
        let Some(half) = squeezed(claim.layout) else { return choice };
        let (axis, shape) = (axis(half), self.shape(choice.is_upright()));
        let aspects = shape.eye_aspects(axis);
        let spherical_eye = self.claimed.and_then(|claimed| claimed.eye_aspect_among(aspects));
        let is_half = match (claim.squeeze, spherical_eye) {
            (Squeeze::Yes, _) => true,
            (Squeeze::No, _) => false,
            (_, Some(eye)) => (aspects[1] / eye).ln().abs() < (aspects[0] / eye).ln().abs(),
            (squeeze, None) => {
                let is_half = match squeeze {
                    Squeeze::Unlikely => (aspects[1] - 16.0 / 9.0).abs() < 0.02,
                    _ => self.looks_squeezed(shape, axis, choice.is_upright()),
                };
                let resolution = if is_half { "half" } else { "full" };
                choice.reason += &format!(", and its shape suggests {resolution} resolution");
                choice.is_guess = true;
                is_half
            }
        };
        choice.is_fitted = claim.squeeze == Squeeze::Unknown;
        if is_half {
            choice.layout = half;
        }
        // Videos nearly always have the left eye first, but photos are often laid out to be seen
        // with crossed eyes.
        let is_order_open = matches!(evidence, Evidence::Shape | Evidence::Picture);
        if is_order_open && axis == 0 && self.info.still && self.looks_crossed() == Some(true) {
            choice.swapped = true;
            choice.reason += ", and its depth is otherwise inside out";
        }
        choice
    }

    fn looks_squeezed(&mut self, shape: Shape, axis: usize, is_upright: bool) -> bool {
        let mut odds = shape.odds_of_squeeze(axis, self.info.still);
        // Thumbnails are upright.
        let can_look = is_upright || !self.info.first.image.is_sideways();
        let [full, half] = shape.eye_aspects(axis);
        if odds.abs() < MOST_ODDS_OF_NARROWNESS
            && can_look
            && let Some(narrowness) = self.survey.narrowness(axis, (full * half).sqrt())
        {
            // Midway between the two shapes, an eye that should be the wider one looks narrow.
            let for_wider = ODDS_OF_NARROWNESS * (narrowness - USUAL_NARROWNESS);
            let for_half = if half > full { for_wider } else { -for_wider };
            odds += for_half.clamp(-MOST_ODDS_OF_NARROWNESS, MOST_ODDS_OF_NARROWNESS);
        }
        odds > 0.0
    }

    /// Whether the depth of a side-by-side picture is inside out.
    fn looks_crossed(&self) -> Option<bool> {
        let image =
            Some(&self.info.first.image).filter(|it| it.orientation == Default::default())?;
        let split = Split::Ends { axis: 0, length: image.size().x / 2 };
        let [left, right] = View::split(image.clone(), split, &mut Scaler::default()).ok()?;
        let frame = StereoFrame::new(left.picture(), right.picture()).ok()?;
        Some(Analysis::of(&frame).eye_order == EyeOrder::Swapped)
    }

    fn shape(&self, upright: bool) -> Shape {
        Shape::of(&self.info.first.image, upright)
    }
}

fn halves_of(layout: Layout) -> Parts {
    Parts::Halves(axis(layout))
}

/// A title may be the same in both eyes.
fn as_halves(likeness: Likeness) -> Option<bool> {
    match likeness {
        Likeness::Same | Likeness::Retouched => Some(true),
        Likeness::Shifted | Likeness::Relief | Likeness::Parallax => Some(true),
        Likeness::Different | Likeness::OtherGlasses => Some(false),
        Likeness::Blank | Likeness::Repeating => None,
    }
}

/// The channels of any picture are the same, and those of a garish one may have nothing in common.
fn as_anaglyph(likeness: Likeness) -> Option<bool> {
    match likeness {
        Likeness::Shifted | Likeness::Relief | Likeness::Parallax => Some(true),
        Likeness::Same | Likeness::Retouched | Likeness::OtherGlasses => Some(false),
        Likeness::Blank | Likeness::Repeating | Likeness::Different => None,
    }
}
