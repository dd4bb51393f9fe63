//! Reads a scene file and the scenes inside it, keeping count of what they cost.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Document, Value};

use super::save::folder_of;
use super::table::{Page, Table, hint};
use super::values::{self, Parsed};
use super::{SceneFile, built_in, objects, screens, setting, text};
use crate::scene::{Error, Model, Pattern, Scene, Texture, disk, gltf};

const MAX_FILE_BYTES: u64 = 4 << 20;
/// How deep scenes can lie inside the outermost one.
const MAX_NESTING: usize = 3;

/// Something that a scene file and those inside it have only so much of.
pub struct Allowance {
    what: &'static str,
    limit: usize,
    spent: usize,
}

impl Allowance {
    fn new(limit: usize, what: &'static str) -> Self {
        Self { what, limit, spent: 0 }
    }

    pub fn spend(&mut self, amount: usize) -> Parsed<()> {
        self.spent = self.spent.saturating_add(amount);
        let Self { what, limit, spent } = *self;
        if spent > limit { Err(format!("a scene can have at most {limit} {what}")) } else { Ok(()) }
    }
}

/// Where a scene's text comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    BuiltIn(&'static str),
    File(PathBuf),
}

pub struct Loader {
    /// The folder of the file that is being read.
    folder: PathBuf,
    /// That file and those that it lies inside.
    open: Vec<Origin>,
    pub dependencies: Vec<PathBuf>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    models: HashMap<PathBuf, Arc<Model>>,
    pub objects: Allowance,
    pub parts: Allowance,
    pub triangles: Allowance,
    pub videos: Allowance,
    scenes: Allowance,
    texture_megabytes: Allowance,
}

impl Loader {
    pub fn new() -> Self {
        Self {
            folder: PathBuf::new(),
            open: Vec::new(),
            dependencies: Vec::new(),
            textures: HashMap::new(),
            models: HashMap::new(),
            objects: Allowance::new(100_000, "objects"),
            parts: Allowance::new(1_000_000, "parts in all its objects"),
            triangles: Allowance::new(Model::MAX_TRIANGLES, "different triangles"),
            videos: Allowance::new(16, "videos"),
            scenes: Allowance::new(8, "scenes inside it"),
            texture_megabytes: Allowance::new(2048, "MiB of textures"),
        }
    }

    /// A scene and its text.
    pub fn load(&mut self, origin: &Origin) -> Result<(Scene, String), Error> {
        let (name, text, folder, identity) = match origin {
            Origin::BuiltIn(name) => {
                let text = built_in::scene(name).unwrap_or_default().to_owned();
                (name.to_string(), text, PathBuf::new(), origin.clone())
            }
            Origin::File(path) => {
                let name = path.display().to_string();
                let text = text::decode(&disk::read(path, MAX_FILE_BYTES)?).map_err(|line| {
                    Error(format!(
                        "{name}, line {line}: this is not UTF-8 or UTF-16 text; save it as UTF-8"
                    ))
                })?;
                let identity = Origin::File(path.canonicalize().unwrap_or_else(|_| path.clone()));
                let folder = folder_of(path);
                self.depend_on(&folder.join(path.file_name().unwrap_or_default()));
                (name, text, folder, identity)
            }
        };
        if self.open.contains(&identity) {
            return Err(Error(format!("{name} would lie inside itself")));
        }
        self.open.push(identity);
        let outer_folder = std::mem::replace(&mut self.folder, folder);
        let scene = self.parse(Page { name: &name, text: &text });
        self.folder = outer_folder;
        self.open.pop();
        Ok((scene?, text))
    }

    fn parse(&mut self, page: Page) -> Result<Scene, Error> {
        let document = Document::parse(page.text).map_err(|error| {
            let at = error.span().map_or(0, |span| page.text.floor_char_boundary(span.start));
            let start = page.text[..at].rfind('\n').map_or(0, |end| end + 1);
            let line: String =
                page.text[start..].chars().take_while(|&c| c != '\n').take(80).collect();
            page.error(
                error.span(),
                format!("{}, in `{}`", error.message(), line.trim().replace('\t', " ")),
            )
        })?;
        Table::root(page, document.as_table()).read(|root| {
            if let Some(version @ 2..) = root.get("version", values::whole(1..=u32::MAX))? {
                let message =
                    format!("version {version} needs a newer Wheatstone; this one reads version 1");
                return Err(root.error("version", message));
            }
            let mut scene = Scene::default();
            setting::read(root, self, &mut scene)?;
            screens::read(root, self, &mut scene)?;
            scene.objects = objects::read(root, self)?;
            Ok(scene)
        })
    }

    /// The existing file that a value names.
    pub fn path(&self, value: &Value) -> Parsed<PathBuf> {
        disk::find(&self.folder, values::text(value)?)
    }

    /// A file, where a bare word was more likely meant to be one of `names`.
    fn dependency(&mut self, value: &Value, names: &[&str]) -> Parsed<PathBuf> {
        let written = values::text(value)?;
        let path = self.path(value).map_err(|cause| match written.contains(['.', '/', '\\']) {
            true => cause,
            false => format!("{written:?} is unknown and is no file{}", hint(written, names)),
        })?;
        self.depend_on(&path);
        Ok(path)
    }

    fn depend_on(&mut self, path: &Path) {
        if !self.dependencies.iter().any(|known| known == path) {
            self.dependencies.push(path.to_owned());
        }
    }

    /// A built-in scene or a file, to show on a canvas.
    pub fn inner_scene(&mut self, value: &Value) -> Parsed<Scene> {
        let origin = match built_in::scene_name(values::text(value)?) {
            Some(name) => Origin::BuiltIn(name),
            None => Origin::File(self.dependency(value, SceneFile::BUILT_IN)?),
        };
        if self.open.len() > MAX_NESTING {
            return Err(format!("scenes can lie at most {MAX_NESTING} deep inside one another"));
        }
        self.scenes.spend(1)?;
        self.load(&origin).map(|(scene, _)| scene).map_err(|error| error.0)
    }

    /// A pattern or an image, and the width in metres of one tile if it has a natural one.
    pub fn texture(&mut self, value: &Value) -> Parsed<(Arc<Texture>, Option<f32>)> {
        if let Ok(pattern) = values::text(value)?.parse::<Pattern>() {
            return Ok((pattern.texture(), pattern.tile_size()));
        }
        let path = self.dependency(value, Pattern::NAMES)?;
        if !self.textures.contains_key(&path) {
            let texture = Texture::load(&path).map_err(|error| error.0)?;
            self.texture_megabytes.spend(texture.rgba.len() >> 20)?;
            self.textures.insert(path.clone(), texture.into());
        }
        Ok((self.textures[&path].clone(), None))
    }

    /// A built-in model or a glTF file. `own_names` are those that the scene file defines.
    pub fn model(&mut self, value: &Value, own_names: &[&str]) -> Parsed<Arc<Model>> {
        let written = values::text(value)?;
        let built_in = built_in::model(written);
        let path = match built_in {
            Some(_) => written.into(),
            None => self.dependency(value, &[own_names, &[built_in::MODEL_NAME]].concat())?,
        };
        if !self.models.contains_key(&path) {
            let mut files = Vec::new();
            let model = match built_in {
                Some(bytes) => gltf::parse(bytes, &path, &mut files),
                None => gltf::load(&path, &mut files),
            };
            let model = model.map_err(|error| error.0)?;
            files.iter().for_each(|file| self.depend_on(file));
            self.spend_on(&model)?;
            self.models.insert(path.clone(), model.into());
        }
        Ok(self.models[&path].clone())
    }

    fn spend_on(&mut self, model: &Model) -> Parsed<()> {
        let meshes =
            model.parts.iter().map(|part| (Arc::as_ptr(&part.mesh), part.mesh.indices.len() / 3));
        self.triangles.spend(meshes.collect::<HashMap<_, _>>().values().sum())?;
        let textures = model.parts.iter().flat_map(|part| part.material.textures()).flatten();
        let textures = textures.map(|texture| (Arc::as_ptr(texture), texture.rgba.len() >> 20));
        self.texture_megabytes.spend(textures.collect::<HashMap<_, _>>().values().sum())
    }
}
