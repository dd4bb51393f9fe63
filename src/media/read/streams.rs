//! Picks a container's video streams, and reads what they declare.

use ffmpeg_next::codec::Id;
use ffmpeg_next::format::context::Input;
use ffmpeg_next::format::stream::{Disposition, Stream};
use ffmpeg_next::{ffi, media};
use glam::{IVec2, ivec2};

use crate::media::error::Cause;
use crate::media::raw::{self, CodecId};
use crate::stereo::Eye;

/// The rate of a stream that declares none that is believable.
const DEFAULT_FRAME_RATE: f64 = 25.0;

/// A video track with the main one's shape, which may be the other eye.
#[derive(Clone, Copy, Debug)]
pub struct SecondTrack {
    pub index: usize,
    pub same_size: bool,
    /// Whether this one would be the left eye, by the tracks' titles or else by their order.
    pub is_left: bool,
    /// Whether one is titled "left" and the other "right".
    pub is_titled: bool,
    pub is_other_program: bool,
}

/// The main video stream's index, and the stream that may pair with it.
pub fn choose(
    context: &Input,
    is_empty: impl Fn(&Stream) -> bool,
) -> Result<(usize, Option<SecondTrack>), Cause> {
    let of_kind = |kind| context.streams().filter(move |s| raw::is_medium(s, kind));
    let mut videos: Vec<_> = of_kind(media::Type::Video)
        .filter(|stream| !stream.disposition().contains(Disposition::ATTACHED_PIC))
        .collect();
    // A recorder may declare a track and write nothing to it.
    if videos.len() > 1 && !videos.iter().all(&is_empty) {
        videos.retain(|stream| !is_empty(stream));
    }
    // Beside a video, a track of one frame is its poster.
    if !videos.iter().all(is_still) {
        videos.retain(|stream| !is_still(stream));
    }
    let area = |stream: &&Stream| size(stream).as_i64vec2().element_product();
    let Some(main) = videos.iter().rev().max_by_key(area) else {
        let has_sound = of_kind(media::Type::Audio).next().is_some();
        return Err(if has_sound { "it has sound but no video" } else { "it has no video" }.into());
    };
    // A playlist's tracks are one picture at several qualities.
    let is_playlist = matches!(context.format().name(), "hls" | "dash");
    let could_pair = |other: &&Stream| {
        !is_playlist
            && other.index() != main.index()
            && (aspect(main) / aspect(other) - 1.0).abs() < 0.01
    };
    let describe = |other: &Stream| {
        let [own_eye, other_eye] = [main, other].map(titled_eye);
        let is_left =
            own_eye.map(|eye| eye == Eye::Right).or(other_eye.map(|eye| eye == Eye::Left));
        SecondTrack {
            index: other.index(),
            same_size: size(main) == size(other),
            is_left: is_left.unwrap_or(other.index() < main.index()),
            is_titled: own_eye.zip(other_eye).is_some_and(|(own, other)| own != other),
            is_other_program: !share_program(context, main.index(), other.index()),
        }
    };
    let others = videos.iter().filter(could_pair).map(describe);
    let likeliest = others.min_by_key(|it| (!it.is_titled, it.is_other_program, !it.same_size));
    Ok((main.index(), likeliest))
}

fn titled_eye(stream: &Stream) -> Option<Eye> {
    let tags = stream.metadata();
    let title = tags.get("title").or(tags.get("handler_name"))?.to_lowercase();
    title.split(|letter: char| !letter.is_alphabetic()).find_map(|word| match word {
        "left" => Some(Eye::Left),
        "right" => Some(Eye::Right),
        _ => None,
    })
}

/// Whether two streams belong together. A broadcast has a program for each channel.
pub fn share_program(context: &Input, first: usize, second: usize) -> bool {
    let programs = |stream: usize| {
        let after = move |last: *mut ffi::AVProgram| {
            // SAFETY: the context is open, `last` is null or its own, and the call only reads.
            let next = unsafe {
                ffi::av_find_program_from_stream(context.as_ptr() as _, last, stream as i32)
            };
            (!next.is_null()).then_some(next)
        };
        std::iter::successors(after(std::ptr::null_mut()), move |&last| after(last))
    };
    programs(first).next().is_none()
        || programs(first).any(|program| programs(second).any(|other| other == program))
}

/// Whether a track has one frame, going by its count, or else its length, or else its codec.
fn is_still(stream: &Stream) -> bool {
    match (stream.frames(), tagged_end(stream)) {
        (0, Some(end)) => end * frame_rate(stream) < 1.5,
        (0, None) => {
            let codec = CodecId::of(&stream.parameters());
            [Id::MJPEG, Id::PNG, Id::BMP, Id::WEBP].into_iter().any(|id| codec.is(id))
        }
        (count, _) => count == 1,
    }
}

/// When a track ends, by the tag that Matroska's writers add.
fn tagged_end(stream: &Stream) -> Option<f64> {
    let tags = stream.metadata();
    let mut parts = tags.get("DURATION")?.split(':');
    parts.try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))
}

/// Whether probing has decoded a picture of it, or its header says as much.
pub fn has_pixel_format(stream: &Stream) -> bool {
    // SAFETY: the stream and its parameters are alive.
    unsafe { (*(*stream.as_ptr()).codecpar).format >= 0 }
}

fn size(stream: &Stream) -> IVec2 {
    // SAFETY: the stream and its parameters are alive.
    unsafe {
        let parameters = (*stream.as_ptr()).codecpar;
        ivec2((*parameters).width, (*parameters).height)
    }
}

fn aspect(stream: &Stream) -> f32 {
    size(stream).x as f32 / size(stream).y as f32
}

pub fn frame_rate(stream: &Stream) -> f64 {
    let (average, base) = (f64::from(stream.avg_frame_rate()), f64::from(stream.rate()));
    // The base rate is exact where the rate is constant, and can be far too high elsewhere.
    let rates = if (base / average - 1.0).abs() < 0.1 { [base, average] } else { [average, base] };
    rates.into_iter().find(|rate| (0.001..=1000.0).contains(rate)).unwrap_or(DEFAULT_FRAME_RATE)
}

/// When a file says that a stream ends.
#[derive(Clone, Copy)]
pub enum End {
    Own(f64),
    /// The end of whichever stream is longest, which is no earlier than `at_least`.
    Longest {
        likely: f64,
        at_least: f64,
    },
    Estimated(f64),
}

impl End {
    pub fn time(self) -> f64 {
        let (Self::Own(time) | Self::Longest { likely: time, .. } | Self::Estimated(time)) = self;
        time
    }
}

/// When the file says that a stream which starts at `start` ends.
pub fn declared_end(context: &Input, stream: &Stream, start: f64) -> Option<End> {
    // SAFETY: the context is open.
    let method = unsafe { raw::integer(&raw const (*context.as_ptr()).duration_estimation_method) };
    let is_measured = method != ffi::AVDurationEstimationMethod::AVFMT_DURATION_FROM_BITRATE as i32;
    let format = context.format();
    let is_matroska = format.name().starts_with("matroska");
    let whole = context.duration() as f64 / f64::from(ffi::AV_TIME_BASE);
    // FFmpeg shortens a truncated AVI's duration to fit, but leaves its count of frames.
    let ticks = stream.duration().max(if format.name() == "avi" { stream.frames() } else { 0 });
    let end = match tagged_end(stream) {
        // The tag outlives trimming by some tools.
        Some(end) if is_matroska && end <= whole + 0.01 => End::Own(end),
        _ if ticks > 0 => End::Own(start + ticks as f64 * f64::from(stream.time_base())),
        // These count from zero, wherever the first frame lies.
        _ if is_matroska || format.name() == "nut" => {
            End::Longest { likely: whole, at_least: whole }
        }
        _ if format.name() == "flv" => End::Longest { likely: start + whole, at_least: whole },
        _ => End::Estimated(start + whole),
    };
    (end.time() > start).then_some(if is_measured { end } else { End::Estimated(end.time()) })
}
