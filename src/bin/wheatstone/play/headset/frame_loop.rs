//! One frame in the headset after another: input, playback, the HUD in the room, drawing.

use std::time::Instant;

use anyhow::Result;
use wheatstone::glam::{Affine3A, Quat};
use wheatstone::gpu;
use wheatstone::media::Cancel;
use wheatstone::render::{OverlayMesh, Technique};
use wheatstone::xr::{self, Frame, Headset, State};

use super::controls::{self, Controls};
use super::divergence::OffsetLimits;
use super::link::{Link, ToHeadset, ToWindow};
use super::panel::{self, Panel};
use crate::hud::{Subject, Transport};
use crate::play::screen_saver::Inhibitor;
use crate::play::session::{Session, Tick};

/// The shape of the view through the scene's camera, as `Shot::head_tracked` takes it.
const ASPECT: f32 = 16.0 / 9.0;

pub struct FrameLoop {
    pub session: Session,
    headset: Headset,
    interrupted: Cancel,
    controls: Controls,
    panel: Panel,
    /// Whether the panel is open, and whether anything at all is on its sheet.
    is_interactive: bool,
    is_sheet_blank: bool,
    attention: Attention,
    limits: OffsetLimits,
    screen_saver: Option<Inhibitor>,
    started: Instant,
    last_frame: Instant,
}

impl FrameLoop {
    #[cfg_attr(not(feature = "hot-reload"), allow(unused_mut))]
    pub fn new(mut session: Session, mut headset: Headset, interrupted: Cancel) -> Self {
        session.view.is_in_headset = true;
        session.view.help.splice(..0, controls::HELP);
        #[cfg(feature = "hot-reload")]
        if let Some(folder) = &session.args.watch_shaders {
            // SAFETY: whoever passes the option is editing the program, and answers for the edits.
            unsafe { headset.watch_shaders(folder) };
        }
        Self {
            controls: Controls::default(),
            panel: Panel::facing(Affine3A::IDENTITY),
            is_interactive: false,
            is_sheet_blank: true,
            attention: Attention::default(),
            limits: OffsetLimits::default(),
            screen_saver: None,
            started: Instant::now(),
            last_frame: Instant::now(),
            session,
            headset,
            interrupted,
        }
    }

    pub fn run(mut self, link: Option<Link>) -> Result<()> {
        while !self.interrupted.is_cancelled() && !self.session.is_over() {
            let Some(frame) = self.headset.wait_frame()? else { break };
            let interval =
                frame.display_time - std::mem::replace(&mut self.last_frame, frame.display_time);
            self.advance(&frame, interval.as_secs_f32(), link.as_ref())?;
            if self.draw(&frame, interval.as_secs_f32())? {
                self.session.presented(self.headset.stats(), interval);
            }
            if let Some((link, capture)) = link.as_ref().zip(self.headset.take_capture()) {
                link.show(capture, self.session.view.output, self.session.title());
            }
        }
        drop((link, self.session));
        Ok(self.headset.close()?)
    }

    fn advance(&mut self, frame: &Frame, seconds: f32, link: Option<&Link>) -> Result<()> {
        let open_panel = self.is_interactive.then_some(self.panel);
        let mut events =
            self.controls.events(frame.controllers, open_panel, frame.display_time, seconds);
        for message in link.iter().flat_map(|link| link.received.try_iter()) {
            self.receive(message, &mut events);
        }
        self.see_through_the_viewers_eyes(frame);

        let input = panel::input(events, (frame.display_time - self.started).as_secs_f64());
        #[cfg(feature = "hot-reload")]
        let problem = self.headset.shader_error().map(String::from);
        #[cfg(not(feature = "hot-reload"))]
        let problem = None;
        let tick = Tick { display_time: frame.display_time, aspect: ASPECT, input, problem };
        let mut recenters = false;
        let requests =
            self.session.advance(&mut self.headset, tick, |ui, subject: &mut Subject| {
                self.attention
                    .follow(frame.state == State::Focused && frame.is_worn, subject.transport);
                recenters |= !ui.ctx().egui_wants_keyboard_input()
                    && subject.view.browser.is_none()
                    && ui.input(|input| input.key_pressed(controls::RECENTER));
                if subject.view.panel_is_open {
                    subject.view.show_bar();
                }
                None
            })?;
        for request in requests {
            link.inspect(|link| link.send(ToWindow::Request(request)));
        }

        let view = &mut self.session.view;
        if view.technique.is_msvr() {
            view.technique = Technique::Multiview;
            view.notify("MSVR needs a fixed viewer, so this is multiview");
        }
        if recenters {
            self.headset.recenter();
            view.notify("recentred");
        }
        // The sheet follows the head only while nobody can see it do so.
        let is_interactive = view.panel_is_open || view.browser.is_some();
        if frame.should_render {
            if recenters || self.is_sheet_blank || (is_interactive && !self.is_interactive) {
                self.panel = Panel::facing(frame.head);
            }
            self.is_interactive = is_interactive;
        }
        if self.session.sequencer.is_being_watched() {
            self.screen_saver.get_or_insert_with(|| Inhibitor::start(false));
        } else {
            self.screen_saver = None;
        }
        Ok(())
    }

    fn receive(&mut self, message: ToHeadset, events: &mut Vec<egui::Event>) {
        let session = &mut self.session;
        match message {
            ToHeadset::Input(more) => events.extend(more),
            ToHeadset::Open(path) => session.open_file(path),
            ToHeadset::Ready(window) => {
                let eye = session.view.output.eye_size(window);
                self.headset.request_capture(eye, session.world.scene.rig.convergence);
            }
            ToHeadset::Notice(Ok(text)) => session.view.notify(text),
            ToHeadset::Notice(Err(error)) => session.view.warn(&error),
            ToHeadset::Quit => session.quit(),
        }
    }

    /// Offsets are chosen for the scene's rig, so that has to be the viewer's own.
    fn see_through_the_viewers_eyes(&mut self, frame: &Frame) {
        let world = &mut self.session.world;
        let scene = &mut world.scene;
        (scene.rig.interaxial, scene.rig.toe_in) = (frame.interocular, false);
        (scene.screen_width, scene.auto_convergence) = (None, false);
        world.calibrator.set_always_measure(!world.is_surrounded());
    }

    fn draw(&mut self, frame: &Frame, seconds: f32) -> Result<bool> {
        let to_world = self.headset.tracking_to_world(&self.session.world.scene.camera);
        let head = to_world * frame.head;
        if let Some(subtitles) = self.session.subtitles.layer() {
            subtitles.follow_head(head);
        }
        let Session { sequencer, world, .. } = &mut self.session;
        sequencer.playback.listen_from(Quat::from_mat3a(&head.matrix3), world);
        let asked = self.limits.apply(&mut self.session.world, ASPECT, seconds);
        // The limits may have pulled the video forward.
        self.session.place_subtitles_again();
        let overlay = self.overlay(frame, to_world);
        let mut drawn = self.headset.draw(&self.session.shot().overlay(&overlay), to_world);
        // Whether instancing can reach the runtime's images depends on the device and on the scene.
        let view = &mut self.session.view;
        if view.technique == Technique::Instanced
            && let Err(xr::Error::Gpu(gpu::Error::Unsupported(_))) = drawn
        {
            view.technique = Technique::Multiview;
            view.notify("this device cannot instance that in a headset, so this is multiview");
            drawn = self.headset.draw(&self.session.shot().overlay(&overlay), to_world);
        }
        for (canvas, offset) in self.session.world.scene.canvases.iter_mut().zip(asked) {
            canvas.offset = offset;
        }
        Ok(drawn?)
    }

    /// Labels and subtitles have their places in the scene already. The rest goes on the sheet.
    fn overlay(&mut self, frame: &Frame, to_world: Affine3A) -> Vec<OverlayMesh> {
        let (mut overlay, mut in_room): (Vec<_>, Vec<_>) =
            self.session.overlay().iter().cloned().partition(|mesh| mesh.placement.is_some());
        self.is_sheet_blank = in_room.is_empty();
        if self.is_interactive {
            let cursor = self.session.hud.context.pointer_hover_pos();
            in_room.extend(cursor.into_iter().flat_map(panel::cursor));
            in_room.extend(self.controls.aim().map(|aim| self.panel.beam(aim, frame.head)));
        }
        for mesh in &mut in_room {
            mesh.placement = Some(to_world * mesh.placement.unwrap_or(self.panel.0));
        }
        overlay.extend(in_room);
        overlay
    }
}

/// Pauses when the viewer goes away, and undoes only that when they come back.
#[derive(Default)]
struct Attention {
    is_away: bool,
    has_paused: bool,
}

impl Attention {
    fn follow(&mut self, is_watching: bool, transport: &mut Transport) {
        let was_away = std::mem::replace(&mut self.is_away, !is_watching);
        self.has_paused &= transport.paused;
        if self.is_away && !was_away && !transport.paused {
            (transport.paused, self.has_paused) = (true, true);
            log::info!("playback pauses until the headset is worn and shows it");
        } else if is_watching && std::mem::take(&mut self.has_paused) {
            transport.paused = false;
            log::info!("playback resumes");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coming_back_resumes_only_what_going_away_paused() {
        let (mut attention, mut transport) = (Attention::default(), Transport::default());
        // Whether the viewer is watching, whether Space is pressed first, and whether it is paused.
        for (step, (is_watching, toggles, paused)) in [
            (false, false, true),
            (true, false, false),
            (true, true, true),
            (false, false, true),
            (true, false, true),
            (true, true, false),
            (false, false, true),
            (false, true, false),
            (false, true, true),
            (true, false, true),
        ]
        .into_iter()
        .enumerate()
        {
            transport.paused ^= toggles;
            attention.follow(is_watching, &mut transport);
            assert_eq!(transport.paused, paused, "at step {step}");
        }
    }
}
