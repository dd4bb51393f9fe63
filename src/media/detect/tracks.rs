//! Decides whether two video tracks are two eyes.

use std::cmp::Ordering;

use super::likeness::Likeness;
use super::samples::Samples;
use super::survey::Survey;
use crate::media::Evidence;
use crate::media::error::Warnings;
use crate::media::layout::Choice;
use crate::media::read::{SecondTrack, TrackInfo};
use crate::stereo::Layout;

const ONE_READER: &str = "only one of its two video tracks can be read from a pipe or a stream";

/// A choice of separate eyes, and the stream that holds the second.
type Paired = (Choice, Option<usize>);

/// The two tracks, whatever they show.
pub fn as_asked(info: &TrackInfo) -> Result<Paired, &'static str> {
    let track = info.second_track.ok_or("it does not have two video tracks of one shape")?;
    if info.live { Err(ONE_READER) } else { Ok(paired(track, "two tracks were asked for")) }
}

/// The two tracks if they are eyes, or else why not, if that needs saying. `is_named` says that
/// the name gives a layout of its own.
pub fn pair(
    samples: Samples,
    is_named: bool,
    survey: &mut Survey,
    warnings: &Warnings,
) -> Result<Paired, Option<&'static str>> {
    let track = samples.info.second_track.filter(|it| it.same_size || !is_named).ok_or(None)?;
    if samples.info.live {
        warnings.add(samples.source, ONE_READER);
        return Err(None);
    }
    if track.is_titled {
        return Ok(paired(track, "its two video tracks are titled as eyes"));
    }
    // A proxy, a matte or a simulcast is the same picture, with no parallax.
    let result = survey.poll_tracks(samples.of_tracks(track.index), |likeness| match likeness {
        Likeness::Blank | Likeness::Repeating => None,
        _ => Some(likeness.is_moved()),
    });
    let reason = match result {
        Some(Ordering::Greater) => "its two video tracks show one scene from two places",
        _ if track.is_other_program => {
            return Err(Some("its video tracks are separate programmes"));
        }
        Some(Ordering::Less) => {
            return Err(Some("its two video tracks are not two views of one scene"));
        }
        _ if !track.same_size => return Err(Some("its two video tracks differ in size")),
        _ => "it has two video tracks of one size",
    };
    let (choice, index) = paired(track, reason);
    Ok((choice.guessed(), index))
}

fn paired(track: SecondTrack, reason: &str) -> Paired {
    let choice = Choice::new(Layout::Mono, Evidence::Streams, reason);
    (Choice { swapped: track.is_left, ..choice }, Some(track.index))
}
