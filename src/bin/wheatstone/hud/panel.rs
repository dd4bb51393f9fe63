//! The panel that has every setting.

use std::fmt::Display;

use egui::{Align2, CollapsingHeader, ComboBox, Context, DragValue, Slider, SliderClamping, Ui};
use wheatstone::media::Player;
use wheatstone::render::{Foveation, Inspect, Technique};
use wheatstone::scene::{Occlusion, Scene, Surface};
use wheatstone::stereo::{Anaglyph, Glasses, Mode};

use super::transport::{Loop, Transport, timecode};
use super::view::{Action, Request, View};
use super::{Subject, bar, budget};

pub fn show(context: &Context, subject: &mut Subject, has_bar: bool) {
    let mut is_open = subject.view.panel_is_open;
    let height = context.content_rect().height() - 70.0 - if has_bar { bar::HEIGHT } else { 0.0 };
    let height = height.max(60.0);
    let window = egui::Window::new("Controls")
        .open(&mut is_open)
        .collapsible(false)
        .resizable(false)
        .default_pos([12.0, 12.0]);
    window.default_size([290.0, height]).max_width(290.0).max_height(height).show(context, |ui| {
        egui::ScrollArea::vertical()
            .min_scrolled_height(height)
            .max_height(height)
            .show(ui, |ui| contents(ui, subject));
    });
    let view = &mut *subject.view;
    view.panel_is_open = is_open;
    let timings = egui::Window::new("Frame times").collapsible(false).resizable(false);
    let timings = timings.open(&mut view.timings_are_open).anchor(Align2::RIGHT_TOP, [-12.0, 12.0]);
    timings.show(context, |ui| view.timings.show(ui));
    if !is_open && !has_bar && view.offers_panel {
        egui::Area::new(egui::Id::unique("opener"))
            .fixed_pos([12.0, 12.0])
            .show(context, |ui| view.panel_is_open = ui.button("Controls (H)").clicked());
    }
}

fn contents(ui: &mut Ui, subject: &mut Subject) {
    fn section(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
        CollapsingHeader::new(title).default_open(open).show_unindented(ui, contents);
    }
    playback(ui, subject.transport, subject.view);
    if !subject.view.is_in_headset {
        section(ui, "Stereo", true, |ui| stereo(ui, &mut subject.world.scene));
        section(ui, "Parallax budget", true, |ui| budget::show(ui, subject));
    }
    section(ui, "Video", true, |ui| video(ui, &mut subject.world.scene, subject.view));
    let view = &mut *subject.view;
    section(ui, "Output", true, |ui| output(ui, view));
    section(ui, "Frame times", true, |ui| {
        choice(ui, "technique", &mut view.technique, Technique::ALL);
        choice(ui, "foveation", &mut view.foveation, Foveation::ALL);
        view.timings.show(ui);
    });
    section(ui, "Save as a scene", false, |ui| {
        ui.text_edit_singleline(&mut view.save_path);
        view.actions.extend(ui.button("Save").clicked().then_some(Action::SaveScene));
    });
    section(ui, "Keys", false, |ui| {
        egui::Grid::new("keys").striped(true).show(ui, |ui| {
            for (keys, effect) in &view.help {
                ui.strong(*keys);
                ui.label(*effect);
                ui.end_row();
            }
        });
    });
}

fn choice<T: Copy + PartialEq + Display>(ui: &mut Ui, label: &str, value: &mut T, all: &[T]) {
    ComboBox::from_label(label).selected_text(value.to_string()).height(400.0).show_ui(ui, |ui| {
        all.iter().for_each(|&option| drop(ui.selectable_value(value, option, option.to_string())));
    });
}

/// A scene file may hold a value outside the slider's range, and showing it must not change it.
fn slider<'a>(value: &'a mut f32, range: std::ops::RangeInclusive<f32>, label: &str) -> Slider<'a> {
    Slider::new(value, range).clamping(SliderClamping::Edits).text(label)
}

fn playback(ui: &mut Ui, transport: &mut Transport, view: &mut View) {
    ui.horizontal(|ui| {
        transport.paused ^= ui.button(if transport.paused { "play" } else { "pause" }).clicked();
        if transport.has_playlist() {
            transport.skip_items -= i32::from(ui.button("previous").clicked());
            transport.skip_items += i32::from(ui.button("next").clicked());
        }
        view.actions.extend(ui.button("open").clicked().then_some(Action::Browse));
    });
    if let Some(duration) = transport.duration {
        let mut time = transport.time;
        let label = format!("{} / {}", timecode(time), timecode(duration));
        let slider = Slider::new(&mut time, 0.0..=duration).clamping(SliderClamping::Edits);
        if ui.add(slider.show_value(false).trailing_fill(true).text(label)).changed() {
            transport.seek_to = Some(time);
        }
    }
    ui.horizontal(|ui| {
        let speed = Slider::new(&mut transport.speed, Player::SPEEDS).logarithmic(true);
        ui.add(speed.clamping(SliderClamping::Edits).max_decimals(2).suffix("×").text("speed"));
        if ui.selectable_label(transport.looping != Loop::Off, transport.loop_name()).clicked() {
            transport.next_loop();
        }
    });
    if let Some(volume) = &mut transport.volume {
        ui.horizontal(|ui| {
            ui.add(slider(volume, 0.0..=1.0, "volume").show_value(false));
            ui.checkbox(&mut transport.muted, "mute");
        });
    }
    if let tracks @ [_, _, ..] = &transport.sound_tracks[..] {
        let choice = ComboBox::from_label("sound").width(220.0).truncate();
        choice.show_index(ui, &mut transport.sound_track, tracks.len(), |index| &tracks[index]);
    }
    if let tracks @ [_, ..] = &transport.subtitle_tracks[..] {
        let choice = ComboBox::from_label("subtitles").width(220.0).truncate();
        let name = |number| super::transport::subtitle_name(tracks, number);
        choice.show_index(ui, &mut transport.subtitle_track, tracks.len() + 1, name);
    }
}

fn stereo(ui: &mut Ui, scene: &mut Scene) {
    ui.add(
        slider(&mut scene.rig.interaxial, 0.0..=0.5, "interaxial")
            .suffix(" m")
            .custom_formatter(|value, _| format!("{value:.3}")),
    );
    let convergence = slider(&mut scene.rig.convergence, 0.2..=100.0, "convergence")
        .logarithmic(true)
        .suffix(" m");
    scene.auto_convergence &= !ui.add(convergence).changed();
    ui.horizontal(|ui| {
        ui.checkbox(&mut scene.auto_convergence, "auto convergence");
        ui.checkbox(&mut scene.rig.toe_in, "toe-in");
    });
    ui.horizontal(|ui| {
        let (mut is_known, mut width) =
            (scene.screen_width.is_some(), scene.screen_width.unwrap_or(0.6));
        ui.checkbox(&mut is_known, "limit to a screen of");
        ui.add_enabled(
            is_known,
            DragValue::new(&mut width).range(0.01..=100.0).speed(0.01).suffix(" m"),
        );
        scene.screen_width = is_known.then_some(width);
    });
}

fn video(ui: &mut Ui, scene: &mut Scene, view: &mut View) {
    for canvas in scene.canvases.iter_mut().take(8) {
        let offset = slider(&mut canvas.offset, -0.15..=0.15, "offset")
            .custom_formatter(|value, _| format!("{value:+.4}"));
        canvas.auto_offset &= !ui.add(offset).changed();
        ui.horizontal(|ui| {
            ui.checkbox(&mut canvas.auto_offset, "auto offset");
            toggle(ui, "depth", &mut canvas.occlusion, [Occlusion::Plane, Occlusion::Depth]);
            toggle(ui, "wireframe", &mut canvas.surface, [Surface::Textured, Surface::Wireframe]);
        });
    }
    if let Some((_, video)) = crate::world::shown_videos(scene).into_iter().next() {
        let mut scale = video.depth_scale.unwrap_or(1.0);
        if ui.add(slider(&mut scale, 0.0..=2.0, "depth scale")).changed() {
            (video.depth_scale, video.auto_depth_scale) = (Some(scale), false);
        }
        ui.horizontal(|ui| {
            ui.checkbox(&mut video.auto_depth_scale, "auto scale");
            ui.checkbox(&mut video.align, "align");
            view.actions.extend(ui.button("swap eyes").clicked().then_some(Action::SwapEyes));
        });
    }
}

fn toggle<T: Copy + PartialEq>(ui: &mut Ui, label: &str, value: &mut T, [off, on]: [T; 2]) {
    let mut is_on = *value == on;
    if ui.checkbox(&mut is_on, label).changed() {
        *value = if is_on { on } else { off };
    }
}

fn output(ui: &mut Ui, view: &mut View) {
    ui.horizontal(|ui| {
        choice(ui, "mode", &mut view.output.mode, Mode::ALL);
        ui.checkbox(&mut view.output.swap_eyes, "reversed");
    });
    if view.output.mode == Mode::Anaglyph {
        choice(ui, "glasses", &mut view.output.glasses, Glasses::ALL);
        choice(ui, "mix", &mut view.output.anaglyph, Anaglyph::ALL);
    }
    choice(ui, "inspect", &mut view.inspect, Inspect::ALL);
    if ui.button("screenshot").clicked() {
        view.request(Request::Screenshot);
    }
}
