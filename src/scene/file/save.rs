//! Writes changed settings back into a scene's text, leaving the rest as its author had it.

use std::path::{Path, PathBuf};

use glam::{EulerRot, Vec3};
use toml_edit::{DocumentMut, Item, TableLike, Value};

use super::{SceneFile, built_in};
use crate::scene::{
    Canvas, Error, Model, Object, Pattern, Scene, Source, Surface, VideoSource, disk,
};

/// Keys and their values, where `None` leaves a key out.
type Settings = Vec<(&'static str, Option<Value>)>;

impl SceneFile {
    /// The text for a file at `destination`, with the camera, stereo, video, canvas and animation settings
    /// of `present`, which is a changed copy of [`Self::scene`]. Comments are kept, and paths
    /// still lead to the same files. To record the input as well, give the source
    /// [`Scene::INPUT`] its path in `present`. Scenes inside this one keep their own files.
    ///
    /// # Errors
    /// If a path is not valid Unicode, which TOML cannot hold, or `destination` is named as a model is.
    pub fn text_with(
        &self,
        present: &Scene,
        destination: impl AsRef<Path>,
    ) -> Result<String, Error> {
        let destination = destination.as_ref();
        if Model::is_named_by(destination) {
            return Err(Error(format!("{destination:?} is a model's name; end it in .toml")));
        }
        let mut document: DocumentMut =
            self.text.parse().map_err(|cause| Error(format!("{cause}")))?;
        let (root, old) = (document.as_table_mut(), &self.scene);
        let folder = disk::folder_of(destination);
        if self.folder != folder {
            self.move_paths(root, &folder)?;
        }

        let mut moved = changes(camera(old), camera(present));
        if moved.iter().any(|(key, _)| *key == "position") {
            // Left out, `look_at` would follow the position.
            moved.push(("look_at", Some(vector(present.camera.look_at))));
        }
        apply(root, &["camera"], moved);
        apply(root, &["stereo"], changes(stereo(old), stereo(present)));
        for (name, source) in &present.sources {
            if let (Source::Video(new), Some(Source::Video(old))) = (source, old.sources.get(name))
            {
                apply(root, &["source", name], changes(video(old, &folder)?, video(new, &folder)?));
            }
        }
        let tables = root.get_mut("canvas").map(tables_in).unwrap_or_default();
        for (table, (old, new)) in
            tables.into_iter().zip(old.canvases.iter().zip(&present.canvases))
        {
            apply(table, &[], changes(canvas(old), canvas(new)));
        }
        // Once objects have been added or removed, there is no telling which table made which.
        if old.objects.len() == present.objects.len() {
            let tables = root.get_mut("object").map(tables_in).unwrap_or_default();
            let mut first = 0;
            for (table, copies) in tables.into_iter().zip(&self.copies) {
                let [old, new] = [old, present].map(|scene| object(&scene.objects[first]));
                apply(table, &[], changes(old, new));
                first += copies;
            }
        }
        Ok(document.to_string())
    }

    fn move_paths(&self, root: &mut dyn TableLike, folder: &Path) -> Result<(), Error> {
        let own_models = root.get("model").and_then(Item::as_table_like);
        let own_models: Vec<String> = own_models
            .iter()
            .flat_map(|models| models.iter())
            .map(|(name, _)| name.into())
            .collect();
        let mut pending = vec![root];
        while let Some(table) = pending.pop() {
            for (key, item) in table.iter_mut() {
                let Some(written) = item.as_str() else {
                    pending.extend(tables_in(item));
                    continue;
                };
                let is_path = match key.get() {
                    "path" | "right" | "depth" => true,
                    "scene" => built_in::scene(written).is_none(),
                    "model" => {
                        built_in::model(written).is_none()
                            && !own_models.iter().any(|name| name == written)
                    }
                    key => {
                        (key == "clouds" || key.ends_with("texture"))
                            && !Pattern::NAMES.contains(&written)
                    }
                };
                if is_path {
                    let file = disk::find(&self.folder, written)
                        .unwrap_or_else(|_| self.folder.join(written));
                    replace(item, path_from(folder, &file)?);
                }
            }
        }
        Ok(())
    }
}

/// Relative if the file is under `folder`, so that the two can be moved together.
fn path_from(folder: &Path, file: &Path) -> Result<Value, Error> {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    let text = file.strip_prefix(folder).unwrap_or(&file).to_str();
    let text = text.ok_or_else(|| Error(format!("the path {file:?} is not valid Unicode")))?;
    // A bare word could be taken for something built in.
    Ok(if text.contains(['.', '/', '\\']) { text.into() } else { format!("./{text}").into() })
}

fn tables_in(item: &mut Item) -> Vec<&mut dyn TableLike> {
    match item {
        Item::ArrayOfTables(tables) => tables.iter_mut().map(|table| table as _).collect(),
        Item::Value(Value::Array(values)) => {
            values.iter_mut().filter_map(|value| Some(value.as_inline_table_mut()? as _)).collect()
        }
        other => other.as_table_like_mut().into_iter().collect(),
    }
}

fn changes(old: Settings, new: Settings) -> Settings {
    let text = |value: &Option<Value>| value.as_ref().map(Value::to_string);
    let changed = new.into_iter().zip(old).filter(|(new, old)| text(&new.1) != text(&old.1));
    changed.map(|(new, _)| new).collect()
}

/// Sets keys in the table that `path` leads to, making it if need be.
fn apply(table: &mut dyn TableLike, path: &[&str], settings: Settings) {
    if settings.is_empty() {
        return;
    }
    if let [first, rest @ ..] = path {
        if !table.contains_key(first) {
            let mut new = toml_edit::Table::new();
            new.set_implicit(true);
            table.insert(first, Item::Table(new));
        }
        if let Some(inner) = table.get_mut(first).and_then(Item::as_table_like_mut) {
            apply(inner, rest, settings);
        }
        return;
    }
    for (key, value) in settings {
        match (table.get_mut(key), value) {
            (Some(item), Some(value)) => replace(item, value),
            (None, Some(value)) => drop(table.insert(key, value.into())),
            (_, None) => drop(table.remove(key)),
        }
    }
}

/// Keeps the comment after the old value.
fn replace(item: &mut Item, mut value: Value) {
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = value.into();
}

/// By way of its shortest decimal form, or 0.064 would become 0.06400000303983688.
fn number(value: f32) -> Value {
    value.to_string().parse().unwrap_or(f64::from(value)).into()
}

fn numbers(values: &[f32]) -> Value {
    values.iter().copied().map(number).collect()
}

fn vector(value: Vec3) -> Value {
    numbers(&value.to_array())
}

fn or_auto(is_auto: bool, value: Option<f32>) -> Option<Value> {
    if is_auto { Some("auto".into()) } else { value.map(number) }
}

fn camera(Scene { camera, .. }: &Scene) -> Settings {
    vec![
        ("position", Some(vector(camera.position))),
        ("look_at", Some(vector(camera.look_at))),
        ("fov_y", Some(number(camera.fov_y))),
    ]
}

fn stereo(scene: &Scene) -> Settings {
    vec![
        ("interaxial", Some(number(scene.rig.interaxial))),
        ("convergence", or_auto(scene.auto_convergence, Some(scene.rig.convergence))),
        ("toe_in", Some(scene.rig.toe_in.into())),
        ("screen_width", scene.screen_width.map(number)),
    ]
}

fn video(video: &VideoSource, folder: &Path) -> Result<Settings, Error> {
    let path =
        |file: &Option<PathBuf>| file.as_ref().map(|file| path_from(folder, file)).transpose();
    Ok(vec![
        ("path", path(&video.path)?),
        ("right", path(&video.right)?),
        ("depth", path(&video.depth)?),
        ("layout", video.layout.map(|layout| layout.name().into())),
        ("projection", video.projection.map(|projection| projection.name().into())),
        ("swap_eyes", Some(video.swap_eyes.into())),
        ("align", Some(video.align.into())),
        ("depth_near", video.depth_near.map(number)),
        ("depth_far", video.depth_far.map(number)),
        ("depth_kind", video.depth_kind.map(|kind| kind.name().into())),
        ("ignore_recorded_offset", Some(video.ignore_recorded_offset.into())),
        ("white_is_far", Some(video.white_is_far.into())),
        ("depth_scale", or_auto(video.auto_depth_scale, video.depth_scale)),
    ])
}

fn object(Object { model, animation, .. }: &Object) -> Settings {
    let names: Vec<&str> = model.animations().map(|(name, _)| name).collect();
    let animation = match animation.filter(|&index| index < names.len()) {
        Some(index) if names[index].is_empty() || names[..index].contains(&names[index]) => {
            (index as i64).into()
        }
        Some(index) => names[index].into(),
        None => false.into(),
    };
    vec![("animation", Some(animation))]
}

fn canvas(canvas: &Canvas) -> Settings {
    let (y, x, z) = canvas.rotation.to_euler(EulerRot::YXZ);
    let (origin, size) = (canvas.crop.origin, canvas.crop.size);
    vec![
        ("position", Some(vector(canvas.position))),
        ("rotation", Some(numbers(&[x, y, z].map(f32::to_degrees)))),
        ("width", Some(number(canvas.width))),
        ("max_height", canvas.max_height.is_finite().then(|| number(canvas.max_height))),
        ("fit_view", Some(canvas.fit_view.into())),
        ("surround", Some(canvas.surround.into())),
        ("crop", Some(numbers(&[origin.x, origin.y, size.x, size.y]))),
        ("offset", or_auto(canvas.auto_offset, Some(canvas.limited_offset()))),
        ("occlusion", Some(canvas.occlusion.name().into())),
        ("visible", Some((canvas.surface != Surface::Hidden).into())),
        ("wireframe", Some((canvas.surface == Surface::Wireframe).into())),
        ("gain", Some(number(canvas.gain))),
        ("light", Some(number(canvas.light))),
        ("border", Some(number(canvas.border))),
    ]
}
