//! `wheatstone depth`: one frame's disparity, as numbers or as a picture.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use serde_json::json;
use wheatstone::depth::{AutoAlignment, Disparity, Matcher};
use wheatstone::frame::StereoFrame;
use wheatstone::glam::{UVec2, Vec3};
use wheatstone::media::Video;
use wheatstone::stereo::Eye;

use crate::input::InputArgs;
use crate::options::{Given, Situation, WrongUsage, values};
use crate::output_file::OutputFile;

/// From far to near. Brightness rises all the way, so the order holds without colour vision.
const RAMP: [Vec3; 5] = [
    Vec3::new(16.0, 16.0, 64.0),
    Vec3::new(40.0, 84.0, 180.0),
    Vec3::new(40.0, 170.0, 160.0),
    Vec3::new(235.0, 190.0, 60.0),
    Vec3::new(255.0, 245.0, 215.0),
];

/// The arguments of `depth`.
#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("source").arg("input").required(true))]
#[command(mut_arg("depth", |map| map.hide(true)))]
pub struct DepthArgs {
    #[command(flatten)]
    input: InputArgs,
    /// A .pfm of left x minus right x in pixels, or a .png in which nearer is brighter
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Which frame of a video to take
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds)]
    start: f64,
    /// Write the right eye's map instead of the left's
    #[arg(long)]
    right_eye: bool,
    /// First take out differences in geometry and colour between two cameras
    #[arg(long)]
    align: bool,
    /// Match this many times, and report the median time
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    repeat: u16,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &DepthArgs, mut given: Given) -> Result<()> {
    let extension = args.output.extension().unwrap_or_default().to_ascii_lowercase();
    if extension != "pfm" && extension != "png" {
        bail!(WrongUsage(format!("{:?} must end in .pfm or .png", args.output)));
    }
    if args.input.depth.is_some() {
        bail!(WrongUsage("`depth` matches the two eyes, so it takes no --depth".into()));
    }
    let input = args.input.input().context("there is no input to match")?;
    // The map is for the left picture as it is stored.
    let input = input.with_recorded_offset(false);
    let output = OutputFile::check(&args.output, input.paths())?;
    let mut video = Video::open(&input)?;
    given.warn(&Situation::of_report(video.info()));
    ensure!(
        video.info().stereo,
        "{input}: depth needs two eyes, and it has one, because {}. Give --layout, or the right \
         eye as a second file",
        video.info().reason
    );
    video.seek(args.start)?;
    let frame = video.next_frame()?;
    let frame = frame.with_context(|| format!("{input}: it ends before {} s", args.start))?;
    // Its threads would decode ahead while we time.
    drop(video);

    let mut planes = frame.planes();
    if args.align {
        planes = planes.with_alignment(AutoAlignment::default().update(&planes, 0.0));
    }
    let mut matcher = Matcher::new();
    let (disparity, median_ms) = timed(&mut matcher, &planes, args.repeat);
    let eye = if args.right_eye { Eye::Right } else { Eye::Left };
    let (size, values, range) = (disparity.size(), disparity.eye(eye), disparity.range());
    if range.is_none() {
        log::warn!("{input}: nothing could be matched between the eyes, so the map is flat");
    }
    output.write(|file| match extension == "pfm" {
        true => write_pfm(file, size, values),
        false => write_png(file, size, values, range.clone().unwrap_or(0.0..=0.0)),
    })?;

    let matched = disparity.confidence(eye).iter().filter(|&&confidence| confidence > 0).count();
    let matched = matched as f64 / values.len() as f64;
    let range = range.map(|range| [*range.start(), *range.end()]);
    let report = if args.json {
        let size = size.to_array();
        let report =
            json!({ "size": size, "disparity": range, "matched": matched, "median_ms": median_ms });
        format!("{report:#}")
    } else {
        let [far, near] = range.unwrap_or_default();
        let (UVec2 { x, y }, percent) = (size, 100.0 * matched);
        format!("{x}x{y}, {far:+.1} to {near:+.1} pixels, {percent:.0}% matched, {median_ms:.1} ms")
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

/// The disparity, and the median milliseconds from decoded planes to both eyes' maps. Each run
/// does all the work, range search included.
fn timed<'a>(matcher: &'a mut Matcher, frame: &StereoFrame, runs: u16) -> (&'a Disparity, f64) {
    let mut times = Vec::new();
    for _ in 1..runs {
        let start = Instant::now();
        matcher.compute(frame);
        times.push(start.elapsed());
    }
    let start = Instant::now();
    let disparity = matcher.compute(frame);
    times.push(start.elapsed());
    times.sort();
    let median = (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2;
    (disparity, 1000.0 * median.as_secs_f64())
}

/// A negative scale means little-endian, and the bottom row comes first.
fn write_pfm(file: &mut impl Write, size: UVec2, values: &[f32]) -> Result<()> {
    write!(file, "Pf\n{} {}\n-1.0\n", size.x, size.y)?;
    for value in values.rchunks(size.x as usize).flatten() {
        file.write_all(&value.to_le_bytes())?;
    }
    Ok(())
}

fn write_png(
    file: &mut impl Write,
    size: UVec2,
    values: &[f32],
    range: RangeInclusive<f32>,
) -> Result<()> {
    // Stretching a flat picture's range would only show its noise.
    let (middle, span) = (range.start().midpoint(*range.end()), range.end() - range.start());
    let color = |value: &f32| {
        let along = ((value - middle) / span.max(2.0) + 0.5).clamp(0.0, 1.0);
        let along = along * (RAMP.len() - 1) as f32;
        let stop = (along as usize).min(RAMP.len() - 2);
        RAMP[stop].lerp(RAMP[stop + 1], along - stop as f32).round().as_u8vec3().to_array()
    };
    let pixels: Vec<u8> = values.iter().flat_map(color).collect();
    Ok(PngEncoder::new(file).write_image(&pixels, size.x, size.y, ExtendedColorType::Rgb8)?)
}
