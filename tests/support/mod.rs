//! What the GPU tests share: both software drivers under validation, and pictures to measure.
#![allow(dead_code, reason = "each test program uses a part of it")]

mod pixels;

use std::path::PathBuf;
use std::process::Command;

pub use pixels::*;
use wheatstone::glam::{UVec2, Vec3};
use wheatstone::gpu::{Gpu, GpuOptions};
use wheatstone::render::{Quality, Renderer, Settings, Shot};
use wheatstone::scene::{Backdrop, Scene};
use wheatstone::stereo::Mode;

pub const LAVAPIPE: &str = "lavapipe";
pub const SWIFTSHADER: &str = "swiftshader";
pub const DRIVERS: [&str; 2] = [LAVAPIPE, SWIFTSHADER];

/// The loader finds drivers only through the environment, which is safe to change only before
/// the test harness starts its threads. Programs that the tests start inherit it.
#[used]
#[unsafe(link_section = ".init_array")]
static LIST_THE_DRIVERS: extern "C" fn() = {
    extern "C" fn list() {
        let manifests = std::env::join_paths(DRIVERS.into_iter().filter_map(manifest))
            .expect("no path has a colon");
        // SAFETY: this runs before `main`, when there is one thread.
        unsafe { std::env::set_var("VK_ICD_FILENAMES", manifests) };
    }
    list
};

/// The file that tells the loader of a driver, which `WHEATSTONE_LAVAPIPE` or
/// `WHEATSTONE_SWIFTSHADER` may name.
pub fn manifest(driver: &str) -> Option<PathBuf> {
    let named = std::env::var_os(format!("WHEATSTONE_{}", driver.to_uppercase()));
    let places: Vec<PathBuf> = match (driver, named) {
        (_, Some(path)) => vec![path.into()],
        (LAVAPIPE, _) => {
            [format!("lvp_icd.{}.json", std::env::consts::ARCH), "lvp_icd.json".into()]
                .map(|name| PathBuf::from("/usr/share/vulkan/icd.d").join(name))
                .into()
        }
        _ => [
            "/usr/lib/chromium",
            "/opt/google/chrome",
            "/snap/chromium/current/usr/lib/chromium-browser",
        ]
        .map(|folder| PathBuf::from(folder).join("vk_swiftshader_icd.json"))
        .into(),
    };
    places.into_iter().find(|path| path.exists())
}

/// Runs `test` on one driver. A validation error or a leak fails it.
pub fn with_renderer<T>(
    driver: &str,
    settings: &Settings,
    test: impl FnOnce(&Gpu, &mut Renderer) -> T,
) -> T {
    println!("on {driver}");
    let gpu = Gpu::new(&GpuOptions::default().device(driver).validate(true)).unwrap();
    let mut renderer = Renderer::new(&gpu, settings).unwrap();
    let result = test(&gpu, &mut renderer);
    drop(renderer);
    gpu.close().unwrap();
    result
}

/// What a GPU gets: MSAA, an sRGB target, blitted mipmaps and the large shadow map.
pub fn full_quality() -> Settings {
    Settings::default().quality(Quality::Full)
}

pub fn on_both_drivers(test: impl Fn(&mut Renderer)) {
    for driver in DRIVERS {
        with_renderer(driver, &full_quality(), |_, renderer| test(renderer));
    }
}

/// For a slow test in which the driver plays little part.
pub fn on_lavapipe(test: impl FnOnce(&mut Renderer)) {
    with_renderer(LAVAPIPE, &full_quality(), |_, renderer| test(renderer));
}

/// The left and right eyes. The targets are painted over first, or else a layer that this shot
/// fails to draw would show an earlier one's picture, which may be just what is expected.
pub fn eyes(renderer: &mut Renderer, shot: &Shot, size: UVec2) -> [Pixels; 2] {
    let mut paint = Scene::default();
    paint.backdrop = Backdrop::Color(Vec3::new(0.9, 0.1, 0.6));
    renderer.draw(&Shot::new(&paint), size, &Mode::Sbs.into()).unwrap();
    Pixels::from(renderer.render(shot, size, &Mode::Sbs.into()).unwrap()).halves()
}

/// The program, kept away from the user's pipeline cache.
#[cfg(feature = "cli")]
pub fn wheatstone() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wheatstone"));
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command
}

/// Runs a command that must succeed, and returns what it printed.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

/// Sends a signal, named as `kill` names it.
pub fn signal(child: &std::process::Child, name: &str) {
    output_of(Command::new("sh").arg("-c").arg(format!("kill -{name} {}", child.id())));
}
