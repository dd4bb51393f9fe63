//! `wheatstone scene`: a built-in scene's file, to start one's own from.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;
use wheatstone::scene::SceneFile;

use crate::output_file::OutputFile;

#[derive(clap::Args)]
pub struct SceneTextArgs {
    /// The built-in scene
    #[arg(default_value = "room", value_parser = PossibleValuesParser::new(SceneFile::BUILT_IN))]
    name: String,
    /// Write it to this new file, instead of printing it
    #[arg(short, long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
}

pub fn run(args: &SceneTextArgs) -> Result<()> {
    let file = SceneFile::built_in(&args.name)?;
    let Some(path) = &args.output else {
        return Ok(std::io::stdout().write_all(file.text().as_bytes())?);
    };
    // Unlike a rendered picture, a scene that someone has edited cannot be made again.
    ensure!(!path.is_file(), "{path:?} exists, and will not be overwritten");
    OutputFile::check(path, file.dependencies())?.write_text(file.text())
}
