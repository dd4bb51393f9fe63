//! Recompiling the shaders as they are saved.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use shaderc::{
    CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv,
};

use crate::render::backend::{Shaders, shader_variants};

pub struct ShaderWatcher {
    folder: PathBuf,
    /// Each file's time and length when it was last looked at.
    seen: Vec<(PathBuf, SystemTime, u64)>,
    pub error: Option<String>,
}

impl ShaderWatcher {
    pub fn new(folder: PathBuf) -> Self {
        Self { seen: stamps(&folder), folder, error: None }
    }

    /// New shaders, if any file has changed and all compile. Any file may be included by any
    /// shader, so all are compiled.
    pub fn poll(&mut self) -> Option<Shaders> {
        let now = stamps(&self.folder);
        if now == self.seen {
            return None;
        }
        self.seen = now;
        let compiled = Compiler::new()
            .map_err(|error| error.to_string())
            .and_then(|compiler| Shaders::compiled(|name| compile(&compiler, &self.folder, name)));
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

/// Each variant of a shader, as the build makes them.
fn compile(compiler: &Compiler, folder: &Path, name: &str) -> Result<Vec<Vec<u32>>, String> {
    let read = |path: &Path| {
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let kind = if name.ends_with(".vert") { ShaderKind::Vertex } else { ShaderKind::Fragment };
    let to_spirv = |source: &str, macros: shader_variants::Macros| {
        let mut options = CompileOptions::new().map_err(|error| error.to_string())?;
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
        options.set_optimization_level(OptimizationLevel::Performance);
        options.set_include_callback(|name, _, includer, _| {
            let path = Path::new(includer).with_file_name(name);
            Ok(ResolvedInclude {
                content: read(&path)?,
                resolved_name: path.to_string_lossy().into(),
            })
        });
        macros.iter().for_each(|&(name, value)| options.add_macro_definition(name, Some(value)));
        let path = folder.join(name);
        let compiled = compiler.compile_into_spirv(
            source,
            kind,
            &path.to_string_lossy(),
            "main",
            Some(&options),
        );
        compiled.map(|spirv| spirv.as_binary().to_vec()).map_err(|error| error.to_string())
    };
    let variants = shader_variants::compile_all(name, |name| read(&folder.join(name)), to_spirv)?;
    Ok(variants.into_iter().map(|(_, code)| code).collect())
}
