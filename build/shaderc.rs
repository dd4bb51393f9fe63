//! Debian's shaderc leaves out the libraries that it is built on, so they are linked by hand.

use std::path::PathBuf;
use std::process::Command;

const LIBRARIES: [&str; 8] = [
    "glslang",
    "MachineIndependent",
    "GenericCodeGen",
    "OSDependent",
    "OGLCompiler",
    "SPIRV",
    "SPIRV-Tools-opt",
    "SPIRV-Tools",
];

pub fn link_dependencies() {
    for name in LIBRARIES {
        if let Some(folder) = folder_of(&format!("lib{name}.a")) {
            println!("cargo::rustc-link-search=native={}", folder.display());
            println!("cargo::rustc-link-lib=static:-bundle={name}");
        }
    }
}

/// Which of the libraries exist depends on the version of glslang, so the C compiler is asked.
fn folder_of(archive: &str) -> Option<PathBuf> {
    let output = Command::new("cc").arg(format!("-print-file-name={archive}")).output().ok()?;
    let path = PathBuf::from(String::from_utf8(output.stdout).ok()?.trim());
    Some(path.parent().filter(|_| path.is_absolute())?.into())
}
