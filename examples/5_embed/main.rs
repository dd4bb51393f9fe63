//! Wheatstone inside another engine, which has its own device, command buffer, eye matrices,
//! 2-layer target and decoder. `engine.rs` stands in for that engine, and `docs/embedding.md` says
//! what each side owes the other. It needs none of the default features.
//!
//!     cargo run --example 5_embed -- out.png

mod engine;

use wheatstone::ash::vk::{Format, ImageUsageFlags as Usage};
use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{Mat4, UVec2, Vec3, Vec4, uvec2};
use wheatstone::gpu::Gpu;
use wheatstone::render::{EngineImage, Output, Recorder, Settings, Shot};
use wheatstone::scene::{Canvas, Scene};
use wheatstone::stereo::{EyeView, StereoViews};

use engine::{Engine, Result};

const SIZE: UVec2 = uvec2(320, 320);
const FORMAT: Format = Format::R8G8B8A8_SRGB;

/// An eye as OpenXR describes it: a pose, and the tangents of four angles.
fn headset_eye(x: f32, [left, right, down, up]: [f32; 4]) -> EyeView {
    let (width, height, near) = (right - left, up - down, 0.05);
    // Wheatstone wants +Y down, and depth reversed: 1 at the near plane and 0 at infinity.
    let skewed = Vec4::new((right + left) / width, -(up + down) / height, 0.0, -1.0);
    let projection =
        Mat4::from_cols(Vec4::X * 2.0 / width, Vec4::Y * -2.0 / height, skewed, Vec4::Z * near);
    EyeView::new(Mat4::from_translation(Vec3::X * x).inverse(), projection)
}

/// What a hardware decoder might give: 16x16 pixels of NV12. Each is of one colour.
fn decoded([y, cb, cr]: [u8; 3]) -> Vec<u8> {
    [vec![y; 16 * 16], [cb, cr].repeat(8 * 8)].concat()
}

fn picture(nv12: &[u8]) -> Result<Picture<'_>> {
    let (luma, chroma) = nv12.split_at(16 * 16);
    Ok(Picture::new(Planes::Nv12([Plane::new(luma, 16, 16, 16), Plane::new(chroma, 8, 8, 16)]), 8)?)
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("embed.png".into());
    let mut engine = Engine::new()?;
    let eye_usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC;
    let headset = engine.image(SIZE, FORMAT, 2, eye_usage)?;
    let spectator_usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
    let spectator = engine.image(SIZE, FORMAT, 1, spectator_usage)?;

    let Engine { entry, instance, physical_device, device, queue_family, .. } = &engine;
    // SAFETY: the engine enabled multiview, leaves its queue alone for now, and is dropped last.
    let gpu = unsafe { Gpu::from_raw(entry, instance, *physical_device, device, *queue_family) }?;
    let mut recorder = Recorder::new(&gpu, &Settings::default())?;
    // Once for each image of a swapchain, not once a frame.
    // SAFETY: the image is as described, with two layers.
    let eyes = unsafe { recorder.eye_image(EngineImage::new(headset, FORMAT, SIZE, eye_usage)) }?;
    let described = EngineImage::new(spectator, FORMAT, SIZE, spectator_usage);
    // SAFETY: the image is as described.
    let anaglyph = unsafe { recorder.output_image(described) }?;

    let mut scene = Scene::default();
    scene.canvases.push(Canvas::new("film"));
    let views = StereoViews::new(
        headset_eye(-0.032, [-1.0, 0.8, -0.9, 0.9]),
        headset_eye(0.032, [-0.8, 1.0, -0.9, 0.9]),
    );

    // The left eye's film is red and the right eye's is blue, to show which went where.
    let (left, right) = (decoded([63, 102, 240]), decoded([32, 240, 118]));
    for _frame in 0..3 {
        recorder.upload("film", &StereoFrame::new(picture(&left)?, picture(&right)?)?)?;
        // SAFETY: `submit` gives a recording command buffer, then submits it and waits for it.
        engine.submit(|commands| unsafe {
            recorder.record_eyes(commands, &Shot::new(&scene).views(views), &eyes)?;
            Ok(recorder.record_resolve(commands, &eyes, &anaglyph, &Output::default())?)
        })?;
    }

    // Both images are now colour attachments, which is how OpenXR takes one back.
    let rgba = [engine.read(headset, SIZE, 2)?, engine.read(spectator, SIZE, 1)?].concat();
    image::save_buffer(&path, &rgba, SIZE.x, 3 * SIZE.y, image::ColorType::Rgba8)?;
    println!("{path} has the left eye, the right eye and the spectator's anaglyph, from the top");
    Ok(())
}
