//! The window system's side of the window: its size, place, title and input.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use wheatstone::glam::{IVec2, UVec2, Vec2};
use wheatstone::render::Output;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::{Fullscreen, Window};

use super::args::PlayArgs;
use crate::hud::Hud;
use crate::options::OutputArgs;

pub struct SystemWindow {
    pub raw: Arc<Window>,
    input: egui_winit::State,
    title: String,
}

impl SystemWindow {
    pub fn open(events: &ActiveEventLoop, args: &PlayArgs, hud: &Hud) -> Result<Self> {
        let size = args
            .picture
            .size
            .map_or(OutputArgs::DEFAULT_SIZE, |eye| args.picture.output().size(eye));
        // The window system's sizes have 16 bits. The device's own limit is met when drawing.
        let size = size.min(UVec2::splat(i16::MAX as u32));
        let attributes = Window::default_attributes()
            .with_title("Wheatstone")
            .with_inner_size(PhysicalSize::new(size.x, size.y))
            .with_fullscreen(args.fullscreen.then_some(Fullscreen::Borderless(None)));
        // Wayland's app id and X11's class, by which a desktop names the window.
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
            attributes,
            "wheatstone",
            "wheatstone",
        );
        let raw = Arc::new(events.create_window(attributes).context("could not open a window")?);
        // The system's cursor would lie at screen depth, and be in one eye only of a packed picture.
        raw.set_cursor_visible(false);
        let root = egui::ViewportId::ROOT;
        let input = egui_winit::State::new(hud.context.clone(), root, &raw, None, None, None);
        Ok(Self { raw, input, title: String::new() })
    }

    pub fn size(&self) -> UVec2 {
        <[u32; 2]>::from(self.raw.inner_size()).into()
    }

    /// Its top left on its monitor. Wayland does not say, and in full screen it does not matter.
    pub fn origin(&self) -> IVec2 {
        let (Ok(corner), Some(monitor)) = (self.raw.inner_position(), self.raw.current_monitor())
        else {
            return IVec2::ZERO;
        };
        IVec2::new(corner.x - monitor.position().x, corner.y - monitor.position().y)
    }

    pub fn refresh_interval(&self) -> Option<Duration> {
        Duration::from_secs(1000)
            .checked_div(self.raw.current_monitor()?.refresh_rate_millihertz()?)
    }

    pub fn is_x11(&self) -> bool {
        let handle = self.raw.window_handle().map(|handle| handle.as_raw());
        matches!(handle, Ok(RawWindowHandle::Xlib(_) | RawWindowHandle::Xcb(_)))
    }

    pub fn take_in(&mut self, event: &WindowEvent) {
        let _ = self.input.on_window_event(&self.raw, event);
    }

    /// What has happened since the last call, with the pointer placed within one eye.
    pub fn take_input(&mut self, size: UVec2, output: &Output) -> egui::RawInput {
        let mut input = self.input.take_egui_input(&self.raw);
        let scale = self.raw.scale_factor() as f32;
        Hud::fit(&mut input, output.eye_size(size), output.mode, scale);
        let eye = input.screen_rect.unwrap_or(egui::Rect::ZERO);
        for event in &mut input.events {
            if let egui::Event::PointerMoved(pos) | egui::Event::PointerButton { pos, .. } = event {
                let within =
                    output.position_in_eye(Vec2::new(pos.x, pos.y) * scale / size.as_vec2());
                *pos = eye.lerp_inside(egui::vec2(within.x, within.y));
            }
        }
        input
    }

    pub fn is_fullscreen(&self) -> bool {
        self.raw.fullscreen().is_some()
    }

    pub fn set_fullscreen(&self, fullscreen: bool) {
        self.raw.set_fullscreen(fullscreen.then_some(Fullscreen::Borderless(None)));
    }

    pub fn set_title(&mut self, title: String) {
        if title != self.title {
            self.raw.set_title(&title);
            self.title = title;
        }
    }
}
