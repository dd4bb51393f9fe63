//! Saving what the window shows, without the HUD.

use std::path::PathBuf;

use anyhow::Result;
use wheatstone::glam::UVec2;
use wheatstone::media::{Encoding, StillFormat};
use wheatstone::render::{Output, Renderer, Shot};
use wheatstone::stereo::Mode;

use super::session::Session;
use crate::hud::folder::unused_name;

/// Saves it in the current folder, and says how that went.
pub fn take(session: &mut Session, renderer: &mut Renderer, window_size: UVec2) {
    match write(&session.shot(), session.view.output, renderer, window_size) {
        Ok(path) => session.view.notify(format!("saved as {}", path.display())),
        Err(error) => session.view.warn(&error),
    }
}

pub fn write(
    shot: &Shot,
    output: Output,
    renderer: &mut Renderer,
    window_size: UVec2,
) -> Result<PathBuf> {
    let image = renderer.render(shot, output.eye_size(window_size), &output)?;
    // Not named after the video, whose name may tell of another layout than this picture's.
    let path = std::path::absolute(unused_name("screenshot", "png"))?;
    let mode = if output.mode == Mode::Alternate { Mode::Left } else { output.mode };
    let encoding = Encoding::new(image.size, 1.0).with_mode(mode).with_glasses(output.glasses);
    StillFormat::Png.save(&path, &image.rgba, &encoding.with_swapped_eyes(output.swap_eyes))?;
    Ok(path)
}
