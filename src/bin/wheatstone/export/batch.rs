//! `render --output-dir`: each of many inputs by itself.

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use wheatstone::media::{Cancel, GUESS_TARGET};

use super::args::RenderArgs;
use super::convert;
use crate::hud::folder::{self, Kind};
use crate::options::{Given, Idle, WrongUsage};
use crate::output_file::Inputs;

/// The extensions that an output keeps from its input. They hold any mode.
const KEPT_EXTENSIONS: [&str; 10] =
    ["jpg", "jpeg", "png", "tif", "tiff", "mp4", "m4v", "mov", "mkv", "webm"];
/// Photos that were stored without loss, and so become PNGs.
const LOSSLESS_EXTENSIONS: [&str; 6] = ["bmp", "exr", "pgm", "pns", "ppm", "tga"];
/// The most failures that are named again at the end.
const FAILURES_LISTED: usize = 10;

pub fn run(args: &RenderArgs, folder: &Path, given: &Given, interrupt: &Cancel) -> Result<()> {
    let inputs = list_inputs(args)?;
    if inputs.len() > 1 && (args.input.depth.is_some() || args.subtitles.file().is_some()) {
        bail!(WrongUsage(
            "a depth map or a subtitle file is for one input, not for several".into()
        ));
    }
    let outputs = name_outputs(&inputs, folder, args.extension.as_deref());
    let job = |input: &Path, output: &Path| {
        let mut job = args.clone();
        (job.input.input, job.input.right) = (Some(input.into()), None);
        (job.more, job.output) = (Vec::new(), Some(output.into()));
        job
    };
    let jobs = || inputs.iter().zip(&outputs).map(|(input, output)| (input, job(input, output)));
    // Options that suit none of the inputs are wrong usage, and not so many bad files.
    if jobs().all(|(_, job)| job.check_usage().is_err()) {
        jobs().try_for_each(|(_, job)| job.check_usage())?;
    }
    let read = Inputs::new(jobs().flat_map(|(_, job)| job.input.input()).flat_map(|it| it.paths()));
    std::fs::create_dir_all(folder)
        .with_context(|| format!("could not make the folder {folder:?}"))?;

    let (mut failed, mut idle, count) = (Vec::new(), None::<Idle>, inputs.len());
    for (number, (input, job)) in (1..).zip(jobs()) {
        ensure!(!interrupt.is_cancelled(), "interrupted after {} of {count} inputs", number - 1);
        // Unlike the path, this holds no password and no control character.
        let name =
            job.input.named().map_or_else(|| input.display().to_string(), |it| it.to_string());
        drop(writeln!(std::io::stderr(), "[{number}/{count}] {name} to {:?}", job.path()));
        let is_safe = read.protect(job.path()).and_then(|()| spare_twin(input, job.path()));
        let converted = is_safe.and_then(|()| {
            convert(job, interrupt, &mut |situation| {
                idle = Some(idle.take().into_iter().fold(given.idle(situation), Idle::and));
            })
        });
        match converted {
            Ok(()) => {}
            Err(error) if interrupt.is_cancelled() => return Err(error),
            Err(error) => {
                log::error!("{error:#}");
                failed.push(name);
            }
        }
    }
    idle.into_iter().for_each(Idle::warn);
    let (failures, rest) =
        (failed.len(), if failed.len() > FAILURES_LISTED { " and more" } else { "" });
    failed.truncate(FAILURES_LISTED);
    ensure!(
        failures == 0,
        "{failures} of {count} inputs were not converted: {}{rest}",
        failed.join(", ")
    );
    Ok(())
}

/// Cameras write twins, such as an MPO and a JPEG of one name.
fn spare_twin(input: &Path, output: &Path) -> Result<()> {
    let folder = |path: &Path| Some(path.canonicalize().ok()?.parent()?.to_owned());
    ensure!(
        folder(output).is_none_or(|found| Some(found) != folder(input)),
        "{output:?} lies beside its input, so it will not be overwritten; choose another folder"
    );
    Ok(())
}

/// The files that were named and those in the folders that were, each once.
fn list_inputs(args: &RenderArgs) -> Result<Vec<PathBuf>> {
    let mut inputs = Vec::new();
    for named in args.input.input.iter().chain(&args.input.right).chain(&args.more) {
        let files = folder::playable(named)?;
        if files.is_empty() {
            log::warn!("there are no videos or photos in {named:?}");
        }
        inputs.extend(files);
    }
    ensure!(!inputs.is_empty(), "there is nothing to convert");
    let mut seen = HashSet::new();
    inputs.retain(|input| seen.insert(input.canonicalize().unwrap_or_else(|_| input.clone())));
    Ok(inputs)
}

/// Each input's name in `folder`. Where that is taken, it gets a number that is nobody's name.
fn name_outputs(inputs: &[PathBuf], folder: &Path, extension: Option<&str>) -> Vec<PathBuf> {
    let name = |input: &Path, suffix: &str| {
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(format!("{suffix}.{}", extension.unwrap_or_else(|| usual_extension(input))));
        folder.join(name)
    };
    // Many file systems ignore case, and a link is written through.
    let real_folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let key = |path: &Path| {
        let real = path
            .canonicalize()
            .unwrap_or_else(|_| real_folder.join(path.file_name().unwrap_or_default()));
        real.to_string_lossy().to_lowercase()
    };
    let wanted: HashSet<_> = inputs.iter().map(|input| key(&name(input, ""))).collect();
    let (mut outputs, mut taken) = (Vec::new(), HashSet::new());
    for input in inputs {
        let (own, mut number) = (name(input, ""), 1);
        let mut output = own.clone();
        while taken.contains(&key(&output)) || (number > 1 && wanted.contains(&key(&output))) {
            number += 1;
            output = name(input, &format!("-{number}"));
        }
        if number > 1 {
            log::info!(target: GUESS_TARGET, "{own:?} is another input's, so {input:?} gets {output:?}");
        }
        taken.insert(key(&output));
        outputs.push(output);
    }
    outputs
}

fn usual_extension(input: &Path) -> &str {
    let own = input.extension().and_then(|it| it.to_str()).unwrap_or_default();
    let is_in = |list: &[&str]| list.iter().any(|known| known.eq_ignore_ascii_case(own));
    match Kind::of_file(input) {
        _ if is_in(&KEPT_EXTENSIONS) => own,
        _ if is_in(&LOSSLESS_EXTENSIONS) => "png",
        Some(Kind::Photo | Kind::Scene) => "jpg",
        _ => "mp4",
    }
}
