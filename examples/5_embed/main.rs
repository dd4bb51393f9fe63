//! Wheatstone inside a Vulkan 1.3 engine, which has its own device, dynamic rendering, floating-point
//! target, MSAA and three frames in flight. Its cube and its glass pass behind a filmed square and
//! before the filmed wall, and its own shader shows the same film on a curved screen. The other files
//! stand in for that engine, and `docs/embedding.md` has the rules. It needs no default feature.
//!
//!     cargo run --example 5_embed -- out.png

mod bindings;
mod engine;
mod hdr_pass;
mod pipeline;
mod shaders;

use wheatstone::ash::vk::{Format, ImageUsageFlags as Usage};
use wheatstone::frame::{DepthFrame, DepthTexel, Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{Mat4, UVec2, Vec3, Vec4, uvec2, vec4};
use wheatstone::gpu::Gpu;
use wheatstone::render::{EngineImage, PassFormats, Recorder, Settings, Shot, Step};
use wheatstone::scene::{Canvas, Occlusion};
use wheatstone::stereo::{Eye, EyeView, Mode, StereoViews};

use bindings::Bindings;
use engine::{Engine, Result};
use hdr_pass::{COLOR, DEPTH, HdrPass, RESOLVED_USAGE, SAMPLES};
use pipeline::Pipeline;

const SIZE: UVec2 = uvec2(320, 320);
const FRAMES_IN_FLIGHT: usize = 3;

/// An eye as OpenXR describes it: a pose, and the tangents of four angles.
fn headset_eye(x: f32, [left, right, down, up]: [f32; 4]) -> EyeView {
    let (width, height, near) = (right - left, up - down, 0.05);
    // Wheatstone wants +Y down, and depth reversed: 1 at the near plane and 0 at infinity.
    let skewed = Vec4::new((right + left) / width, -(up + down) / height, 0.0, -1.0);
    let projection =
        Mat4::from_cols(Vec4::X * 2.0 / width, Vec4::Y * -2.0 / height, skewed, Vec4::Z * near);
    EyeView::new(Mat4::from_translation(Vec3::X * x).inverse(), projection)
}

fn headset_views() -> StereoViews {
    StereoViews::new(
        headset_eye(-0.032, [-1.0, 0.8, -0.9, 0.9]),
        headset_eye(0.032, [-0.8, 1.0, -0.9, 0.9]),
    )
}

/// A map of the video's 16x16 pixels, with a square in the middle of a wall.
fn square_on_wall<T: Copy>(square: T, wall: T) -> Vec<T> {
    let is_inside = |at: usize| (4..12).contains(&(at % 16)) && (4..12).contains(&(at / 16));
    (0..16 * 16).map(|at| if is_inside(at) { square } else { wall }).collect()
}

/// What a decoder might give: NV12 of one colour, with the square lighter.
fn decoded([y, cb, cr]: [u8; 3]) -> Vec<u8> {
    [square_on_wall(y + 100, y), [cb, cr].repeat(8 * 8)].concat()
}

fn picture(nv12: &[u8]) -> Result<Picture<'_>> {
    let (luma, chroma) = nv12.split_at(16 * 16);
    Ok(Picture::new(Planes::Nv12([Plane::new(luma, 16, 16, 16), Plane::new(chroma, 8, 8, 16)]), 8)?)
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("embed.png".into());
    let mut engine = Engine::new(FRAMES_IN_FLIGHT)?;
    let hdr = HdrPass::new(&mut engine, SIZE, 0b11)?;
    let mut bindings = Bindings::new(&mut engine, 3)?;
    let pipeline = |strip| Pipeline::new(&engine.device, &hdr.target(bindings.layout), strip);
    let (cube, glass) = (pipeline(shaders::CUBE)?, pipeline(shaders::GLASS)?);
    let screen = pipeline(shaders::CURVED_SCREEN)?;

    let Engine { entry, instance, physical_device, device, queue_family, .. } = &engine;
    // SAFETY: the engine enabled multiview, leaves its queue alone for now, and is dropped last.
    let gpu = unsafe { Gpu::from_raw(entry, instance, *physical_device, device, *queue_family) }?;
    let mut recorder =
        Recorder::new(&gpu, &Settings::default().frames_in_flight(FRAMES_IN_FLIGHT))?;
    // SAFETY: the engine enabled dynamic rendering.
    let pass = unsafe { recorder.engine_pass(PassFormats::new(&[COLOR], DEPTH).samples(SAMPLES)) }?;

    // A canvas 3 m away, with the square on its plane and the wall at 6 m. A `Calibrator` would
    // measure this depth from real footage.
    let mut canvases = [Canvas::new("video")];
    canvases[0].occlusion = Occlusion::Depth;
    let map = || square_on_wall(DepthTexel::new(0.0), DepthTexel::new(0.016));
    recorder.upload_depth("video", Some(&DepthFrame::new(uvec2(16, 16), map(), map())?))?;
    let mut dimmed = Canvas::new("video");
    dimmed.gain = 0.5;

    // The left eye's video is red and the right eye's is blue, to show which went where.
    let (left, right) = (decoded([63, 102, 240]), decoded([32, 240, 118]));
    for x in [0.0, 0.1, 0.2, 0.4, 0.7] {
        recorder.upload("video", &StereoFrame::new(picture(&left)?, picture(&right)?)?)?;
        let (film, views) = (recorder.video(&dimmed)?, headset_views());
        // SAFETY: `frame` gives a recording command buffer, after waiting for the oldest frame, and
        // submits it afterwards. Every draw is inside the pass that it was made for.
        engine.frame(|commands| unsafe {
            let set =
                (bindings.next(Eye::BOTH.map(|eye| views.eye(eye).view_projection())), &[][..]);
            bindings.write(film.constants(), [film.luma, film.chroma, film.depth]);

            let shot = Shot::of_canvases(&canvases, views);
            let wanted = [(&pass, Step::Film), (&pass, Step::Planes)];
            let steps = recorder.record_uploads(commands, &shot, SIZE, &wanted)?;
            hdr.record(commands, || {
                steps[0].record(commands);
                // These stand among the filmed things.
                cube.draw(commands, set, [vec4(x, 0.4, -4.5, 0.6), vec4(0.0, 1.0, 0.0, 1.0)]);
                glass.draw(commands, set, [vec4(-x, -0.4, -4.5, 0.6), vec4(0.0, 1.0, 0.0, 0.5)]);
                steps[1].record(commands);
                // The rest of the world stays out of the film.
                screen.draw(commands, set, [vec4(0.0, 1.6, 0.0, 3.0), vec4(-0.5, 0.5, 0.8, 0.0)]);
            });
            Ok(())
        })?;
    }

    // The engine's own post-processing would go here. Ours packs the eyes into one sRGB picture.
    let (size, format) = (SIZE * uvec2(2, 1), Format::R8G8B8A8_SRGB);
    let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
    let window = engine.image(size, format, [1, 1], usage)?;
    // SAFETY: the images are as described, and `read` waits for every frame.
    engine.frame(|commands| unsafe {
        let eyes =
            recorder.eye_image(EngineImage::new(hdr.resolved(), COLOR, SIZE, RESOLVED_USAGE))?;
        let output = recorder.output_image(EngineImage::new(window, format, size, usage))?;
        Ok(recorder.record_composite(commands, &eyes, &output, &Mode::Sbs.into())?)
    })?;
    let rgba = engine.read(window, size, 1)?;
    image::save_buffer(&path, &rgba, size.x, size.y, image::ColorType::Rgba8)?;
    println!("{path} has the left eye and the right eye, side by side");
    Ok(())
}
