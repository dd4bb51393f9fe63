//! Stereo video on a canvas, with a ball in front of it.
//!
//!     cargo run --example 2_video_canvas -- out.png [FILM]

use wheatstone::glam::{Vec3, uvec2, vec3};
use wheatstone::gpu::{Gpu, GpuOptions};
use wheatstone::media::{Input, Video};
use wheatstone::render::{Output, Renderer, Settings, Shot};
use wheatstone::scene::{Canvas, Material, Mesh, Model, Object, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("video_canvas.png".into());
    let film = std::env::args().nth(2).unwrap_or("assets/clip.mp4".into());

    let mut scene = Scene::default();
    scene.canvases.push(Canvas::new("film"));
    let ball = Model::new(Mesh::sphere(Vec3::splat(0.4), 32), Material::default());
    scene.objects.push(Object::new(ball, vec3(0.7, -0.3, -2.2)));

    let gpu = Gpu::new(&GpuOptions::default())?;
    let mut renderer = Renderer::new(&gpu, &Settings::default())?;
    let frame = Video::open(&Input::file(film))?.next_frame()?.ok_or("the film is empty")?;
    renderer.upload("film", &frame.planes())?;
    renderer.render(&Shot::new(&scene), uvec2(640, 360), &Output::default())?.save_png(&path)?;
    println!("{path} is for red-cyan glasses");
    Ok(())
}
