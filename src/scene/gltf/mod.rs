//! glTF 2.0 models. The `gltf` crate parses them; its readers panic on some damaged files, so
//! every index and range is followed here instead, with a check.

mod accessors;
mod files;
mod materials;
mod meshes;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};
use gltf::json::{self, Index, Node, Root, root::Get};

use super::{Error, Model, Part, Texture, disk};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_PARTS: usize = 200_000;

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

    /// Reads the default scene of a glTF 2.0 file, `.gltf` or `.glb`. What it holds that cannot
    /// be shown, such as animation, is left out with one warning in the log.
    ///
    /// # Errors
    /// If the file is damaged, compressed, past a limit or has no triangles, or if a file that it
    /// names is missing. Nothing is ever fetched from the network.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        load(path.as_ref(), &mut Vec::new())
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
        let model = import.flatten()?;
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
    textures: HashMap<(usize, [super::Wrap; 2]), Arc<Texture>>,
    unsupported: BTreeSet<String>,
    triangles: usize,
    vertices: usize,
    texture_bytes: usize,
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
        for (what, count) in [("animation", root.animations.len()), ("skins", root.skins.len())] {
            if count > 0 {
                self.leave_out(what);
            }
        }
        Ok(())
    }

    /// Walks the hierarchy without recursion, for it may be of any depth.
    fn flatten(&mut self) -> Imported<Model> {
        let mut pending: Vec<_> =
            self.top_nodes()?.into_iter().rev().map(|node| (node, Affine3A::IDENTITY)).collect();
        let mut seen = vec![false; self.root.nodes.len()];
        let mut parts = Vec::new();
        while let Some((index, parent)) = pending.pop() {
            let node = self.get("node", index)?;
            if std::mem::replace(&mut seen[index.value()], true) {
                return Err(format!("node {index} is its own ancestor, or has two parents"));
            }
            let transform = parent * local_transform(node);
            if !transform.is_finite() {
                return Err(format!("node {index} has a transform that is not finite"));
            }
            pending.extend(node.children.iter().flatten().rev().map(|&child| (child, transform)));
            if let Some(mesh) = node.mesh {
                // glTF places a skinned mesh by its joints alone, never by its node.
                let transform = if node.skin.is_some() { Affine3A::IDENTITY } else { transform };
                parts
                    .extend(self.mesh(mesh)?.iter().map(|part| Part { transform, ..part.clone() }));
            }
            if parts.len() > MAX_PARTS {
                return Err(format!("it is over the limit of {MAX_PARTS} parts"));
            }
        }
        if parts.is_empty() {
            let other = self.unsupported.iter().map(|what| format!("; not supported: {what}"));
            return Err(format!("it has no triangles to show{}", other.collect::<String>()));
        }
        Ok(Model { parts })
    }

    fn top_nodes(&self) -> Imported<Vec<Index<Node>>> {
        let scene: Option<&json::Scene> = match self.root.scene {
            Some(index) => Some(self.get("scene", index)?),
            None => self.root.scenes.first(),
        };
        Ok(scene.map(|scene| scene.nodes.clone()).unwrap_or_else(|| {
            let nodes = &self.root.nodes;
            let children: BTreeSet<_> =
                nodes.iter().flat_map(|node| node.children.iter().flatten()).collect();
            (0..nodes.len() as u32)
                .map(Index::new)
                .filter(|node| !children.contains(node))
                .collect()
        }))
    }
}

fn local_transform(node: &Node) -> Affine3A {
    if let Some(matrix) = &node.matrix {
        return Affine3A::from_mat4(Mat4::from_cols_array(matrix));
    }
    let rotation = node.rotation.map_or(Vec4::W, |rotation| Vec4::from(rotation.0));
    Affine3A::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from),
        Quat::from_vec4(rotation.normalize_or(Vec4::W)),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    )
}
