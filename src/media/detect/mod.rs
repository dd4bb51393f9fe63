//! Works out how a source holds its eyes, and whether it surrounds the viewer.
//!
//! An option, a tag and an unmistakable name are trusted, in that order. Weaker evidence has to be
//! confirmed by the picture, and where there is none the picture alone may show two views.

mod channels;
mod discs;
mod dual_fisheye;
mod gray;
mod likeness;
mod packing;
mod patches;
mod projection;
mod samples;
mod survey;
mod thumbnail;
mod tracks;

use self::packing::Packing;
use self::projection::Claimed;
pub use self::samples::Samples;
use self::survey::Survey;
use super::error::{Warnings, printable};
use super::layout::{self, Choice, Lenses, ProjectionClaim, Shape};
use super::photo::Xmp;
use super::read::{Feed, projection_of_photo};
use super::{Error, Evidence, Input};
use crate::stereo::{Eye, Layout, Projection};

/// The [`log`] target of guesses about a file. Each is one line at the level `Info`, with its reason
/// and the flag that overrides it.
pub const GUESS_TARGET: &str = "wheatstone::guess";

/// How an input is to be shown.
pub struct Detected {
    pub choice: Choice,
    /// The stream that holds the second eye, if it is in the same file.
    pub second_track: Option<usize>,
    /// The evidence for the projection, if there is any.
    pub projection_reason: Option<String>,
    /// What comparing parts of the picture showed.
    pub observations: Vec<String>,
    /// What was guessed, why, and what overrides it.
    pub guess: Option<String>,
}

/// `second_photo` says where a photo's second eye was found, if it has one.
pub fn detect(
    input: &Input,
    samples: Samples,
    feed: &mut Feed,
    second_photo: Option<&str>,
    warnings: &Warnings,
) -> Result<Detected, Error> {
    let (info, path) = (samples.info, input.main.file_name());
    let shape = Shape::of(&info.first.image, true);
    let photo_tag = || projection_of_photo(&Xmp::of(&input.main)?);
    let mut survey = Survey::new(samples.of_track(feed), info.live);
    let tag = info.projection.clone().or_else(|| info.still.then(photo_tag)?);
    let is_undeclared = tag.is_none()
        && info.stereo.is_none()
        && second_photo.is_none()
        && input.layout.is_none()
        && input.right.is_none();
    let dual_fisheye = match is_undeclared {
        true => dual_fisheye::tag(&input.main, &info.first.image, &mut survey),
        false => None,
    };
    let is_dual_fisheye = dual_fisheye.is_some();
    let claimed = Claimed::find(input.projection, tag.or(dual_fisheye), path, shape, info.still);
    let named = layout::from_name(path);
    let mut packing = Packing { info, claimed: claimed.as_ref(), survey: &mut survey };

    let (mut choice, second_track) = if input.layout == Some(Layout::Tracks) {
        tracks::as_asked(info).map_err(|cause| Error::new(&input.main, cause))?
    } else if is_dual_fisheye {
        let choice = Choice::new(Layout::Sbs, Evidence::Metadata, dual_fisheye::REASON);
        (Choice { swapped: true, ..choice.guessed() }, None)
    } else if let Some(choice) = declared(input, &mut packing, second_photo, warnings) {
        (choice, None)
    } else {
        match tracks::pair(samples, named.is_some(), packing.survey, warnings) {
            Ok(paired) => paired,
            Err(refusal) => {
                let mut choice = packing.guess(named, refusal);
                choice.swapped |= info.apple_eyes.are_reversed && choice.layout != Layout::Mono;
                (choice, None)
            }
        }
    };

    let mut guesses = Vec::new();
    if choice.is_guess {
        guesses.push(layout_guess(&choice, info.second_track.is_some()));
    }
    let projection_reason = claimed.and_then(|claimed| {
        let (reason, is_guess) = project(&claimed, &mut choice, shape, &mut survey)?;
        if let ProjectionClaim::Unsupported(kind) = claimed.claim {
            let warning = format!(
                "its {kind} projection is not supported ({reason}); showing it flat, \
                 unless --projection names one that comes close"
            );
            warnings.add(&input.main, warning);
        } else if is_guess {
            let projection = choice.spherical.map_or(Projection::Flat, |it| it.projection());
            guesses.push(format!("{projection}, because {reason} (--projection overrides this)"));
        }
        Some(reason)
    });
    if info.deinterlaced {
        let flag = "--layout rows overrides this, if its rows are eyes";
        guesses.push(format!("interlaced, because it is flagged so ({flag})"));
    }
    let guess = (!guesses.is_empty())
        .then(|| printable(&format!("{}: taken as {}", input.main, guesses.join("; "))));
    guess.iter().for_each(|guess| log::info!(target: GUESS_TARGET, "{guess}"));
    let observations = survey.observations;
    Ok(Detected { choice, second_track, projection_reason, observations, guess })
}

/// Why a source that was given as one eye seems to hold both, if it does.
pub fn both_eyes_in(
    samples: Samples,
    feed: &mut Feed,
    second_photo: Option<&str>,
) -> Option<Choice> {
    let info = samples.info;
    let second_view = info.first.second_view.as_ref().map(|_| "it is MV-HEVC");
    if let Some(reason) = second_photo.or(second_view) {
        return Some(Choice::new(Layout::Mono, Evidence::Streams, reason));
    }
    // A camera is not kept waiting for this.
    let thumbnails = samples.of_track(feed).take(if info.live { 0 } else { usize::MAX });
    let mut packing = Packing { info, claimed: None, survey: &mut Survey::new(thumbnails, false) };
    // An eye that was cut from a pair may have kept the pair's name, so names do not count.
    let choice = match info.stereo {
        Some(tag) => packing.tagged(tag.claim?, tag.found_in, None),
        None if info.live => return None,
        None => packing.guess(None, None),
    };
    (choice.layout != Layout::Mono).then_some(choice)
}

/// The layout that the caller or the file declares.
fn declared(
    input: &Input,
    packing: &mut Packing,
    second_photo: Option<&str>,
    warnings: &Warnings,
) -> Option<Choice> {
    let info = packing.info;
    let streams = |reason| Choice::new(Layout::Mono, Evidence::Streams, reason);
    let flat = |reason| Choice::new(Layout::Mono, Evidence::Metadata, reason);
    if input.right.is_some() {
        return Some(streams("each eye has its own source"));
    }
    let lost_view = info.layers.filter(|_| info.first.second_view.is_none());
    lost_view.iter().for_each(|layers| warnings.add(&input.main, layers.warning()));
    Some(if let Some(layout) = input.layout {
        Choice::new(layout, Evidence::Option, "that layout was asked for")
    } else if let Some(reason) = second_photo {
        streams(reason)
    } else if info.first.second_view.is_some() {
        let swapped = info.first.eye == Some(Eye::Right);
        if info.apple_eyes.are_reversed {
            // Apple allows the flag only for packed eyes, so here its meaning is a guess.
            let reason = "the MV-HEVC video has a view for each eye, and flags them as reversed";
            warnings.add(&input.main, format!("{reason} (--swap-eyes overrides this)"));
            Choice { swapped: !swapped, ..streams(reason) }
        } else {
            Choice { swapped, ..streams("the MV-HEVC video has a view for each eye") }
        }
    } else if lost_view.is_some() {
        flat("only one of its two views can be decoded")
    } else if let Some(claim) = info.stereo?.claim {
        packing.tagged(claim, info.stereo?.found_in, layout::from_name(input.main.file_name()))
    } else {
        warnings.add(&input.main, "its eyes form a checkerboard; showing it as it is");
        flat("a checkerboard cannot be unpacked")
    })
}

/// Gives `choice` its projection. Returns the reason, and whether it is a guess, unless a word in
/// the name turns out to mean something else.
fn project(
    claimed: &Claimed,
    choice: &mut Choice,
    shape: Shape,
    survey: &mut Survey,
) -> Option<(String, bool)> {
    if !claimed.is_confirmed(choice, shape, survey) {
        let reason = format!("{}, but the picture does not have that shape", claimed.reason);
        return claimed.deserves_a_word().then_some((reason, true));
    }
    if let ProjectionClaim::Spherical(mapping) = claimed.claim {
        choice.spherical = Some(mapping);
        choice.lenses = claimed.lenses.clone();
        // A file lists the left eye's mesh first, wherever that eye's picture lies.
        if let (Some(Lenses::Meshes { meshes, .. }), true) = (&mut choice.lenses, choice.swapped) {
            meshes.reverse();
        }
    }
    Some((claimed.reason.clone(), claimed.is_named))
}

fn layout_guess(choice: &Choice, has_second_track: bool) -> String {
    let (layout, flag) = match choice.layout {
        Layout::Mono if choice.evidence == Evidence::Streams => (Layout::Tracks, "--layout mono"),
        Layout::Mono if has_second_track => (Layout::Mono, "--layout tracks"),
        layout => (layout, "--layout"),
    };
    let (order, or) =
        if choice.swapped { (", right eye first", " or --swap-eyes") } else { ("", "") };
    format!("{layout}{order}, because {} ({flag}{or} overrides this)", choice.reason)
}
