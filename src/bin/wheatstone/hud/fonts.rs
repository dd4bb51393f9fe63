//! The system's fonts, for file names in scripts that egui's own fonts lack.

use std::sync::atomic::{AtomicU32, Ordering};

use egui::epaint::text::{FallbackRequest, FontData, FontInsert, FontProvider};

/// A search is slow, so a folder of names that no font has must not search for ever.
const MOST_SEARCHES: u32 = 48;

#[derive(Default)]
pub struct SystemFonts {
    searches: AtomicU32,
}

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest) -> Option<FontInsert> {
        let letter = request.cluster.chars().next()?;
        if self.searches.fetch_add(1, Ordering::Relaxed) >= MOST_SEARCHES {
            return None;
        }
        font_with(letter)
    }
}

/// Asks Fontconfig, where there is one.
#[cfg(not(windows))]
fn font_with(letter: char) -> Option<FontInsert> {
    let ask = |program: &str, family: &str| {
        let pattern = format!("{family}:outline=true:charset={:x}", u32::from(letter));
        let mut command = std::process::Command::new(program);
        let answer = command.args(["-f", "%{index} %{file}", &pattern]).output();
        String::from_utf8(answer.ok()?.stdout).ok().filter(|answer| !answer.is_empty())
    };
    // The best match is given even if it lacks the letter, so see first that some font has it.
    ask("fc-list", "")?;
    let found = ask("fc-match", "sans-serif")?;
    let (index, path) = found.split_once(' ')?;
    let mut font = FontData::from_owned(std::fs::read(path).ok()?);
    // The upper half counts a variable font's named instances.
    font.index = index.parse::<u32>().ok()? & 0xffff;
    Some(FontInsert::new(&found, font, Vec::new()))
}

/// Tries the fonts that Windows's own interface uses for each script.
#[cfg(windows)]
fn font_with(letter: char) -> Option<FontInsert> {
    use skrifa::{FontRef, MetadataProvider};

    const FILES: &str = "segoeui.ttf msyh.ttc YuGothR.ttc malgun.ttf Nirmala.ttf Nirmala.ttc \
        LeelawUI.ttf ebrima.ttf gadugi.ttf mmrtext.ttf seguisym.ttf";
    let folder = std::path::Path::new(&std::env::var_os("WINDIR")?).join("Fonts");
    FILES.split(' ').find_map(|name| {
        let bytes = std::fs::read(folder.join(name)).ok()?;
        FontRef::from_index(&bytes, 0).ok()?.charmap().map(letter)?;
        Some(FontInsert::new(name, FontData::from_owned(bytes), Vec::new()))
    })
}

#[cfg(test)]
mod tests {
    use crate::hud::Hud;

    #[test]
    fn a_script_that_egui_lacks_is_found_among_the_fonts_of_the_system() {
        let has_hebrew = |context: egui::Context| {
            let mut found = false;
            let mut output = context.run_ui(Default::default(), |ui| {
                ui.label("ש");
                found = ui.ctx().fonts_mut(|fonts| fonts.has_glyph(&Default::default(), 'ש'));
            });
            output.textures_delta.clear();
            found
        };
        assert_eq!([Default::default(), Hud::new().context].map(has_hebrew), [false, true]);
    }
}
