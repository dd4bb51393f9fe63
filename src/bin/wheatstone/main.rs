//! The `wheatstone` program. It uses the library's public API and nothing else.

mod analyze;
mod bench;
mod cli;
mod console;
mod depth;
mod devices;
mod export;
mod heap;
mod hud;
mod input;
mod interrupt;
mod model_input;
mod options;
mod output_file;
mod play;
mod probe;
mod scene_text;
mod selftest;
mod subtitles;
mod world;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use cli::{Cli, Command};
use options::{Destination, Given, Situation, WrongUsage};

/// What Rust exits with after a panic.
const PANICKED: u8 = 101;

fn main() -> ExitCode {
    heap::keep_freed_memory();
    let code = std::panic::catch_unwind(run_and_report).unwrap_or(PANICKED.into());
    if code != ExitCode::SUCCESS {
        console::wait_if_it_would_close();
    }
    code
}

fn run_and_report() -> ExitCode {
    let cli = match Cli::from_arguments() {
        Ok(cli) => cli,
        Err(message) => {
            drop(message.print());
            return ExitCode::from(message.exit_code() as u8);
        }
    };
    start_logging();
    let Err(error) = run(cli.command.unwrap_or(Command::Play(cli.play)), cli.given) else {
        return ExitCode::SUCCESS;
    };
    // Whoever was reading our output has all that they wanted.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    log::error!("{error:#}");
    ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
}

fn run(command: Command, mut given: Given) -> Result<()> {
    if matches!(command, Command::Depth(_) | Command::Bench(_) | Command::Scene(_)) {
        interrupt::abandon_on_ctrl_c()?;
    }
    match command {
        Command::Play(mut args) => {
            model_input::make_the_scene(&mut args.input, &mut args.scene)?;
            play::run(args, given)
        }
        Command::Render(args) => export::run(args, given),
        Command::Probe(args) => probe::run(args, given),
        Command::Depth(args) => depth::run(&args, given),
        Command::Bench(args) => {
            if !args.compare.is_empty() {
                given.warn(&Situation::new(Destination::Comparison));
            }
            bench::run(&args)
        }
        Command::Devices(args) => devices::run(&args),
        Command::Selftest(args) => selftest::run(&args),
        Command::Scene(args) => scene_text::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "wheatstone", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}

/// Messages quote file names and tags, which must not be able to drive the terminal.
fn start_logging() {
    env_logger::Builder::new()
        .filter_module("wheatstone", log::LevelFilter::Warn)
        .filter_module(wheatstone::media::GUESS_TARGET, log::LevelFilter::Info)
        .parse_env("WHEATSTONE_LOG")
        .format(|out, record| {
            let level = match record.level() {
                log::Level::Warn => "warning".into(),
                log::Level::Info => "note".into(),
                other => other.as_str().to_lowercase(),
            };
            let message = record
                .args()
                .to_string()
                .replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}");
            writeln!(out, "{level}: {message}")
        })
        .init();
}
