//! Choosing a file. It is part of the HUD, so it reads in every output mode and in a headset.

use std::path::{Path, PathBuf};

use egui::{Align, Align2, Color32, Context, Event, FontId, Key, Layout, RichText, Sense, Ui};

use super::folder::{self, Kind, short_name};
use super::icons::{BUTTON, Icon, word_button};
use super::style::{self, MARGIN};

const LARGEST: egui::Vec2 = egui::vec2(620.0, 460.0);
const PADDING: f32 = 10.0;
const ROW: f32 = 28.0;
/// Stands for the list of drives, which on Windows lies above each drive's root.
const DRIVES: &str = "Drives";

pub struct Browser {
    folder: PathBuf,
    entries: Vec<(PathBuf, Kind)>,
    error: Option<String>,
    places: Vec<(&'static str, PathBuf)>,
    selected: usize,
    /// Whether the list has yet to scroll to the selection.
    has_moved: bool,
    scrolled: f32,
    outcome: Option<Outcome>,
}

pub enum Outcome {
    Cancelled,
    /// A file, or a folder to play whole.
    Chosen(PathBuf),
}

impl Browser {
    /// Starts at a file, or without one in the current folder.
    pub fn at(file: Option<&Path>) -> Self {
        let places = [
            ("Home", dirs::home_dir()),
            ("Videos", dirs::video_dir()),
            ("Pictures", dirs::picture_dir()),
            ("Downloads", dirs::download_dir()),
        ];
        let mut browser = Self {
            places: places.into_iter().filter_map(|(name, place)| Some((name, place?))).collect(),
            folder: PathBuf::new(),
            entries: Vec::new(),
            error: None,
            selected: 0,
            has_moved: true,
            scrolled: 0.0,
            outcome: None,
        };
        match file.and_then(|file| std::path::absolute(file).ok()).filter(|file| file.is_file()) {
            Some(file) => browser.reveal(&file),
            None => browser.enter(&std::env::current_dir().unwrap_or_else(|_| "/".into())),
        }
        browser
    }

    fn enter(&mut self, folder: &Path) {
        // Windows's canonical paths begin with `\\?\`, and lose a network drive's letter.
        let whole = if cfg!(windows) { Ok(folder.into()) } else { folder.canonicalize() };
        self.folder = whole.unwrap_or_else(|_| folder.into());
        let listed =
            if folder == DRIVES { Ok(folder::drives()) } else { folder::list(&self.folder) };
        (self.entries, self.error) = match listed {
            Ok(entries) => (entries, None),
            Err(error) => (Vec::new(), Some(format!("{error:#}"))),
        };
        (self.selected, self.scrolled, self.has_moved) = (0, 0.0, true);
    }

    /// Enters the folder that holds `path`, and selects it there.
    fn reveal(&mut self, path: &Path) {
        let Some(parent) = above(path) else { return };
        self.enter(parent);
        let found = self.entries.iter().position(|(it, _)| short_name(it) == short_name(path));
        self.selected = found.unwrap_or(0);
    }

    fn open(&mut self, index: usize) {
        match self.entries.get(index).cloned() {
            Some((path, Kind::Folder)) => self.enter(&path),
            Some((path, _)) => self.outcome = Some(Outcome::Chosen(path)),
            None => {}
        }
    }

    /// It has the keyboard to itself for as long as it shows.
    pub fn show(&mut self, context: &Context) -> Option<Outcome> {
        context.input(|input| input.events.clone()).iter().for_each(|event| self.take_key(event));
        let room = context.content_rect().size() - egui::Vec2::splat(2.0 * (MARGIN + PADDING));
        let size = room.clamp(egui::Vec2::splat(3.0 * BUTTON), LARGEST);
        let area = egui::Area::new(egui::Id::unique("browser")).order(egui::Order::Foreground);
        area.anchor(Align2::CENTER_CENTER, [0.0, 0.0]).show(context, |ui| {
            style::plate().inner_margin(PADDING).show(ui, |ui| {
                ui.set_width(size.x);
                ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
                let (row, leftward) =
                    (egui::vec2(size.x, BUTTON), Layout::right_to_left(Align::Center));
                ui.allocate_ui_with_layout(row, leftward, |ui| self.header(ui));
                ui.add(egui::Separator::default().spacing(9.0));
                self.list(ui, size.y - 2.0 * (BUTTON + 9.0));
                ui.add(egui::Separator::default().spacing(9.0));
                ui.allocate_ui_with_layout(row, leftward, |ui| self.footer(ui));
            });
        });
        self.outcome.take()
    }

    fn take_key(&mut self, event: &Event) {
        let (before, last) = (self.selected, self.entries.len().saturating_sub(1));
        match event {
            Event::Key { key, pressed: true, repeat, .. } => match key {
                Key::ArrowDown => self.selected = last.min(before + 1),
                Key::ArrowUp => self.selected = before.saturating_sub(1),
                Key::PageDown => self.selected = last.min(before + 10),
                Key::PageUp => self.selected = before.saturating_sub(10),
                Key::Home => self.selected = 0,
                Key::End => self.selected = last,
                Key::Enter | Key::ArrowRight if !repeat => self.open(before),
                Key::ArrowLeft => self.reveal(&self.folder.clone()),
                Key::Escape => self.outcome = Some(Outcome::Cancelled),
                _ => {}
            },
            Event::Text(letter) => {
                let begins = |&index: &usize| {
                    let name = short_name(&self.entries[index].0).to_lowercase();
                    name.starts_with(&letter.to_lowercase())
                };
                let mut onward =
                    (0..self.entries.len()).map(|step| (before + 1 + step) % (last + 1));
                self.selected = onward.find(begins).unwrap_or(before);
            }
            _ => {}
        }
        self.has_moved |= self.selected != before;
    }

    fn header(&mut self, ui: &mut Ui) {
        if Icon::CLOSE.button(ui, "Close (Esc)") {
            self.outcome = Some(Outcome::Cancelled);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            if Icon::UP.switch(ui, "The folder above (Left)", above(&self.folder).is_some()) {
                self.reveal(&self.folder.clone());
            }
            ui.add_space(6.0);
            ui.add(egui::Label::new(RichText::new(short_name(&self.folder)).size(17.0)).truncate());
            ui.add_space(10.0);
            let above = self.folder.parent().map(Path::to_string_lossy).unwrap_or_default();
            let above = RichText::new(above).color(Color32::from_gray(150));
            ui.add(egui::Label::new(above).truncate());
        });
    }

    fn list(&mut self, ui: &mut Ui, height: f32) {
        let mut area = egui::ScrollArea::vertical().auto_shrink(false);
        if std::mem::take(&mut self.has_moved) {
            let top = self.selected as f32 * ROW;
            area = area.vertical_scroll_offset(self.scrolled.max(top + ROW - height).min(top));
        }
        let (area, mut clicked) = (area.min_scrolled_height(height).max_height(height), None);
        let shown = area.show_rows(ui, ROW, self.entries.len(), |ui, rows| {
            for index in rows {
                if row(ui, &self.entries[index], index == self.selected) {
                    clicked = Some(index);
                }
            }
        });
        self.scrolled = shown.state.clamped_offset().y;
        if self.entries.is_empty() {
            let text = self.error.clone().unwrap_or("There are no videos or photos here".into());
            let (color, within) = (Color32::from_gray(150), shown.inner_rect);
            let text = ui.painter().layout(text, FontId::proportional(15.0), color, within.width());
            ui.painter().galley(within.center() - text.size() / 2.0, text, color);
        }
        clicked.into_iter().for_each(|index| self.open(index));
    }

    fn footer(&mut self, ui: &mut Ui) {
        let count = self.entries.iter().filter(|(_, kind)| kind.is_playable()).count();
        let hint = "Play this folder's videos and photos in turn";
        if count > 1 && word_button(ui, &format!("Play all {count}"), hint).clicked() {
            self.outcome = Some(Outcome::Chosen(self.folder.clone()));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            for (name, place) in self.places.clone() {
                if ui.available_width() > 90.0
                    && word_button(ui, name, &place.to_string_lossy()).clicked()
                {
                    self.enter(&place);
                }
            }
        });
    }
}

fn above(path: &Path) -> Option<&Path> {
    match path.parent() {
        _ if path == DRIVES => None,
        None if cfg!(windows) => Some(Path::new(DRIVES)),
        parent => parent,
    }
}

/// Returns whether it was clicked.
fn row(ui: &mut Ui, (path, kind): &(PathBuf, Kind), is_selected: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size([ui.available_width(), ROW].into(), Sense::CLICK);
    if is_selected || response.hovered() {
        ui.painter().rect_filled(rect, 6.0, Color32::from_gray(if is_selected { 72 } else { 44 }));
    }
    let icon = match kind {
        Kind::Folder => Icon::FOLDER,
        Kind::Video => Icon::VIDEO,
        Kind::Photo => Icon::PHOTO,
        Kind::Scene => Icon::SCENE,
    };
    let at = |x| rect.left_center() + egui::vec2(x, 0.0);
    icon.paint(ui.painter(), at(BUTTON / 2.0), Color32::from_gray(180));
    let within = ui.painter().with_clip_rect(rect.shrink2(egui::vec2(8.0, 0.0)));
    let (font, color) = (FontId::proportional(15.0), Color32::from_gray(235));
    within.text(at(BUTTON + 8.0), Align2::LEFT_CENTER, short_name(path), font, color);
    // The second half of a double click would land on whatever the first one brought here.
    response.clicked() && !response.double_clicked()
}
