//! Asks the same question of several pictures from across a video, and counts their votes.

use std::cmp::Ordering;

use super::likeness::{Comparison, Likeness, Pictures, compare, compare_halves};
use super::thumbnail::{Thumbnail, narrowness};
use crate::stereo::Glasses;

/// This many votes for one answer decide.
const DECISIVE: usize = 2;

/// Where two views might be in one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parts {
    /// Along an axis: 0 for x and 1 for y.
    Halves(usize),
    Lenses(Glasses),
    /// The same, for glasses that the name gives. Fainter signs count then.
    NamedLenses(Glasses),
}

/// Says whether a likeness speaks for two views, against, or neither.
pub type Vote = fn(Likeness) -> Option<bool>;

/// Thumbnails of one track, which are made only when they are needed.
pub struct Survey<'a> {
    seen: Vec<Thumbnail>,
    more: Box<dyn Iterator<Item = Thumbnail> + 'a>,
    /// Whether each further picture has to be waited for, so that one vote decides.
    is_live: bool,
    compared: Vec<((Parts, usize), Comparison)>,
    /// What was found, in words.
    pub observations: Vec<String>,
}

impl<'a> Survey<'a> {
    pub fn new(thumbnails: impl Iterator<Item = Thumbnail> + 'a, is_live: bool) -> Self {
        let more = Box::new(thumbnails.fuse());
        Self { seen: Vec::new(), more, is_live, compared: Vec::new(), observations: Vec::new() }
    }

    pub fn thumbnail(&mut self, index: usize) -> Option<&Thumbnail> {
        self.seen.extend(self.more.by_ref().take((index + 1).saturating_sub(self.seen.len())));
        self.seen.get(index)
    }

    /// The votes for two views against those for one, or `None` if no picture can tell.
    pub fn poll(&mut self, parts: Parts, vote: Vote) -> Option<Ordering> {
        let decisive = if self.is_live { 1 } else { DECISIVE };
        let comparisons = (0..).map_while(|index| self.comparison(parts, index));
        let (result, words) = count(comparisons, vote, decisive);
        let subject = match parts {
            Parts::Halves(0) => "left and right halves".into(),
            Parts::Halves(_) => "top and bottom halves".into(),
            Parts::Lenses(glasses) | Parts::NamedLenses(glasses) => format!("{glasses} channels"),
        };
        self.observations.retain(|earlier| !earlier.starts_with(&subject));
        self.observations.extend(words.map(|words| format!("{subject}: {words}")));
        result
    }

    /// As [`Self::poll`], for two tracks' pictures of the same moments.
    pub fn poll_tracks(
        &mut self,
        pairs: impl Iterator<Item = [Thumbnail; 2]>,
        vote: Vote,
    ) -> Option<Ordering> {
        let comparisons = pairs.map(|pair| {
            // A matte or a depth map is grey, and has the outlines of its picture.
            let differ = pair[0].channels.have_color() != pair[1].channels.have_color();
            let mut comparison = compare(&pair.map(|it| it.luma), Pictures::Views);
            if differ && !comparison.likeness.has_relief() {
                comparison.likeness = Likeness::Different;
            }
            comparison
        });
        let (result, words) = count(comparisons, vote, DECISIVE);
        self.observations.extend(words.map(|words| format!("two tracks: {words}")));
        result
    }

    /// The [`narrowness`] of the first half along `axis`, over the first pictures that have one.
    pub fn narrowness(&mut self, axis: usize, aspect: f32) -> Option<f32> {
        let wanted = if self.is_live { 1 } else { DECISIVE };
        let measure =
            |index| Some(narrowness(&self.thumbnail(index)?.luma.halves(axis)[0], aspect));
        let found: Vec<f32> = (0..).map_while(measure).flatten().take(wanted).collect();
        (!found.is_empty()).then(|| found.iter().sum::<f32>() / found.len() as f32)
    }

    fn comparison(&mut self, parts: Parts, index: usize) -> Option<Comparison> {
        if let Some((_, known)) = self.compared.iter().find(|(key, _)| *key == (parts, index)) {
            return Some(*known);
        }
        let thumbnail = self.thumbnail(index)?;
        let comparison = match parts {
            Parts::Halves(axis) => compare_halves(&thumbnail.luma, axis),
            Parts::Lenses(glasses) => thumbnail.channels.compare_lenses(glasses),
            Parts::NamedLenses(glasses) => thumbnail.channels.compare_closely(glasses),
        };
        self.compared.push(((parts, index), comparison));
        Some(comparison)
    }
}

/// Counts votes until one side has `decisive`, and describes the comparisons that it took.
fn count(
    comparisons: impl Iterator<Item = Comparison>,
    vote: Vote,
    decisive: usize,
) -> (Option<Ordering>, Option<String>) {
    let (mut votes, mut words) = ([0; 2], Vec::new());
    for comparison in comparisons {
        words.push(comparison.to_string());
        if let Some(is_for) = vote(comparison.likeness) {
            votes[usize::from(is_for)] += 1;
        }
        if votes.contains(&decisive) {
            break;
        }
    }
    let [against, in_favour] = votes;
    (
        (votes != [0; 2]).then(|| in_favour.cmp(&against)),
        (!words.is_empty()).then(|| words.join(", ")),
    )
}
