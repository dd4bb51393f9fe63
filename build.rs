//! Compiles the shaders, and links shaderc for the `hot-reload` feature.

#[path = "build/shaderc.rs"]
mod shaderc;
#[path = "build/shaders.rs"]
mod shaders;

fn main() {
    if let Err(error) = shaders::compile() {
        println!("cargo::error={}", error.to_string().replace('\n', "\ncargo::error="));
    }
    if std::env::var_os("CARGO_FEATURE_HOT_RELOAD").is_some() {
        shaderc::link_dependencies();
    }
}
