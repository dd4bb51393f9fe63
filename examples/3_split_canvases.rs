//! Split canvases from two live sources: each is decoded and uploaded once, and its halves hang at
//! different depths with offsets of their own. Without cameras, FFmpeg's generators stand in.
//!
//!     cargo run --example 3_split_canvases -- out.png [URL URL]

use std::time::{Duration, Instant};

use wheatstone::glam::{uvec2, vec2, vec3};
use wheatstone::gpu::{Gpu, GpuOptions};
use wheatstone::media::{Input, Player};
use wheatstone::render::{Renderer, Settings, Shot};
use wheatstone::scene::{Canvas, Crop, Scene};
use wheatstone::stereo::Mode;

const PATIENCE: Duration = Duration::from_secs(20);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("split_canvases.png".into());
    let source = |argument, generator| match std::env::args().nth(argument) {
        Some(address) => Input::live(address),
        None => Input::live(generator).with_format("lavfi"),
    };
    let inputs =
        [("upper", source(2, "pal100bars=s=320x180")), ("lower", source(3, "testsrc2=s=320x180"))];

    let mut scene = Scene::default();
    for ((name, _), y) in inputs.iter().zip([0.5, -0.5]) {
        for (start, x, depth, offset) in [(0.0, -0.5, 3.0, 0.0), (0.5, 0.7, 4.0, 0.02)] {
            let mut canvas = Canvas::new(*name);
            canvas.crop = Crop { origin: vec2(start, 0.0), size: vec2(0.5, 1.0) };
            (canvas.position, canvas.width, canvas.offset) = (vec3(x, y, -depth), 0.8, offset);
            scene.canvases.push(canvas);
        }
    }

    let gpu = Gpu::new(&GpuOptions::default())?;
    let mut renderer = Renderer::new(&gpu, &Settings::default())?;
    // A player never blocks. A window would poll each one once a frame, and keep drawing.
    let mut waiting: Vec<_> =
        inputs.iter().map(|(name, input)| (*name, Player::start(input))).collect();
    let started = Instant::now();
    while let Some((name, player)) = waiting.last_mut() {
        if let Some(frame) = player.poll() {
            renderer.upload(name, &frame.planes())?;
            waiting.pop();
        } else if started.elapsed() > PATIENCE {
            return Err(format!("the {name} source gives no picture: {:?}", player.status()).into());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    renderer.render(&Shot::new(&scene), uvec2(640, 360), &Mode::Sbs.into())?.save_png(&path)?;
    println!("{path} has the left eye beside the right");
    Ok(())
}
