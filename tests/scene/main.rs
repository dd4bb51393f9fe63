//! Scene files, shapes, patterns, models and picking. None of it needs a GPU.

mod animation;
mod built_in;
#[cfg(feature = "compressed-models")]
mod compressed;
mod file;
mod file_errors;
mod gltf;
mod gltf_extensions;
#[path = "../support/gltf.rs"]
mod gltf_writer;
mod queries;
mod saving;
mod shapes;

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use wheatstone::glam::Vec3;
use wheatstone::scene::{Scene, SceneFile, Source, VideoSource};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1838), failure_persistence: None, ..Config::default() }
}

/// A temporary folder with the empty videos `a.mp4`, `b.mp4` and `films/new.mp4` in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["a.mp4", "b.mp4", "films/new.mp4"] {
            folder.write(name, "");
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    fn load(&self, text: impl AsRef<[u8]>) -> SceneFile {
        SceneFile::load(self.write("scene.toml", text)).unwrap()
    }

    fn refusal(&self, text: impl AsRef<[u8]>) -> String {
        SceneFile::load(self.write("scene.toml", text)).map(drop).unwrap_err().to_string()
    }
}

fn scene(text: &str) -> Scene {
    Folder::new().load(text).into_scene()
}

fn video<'a>(scene: &'a Scene, name: &str) -> &'a VideoSource {
    let Source::Video(video) = &scene.sources[name] else { panic!("{name} is not a video") };
    video
}

fn png(width: u32, height: u32, rgba: &[u8]) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(width, height, rgba.to_vec()).unwrap();
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

#[track_caller]
fn assert_near(found: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(found.distance(expected) < 1e-3, "{found} is not {expected}");
}

#[track_caller]
fn assert_says(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}
