//! `wheatstone render`: the renderer with no window, to a picture or a video.

mod args;
mod batch;
mod sink;
mod timeline;

use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use wheatstone::frame::SphericalMapping;
use wheatstone::glam::UVec2;
use wheatstone::gpu::Gpu;
use wheatstone::media::{Cancel, Video};
use wheatstone::render::{Renderer, Shot};
use wheatstone::scene::{Canvas, Crop};

pub use self::args::RenderArgs;
use self::sink::Sink;
use self::timeline::{Moment, Timeline};
use crate::hud::{Hud, Transport, View};
use crate::model_input;
use crate::options::{Given, OutputArgs, Situation};
use crate::output_file::OutputFile;
use crate::world::{self, World};

pub fn run(args: RenderArgs, mut given: Given) -> Result<()> {
    let interrupt = crate::interrupt::on_ctrl_c()?;
    match &args.output_dir {
        Some(folder) => batch::run(&args, folder, &given, &interrupt),
        None => convert(args, &interrupt, &mut |situation| given.warn(situation)),
    }
}

/// Writes one file. `opened` is told what that involves, before the first frame is drawn.
fn convert(
    mut args: RenderArgs,
    interrupt: &Cancel,
    opened: &mut dyn FnMut(&Situation),
) -> Result<()> {
    args.check_usage()?;
    model_input::make_the_scene(&mut args.input, &mut args.scene)?;
    match render(&args, interrupt, opened) {
        Ok(Outcome::Finished) => Ok(()),
        Ok(Outcome::Interrupted { time, kept }) => {
            let kept = kept.map(|path| format!("; the part before that is in {path:?}"));
            bail!("interrupted at {time:.2} s{}", kept.unwrap_or_default())
        }
        // Ctrl-C also ends the reader of a pipe, which must not pass for its having had enough.
        Err(error) if interrupt.is_cancelled() => bail!("interrupted: {error:#}"),
        Err(error) => Err(error),
    }
}

enum Outcome {
    Finished,
    /// The pictures end at `time` in the input.
    Interrupted {
        time: f64,
        kept: Option<PathBuf>,
    },
}

fn render(
    args: &RenderArgs,
    interrupt: &Cancel,
    opened: &mut dyn FnMut(&Situation),
) -> Result<Outcome> {
    let mut world = World::open(&args.scene)?;
    world.prepare_for(args.packing().mode, &args.scene);
    world.fit_film_to_quilt(&args.picture, &args.scene);
    let inputs = world.inputs(&args.input);
    let read = inputs.iter().flat_map(|(_, input)| input.paths());
    let read = read.chain(args.subtitles.file());
    OutputFile::check(args.path(), read.chain(world.file.dependencies().to_vec()))?;
    if let Some(shortfall) = world::shortfall(args.picture.technique, &world.scene) {
        log::warn!("{shortfall}");
    }

    let timeline = Timeline::open(inputs, args, interrupt.clone())?;
    let is_spherical = |canvas: &Canvas| {
        timeline.info_of(&canvas.source).is_some_and(|info| info.spherical.is_some())
    };
    if world.scene.canvases.iter().any(is_spherical) && !world.is_repacking(&args.scene) {
        world.follow_projection(&args.scene, true)?;
    }
    opened(&Situation {
        destination: args.destination(),
        picture: Some((args.packing(), args.picture.inspect)),
        scene: Some(&world.scene),
        videos: Some(timeline.videos().into_iter().map(Video::info).collect()),
        has_playlist: false,
        has_subtitle_file: Some(timeline.subtitle_track.iter().any(|track| track.has_own_file)),
    });
    // Ctrl-C is how the recording of a camera or a stream is meant to end, and a pipe's reader with it.
    let is_endless = timeline.leader().is_some_and(|video| video.info().endless);
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match write(args, world, timeline, || interrupt.is_cancelled() && !is_endless) {
        Err(error) if is_endless && error.downcast_ref().is_some_and(is_closed_pipe) => {
            Ok(Outcome::Finished)
        }
        outcome => outcome,
    }
}

fn write(
    args: &RenderArgs,
    mut world: World,
    mut timeline: Timeline,
    is_cut_short: impl Fn() -> bool,
) -> Result<Outcome> {
    let natural_size = world.natural_size(|name| Some(timeline.info_of(name)?.display_size()));
    let size = args.picture.eye_size_or(natural_size.unwrap_or(OutputArgs::DEFAULT_SIZE));
    args.advise_on_name(size);
    let gpu = Gpu::new(&args.gpu.options())?;
    // A picture that fills the view has no edges to smooth, and a large photo no memory to spare.
    let is_plain = (natural_size.is_some() || world.is_surrounded())
        && world.scene.objects.is_empty()
        && args.gpu.msaa.is_none();
    let settings = args.gpu.settings();
    let mut renderer = Renderer::new(&gpu, &if is_plain { settings.msaa(1) } else { settings })?;
    let mut sink = Sink::new(args, size, &timeline, kept_projection(&world, &timeline, size))?;

    let last = draw_all(args, size, &mut world, &mut timeline, &mut renderer, &mut sink)?;
    let is_cut_short = is_cut_short();
    drop(renderer);
    // Before the file gets its name, so that a fault found now leaves an earlier one as it was.
    gpu.close()?;
    let last = last.context("no frame had been drawn")?;
    if is_cut_short {
        let kept = sink.finish_interrupted()?;
        return Ok(Outcome::Interrupted { time: last.time + last.duration, kept });
    }
    sink.finish()?;
    Ok(Outcome::Finished)
}

/// The input's projection, if the output is its whole picture over again.
fn kept_projection(world: &World, timeline: &Timeline, size: UVec2) -> Option<SphericalMapping> {
    let [canvas] = &world.scene.canvases[..] else { return None };
    let info =
        timeline.info_of(&canvas.source).filter(|_| canvas.fit_view && !world.is_surrounded())?;
    let has_same_shape = (world::aspect_of(size) / info.aspect - 1.0).abs() < 0.01;
    let is_whole = has_same_shape && canvas.crop == Crop::WHOLE;
    if info.spherical.is_some() && !is_whole {
        log::warn!("the output is cropped or has bars, so it is not tagged as spherical");
    }
    info.spherical.filter(|_| is_whole)
}

/// Returns the last moment that was drawn.
fn draw_all(
    args: &RenderArgs,
    size: UVec2,
    world: &mut World,
    timeline: &mut Timeline,
    renderer: &mut Renderer,
    sink: &mut Sink,
) -> Result<Option<Moment>> {
    let (aspect, progress) = (world::aspect_of(size), progress_bar(timeline));
    let mut hud = args.hud.then(Hud::new);
    let mut in_flight = VecDeque::<Moment>::new();
    let mut last = None;
    loop {
        let next = timeline.advance(world, renderer, aspect)?;
        if let Some(moment) = next {
            world.calibrate(aspect, moment.time, moment.duration as f32);
            let mut overlay = timeline.subtitles(world, moment, size);
            overlay.extend(hud.as_mut().map_or(Vec::new(), |hud| {
                let mut view = View::new(&args.picture, true);
                let mut transport = Transport {
                    time: moment.time,
                    duration: timeline.end(),
                    ..Transport::default()
                };
                hud.still(size, world, &mut view, &mut transport, moment.time)
            }));
            let shot = Shot::new(&world.scene)
                .at(moment.time)
                .technique(args.picture.technique)
                .foveation(args.picture.foveation)
                .inspect(args.picture.inspect);
            sink.submit(renderer, &shot.overlay(&overlay), size)?;
            in_flight.push_back(moment);
            last = Some(moment);
        }
        // One frame stays on the GPU while the one before it is encoded and the next is decoded.
        while in_flight.len() > usize::from(next.is_some()) {
            if let Some(moment) = in_flight.pop_front() {
                sink.receive(renderer, moment)?;
                progress.inc(1);
            }
        }
        if next.is_none() {
            progress.finish_and_clear();
            return Ok(last);
        }
    }
}

/// It draws only on a terminal.
fn progress_bar(timeline: &Timeline) -> ProgressBar {
    let (bar, template) = match timeline.expected_frames() {
        Some(1) => return ProgressBar::hidden(),
        Some(frames) => {
            (ProgressBar::new(frames), "{wide_bar} {pos}/{len} frames, {per_sec:1}, {eta} left")
        }
        None => (
            ProgressBar::no_length(),
            "{spinner} {pos} frames, {per_sec:1}; Ctrl-C finishes the file",
        ),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
}
