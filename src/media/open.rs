//! Opens an input's tracks, and decides how they make two eyes.

use std::time::Instant;

use super::detect::{Detected, GUESS_TARGET, Samples, both_eyes_in, detect};
use super::error::{Warnings, printable};
use super::input::Source;
use super::layout::Choice;
use super::pairing::{Origin, Pairing, SyncedTrack};
use super::photo::portrait;
use super::read::{Feed, Request, TrackInfo};
use super::sound::SoundTracks;
use super::{Cancel, Error, Evidence, Input, photo};
use crate::frame::DepthKind;
use crate::stereo::Layout;

/// Two eyes' shapes may differ by this much, which covers 1080 lines stored as 1088.
const SHAPE_TOLERANCE: f32 = 0.02;

pub struct Opened {
    pub pairing: Pairing,
    pub detected: Detected,
    /// The main track's, but for the length and liveness, which are those of all together.
    pub info: TrackInfo,
    /// The sound, and its own time at which the video starts.
    pub sound: Option<(SoundTracks, f64)>,
    /// The shift between the eyes that the camera recorded, for the order in which they are shown.
    pub offset: Option<f32>,
    /// The main source's own time at which the video starts.
    pub start: f64,
}

struct OpenTrack {
    feed: Feed,
    info: TrackInfo,
}

impl OpenTrack {
    fn wait(mut feed: Feed) -> Result<Self, Error> {
        Ok(Self { info: feed.info()?, feed })
    }
}

pub fn open(input: &Input, cancel: &Cancel, real_time: bool) -> Result<Opened, Error> {
    if let (Some(layout), Some(right)) = (input.layout, &input.right)
        && layout != Layout::Mono
    {
        let cause =
            format!("the layout {layout} has both eyes in one picture, so it takes no second");
        return Err(Error::new(right, cause));
    }
    let warnings = Warnings::default();
    let request = |source: &Source, stream| Request {
        source: source.clone(),
        stream,
        real_time,
        hardware: input.hardware.clone(),
        depth: None,
        layout: input.layout,
        warnings: warnings.clone(),
    };
    let start = |source: &Source, stream| Feed::start(request(source, stream), cancel);
    let start_depth = |source: &Source, kind| {
        Feed::start(Request { hardware: None, depth: Some(kind), ..request(source, None) }, cancel)
    };
    let take_apart = |source| photo::open(source, &warnings);

    // All start before any is waited for: one program may be writing to both FIFOs.
    let photo = take_apart(&input.main)?;
    let (main_source, (second_photo, pair_reason)) = (photo.main, photo.right.unzip());
    let main = start(&main_source, None)?;
    let right_photo = input.right.as_ref().map(take_apart).transpose()?;
    let mut right = right_photo.as_ref().map(|photo| start(&photo.main, None)).transpose()?;
    let depth = input.depth.as_ref().map(take_apart).transpose()?;
    let mut depth = depth.map(|map| start_depth(&map.main, input.depth_kind)).transpose()?;
    let mut main = OpenTrack::wait(main)?;

    let samples = Samples { source: &main_source, info: &main.info, cancel };
    let mut detected = detect(input, samples, &mut main.feed, pair_reason, &warnings)?;
    let (choice, second_track) = (&mut detected.choice, detected.second_track);
    let is_own_pair = right.is_none() && choice.evidence == Evidence::Streams;
    let recorded = photo.offset.filter(|_| is_own_pair).or(video_offset(&main.info, choice));
    // Half the picture or more is damage.
    let is_wanted = |offset: &f32| *offset != 0.0 && offset.abs() < 0.5;
    let offset =
        recorded.filter(is_wanted).filter(|_| input.uses_recorded_offset && right.is_none());
    if let Some(offset) = offset {
        let reason = "the camera recorded it (--offset overrides this)";
        log::info!(target: GUESS_TARGET, "{input}: offset by {offset:+.4}, because {reason}");
    }
    if is_own_pair {
        right = match (&second_photo, second_track) {
            (Some(photo), _) => Some(start(photo, None)?),
            (None, Some(index)) => Some(start(&main_source, Some(index))?),
            (None, None) => None,
        };
    }
    let is_flat_photo = main.info.still && choice.layout == Layout::Mono && right.is_none();
    if is_flat_photo
        && depth.is_none()
        && input.layout.is_none()
        && let Some(map) = portrait::depth_map(&input.main, &main.info.first.image, &warnings)
    {
        depth = Some(start_depth(&map.source, Some(map.kind))?);
        *choice =
            Choice { evidence: Evidence::Metadata, reason: map.reason.into(), ..choice.clone() };
    }
    choice.swapped ^= input.swap_eyes;
    let offset = offset.map(|offset| if input.swap_eyes { -offset } else { offset });
    let mut right = right.map(OpenTrack::wait).transpose()?;
    if let (Some(photo), Some(right), None) = (&right_photo, &mut right, input.layout) {
        let right_reason = photo.right.as_ref().map(|(_, reason)| *reason);
        let eyes = [(&main_source, &mut main, pair_reason), (&photo.main, right, right_reason)];
        let pairs = eyes.map(|(source, track, reason)| {
            both_eyes_in(Samples { source, info: &track.info, cancel }, &mut track.feed, reason)
        });
        check_single_eyes([&main_source, &photo.main], pairs, &warnings)?;
    }
    let depth = depth.map(OpenTrack::wait).transpose()?;
    let depth_kind = depth.as_ref().and_then(|depth| depth.info.depth_kind);
    if let Some((map, (kind, Some(reason)))) = input.depth.as_ref().zip(depth_kind) {
        let map = printable(&map.to_string());
        let guess = format!("{map}: taken as {kind}, because {reason}");
        log::info!(target: GUESS_TARGET, "{guess} (--depth-kind overrides this)");
    }
    if depth.is_none() && input.depth_kind.is_some_and(|kind| kind != DepthKind::Relative) {
        warnings.add(&input.main, "a depth kind holds only for a depth map in a file of its own");
    }
    if let Some(right) = &right {
        check_shapes(&main, right)?;
    }
    let alternating = (choice.layout == Layout::Alternate).then_some(main.info.frame_rate);
    let (mut pairing, mut info, sound) =
        align(main, right, depth, second_track.is_some(), real_time, warnings);
    (pairing.alternating, info.depth_kind) = (alternating, depth_kind);
    let start = match pairing.main.origin {
        Origin::Timestamp(start) => start,
        Origin::Arrival(_) => info.first.time,
    };
    Ok(Opened { pairing, detected, info, sound, offset, start })
}

/// A spatial video's disparity adjustment, if two eyes of it are shown.
fn video_offset(info: &TrackInfo, choice: &Choice) -> Option<f32> {
    let has_two_eyes = choice.evidence == Evidence::Streams || choice.layout != Layout::Mono;
    info.apple_eyes.offset.filter(|_| has_two_eyes)
}

/// Two files are a left and a right eye, which is seldom meant if either holds both. `pairs` says
/// why each seems to. It is an error only where both files say so themselves.
fn check_single_eyes(
    [left, right]: [&Source; 2],
    pairs: [Option<Choice>; 2],
    warnings: &Warnings,
) -> Result<(), Error> {
    const ADVICE: &str = "two inputs are taken as a left and a right eye. To play one after the other, \
                          use --playlist, and to convert both, --output-dir; --layout mono insists";
    let is_declared =
        |pair: &Choice| matches!(pair.evidence, Evidence::Streams | Evidence::Metadata);
    let holds_both = |source: &Source, pair: &Choice| {
        warnings.add(source, format!("it holds both eyes ({}), but {ADVICE}", pair.reason));
    };
    match &pairs {
        [Some(first), Some(second)] => {
            let cause = format!("it and {right} each hold both eyes, but {ADVICE}");
            if is_declared(first) && is_declared(second) {
                return Err(Error::new(left, cause));
            }
            warnings.add(left, cause);
        }
        [Some(pair), None] => holds_both(left, pair),
        [None, Some(pair)] => holds_both(right, pair),
        [None, None] => {}
    }
    Ok(())
}

fn check_shapes(left: &OpenTrack, right: &OpenTrack) -> Result<(), Error> {
    let [left_image, right_image] = [left, right].map(|track| &*track.info.first.image);
    if (left_image.upright_aspect() / right_image.upright_aspect() - 1.0).abs() <= SHAPE_TOLERANCE {
        return Ok(());
    }
    let [left_shape, right_shape] = [left_image, right_image].map(|image| {
        let size = image.orientation.upright_size(image.size());
        format!("{}x{} ({:.2}:1)", size.x, size.y, image.upright_aspect())
    });
    let cause = format!(
        "the eyes differ in shape: this is {right_shape} and {} is {left_shape}",
        left.feed.name
    );
    Err(Error::new(&right.feed.name, cause))
}

/// Whether two sources' timestamps count from the same moment, so that a difference between
/// their first ones means that one started later.
fn share_a_clock(main: &TrackInfo, other: &TrackInfo) -> bool {
    let apart = (main.first.time - other.first.time).abs();
    let frames = apart * main.frame_rate;
    let is_whole_frames = (frames - frames.round()).abs() < 0.002 * main.frame_rate;
    let is_close = if main.live { apart < 5.0 } else { apart < 0.5 && is_whole_frames };
    main.container == other.container && !main.still && !other.still && is_close
}

/// Puts the tracks on one clock, which starts when all of them have a picture.
fn align(
    main: OpenTrack,
    right: Option<OpenTrack>,
    depth: Option<OpenTrack>,
    are_one_file: bool,
    real_time: bool,
    warnings: Warnings,
) -> (Pairing, TrackInfo, Option<(SoundTracks, f64)>) {
    let OpenTrack { feed, mut info } = main;
    let shared = [(&right, are_one_file), (&depth, false)].map(|(track, is_certain)| {
        let first = &track.as_ref()?.info;
        (is_certain || share_a_clock(&info, first)).then_some(first.first.time)
    });
    let start = shared.into_iter().flatten().fold(info.first.time, f64::max);
    let is_unrelated_live = |track: &OpenTrack| info.live && track.info.live && shared[0].is_none();
    let arrival = (real_time && right.as_ref().is_some_and(is_unrelated_live)).then(Instant::now);
    let origin = |start| arrival.map_or(Origin::Timestamp(start), Origin::Arrival);

    let mut sound = info.sound.take().map(|sound| (sound, start));
    info.duration = info.duration.map(|length| length - (start - info.first.time));
    let mut synced = |track: Option<OpenTrack>, shared: Option<f64>| {
        let OpenTrack { feed, info: other } = track?;
        let start = if shared.is_some() { start } else { other.first.time };
        sound = sound.take().or(other.sound.map(|sound| (sound, start)));
        info.live |= other.live;
        info.endless &= other.endless || other.still;
        if let (Some(length), Some(other_length)) = (&mut info.duration, other.duration) {
            *length = length.min(other_length - (start - other.first.time));
        }
        Some(SyncedTrack::new(feed, origin(start)))
    };
    let (right, depth) = (synced(right, shared[0]), synced(depth, shared[1]));
    let main = SyncedTrack::new(feed, origin(start));
    let live = info.live;
    (
        Pairing { main, right, depth, alternating: None, has_sought: false, live, warnings },
        info,
        sound,
    )
}
