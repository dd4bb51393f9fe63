//! Shows a session in a window, drawing only when the picture would change.

use std::time::{Duration, Instant};

use anyhow::Result;
use wheatstone::glam::UVec2;
use wheatstone::gpu::{Gpu, Surface};
use wheatstone::render::Renderer;
use wheatstone::stereo::Mode;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;

use super::pointer::{self, Pointer};
use super::screen_saver::Inhibitor;
use super::screenshot;
use super::session::{Session, Tick};
use super::system_window::SystemWindow;
use crate::hud::Request;
use crate::world::aspect_of;

/// Keeps a display that does not pace us from burning the CPU.
const SHORTEST_FRAME: Duration = Duration::from_millis(2);
const WHILE_HIDDEN: Duration = Duration::from_millis(20);
/// How often to look for what sends no event: Ctrl-C, a saved scene, a notice that has run out.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);

pub struct Window {
    renderer: Renderer,
    surface: Surface,
    gpu: Gpu,
    system: SystemWindow,
    pointer: Pointer,
    screen_saver: Option<Inhibitor>,
    /// When the session last advanced, and when it should again if nothing happens.
    last_tick: Instant,
    next_tick: Instant,
    last_frame: Instant,
    last_size: UVec2,
    /// No frame is begun before this.
    next_frame: Instant,
    /// Whether the window needs a frame even if the session has not changed.
    is_damaged: bool,
    watches_shaders: bool,
}

impl Window {
    pub fn open(events: &ActiveEventLoop, session: &mut Session) -> Result<Self> {
        let args = &session.args;
        let system = SystemWindow::open(events, args, &session.hud)?;
        let (gpu, mut surface) = Gpu::for_window(&args.gpu.options(), system.raw.clone())?;
        let notified = system.raw.clone();
        surface.before_present(move || notified.pre_present_notify());
        session.view.help.extend(pointer::HELP);
        let now = Instant::now();
        let window = Self {
            renderer: Renderer::new(&gpu, &args.gpu.settings())?,
            surface,
            gpu,
            system,
            pointer: Pointer::new(&session.world.scene),
            screen_saver: None,
            last_tick: now - LONGEST_SLEEP,
            next_tick: now,
            last_frame: now,
            last_size: UVec2::ZERO,
            next_frame: now,
            is_damaged: true,
            watches_shaders: false,
        };
        #[cfg(feature = "hot-reload")]
        let window = window.watching(args.watch_shaders.as_deref())?;
        Ok(window)
    }

    #[cfg(feature = "hot-reload")]
    fn watching(mut self, shaders: Option<&std::path::Path>) -> Result<Self> {
        if let Some(folder) = shaders {
            anyhow::ensure!(folder.join("lib").is_dir(), "{folder:?} is not a copy of shaders/");
            // SAFETY: whoever passes the option is editing the program, and answers for the edits.
            unsafe { self.renderer.watch_shaders(folder) };
            self.watches_shaders = true;
        }
        Ok(self)
    }

    pub fn take_in(&mut self, event: &WindowEvent) {
        use WindowEvent::{Occluded, Resized, ScaleFactorChanged};
        self.is_damaged |=
            matches!(event, Resized(_) | Occluded(false) | ScaleFactorChanged { .. });
        self.system.take_in(event);
        self.next_tick = self.next_tick.min(self.last_tick + SHORTEST_FRAME);
    }

    /// Asks to be told to draw if there is anything new, and says when to be called again.
    pub fn poll(&mut self, session: &mut Session) -> Result<Instant> {
        let is_due = |it: &Self, session: &Session| {
            it.is_damaged || it.watches_shaders || session.is_animated() || session.has_changed()
        };
        // Drawing advances the session too, but Wayland never lets a hidden window draw.
        let patience = self.last_tick + 2 * LONGEST_SLEEP;
        if Instant::now() >= if is_due(self, session) { patience } else { self.next_tick } {
            self.advance(session)?;
        }
        if !is_due(self, session) {
            return Ok(self.next_tick);
        }
        if Instant::now() < self.next_frame {
            return Ok(self.next_frame);
        }
        self.system.raw.request_redraw();
        Ok(Instant::now() + LONGEST_SLEEP)
    }

    pub fn draw(&mut self, session: &mut Session) -> Result<()> {
        let started = Instant::now();
        if started > self.last_tick + SHORTEST_FRAME / 2 {
            self.advance(session)?;
        }
        if let Some(interval) = self.system.refresh_interval() {
            self.surface.set_refresh_interval(interval);
        }
        let is_minimized = self.system.raw.is_minimized() == Some(true);
        let size = if is_minimized { UVec2::ZERO } else { self.system.size() };
        self.surface.resize(size);
        let (shot, output) = (session.shot().overlay(session.overlay()), session.view.output);
        self.is_damaged = !self.renderer.present(&mut self.surface, &shot, &output)?;
        if std::mem::replace(&mut self.last_size, size) != size {
            let (width, height) = size.into();
            log::debug!("at {width}x{height}, {} bytes are on the GPU", self.gpu.memory_in_use());
        }
        self.next_frame = started + if self.is_damaged { WHILE_HIDDEN } else { SHORTEST_FRAME };
        // What has just changed may well go on changing.
        self.next_tick = self.next_frame;
        if !self.is_damaged {
            let interval = started - std::mem::replace(&mut self.last_frame, started);
            session.presented(self.renderer.stats(), interval);
        }
        Ok(())
    }

    fn advance(&mut self, session: &mut Session) -> Result<()> {
        let (size, output) = (self.system.size().max(UVec2::ONE), session.view.output);
        let (input, display_time) =
            (self.system.take_input(size, &output), self.surface.display_time());
        if matches!(output.mode, Mode::Rows | Mode::Columns | Mode::Checker) {
            session.view.output.origin = self.system.origin();
        }
        let lead = display_time - Instant::now();
        #[cfg(feature = "hot-reload")]
        let problem = self.renderer.shader_error().map(String::from);
        #[cfg(not(feature = "hot-reload"))]
        let problem = None;
        let tick = Tick { display_time, aspect: aspect_of(output.eye_size(size)), input, problem };
        let point =
            |ui: &mut _, subject: &mut crate::hud::Subject| self.pointer.handle(ui, subject);
        for request in session.advance(&mut self.renderer, tick, point)? {
            self.carry_out(request, session, size);
        }
        self.system.set_title(session.title());
        if session.sequencer.is_being_watched() {
            self.screen_saver.get_or_insert_with(|| Inhibitor::start(self.system.is_x11()));
        } else {
            self.screen_saver = None;
        }

        self.last_tick = Instant::now();
        let due = session.sequencer.playback.next_frame_due(display_time);
        let sleep = due.map_or(LONGEST_SLEEP, |due| due - (self.last_tick + lead));
        self.next_tick = self.last_tick + sleep.clamp(SHORTEST_FRAME / 2, LONGEST_SLEEP);
        Ok(())
    }

    fn carry_out(&mut self, request: Request, session: &mut Session, size: UVec2) {
        match request {
            Request::Leave if !self.system.is_fullscreen() => session.quit(),
            Request::Leave | Request::ToggleFullscreen => {
                let enters = !self.system.is_fullscreen();
                self.system.set_fullscreen(enters);
                session.view.notify(if enters { "full screen; Esc leaves it" } else { "window" });
            }
            Request::Screenshot => screenshot::take(session, &mut self.renderer, size),
        }
    }

    /// Fails if validation has found an error or anything has leaked.
    pub fn close(self) -> Result<()> {
        drop((self.renderer, self.surface));
        Ok(self.gpu.close()?)
    }
}
