//! glTF 2.0 models. The `gltf` crate parses them; its readers panic on some damaged files, so
//! every index and range is followed here instead, with a check.

mod accessors;
mod animations;
mod attributes;
#[cfg_attr(not(feature = "compressed-models"), path = "no_codecs.rs")]
mod codecs;
mod deformers;
mod extensions;
mod files;
mod glass;
mod instances;
mod lights;
mod materials;
mod meshes;
mod nodes;
mod normals;
mod textures;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gltf::json::{Index, Root, root::Get};

use super::quota::Quota;
use super::{Error, Filter, Model, Part, Texture, Wrap, disk};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// The error is the cause, without the file's name.
type Imported<T> = Result<T, String>;

impl Model {
    /// The most triangles that a model file can hold. Instances are not counted again.
    pub const MAX_TRIANGLES: usize = 10_000_000;

    /// The most nodes, joints and morph targets that are worked out for a scene's poses.
    pub(super) const MAX_POSE_SIZE: usize = 1_000_000;

    /// Reads the default scene of a glTF 2.0 file, `.gltf` or `.glb`. What it holds that cannot
    /// be shown, such as points and lines, is left out with one warning in the log.
    ///
    /// # Errors
    /// If the file is damaged, past a limit or has no triangles, or if a file that it
    /// names is missing. Draco and meshopt take the `compressed-models` feature. Nothing is ever fetched from the network.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        load(path.as_ref(), &mut Vec::new())
    }

    /// As [`Self::load`], for a file that is in memory already. `path` names it in errors, and any
    /// files that it refers to are looked for beside that.
    ///
    /// # Errors
    /// As [`Self::load`].
    #[doc(alias("from_bytes", "from_slice"))]
    pub fn from_gltf(bytes: &[u8], path: impl AsRef<Path>) -> Result<Self, Error> {
        parse(bytes, path.as_ref(), &mut Vec::new())
    }

    /// Whether a file's name ends as a model's does, in `.glb`, `.gltf` or `.vrm`.
    pub fn is_named_by(path: impl AsRef<Path>) -> bool {
        let extension = path.as_ref().extension().unwrap_or_default();
        ["glb", "gltf", "vrm"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    }
}

/// Also lists the other files that were read.
pub(super) fn load(path: &Path, files: &mut Vec<PathBuf>) -> Result<Model, Error> {
    parse(&disk::read(path, MAX_FILE_BYTES)?, path, files)
}

pub(super) fn parse(bytes: &[u8], path: &Path, files: &mut Vec<PathBuf>) -> Result<Model, Error> {
    let mut attempt = || {
        let (root, binary) = files::unpack(bytes)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut import = Import::new(&root, folder, files);
        import.check_extensions()?;
        import.read_buffers(binary)?;
        let mut model = import.model()?;
        let name = path.display();
        if !import.unsupported.is_empty() {
            let list = printable(&Vec::from_iter(import.unsupported).join(", "));
            log::warn!("{name}: not supported, and left out: {list}");
        }
        if let Some(times) = lights::dim_glare(&mut model) {
            log::warn!(
                "{name}: its lights would make it {times:.0} times as bright as white, so they are \
                 dimmed by that much; in a scene, `lights = {times:.0}` undoes this"
            );
        }
        Ok(model)
    };
    attempt().map_err(|cause: String| Error(format!("{}: {}", path.display(), printable(&cause))))
}

/// For a message that quotes the file.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// One file while it is being read. The maps go by the file's own indices.
struct Import<'a> {
    root: &'a Root,
    folder: &'a Path,
    files: &'a mut Vec<PathBuf>,
    buffers: Vec<std::borrow::Cow<'a, [u8]>>,
    /// The buffer views that meshopt had compressed.
    unpacked_views: HashMap<usize, Vec<u8>>,
    meshes: HashMap<usize, Vec<Part>>,
    materials: HashMap<Option<usize>, materials::Mapped>,
    textures: HashMap<(usize, [Wrap; 2], [Filter; 2]), Arc<Texture>>,
    unsupported: BTreeSet<String>,
    triangles: Quota,
    vertices: Quota,
    texture_bytes: Quota,
    displacements: Quota,
    /// Those of meshes whose triangles have been given corners of their own.
    facet_displacements: Quota,
    animation_numbers: Quota,
}

impl<'a> Import<'a> {
    fn new(root: &'a Root, folder: &'a Path, files: &'a mut Vec<PathBuf>) -> Self {
        Self {
            root,
            folder,
            files,
            buffers: Vec::new(),
            unpacked_views: HashMap::new(),
            meshes: HashMap::new(),
            materials: HashMap::new(),
            textures: HashMap::new(),
            unsupported: BTreeSet::new(),
            triangles: Quota::new("a model", Model::MAX_TRIANGLES, "triangles"),
            vertices: Quota::new("a model", 3 * Model::MAX_TRIANGLES, "vertices"),
            texture_bytes: Quota::new("a model", 2047 << 20, "bytes of decoded textures"),
            displacements: Quota::new("a model", 20_000_000, "vertices in its morph targets"),
            facet_displacements: Quota::new("a model", 20_000_000, "corners in its morph targets"),
            animation_numbers: Quota::new(
                "a model",
                50_000_000,
                "numbers in its animations and skins",
            ),
        }
    }

    fn get<T>(&self, what: &str, index: Index<T>) -> Imported<&'a T>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| format!("there is no {what} {}", index.value()))
    }

    fn leave_out(&mut self, what: &str) {
        self.unsupported.insert(what.into());
    }
}
