//! `wheatstone probe`: what an input is, which layout was chosen and why.

use std::io::Write;

use anyhow::Context;
use clap::{ArgGroup, Args};
use serde_json::{Value, json};
use wheatstone::media::{Info, Input, SubtitleTrack, Video};
use wheatstone::stereo::{Layout, Projection};

use crate::analyze::Survey;
use crate::input::InputArgs;
use crate::options::{Given, Situation};
use crate::subtitles::can_reopen;

/// The arguments of `probe`.
#[derive(Args, Debug)]
#[command(group = ArgGroup::new("source").arg("input").required(true))]
pub struct ProbeArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Also measure the disparity range, how the cameras differ, and whether the eyes look swapped
    #[arg(long)]
    analyze: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: ProbeArgs, mut given: Given) -> anyhow::Result<()> {
    let input = args.input.input().context("there is no input to probe")?;
    let mut video = Video::open(&input)?;
    given.warn(&Situation::of_report(video.info()));
    let survey = args.analyze.then(|| Survey::of(&mut video)).transpose()?;
    let listed = can_reopen(&input, video.info()).then(|| SubtitleTrack::list(&input).ok());
    let subtitles = listed.flatten().unwrap_or_default();
    let mut out = std::io::stdout().lock();
    if args.json {
        let mut json = as_json(&input, video.info());
        json["subtitles"] = subtitles.iter().map(subtitles_as_json).collect();
        if let Some(survey) = survey {
            json["analysis"] = survey.as_json();
        }
        writeln!(out, "{}", safe_for_a_terminal(&format!("{json:#}")))?;
    } else {
        let measured = survey.iter().flat_map(Survey::as_lines);
        let mut lines = as_lines(&input, video.info());
        lines.extend(
            (1..).zip(subtitles).map(|(number, it)| ("Subtitles", format!("{number} {it}"))),
        );
        for (label, text) in lines.into_iter().chain(measured) {
            writeln!(out, "{label:<10}{text}")?;
        }
    }
    Ok(())
}

/// JSON has to escape only the control characters below the space. This escapes the others too.
fn safe_for_a_terminal(json: &str) -> String {
    let escape = |letter: char| match letter {
        '\u{7f}'..='\u{9f}' => format!("\\u{:04x}", u32::from(letter)),
        _ => letter.into(),
    };
    json.chars().map(escape).collect()
}

fn subtitles_as_json(track: &SubtitleTrack) -> Value {
    json!({
        "format": track.format,
        "language": track.language,
        "title": track.title,
        "default": track.is_default,
        "forced": track.is_forced,
        "own_file": track.has_own_file,
    })
}

fn as_json(input: &Input, info: &Info) -> Value {
    json!({
        "input": input.name(),
        "layout": info.layout.name(),
        "stereo": info.stereo,
        "swapped": info.swapped,
        "evidence": info.evidence.name(),
        "reason": info.reason,
        "observations": info.observations,
        "guess": info.guess,
        "projection": info.spherical.map_or(Projection::Flat, |it| it.projection()).name(),
        "projection_reason": info.projection_reason,
        "spherical": info.spherical.map(|mapping| json!({
            "field_of_view": mapping.field_of_view().to_array(),
            "origin": mapping.bounds().0.to_array(),
            "pose": mapping.pose_angles(),
        })),
        "container": info.container,
        "codec": info.codec,
        "pixel_format": info.pixel_format,
        "frame_size": info.frame_size.to_array(),
        "eye_size": info.eye_size.to_array(),
        "display_size": info.display_size().to_array(),
        "aspect": info.aspect,
        "rotation": 90 * u32::from(info.orientation.quarter_turns),
        "mirrored": info.orientation.mirrored,
        "color": {
            "matrix": info.color.matrix.name(),
            "range": range(info),
            "transfer": info.color.transfer.name(),
            "primaries": info.color.primaries.name(),
        },
        "duration": info.duration,
        "frame_rate": (!info.still).then_some(info.frame_rate),
        "deinterlaced": info.deinterlaced,
        "still": info.still,
        "live": info.live,
        "depth": info.depth,
        "depth_kind": info.depth_kind.map(|kind| kind.name()),
        "recorded_offset": info.recorded_offset,
        "sound": info.sound.as_ref().map(|sound| json!({
            "codec": sound.codec,
            "sample_rate": sound.sample_rate,
            "channels": sound.channels,
        })),
        "sound_tracks": Vec::from_iter(info.sound_tracks.iter().map(|track| json!({
            "codec": track.codec,
            "sample_rate": track.sample_rate,
            "channels": track.channels,
            "language": track.language,
            "title": track.title,
            "default": track.default,
        }))),
        "warnings": info.warnings,
    })
}

fn as_lines(input: &Input, info: &Info) -> Vec<(&'static str, String)> {
    let Info { container, codec, pixel_format, color, orientation, reason, .. } = info;
    let [frame, eye, shown] = [info.frame_size, info.eye_size, info.display_size()]
        .map(|size| format!("{}x{}", size.x, size.y));
    let is_separate = info.stereo && info.layout == Layout::Mono;
    let layout = if is_separate { "separate eyes" } else { info.layout.name() };
    let order = if info.swapped && info.stereo { ", right eye first" } else { "" };
    let rate = format!("{} frames a second", (info.frame_rate * 1000.0).round() / 1000.0);
    let mut lines = vec![
        ("Input", input.to_string()),
        ("Layout", format!("{layout}{order}, because {reason}")),
        ("Picture", format!("{frame} {codec} ({pixel_format}) in {container}")),
        ("Each eye", format!("{eye}, shown as {shown} ({:.2}:1)", info.aspect)),
        ("Colour", {
            let (matrix, range, primaries) = (color.matrix, range(info), color.primaries);
            format!("{matrix} matrix, {range} range, {primaries} primaries, {}", color.transfer)
        }),
        (
            "Time",
            match info.duration {
                _ if info.still => "a still picture".into(),
                _ if info.live => format!("live, at {rate}"),
                Some(duration) => format!("{duration:.3} s at {rate}"),
                None => rate,
            },
        ),
    ];
    lines.splice(2..2, info.observations.iter().map(|line| ("Compared", line.clone())));
    if let Some(reason) = &info.projection_reason {
        let shown = info.spherical.map_or("flat".into(), |mapping| {
            let (span, [yaw, pitch, roll]) = (mapping.field_of_view(), mapping.pose_angles());
            let pose = format!("yaw {yaw:.1}, pitch {pitch:.1}, roll {roll:.1}");
            format!("{} ({:.0} by {:.0} degrees; {pose})", mapping.projection(), span.x, span.y)
        });
        lines.push(("Shown", format!("{shown}, because {reason}")));
    }
    if info.deinterlaced {
        lines.push(("Scan", "interlaced, and deinterlaced before the eyes are cut".into()));
    }
    if *orientation != Default::default() {
        let mirrored = if orientation.mirrored { "mirrored, then " } else { "" };
        let degrees = 90 * u32::from(orientation.quarter_turns);
        lines.push(("Upright", format!("{mirrored}turned {degrees} degrees clockwise")));
    }
    if let Some(offset) = info.recorded_offset {
        lines.push(("Offset", format!("{offset:+.4}, as the camera recorded it")));
    }
    if let Some(kind) = info.depth_kind {
        lines.push(("Depth", format!("each frame has a depth map ({kind})")));
    }
    if let Some(sound) = &info.sound {
        let text =
            format!("{}, {} Hz, channels: {}", sound.codec, sound.sample_rate, sound.channels);
        lines.push(("Sound", text));
    }
    if info.sound_tracks.len() > 1 {
        let tracks = (1..).zip(&info.sound_tracks).map(|(number, it)| format!("{number} ({it})"));
        lines.push(("Tracks", tracks.collect::<Vec<_>>().join(", ") + "; --audio chooses"));
    }
    lines
}

fn range(info: &Info) -> &'static str {
    if info.color.limited_range { "limited" } else { "full" }
}
