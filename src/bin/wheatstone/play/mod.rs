//! `wheatstone play`: the renderer in a window.

mod camera;
mod depth_thread;
mod keys;
mod playback;
mod pointer;
mod scene_files;
mod session;
mod window;

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wheatstone::media::Cancel;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use self::session::Session;
use self::window::Window;
use crate::input::InputArgs;
use crate::options::{GpuArgs, OutputArgs, SceneArgs, values};

/// How often to look for Ctrl-C while a hidden window gets no requests to draw.
const IDLE_TIME: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct PlayArgs {
    /// Where to start in the input
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds)]
    start: f64,
    /// Quit after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    duration: Option<f64>,
    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Start in full screen
    #[arg(long)]
    fullscreen: bool,
    /// Start with the panel open
    #[arg(long)]
    hud: bool,
    /// Start with the sound off
    #[arg(long)]
    mute: bool,
    /// Recompile the shaders in this copy of shaders/ as they are saved
    #[cfg(feature = "hot-reload")]
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, require_equals = true, default_missing_value = "shaders")]
    watch_shaders: Option<std::path::PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    picture: OutputArgs,
    #[command(flatten)]
    gpu: GpuArgs,
}

pub fn run(args: PlayArgs) -> Result<()> {
    let interrupted = crate::interrupt::on_ctrl_c()?;
    let session = Session::open(args)?;
    let events = EventLoop::new().ok().context(
        "there is no display to open a window on; `wheatstone render` writes a file instead",
    )?;
    let mut app = App { session, window: None, interrupted, result: Ok(()) };
    events.run_app(&mut app)?;
    app.result
}

struct App {
    session: Session,
    window: Option<Window>,
    interrupted: Cancel,
    result: Result<()>,
}

impl App {
    /// The first failure ends the program.
    fn check(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() && self.result.is_ok() {
            self.result = result;
            events.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.window.is_none() {
            let opened =
                Window::open(events, &self.session.args).map(|window| self.window = Some(window));
            self.check(events, opened);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = self.window.as_mut().filter(|_| !events.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::DroppedFile(path) => self.session.dropped.push(path),
            WindowEvent::RedrawRequested => {
                let drawn = self.session.frame(window);
                self.check(events, drawn);
            }
            event => window.take_in(&event),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.interrupted.is_cancelled() || self.session.is_over() {
            events.exit();
        }
        let due = self.window.as_ref().and_then(Window::request_frame);
        events.set_control_flow(ControlFlow::WaitUntil(due.unwrap_or(Instant::now() + IDLE_TIME)));
    }

    /// The surface has to go while the connection to the display is still open.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        let closed = self.window.take().map_or(Ok(()), Window::close);
        self.check(events, closed);
    }
}
