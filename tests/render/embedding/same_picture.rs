//! A recorder draws what a renderer draws.

use wheatstone::ash::vk::{self, ImageUsageFlags as Usage};
use wheatstone::frame::StereoFrame;
use wheatstone::glam::vec3;
use wheatstone::render::{EngineImage, EyeAttachments, Foveation, Output, Shot};
use wheatstone::scene::Scene;
use wheatstone::stereo::Glasses;

use super::host::{COLOR, with_host};
use crate::support::*;
use crate::*;

#[test]
fn an_anaglyph_that_is_shown_as_one_keeps_its_colours() {
    let (film, scene, output) = (Pixels::noise(SIZE, 1), Scene::flat(), Output::default());
    with_host(LAVAPIPE, &full_quality(), |host| {
        let frame = StereoFrame::from_anaglyph(film.picture(), Glasses::RedCyan);
        host.recorder.upload(Scene::INPUT, &frame).unwrap();
        let (_, eyes) = host.image(COLOR, 1, Usage::COLOR_ATTACHMENT | Usage::SAMPLED);
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
        let picture = host.engine.image(SIZE, COLOR, [1, 1], usage).unwrap();
        // SAFETY: the images are as described, and the engine keeps the recorder's rules.
        let recorded = host.engine.frame(|commands| unsafe {
            let eyes = host.recorder.eye_image(eyes)?;
            let target =
                host.recorder.output_image(EngineImage::new(picture, COLOR, SIZE, usage))?;
            host.recorder.record_eyes(commands, &Shot::new(&scene).shown_as(&output), &eyes)?;
            Ok(host.recorder.record_composite(commands, &eyes, &target, &output)?)
        });
        recorded.unwrap();
        let rgba = host.engine.read(picture, SIZE, 1).unwrap();
        let at =
            |x, y| std::array::from_fn(|channel| rgba[4 * (y * SIZE.x + x) as usize + channel]);
        Pixels::from_fn(SIZE, at).assert_within(1, &film);
    });
}

/// As a headset draws: with depth that is kept, and eyes that change after recording.
#[test]
fn a_foveated_frame_takes_late_poses_and_leaves_each_views_depth() {
    for driver in DRIVERS {
        with_host(driver, &full_quality(), |host| {
            let mut scene = empty_scene();
            let places = [vec3(0.1, 0.1, -2.0), vec3(-2.0, -0.9, -4.0)];
            scene.objects = vec![card(RED, 0.3, places[0]), card(GREEN, 0.6, places[1])];
            let late = scene.rig.views(&scene.camera, 2.0);
            scene.camera.look_at.x = 0.1;
            let shot = Shot::new(&scene).foveation(Foveation::Inset).culling_margin(0.2, 0.0);

            let color = host.color_image();
            let (_, depth) = host.image(vk::Format::D32_SFLOAT, 1, Usage::DEPTH_STENCIL_ATTACHMENT);
            let attachments = EyeAttachments::new(color.1).depth(depth);
            // A wall between the two cards, drawn over that depth, hides only the farther.
            let mut wall = empty_scene();
            wall.objects.push(card(BLUE, 9.0, Vec3::NEG_Z * 3.0));
            for (shot, attachments) in [(shot, attachments), (Shot::new(&wall), attachments.load())]
            {
                // SAFETY: the images are as described, and the engine keeps the recorder's rules.
                let recorded = host.engine.frame(|commands| unsafe {
                    let eyes = host.recorder.eye_target(attachments)?;
                    host.recorder.record_eyes(commands, &shot, &eyes)?;
                    Ok(host.recorder.late_latch(&late)?)
                });
                recorded.unwrap();
            }
            for (index, eye) in host.read(color.0).iter().enumerate() {
                assert_at(eye.centroid(near(RED, 1)), seen_at(index, places[0]), 0.6);
                assert_eq!(eye.under(seen_at(index, places[1]) / SIZE.as_vec2()), BLUE);
            }
        });
    }
}
