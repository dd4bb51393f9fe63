//! The tables about pictures: sources, and the canvases that show them.

use std::collections::BTreeMap;

use glam::{UVec2, Vec2};
use toml_edit::Value;

use super::loader::Loader;
use super::table::{Table, hint};
use super::values::{self, AMOUNT, FRACTION, LENGTH, Parsed, choice, flag, number, number_or_auto};
use crate::frame::DepthKind;
use crate::scene::{
    Canvas, Crop, Error, Occlusion, Scene, SceneSource, Source, Surface, VideoSource,
};
use crate::stereo::{Layout, Projection};

const MAX_SOURCES: usize = 32;
const MAX_CANVASES: usize = 64;
const INNER_SCENE_SIZE: UVec2 = UVec2::new(960, 540);
const MAX_INNER_SCENE_SIDE: u32 = 4096;

/// Loads the scene that a value names.
type LoadScene = fn(&mut Loader, &Value) -> Parsed<Scene>;

pub fn read(
    root: &Table,
    loader: &mut Loader,
    load: LoadScene,
    scene: &mut Scene,
) -> Result<(), Error> {
    let mut inner_input = None;
    root.named("source", MAX_SOURCES, |name, table| {
        if name.contains('/') {
            return Err(table.whole_error("a source's name cannot contain `/`"));
        }
        let source = if table.has("scene") && name != Scene::INPUT {
            let mut source = inner_scene(table, loader, load)?;
            inner_input = make_names_unique(&mut source.scene, name).or(inner_input.take());
            Source::Scene(source)
        } else {
            Source::Video(video(name, table, loader)?)
        };
        scene.sources.insert(name.into(), source);
        Ok(())
    })?;
    let mut lights = 0;
    scene.canvases = root.list("canvas", MAX_CANVASES, |table| {
        let canvas = canvas(table, &scene.sources)?;
        lights += usize::from(canvas.light > 0.0);
        if lights > Canvas::MAX_LIGHTS {
            let limit = format!("at most {} canvases can give light", Canvas::MAX_LIGHTS);
            return Err(table.error("light", limit));
        }
        Ok(canvas)
    })?;
    if inner_input.is_some() || scene.canvases.iter().any(|canvas| canvas.source == Scene::INPUT) {
        let input = Source::Video(inner_input.unwrap_or_default());
        scene.sources.entry(Scene::INPUT.into()).or_insert(input);
    }
    Ok(())
}

fn inner_scene(table: &Table, loader: &mut Loader, load: LoadScene) -> Result<SceneSource, Error> {
    let size =
        table.get("size", |value| values::array(value, values::whole(1..=MAX_INNER_SCENE_SIDE)))?;
    let scene = table.get("scene", |value| load(loader, value))?.unwrap_or_default();
    Ok(SceneSource::new(scene, size.map_or(INNER_SCENE_SIZE, UVec2::from_array)))
}

/// Renames the sources of a scene that becomes the source `outer`. An input without a path stays
/// everyone's input: it is taken out and returned.
fn make_names_unique(scene: &mut Scene, outer: &str) -> Option<VideoSource> {
    let shared = match scene.sources.get(Scene::INPUT) {
        Some(Source::Video(input)) if input.path.is_none() => Some(input.clone()),
        _ => None,
    };
    if shared.is_some() {
        scene.sources.remove(Scene::INPUT);
    }
    rename(scene, &|name| match shared.is_some() && name == Scene::INPUT {
        true => name.into(),
        false => format!("{outer}/{name}"),
    });
    shared
}

fn rename(scene: &mut Scene, new_name: &dyn Fn(&str) -> String) {
    for canvas in &mut scene.canvases {
        canvas.source = new_name(&canvas.source);
    }
    for (name, mut source) in std::mem::take(&mut scene.sources) {
        if let Source::Scene(inner) = &mut source {
            rename(&mut inner.scene, new_name);
        }
        scene.sources.insert(new_name(&name), source);
    }
}

fn video(name: &str, table: &Table, loader: &mut Loader) -> Result<VideoSource, Error> {
    let path = |key| table.get(key, |value| loader.path(value));
    let depth_scale = table.get("depth_scale", number_or_auto(0.0..=8.0))?;
    let video = VideoSource {
        path: path("path")?,
        right: path("right")?,
        depth: path("depth")?,
        layout: table.get("layout", choice_or_auto(Layout::NAMES, Layout::ALL))?.flatten(),
        projection: table
            .get("projection", choice_or_auto(Projection::NAMES, Projection::ALL))?
            .flatten(),
        swap_eyes: table.get("swap_eyes", flag)?.unwrap_or_default(),
        align: table.get("align", flag)?.unwrap_or_default(),
        depth_near: table.get("depth_near", number(-0.5..=0.5))?,
        depth_far: table.get("depth_far", number(-0.5..=0.5))?,
        depth_kind: table
            .get("depth_kind", choice_or_auto(DepthKind::NAMES, DepthKind::ALL))?
            .flatten(),
        ignore_recorded_offset: table.get("ignore_recorded_offset", flag)?.unwrap_or_default(),
        white_is_far: table.get("white_is_far", flag)?.unwrap_or_default(),
        depth_scale: depth_scale.flatten(),
        auto_depth_scale: depth_scale == Some(None),
    };
    match (&video.path, name) {
        (Some(_), _) => loader.videos.spend(1).map_err(|cause| table.whole_error(cause))?,
        (None, Scene::INPUT) if video.right.is_none() && video.depth.is_none() => {}
        (None, Scene::INPUT) => return Err(table.missing(&["path"])),
        (None, _) => return Err(table.missing(&["path", "scene"])),
    }
    Ok(video)
}

fn choice_or_auto<T: Copy>(names: &[&str], all: &[T]) -> impl Fn(&Value) -> Parsed<Option<T>> {
    move |value| match value.as_str() {
        Some("auto") => Ok(None),
        _ => choice(names, all)(value).map(Some),
    }
}

fn canvas(table: &Table, sources: &BTreeMap<String, Source>) -> Result<Canvas, Error> {
    let source = table.get("source", values::text)?.ok_or_else(|| table.missing(&["source"]))?;
    if source != Scene::INPUT && !sources.contains_key(source) {
        let names: Vec<&str> = sources.keys().map(String::as_str).chain([Scene::INPUT]).collect();
        return Err(
            table.error("source", format!("there is no [source.{source}]{}", hint(source, &names)))
        );
    }
    let mut canvas = Canvas::new(source);
    table.set("position", &mut canvas.position, values::vector)?;
    table.set("rotation", &mut canvas.rotation, values::rotation)?;
    table.set("width", &mut canvas.width, number(LENGTH))?;
    table.set("max_height", &mut canvas.max_height, number(LENGTH))?;
    table.set("fit_view", &mut canvas.fit_view, flag)?;
    table.set("surround", &mut canvas.surround, flag)?;
    table.set("crop", &mut canvas.crop, crop)?;
    if let Some(Some(offset)) = table.get("offset", number_or_auto(-0.5..=0.5))? {
        (canvas.offset, canvas.auto_offset) = (offset, false);
    }
    table.set("occlusion", &mut canvas.occlusion, choice(Occlusion::NAMES, Occlusion::ALL))?;
    canvas.surface = match (table.get("visible", flag)?, table.get("wireframe", flag)?) {
        (Some(false), _) => Surface::Hidden,
        (_, Some(true)) => Surface::Wireframe,
        _ => Surface::Textured,
    };
    table.set("gain", &mut canvas.gain, number(AMOUNT))?;
    table.set("light", &mut canvas.light, number(0.0..=1000.0))?;
    table.set("border", &mut canvas.border, number(AMOUNT))?;
    table.set("border_color", &mut canvas.border_color, values::color)?;
    Ok(canvas)
}

fn crop(value: &Value) -> Parsed<Crop> {
    let [x, y, width, height] = values::array(value, number(FRACTION))?;
    let (origin, size) = (Vec2::new(x, y), Vec2::new(width, height));
    // Thirds that were rounded up may overshoot a little.
    let inside = size.min(1.0 - origin);
    if inside.min_element() < 1e-4 || (size - inside).max_element() > 0.011 {
        return Err("x, y, width and height must mark out a part of the picture".into());
    }
    Ok(Crop { origin, size: inside })
}
