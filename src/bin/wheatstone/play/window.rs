//! The system's window, with the device that draws in it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wheatstone::glam::{IVec2, UVec2, Vec2};
use wheatstone::gpu::{Gpu, Surface};
use wheatstone::render::{Output, Renderer, Shot};
use wheatstone::stereo::Mode;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::Fullscreen;

use super::PlayArgs;
use crate::hud::Hud;
use crate::options::OutputArgs;

/// Keeps a display that does not pace us from burning the CPU.
const SHORTEST_FRAME: Duration = Duration::from_millis(2);
const WHILE_HIDDEN: Duration = Duration::from_millis(20);

pub struct Window {
    pub renderer: Renderer,
    pub hud: Hud,
    surface: Surface,
    gpu: Gpu,
    input: egui_winit::State,
    system: Arc<winit::window::Window>,
    title: String,
    next_frame: Instant,
}

impl Window {
    pub fn open(events: &ActiveEventLoop, args: &PlayArgs) -> Result<Self> {
        let size = args
            .picture
            .size
            .map_or(OutputArgs::DEFAULT_SIZE, |eye| args.picture.output().mode.output_size(eye));
        // The window system's sizes have 16 bits. The device's own limit is met when drawing.
        let size = size.min(UVec2::splat(i16::MAX as u32));
        let attributes = winit::window::Window::default_attributes()
            .with_title("Wheatstone")
            .with_inner_size(PhysicalSize::new(size.x, size.y))
            .with_fullscreen(args.fullscreen.then_some(Fullscreen::Borderless(None)));
        let system = Arc::new(events.create_window(attributes).context("could not open a window")?);
        // The system's cursor would lie at screen depth, and be in one eye only of a packed picture.
        system.set_cursor_visible(false);
        let (gpu, mut surface) = Gpu::for_window(&args.gpu.options(), system.clone())?;
        let notified = system.clone();
        surface.before_present(move || notified.pre_present_notify());
        let hud = Hud::new();
        let input = egui_winit::State::new(
            hud.context.clone(),
            egui::ViewportId::ROOT,
            &system,
            None,
            None,
            None,
        );
        let renderer = Renderer::new(&gpu, &args.gpu.settings())?;
        let window = Self {
            renderer,
            hud,
            surface,
            gpu,
            input,
            system,
            title: String::new(),
            next_frame: Instant::now(),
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
        }
        Ok(self)
    }

    pub fn size(&self) -> UVec2 {
        <[u32; 2]>::from(self.system.inner_size()).into()
    }

    pub fn take_in(&mut self, event: &WindowEvent) {
        let _ = self.input.on_window_event(&self.system, event);
    }

    /// What has happened since the last frame, with the pointer placed within one eye.
    pub fn take_input(&mut self, mode: Mode) -> egui::RawInput {
        let mut input = self.input.take_egui_input(&self.system);
        let (size, scale) = (self.size().max(UVec2::ONE), self.system.scale_factor() as f32);
        Hud::fit(&mut input, mode.eye_size(size), mode, scale);
        let eye = input.screen_rect.unwrap_or(egui::Rect::ZERO);
        for event in &mut input.events {
            if let egui::Event::PointerMoved(pos) | egui::Event::PointerButton { pos, .. } = event {
                let within = mode.position_in_eye(Vec2::new(pos.x, pos.y) * scale / size.as_vec2());
                *pos = eye.lerp_inside(egui::vec2(within.x, within.y));
            }
        }
        input
    }

    /// Asks to be told to draw, or says when to ask again.
    pub fn request_frame(&self) -> Option<Instant> {
        if Instant::now() < self.next_frame {
            return Some(self.next_frame);
        }
        self.system.request_redraw();
        None
    }

    /// Returns whether the window took the frame.
    pub fn present(&mut self, shot: &Shot, mut output: Output) -> Result<bool> {
        let started = Instant::now();
        // Wayland does not say where a window is. In full screen it does not matter.
        if let (Ok(corner), Some(monitor)) =
            (self.system.inner_position(), self.system.current_monitor())
        {
            output.origin =
                IVec2::new(corner.x - monitor.position().x, corner.y - monitor.position().y);
        }
        self.surface.resize(if self.system.is_minimized() == Some(true) {
            UVec2::ZERO
        } else {
            self.size()
        });
        let presented = self.renderer.present(&mut self.surface, shot, &output)?;
        self.next_frame = started + if presented { SHORTEST_FRAME } else { WHILE_HIDDEN };
        Ok(presented)
    }

    pub fn is_fullscreen(&self) -> bool {
        self.system.fullscreen().is_some()
    }

    pub fn set_fullscreen(&self, fullscreen: bool) {
        self.system.set_fullscreen(fullscreen.then_some(Fullscreen::Borderless(None)));
    }

    pub fn set_title(&mut self, title: String) {
        if title != self.title {
            self.system.set_title(&title);
            self.title = title;
        }
    }

    /// Fails if validation has found an error or anything has leaked.
    pub fn close(self) -> Result<()> {
        drop((self.renderer, self.surface));
        Ok(self.gpu.close()?)
    }
}
