//! Compiles the shaders, notes FFmpeg's version, and links shaderc for the `hot-reload` feature.

#[path = "build/shaderc.rs"]
mod shaderc;
#[path = "build/shaders.rs"]
mod shaders;

fn main() {
    if let Err(error) = shaders::compile() {
        println!("cargo::error={}", error.to_string().replace('\n', "\ncargo::error="));
    }
    for version in ["ffmpeg_6_1", "ffmpeg_7_1"] {
        println!("cargo::rustc-check-cfg=cfg({version})");
        let is_at_least = std::env::var(format!("DEP_FFMPEG_{}", version.to_uppercase()));
        if is_at_least.as_deref() == Ok("true") {
            println!("cargo::rustc-cfg={version}");
        }
    }
    // Other libraries add the system's folder to the search, which may hold another FFmpeg.
    println!("cargo::rerun-if-env-changed=FFMPEG_DIR");
    if let Ok(folder) = std::env::var("FFMPEG_DIR") {
        println!("cargo::rustc-link-search=native={folder}/lib");
    }
    if std::env::var_os("CARGO_FEATURE_HOT_RELOAD").is_some() {
        shaderc::link_dependencies();
    }
}
