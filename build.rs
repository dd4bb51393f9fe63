//! Compiles the shaders, and links shaderc for the `hot-reload` feature.

#[path = "build/shaderc.rs"]
mod shaderc;
#[path = "build/shaders.rs"]
mod shaders;

fn main() {
    if let Err(error) = shaders::compile() {
        println!("cargo::error={}", error.to_string().replace('\n', "\ncargo::error="));
    }
    println!("cargo::rustc-check-cfg=cfg(ffmpeg_6_1)");
    if std::env::var("DEP_FFMPEG_FFMPEG_6_1").is_ok_and(|is_at_least| is_at_least == "true") {
        println!("cargo::rustc-cfg=ffmpeg_6_1");
    }
    if std::env::var_os("CARGO_FEATURE_HOT_RELOAD").is_some() {
        shaderc::link_dependencies();
    }
}
