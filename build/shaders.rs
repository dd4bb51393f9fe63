//! GLSL to SPIR-V with `glslc`, and the shaders' constants to Rust.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

#[path = "../src/render/backend/shader_variants.rs"]
mod variants;

/// The benchmark's baseline, which shares nothing with the renderer.
const MINIMAL: &str = "src/bin/wheatstone/bench/minimal/shaders";
const INSTALL_GLSLC: &str = "It comes with the Vulkan SDK, and is packaged as glslc on Debian, \
    Ubuntu and Fedora, and as shaderc on Arch and Homebrew. Set GLSLC if it is not on the PATH.";

pub fn compile() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    println!("cargo::rerun-if-env-changed=GLSLC");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    for entry in fs::read_dir("shaders")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".vert") || name.ends_with(".frag") {
            let read = |name: &str| Ok(fs::read_to_string(Path::new("shaders").join(name))?);
            let compile = |source: &str, macros| {
                fs::write(out.join(&name), source)?;
                glslc(&out.join(&name), macros)
            };
            for (variant, spirv) in variants::compile_all(&name, read, compile)? {
                fs::write(out.join(format!("{name}.{variant}.spv")), spirv)?;
            }
        }
    }
    println!("cargo::rerun-if-changed={MINIMAL}");
    for name in ["model.vert", "model.frag", "show.vert", "show.frag"] {
        let spirv = glslc(&Path::new(MINIMAL).join(name), &[])?;
        fs::write(out.join(format!("minimal_{name}.spv")), spirv)?;
    }
    let constants = fs::read_to_string("shaders/lib/constants.glsl")?
        + &fs::read_to_string("shaders/lib/video.glsl")?;
    Ok(fs::write(out.join("constants.rs"), constants_as_rust(&constants))?)
}

fn glslc(source: &Path, macros: variants::Macros) -> Result<Vec<u8>, Box<dyn Error>> {
    let output = Command::new(env::var_os("GLSLC").unwrap_or("glslc".into()))
        .args(macros.iter().map(|(name, value)| format!("-D{name}={value}")))
        .args(["--target-env=vulkan1.1", "-O", "-Werror", "-Ishaders", "-o", "-"])
        .arg(source)
        .output()
        .map_err(|error| {
            format!("could not run the shader compiler glslc: {error}. {INSTALL_GLSLC}")
        })?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).trim().into());
    }
    Ok(output.stdout)
}

fn constants_as_rust(glsl: &str) -> String {
    glsl.lines()
        .filter_map(|line| line.strip_prefix("const uint ")?.split_once(" = "))
        .map(|(name, value)| format!("pub const {name}: u32 = {value}\n"))
        .collect()
}
