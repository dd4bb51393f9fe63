//! An object inside a film's depth: a golden bar that passes behind the film's subject and in
//! front of its background.
//!
//!     cargo run --example 4_inside_the_film -- out.png [FILM]

use wheatstone::depth::{AutoOffset, Tracker};
use wheatstone::glam::{uvec2, vec3, vec4};
use wheatstone::gpu::{Gpu, GpuOptions};
use wheatstone::media::{Input, Video};
use wheatstone::render::{Renderer, Settings, Shot};
use wheatstone::scene::{Canvas, Material, Mesh, Model, Object, Occlusion, Scene};
use wheatstone::stereo::Mode;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("inside_the_film.png".into());
    let film = std::env::args().nth(2).unwrap_or("assets/clip.mp4".into());
    let frame = Video::open(&Input::file(film))?.next_frame()?.ok_or("the film is empty")?;
    let depth = Tracker::new().track(&frame.planes());

    let mut scene = Scene::default();
    let mut canvas = Canvas::new("film");
    (canvas.width, canvas.occlusion) = (3.2, Occlusion::Depth);
    // The subject goes on the canvas's plane, three metres off. A filmed point whose two images
    // are as far apart as the eyes is seen at infinity, so that is the most parallax allowed.
    let limit = scene.rig.interaxial / canvas.width;
    canvas.offset =
        AutoOffset::default().update(&depth, canvas.crop.origin, canvas.crop.size, limit, 0.0);
    scene.canvases.push(canvas);

    let mut gold = Material::default();
    (gold.base_color, gold.unlit) = (vec4(1.0, 0.6, 0.0, 1.0), true);
    let mut bar =
        Object::new(Model::new(Mesh::cuboid(vec3(3.4, 0.12, 0.02)), gold), vec3(0.0, 0.0, -3.8));
    // Without this, the canvas would hide it as it hides everything else behind it.
    bar.enters = true;
    scene.objects.push(bar);

    let gpu = Gpu::new(&GpuOptions::default())?;
    let mut renderer = Renderer::new(&gpu, &Settings::default())?;
    renderer.upload("film", &frame.planes())?;
    renderer.upload_depth("film", Some(&depth.to_frame()))?;
    renderer.render(&Shot::new(&scene), uvec2(640, 360), &Mode::Sbs.into())?.save_png(&path)?;
    println!("{path} has the left eye beside the right");
    Ok(())
}
