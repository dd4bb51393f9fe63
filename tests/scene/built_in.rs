//! The scenes that are compiled in.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use wheatstone::scene::{Motion, Occlusion, Scene, SceneFile};

use crate::Folder;

const WIDE: f32 = 16.0 / 9.0;

#[test]
fn each_can_be_written_out_and_loaded_from_anywhere() {
    for name in SceneFile::BUILT_IN {
        let file = SceneFile::open(name).unwrap();
        assert!(file.dependencies().is_empty());
        let copy = Folder::new().load(file.text());
        assert_eq!(format!("{:?}", copy.scene()), format!("{:?}", file.scene()), "{name}");
    }
}

/// Remembers which threads have warned, since other tests warn on purpose.
struct Warnings(Mutex<Vec<ThreadId>>);

impl log::Log for Warnings {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, _: &log::Record) {
        self.0.lock().unwrap().push(thread::current().id());
    }

    fn flush(&self) {}
}

#[test]
fn each_loads_without_a_warning() {
    static WARNINGS: Warnings = Warnings(Mutex::new(Vec::new()));
    log::set_logger(&WARNINGS).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    let has_warned = || WARNINGS.0.lock().unwrap().contains(&thread::current().id());
    for name in SceneFile::BUILT_IN {
        SceneFile::built_in(name).unwrap();
        assert!(!has_warned(), "{name}");
    }
    Folder::new().load(r"source.film.path = 'C:\elsewhere\a.mp4'");
    assert!(has_warned(), "a guessed path should warn");
}

#[test]
fn the_examples_in_the_manual_load() {
    let blocks = include_str!("../../docs/scenes.md").split("```toml").skip(1);
    let scenes = blocks.map(|block| crate::scene(block.split("```").next().unwrap()));
    assert_eq!(scenes.map(|scene| scene.objects.len()).collect::<Vec<_>>(), [1, 1]);
}

#[test]
fn the_valley_repeats_after_the_length_of_the_clip() {
    let valley = SceneFile::built_in("valley").unwrap().into_scene();
    let axes = valley.camera.axes();
    let parts = valley.objects.iter().flat_map(|object| {
        let is_moving = object.motion != Motion::default();
        object.model.parts.iter().filter(move |_| is_moving).map(move |part| (object, part))
    });
    let repeats_after = |seconds| {
        parts.clone().all(|(object, part)| {
            let [start, end] = [0.0, seconds].map(|time| object.transform(time, &axes));
            let vertices = part.mesh.vertices();
            // A turn may leave one gore or sail where another was.
            vertices.iter().step_by(17).all(|moved| {
                let place = end.transform_point3(moved.position);
                vertices.iter().any(|first| {
                    first.color == moved.color
                        && start.transform_point3(first.position).distance(place) < 1e-3
                })
            })
        })
    };
    assert!(repeats_after(6.0) && !repeats_after(3.0));
}

#[test]
fn the_flat_file_is_the_flat_scene() {
    let file = SceneFile::built_in("flat").unwrap();
    assert_eq!(format!("{:?}", file.scene()), format!("{:?}", Scene::flat()));
}

#[test]
fn the_room_is_cheap_and_has_something_that_enters_the_film() {
    let room = Scene::room();
    let parts = || room.objects.iter().flat_map(|object| &object.model.parts);
    let draws: HashSet<_> =
        parts().map(|part| (Arc::as_ptr(&part.mesh), Arc::as_ptr(&part.material))).collect();
    assert!(draws.len() <= 60);
    assert!(parts().map(|part| part.mesh.indices().len() / 3).sum::<usize>() <= 12_000);
    assert_eq!(room.canvases[0].occlusion, Occlusion::Depth);
    assert!(room.objects.iter().any(|object| object.enters));
}

#[test]
fn each_is_comfortable_to_look_at() {
    for name in SceneFile::BUILT_IN {
        let scene = SceneFile::built_in(name).unwrap().into_scene();
        for second in (0..60).step_by(3) {
            let snapshot = scene.snapshot(WIDE, second.into());
            let cut = snapshot.window_violations().into_iter().map(|at| &scene.objects[at].name);
            assert_eq!(cut.collect::<Vec<_>>(), [""; 0], "{name} at {second} s");
            assert!(
                snapshot.depth_range().start() > scene.rig.comfortable_range().start(),
                "{name} at {second} s"
            );
        }
    }
}
