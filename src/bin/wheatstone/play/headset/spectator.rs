//! The window beside a headset: it shows the headset's eyes, and passes on the keyboard and mouse.
//! It has the main thread and a device of its own, so that nothing it waits for stops the headset.

use std::sync::PoisonError;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;

use anyhow::{Context, Result};
use wheatstone::glam::UVec2;
use wheatstone::gpu::{Gpu, Surface};
use wheatstone::render::{Output, Renderer, Shot};
use wheatstone::scene::Scene;
use wheatstone::stereo::Mode;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::frame_loop::FrameLoop;
use super::link::{CaptureSlot, Link, ToHeadset, ToWindow};
use super::panel::SHEET;
use crate::hud::{Hud, Request};
use crate::play::args::PlayArgs;
use crate::play::screenshot;
use crate::play::system_window::SystemWindow;

pub fn run(events: EventLoop<ToWindow>, frame_loop: FrameLoop) -> Result<()> {
    let slot = CaptureSlot::default();
    let (link, headset) = Link::new(events.create_proxy(), slot.clone());
    let waiting = Some((frame_loop, link));
    let mut app = App { waiting, thread: None, window: None, headset, slot, result: Ok(()) };
    let ran = events.run_app(&mut app);
    app.send(ToHeadset::Quit);
    if let Some(thread) = app.thread {
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    }
    ran.map_err(Into::into)
        .and(app.result)
        .context("the spectator window, which --spectator off leaves out")
}

struct App {
    /// Until the window is open.
    waiting: Option<(FrameLoop, Link)>,
    thread: Option<JoinHandle<Result<()>>>,
    window: Option<Window>,
    headset: Sender<ToHeadset>,
    slot: CaptureSlot,
    result: Result<()>,
}

impl App {
    fn send(&self, message: ToHeadset) {
        // A headset that has gone has also said so.
        let _ = self.headset.send(message);
    }

    /// Runs a step, whose failure ends the program, and passes on what it has to say.
    fn step(
        &mut self,
        events: &ActiveEventLoop,
        step: impl FnOnce(&mut Window, &CaptureSlot) -> Result<Option<ToHeadset>>,
    ) {
        let Some(window) = self.window.as_mut().filter(|_| !events.exiting()) else { return };
        match step(window, &self.slot) {
            Ok(message) => message.into_iter().for_each(|message| self.send(message)),
            Err(error) => {
                self.result = Err(error);
                events.exit();
            }
        }
    }
}

impl ApplicationHandler<ToWindow> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some((frame_loop, link)) = self.waiting.take() else { return };
        self.result = Window::open(events, &frame_loop.session.args).and_then(|window| {
            window.system.raw.request_redraw();
            self.window = Some(window);
            let thread = std::thread::Builder::new().name("headset".into());
            self.thread = Some(thread.spawn(|| frame_loop.run(Some(link)))?);
            Ok(())
        });
        if self.result.is_err() {
            events.exit();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.step(events, |window, _| match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Ok(Some(ToHeadset::Quit)),
            WindowEvent::DroppedFile(path) => Ok(Some(ToHeadset::Open(path))),
            WindowEvent::RedrawRequested => window.draw().map(Some),
            event => Ok(window.translate(&event)),
        });
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: ToWindow) {
        self.step(events, |window, slot| match message {
            ToWindow::Picture { output, title } => window.take(slot, output, title).map(|()| None),
            ToWindow::Request(request) => Ok(window.carry_out(request)),
            ToWindow::Ended => {
                events.exit();
                Ok(None)
            }
        });
    }

    /// The surface has to go while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(Window { renderer, surface, gpu, .. }) = self.window.take() {
            drop((renderer, surface));
            self.result =
                std::mem::replace(&mut self.result, Ok(())).and(gpu.close().map_err(Into::into));
        }
    }
}

struct Window {
    renderer: Renderer,
    surface: Surface,
    gpu: Gpu,
    system: SystemWindow,
    /// The eyes are played as a video is.
    scene: Scene,
    output: Output,
}

impl Window {
    fn open(events: &ActiveEventLoop, args: &PlayArgs) -> Result<Self> {
        let system = SystemWindow::open(events, args, &Hud::new())?;
        // Ours is drawn only on the panel.
        system.raw.set_cursor_visible(true);
        let (gpu, mut surface) = Gpu::for_window(&args.gpu.options(), system.raw.clone())?;
        let notified = system.raw.clone();
        surface.before_present(move || notified.pre_present_notify());
        let renderer = Renderer::new(&gpu, &args.gpu.settings().msaa(1))?;
        Ok(Self {
            renderer,
            surface,
            gpu,
            system,
            scene: Scene::flat(),
            output: args.picture.output(),
        })
    }

    fn size(&self) -> UVec2 {
        self.system.size().max(UVec2::ONE)
    }

    fn take(&mut self, slot: &CaptureSlot, output: Output, title: String) -> Result<()> {
        // The lock is held until the capture is gone, and never while the window system is called.
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(mut capture) = slot.take() {
            self.renderer.upload(Scene::INPUT, &capture.frame()?)?;
        }
        drop(slot);
        self.output = output;
        self.system.set_title(title);
        self.system.raw.request_redraw();
        Ok(())
    }

    fn draw(&mut self) -> Result<ToHeadset> {
        if matches!(self.output.mode, Mode::Rows | Mode::Columns | Mode::Checker) {
            self.output.origin = self.system.origin();
        }
        let is_minimized = self.system.raw.is_minimized() == Some(true);
        self.surface.resize(if is_minimized { UVec2::ZERO } else { self.system.size() });
        let presented =
            self.renderer.present(&mut self.surface, &Shot::new(&self.scene), &self.output)?;
        if presented && self.output.mode == Mode::Alternate {
            self.system.raw.request_redraw();
        }
        Ok(ToHeadset::Ready(self.size()))
    }

    /// The whole window stands for the panel's sheet, wherever that hangs.
    fn translate(&mut self, event: &WindowEvent) -> Option<ToHeadset> {
        self.system.take_in(event);
        let mut input = self.system.take_input(self.size(), &self.output);
        let to_sheet = egui::emath::RectTransform::from_to(input.screen_rect?, SHEET);
        for event in &mut input.events {
            if let egui::Event::PointerMoved(pos) | egui::Event::PointerButton { pos, .. } = event {
                *pos = to_sheet * *pos;
            }
        }
        (!input.events.is_empty()).then_some(ToHeadset::Input(input.events))
    }

    fn carry_out(&mut self, request: Request) -> Option<ToHeadset> {
        match request {
            Request::Leave if !self.system.is_fullscreen() => Some(ToHeadset::Quit),
            Request::Leave | Request::ToggleFullscreen => {
                self.system.set_fullscreen(!self.system.is_fullscreen());
                None
            }
            Request::Screenshot => {
                let (shot, size) = (Shot::new(&self.scene), self.size());
                let saved = screenshot::write(&shot, self.output, &mut self.renderer, size);
                Some(ToHeadset::Notice(saved.map(|path| format!("saved as {}", path.display()))))
            }
        }
    }
}
