//! glTF 2.0 models. The `gltf` crate parses them; its readers panic on some damaged files, so
//! every index and range is followed here instead, with a check.

mod accessors;
mod animations;
mod deformers;
mod files;
mod materials;
mod meshes;
mod nodes;
mod normals;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gltf::json::{Index, Root, root::Get};

use super::quota::Quota;
use super::{Error, Filter, Model, Part, Texture, Wrap, disk};

const MAX_FILE_BYTES: u64 = 1 << 30;

const SUPPORTED_EXTENSIONS: [&str; 4] = [
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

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
    /// If the file is damaged, compressed, past a limit or has no triangles, or if a file that it
    /// names is missing. Nothing is ever fetched from the network.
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
        import.check_features()?;
        import.read_buffers(binary)?;
        let model = import.model()?;
        if !import.unsupported.is_empty() {
            let list = Vec::from_iter(import.unsupported).join(", ");
            log::warn!("{}: not supported, and left out: {}", path.display(), list.escape_debug());
        }
        Ok(model)
    };
    attempt().map_err(|cause: String| {
        Error(format!("{}: {}", path.display(), cause.replace(char::is_control, "\u{fffd}")))
    })
}

/// One file while it is being read. The maps go by the file's own indices.
struct Import<'a> {
    root: &'a Root,
    folder: &'a Path,
    files: &'a mut Vec<PathBuf>,
    buffers: Vec<std::borrow::Cow<'a, [u8]>>,
    meshes: HashMap<usize, Vec<Part>>,
    materials: HashMap<Option<usize>, materials::Mapped>,
    textures: HashMap<(usize, [Wrap; 2], [Filter; 2]), Arc<Texture>>,
    unsupported: BTreeSet<String>,
    triangles: usize,
    vertices: usize,
    texture_bytes: usize,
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
            meshes: HashMap::new(),
            materials: HashMap::new(),
            textures: HashMap::new(),
            unsupported: BTreeSet::new(),
            triangles: 0,
            vertices: 0,
            texture_bytes: 0,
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

    fn check_features(&mut self) -> Imported<()> {
        let root = self.root;
        if let Some(name) =
            root.extensions_required.iter().find(|name| name.ends_with("_compression"))
        {
            return Err(format!("{name} is not supported; export the model without compression"));
        }
        let used = root.extensions_used.iter().chain(&root.extensions_required);
        self.unsupported
            .extend(used.filter(|name| !SUPPORTED_EXTENSIONS.contains(&name.as_str())).cloned());
        Ok(())
    }
}
