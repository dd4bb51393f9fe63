//! `wheatstone play`: a [`Session`] that plays, and a [`Window`] that shows it.

mod args;
mod camera;
mod changes;
#[cfg(feature = "xr")]
mod headset;
mod keys;
mod playback;
mod playlist;
mod pointer;
mod scene_files;
mod screen_saver;
mod screenshot;
mod sequencer;
mod session;
mod source_player;
mod subtitles;
mod system_window;
mod window;

use anyhow::{Context, Result};
use wheatstone::media::Cancel;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub use self::args::PlayArgs;
use self::session::Session;
use self::window::Window;
use crate::options::Given;

pub fn run(args: PlayArgs, given: Given) -> Result<()> {
    crate::heap::share_among_threads();
    let interrupted = crate::interrupt::on_ctrl_c()?;
    let session = Session::open(args, given)?;
    #[cfg(feature = "xr")]
    if session.args.xr {
        return headset::run(session, interrupted);
    }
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
                Window::open(events, &mut self.session).map(|window| self.window = Some(window));
            self.check(events, opened);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = self.window.as_mut().filter(|_| !events.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::DroppedFile(path) => self.session.open_file(path),
            WindowEvent::RedrawRequested => {
                let drawn = window.draw(&mut self.session);
                self.check(events, drawn);
            }
            event => window.take_in(&event),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let Some(window) = self.window.as_mut().filter(|_| !events.exiting()) {
            let wake = window.poll(&mut self.session);
            self.check(events, wake.map(|at| events.set_control_flow(ControlFlow::WaitUntil(at))));
        }
        if self.interrupted.is_cancelled() || self.session.is_over() {
            events.exit();
        }
    }

    /// The surface has to go while the connection to the display is still open.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        let closed = self.window.take().map_or(Ok(()), Window::close);
        self.check(events, closed);
    }
}
