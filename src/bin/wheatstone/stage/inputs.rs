//! Which file or camera each of a scene's video sources plays.

use wheatstone::media::Input;
use wheatstone::scene::{Scene, VideoSource};

use crate::input::InputArgs;

const BUILT_IN_CLIP: &[u8] = include_bytes!("../../../../assets/clip.mp4");

/// The command line speaks of the source called `input`, or else of the first.
pub fn of_scene(scene: &mut Scene, args: &InputArgs) -> Vec<(String, Input)> {
    let mut videos = scene.videos_mut();
    videos.sort_by_key(|(name, _)| *name != Scene::INPUT);
    let mut inputs: Vec<(String, Input)> = Vec::new();
    for (name, video) in videos {
        if inputs.iter().all(|(known, _)| known != name) {
            inputs.push((name.into(), of_source(video)));
        }
    }
    match (inputs.first_mut(), args.input()) {
        (Some((_, main)), given) => *main = given.unwrap_or_else(|| args.apply(main.clone())),
        (None, Some(given)) => log::warn!("the scene has no video source, so {given} is not shown"),
        (None, None) => {}
    }
    inputs
}

fn built_in_clip() -> Input {
    Input::bytes("the built-in clip", BUILT_IN_CLIP)
}

fn of_source(video: &VideoSource) -> Input {
    let mut input = video
        .path
        .as_ref()
        .map_or_else(built_in_clip, Input::file)
        .with_swapped_eyes(video.swap_eyes);
    if let Some(right) = &video.right {
        input = input.with_right(Input::file(right));
    }
    if let Some(depth) = &video.depth {
        input = input.with_depth(Input::file(depth));
    }
    match video.layout {
        Some(layout) => input.with_layout(layout),
        None => input,
    }
}
