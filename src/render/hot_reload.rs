//! Recompiling the shaders as they are saved.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use shaderc::{
    CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv,
};

use super::Renderer;
use super::shaders::Shaders;

pub(super) struct Watcher {
    folder: PathBuf,
    /// Each file's time and length when it was last looked at.
    seen: Vec<(PathBuf, SystemTime, u64)>,
    error: Option<String>,
}

impl Renderer {
    /// Recompiles the shaders in `folder`, a copy of `shaders/`, whenever one of them changes. If
    /// any fails to compile, the old ones stay and [`Self::shader_error`] says why.
    ///
    /// # Safety
    /// What is saved there runs on the GPU unchecked, so it must keep to the inputs, bindings and
    /// constants of the shaders that the library was built with.
    pub unsafe fn watch_shaders(&mut self, folder: impl Into<PathBuf>) {
        let folder = folder.into();
        self.recorder.watcher = Some(Watcher { seen: stamps(&folder), folder, error: None });
    }

    /// The compiler's message, with file and line, while the watched shaders do not compile.
    pub fn shader_error(&self) -> Option<&str> {
        self.recorder.watcher.as_ref()?.error.as_deref()
    }
}

impl Watcher {
    /// New shaders, if any file has changed and all compile. Any file may be included by any
    /// shader, so all are compiled.
    pub(super) fn poll(&mut self) -> Option<Shaders> {
        let now = stamps(&self.folder);
        if now == self.seen {
            return None;
        }
        self.seen = now;
        let compiled = Compiler::new().map_err(|error| error.to_string()).and_then(|compiler| {
            Shaders::compiled(|name| compile(&compiler, &self.folder.join(name)))
        });
        self.error = compiled.as_ref().err().cloned();
        compiled.inspect_err(|error| log::error!("{error}")).ok()
    }
}

fn stamps(folder: &Path) -> Vec<(PathBuf, SystemTime, u64)> {
    let files = [folder.into(), folder.join("lib")]
        .into_iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let stamp = |file: std::fs::DirEntry| {
        let metadata = file.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some((file.path(), metadata.modified().ok()?, metadata.len()))
    };
    let mut stamps: Vec<_> = files.filter_map(stamp).collect();
    stamps.sort();
    stamps
}

fn compile(compiler: &Compiler, path: &Path) -> Result<Vec<u32>, String> {
    let read = |path: &Path| {
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let mut options = CompileOptions::new().map_err(|error| error.to_string())?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_optimization_level(OptimizationLevel::Performance);
    options.set_include_callback(|name, _, includer, _| {
        let path = Path::new(includer).with_file_name(name);
        Ok(ResolvedInclude { content: read(&path)?, resolved_name: path.to_string_lossy().into() })
    });
    let is_vertex = path.extension().is_some_and(|stage| stage == "vert");
    let kind = if is_vertex { ShaderKind::Vertex } else { ShaderKind::Fragment };
    let compiled = compiler.compile_into_spirv(
        &read(path)?,
        kind,
        &path.to_string_lossy(),
        "main",
        Some(&options),
    );
    compiled.map(|spirv| spirv.as_binary().to_vec()).map_err(|error| error.to_string())
}
