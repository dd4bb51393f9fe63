//! What each key does.

use std::fmt::Display;

use egui::{Context, Event, Key};
use wheatstone::render::{Inspect, Technique};
use wheatstone::scene::{Canvas, Occlusion, Surface};
use wheatstone::stereo::{Anaglyph, Glasses, Mode};

use crate::hud::{Action, Request, Subject, Transport, View};

const SEEK_SECONDS: f64 = 5.0;
const LONG_SEEK_SECONDS: f64 = 60.0;
const OFFSET_STEP: f32 = 0.002;

pub const HELP: [(&str, &str); 25] = [
    ("H", "this panel"),
    ("Space", "pause"),
    ("Left Right", "seek; Shift goes further"),
    (", .  Home", "step a frame, restart"),
    ("PgUp PgDn", "previous, next"),
    ("[ ]  =", "slower, faster, normal"),
    ("L", "loop"),
    ("Up Down, U", "volume, mute"),
    ("B", "sound track"),
    ("J", "subtitles"),
    ("Ctrl O", "open a file"),
    ("P", "screenshot"),
    ("F, Esc", "full screen, leave"),
    ("M, G, N", "mode, glasses, mix"),
    ("X", "swap the video's eyes"),
    ("Shift X", "swap the output's eyes"),
    ("1 2", "interaxial"),
    ("3 4, C", "convergence, auto"),
    ("5 6, O", "offset, auto"),
    ("Z, V", "occlusion, its surface"),
    ("Y, I", "toe-in, inspect"),
    ("T", "technique"),
    ("R", "reset camera and eyes"),
    ("Ctrl S", "save as a scene"),
    ("W A S D Q E", "fly; Shift is faster"),
];

pub fn handle(context: &Context, subject: &mut Subject) {
    for event in context.input(|input| input.events.clone()) {
        let Event::Key { key, pressed: true, repeat, modifiers, .. } = event else { continue };
        if let Some(action) = action(key, modifiers.command) {
            subject.view.actions.extend((!repeat).then_some(action));
        } else if !modifiers.command {
            let said = playback(key, modifiers.shift, subject.transport, subject.view)
                .or_else(|| output(key, modifiers.shift, subject))
                .or_else(|| stereo(key, subject));
            said.into_iter().for_each(|said| subject.view.notify(said));
        }
    }
}

/// These say what they did once they are carried out.
fn action(key: Key, command: bool) -> Option<Action> {
    Some(match key {
        Key::F | Key::F11 => Action::Request(Request::ToggleFullscreen),
        Key::Escape => Action::Request(Request::Leave),
        Key::P | Key::F12 => Action::Request(Request::Screenshot),
        Key::S if command => Action::SaveScene,
        Key::O if command => Action::Browse,
        _ => return None,
    })
}

fn playback(key: Key, shift: bool, transport: &mut Transport, view: &mut View) -> Option<String> {
    let is_forward = matches!(key, Key::ArrowRight | Key::PageDown | Key::Period);
    let direction = if is_forward { 1 } else { -1 };
    let is_slide = transport.has_playlist() && transport.duration.is_none();
    Some(match key {
        Key::Space => {
            transport.paused ^= true;
            (if transport.paused { "paused" } else { "playing" }).into()
        }
        Key::Comma | Key::Period => {
            transport.step_frames += direction;
            (if is_forward { "next frame" } else { "previous frame" }).into()
        }
        Key::ArrowLeft | Key::ArrowRight if !is_slide => {
            view.show_bar();
            let seconds = if shift { LONG_SEEK_SECONDS } else { SEEK_SECONDS };
            transport.seek_by(f64::from(direction) * seconds)
        }
        Key::Home => transport.seek_by(f64::NEG_INFINITY),
        Key::PageUp | Key::PageDown | Key::ArrowLeft | Key::ArrowRight => {
            transport.skip_items += direction;
            return None;
        }
        Key::OpenBracket | Key::CloseBracket => transport.change_speed(key == Key::CloseBracket),
        Key::Equals => transport.set_speed(1.0),
        Key::L => transport.next_loop(),
        Key::B => transport.next_sound_track(shift),
        Key::J => transport.next_subtitles(shift),
        Key::ArrowDown | Key::ArrowUp => transport.change_volume(sign(key == Key::ArrowUp) * 0.1),
        Key::U => switch("mute", &mut transport.muted),
        _ => return None,
    })
}

fn output(key: Key, shift: bool, Subject { view, world, .. }: &mut Subject) -> Option<String> {
    Some(match key {
        Key::H | Key::F1 => {
            (view.panel_is_open, view.timings_are_open) = (!view.panel_is_open, false);
            return None;
        }
        Key::M => {
            // A quilt is far slower to draw, and is of no use on a display that takes the others.
            let modes: Vec<_> = Mode::ALL.iter().copied().filter(|&it| it != Mode::Quilt).collect();
            cycle("mode", &mut view.output.mode, &modes, shift)
        }
        Key::G => cycle("glasses", &mut view.output.glasses, Glasses::ALL, shift),
        Key::N => cycle("mix", &mut view.output.anaglyph, Anaglyph::ALL, shift),
        Key::I => cycle("inspect", &mut view.inspect, Inspect::ALL, shift),
        Key::T => {
            view.timings_are_open = true;
            let said = cycle("technique", &mut view.technique, Technique::ALL, shift);
            crate::world::shortfall(view.technique, &world.scene).map_or(said, String::from)
        }
        Key::X if shift => switch("reversed output", &mut view.output.swap_eyes),
        Key::X => {
            view.actions.push(Action::SwapEyes);
            "the video's eyes were swapped".into()
        }
        _ => return None,
    })
}

fn stereo(key: Key, Subject { world, .. }: &mut Subject) -> Option<String> {
    let scene = &mut world.scene;
    let rig = &mut scene.rig;
    Some(match key {
        Key::Num1 | Key::Num2 => {
            rig.interaxial = (rig.interaxial
                + sign(key == Key::Num2) * (rig.interaxial / 16.0).max(0.002))
            .clamp(0.0, 1000.0);
            format!("interaxial {:.3} m", rig.interaxial)
        }
        Key::Num3 | Key::Num4 => {
            rig.convergence =
                (rig.convergence * 1.08f32.powf(sign(key == Key::Num4))).clamp(0.01, 100_000.0);
            scene.auto_convergence = false;
            format!("convergence {:.2} m", rig.convergence)
        }
        Key::C => switch("auto convergence", &mut scene.auto_convergence),
        Key::Y => switch("toe-in", &mut rig.toe_in),
        Key::R => {
            world.reset_view();
            "the camera and the eyes were reset".into()
        }
        _ => {
            return scene
                .canvases
                .iter_mut()
                .rev()
                .filter_map(|canvas| on_canvas(key, canvas))
                .fold(None, |_, said| Some(said));
        }
    })
}

fn on_canvas(key: Key, canvas: &mut Canvas) -> Option<String> {
    Some(match key {
        Key::Num5 | Key::Num6 => {
            canvas.offset = (canvas.offset + sign(key == Key::Num6) * OFFSET_STEP).clamp(-0.5, 0.5);
            canvas.auto_offset = false;
            format!("offset {:+.4}", canvas.offset)
        }
        Key::O => switch("auto offset", &mut canvas.auto_offset),
        Key::Z => cycle("occlusion", &mut canvas.occlusion, Occlusion::ALL, false),
        Key::V => {
            let said;
            (canvas.surface, said) = match canvas.surface {
                Surface::Textured => (Surface::Wireframe, "surface wireframe"),
                Surface::Wireframe => (Surface::Hidden, "surface hidden"),
                _ => (Surface::Textured, "surface textured"),
            };
            said.into()
        }
        _ => return None,
    })
}

fn sign(positive: bool) -> f32 {
    if positive { 1.0 } else { -1.0 }
}

fn switch(name: &str, value: &mut bool) -> String {
    *value ^= true;
    format!("{name} {}", if *value { "on" } else { "off" })
}

fn cycle<T: Copy + PartialEq + Display>(
    name: &str,
    value: &mut T,
    all: &[T],
    backward: bool,
) -> String {
    let index = all.iter().position(|option| option == value).unwrap_or(0);
    *value = all[(index + if backward { all.len() - 1 } else { 1 }) % all.len()];
    format!("{name} {value}")
}
