//! An engine on dynamic rendering, with a floating-point target, MSAA and three frames in flight,
//! calls the steps itself.

use wheatstone::ash::vk::{self, Format, ImageLayout as Layout, ImageUsageFlags as Usage};
use wheatstone::frame::{Color, StereoFrame, Transfer};
use wheatstone::glam::{Mat4, Quat, Vec3, uvec2, vec3};
use wheatstone::gpu::Error;
use wheatstone::render::{
    DepthConvention, EnginePass, Foveation, PassFormats, Settings, Shot, Step, StepDraws,
};
use wheatstone::scene::{Canvas, Occlusion, Scene, SceneSource, Source, Surface};
use wheatstone::stereo::{Eye, EyeView, StereoViews};

use super::bindings::Bindings;
use super::depth::{CUBES, GLASS, views};
use super::engine::transition;
use super::hdr_pass::{COLOR, DEPTH, HdrPass, SAMPLES};
use super::host::{Host, Light, with_modern_host};
use super::own_pass::Cubes;
use crate::support::*;
use crate::*;

/// Across the canvas's right edge, just behind its plane, as the wall that it hangs on would be.
const WALL: [(Vec3, f32); 1] = [(vec3(1.05, 0.7, -3.3), 0.5)];
const MIDDLE: Vec3 = vec3(0.0, 0.0, -3.0);

fn usual_views() -> StereoViews {
    views(DepthConvention::Reversed)
}

fn hdr_formats() -> PassFormats {
    PassFormats::new(&[COLOR], DEPTH).samples(SAMPLES)
}

fn engine_pass(host: &mut Host, formats: PassFormats) -> EnginePass {
    // SAFETY: a modern host has dynamic rendering.
    unsafe { host.recorder.engine_pass(formats) }.unwrap()
}

/// The engine's pass and all that it draws with.
struct World {
    hdr: HdrPass,
    pass: EnginePass,
    cubes: Cubes,
    bindings: Bindings,
}

impl World {
    fn new(host: &mut Host) -> Self {
        let hdr = HdrPass::new(host.engine, SIZE, 0b11).unwrap();
        let bindings = Bindings::new(host.engine, 0).unwrap();
        let cubes = Cubes::new(&host.engine.device, &hdr.target(bindings.layout));
        Self { hdr, pass: engine_pass(host, hdr_formats()), cubes, bindings }
    }

    /// Draws the steps `before`, the cubes and the glass, the steps `after`, and the wall.
    fn draw(&mut self, host: &mut Host, shot: &Shot, [before, after]: [&[Step]; 2]) -> Vec<Light> {
        let wanted: Vec<_> = before.iter().chain(after).map(|step| (&self.pass, *step)).collect();
        let matrices = Eye::BOTH.map(|eye| usual_views().eye(eye).view_projection());
        // SAFETY: the engine keeps the recorder's rules, and all is drawn in the pass that it is for.
        let recorded = host.engine.frame(|commands| unsafe {
            let set = (self.bindings.next(matrices), &[][..]);
            let steps = host.recorder.record_uploads(commands, shot, SIZE, &wanted)?;
            let (before, after) = steps.split_at(before.len());
            self.hdr.record(commands, || {
                before.iter().for_each(|step| step.record(commands));
                self.cubes.draw(commands, set, [&CUBES, &GLASS]);
                after.iter().for_each(|step| step.record(commands));
                self.cubes.draw(commands, set, [&WALL, &[]]);
            });
            Ok(())
        });
        recorded.unwrap();
        host.read_light(self.hdr.resolved(), 2)
    }
}

/// Submits a frame of nothing but the film.
fn film_alone(host: &mut Host, shot: &Shot, hdr: &HdrPass, pass: &EnginePass) {
    // SAFETY: the engine keeps the recorder's rules, and `pass` describes `hdr`.
    let recorded = host.engine.frame(|commands| unsafe {
        let steps = host.recorder.record_uploads(commands, shot, SIZE, &[(pass, Step::Film)])?;
        hdr.record(commands, || steps[0].record(commands));
        Ok(())
    });
    recorded.unwrap();
}

#[test]
fn opaque_and_blended_things_pass_behind_the_filmed_square_and_before_the_filmed_wall() {
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let (mut world, mut canvases) = (World::new(host), host.filmed_square().canvases);
            canvases[0].gain = 3.0;
            let shot = Shot::of_canvases(&canvases, usual_views());
            let (square, wall, cube) = (Vec3::X * 3.0, Vec3::Z * 3.0, Vec3::Y);
            let inside = [
                (vec3(0.4, 0.0, -4.0), square),
                (vec3(1.0, 0.0, -4.0), cube),
                (vec3(-1.7, 0.0, -6.7), wall),
                (vec3(-0.52, -0.4, -4.0), square),
                (vec3(-0.85, -0.4, -4.0), wall.midpoint(cube)),
                (vec3(-1.5, 0.0, -3.0), Vec3::ZERO),
                (vec3(1.2, 0.7, -3.05), cube),
            ];
            let with_planes = world.draw(host, &shot, [&[Step::Film], &[Step::Planes]]);
            let without = world.draw(host, &shot, [&[Step::Film], &[]]);
            for (eyes, behind_the_plane) in [(&with_planes, wall), (&without, cube)] {
                for (index, eye) in eyes.iter().enumerate() {
                    eye.assert_shows(index, &inside);
                    eye.assert_shows(index, &[(vec3(0.9, 0.7, -3.05), behind_the_plane)]);
                }
            }
        });
    }
}

#[test]
fn depth_and_then_colour_draw_every_sample_that_the_film_step_does() {
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let (mut world, mut canvases) = (World::new(host), host.filmed_square().canvases);
            canvases[0].rotation = Quat::from_rotation_z(0.3) * Quat::from_rotation_y(0.4);
            let mut flat = Canvas::new(Scene::INPUT);
            (flat.position, flat.width) = (vec3(-1.1, 0.5, -2.4), 0.6);
            canvases.push(flat);
            let shot = Shot::of_canvases(&canvases, usual_views());
            let whole = world.draw(host, &shot, [&[Step::Film], &[Step::Planes]]);
            let apart = world.draw(host, &shot, [&[Step::Depth, Step::Color], &[Step::Planes]]);
            whole[0].assert_shows(0, &[(MIDDLE, Vec3::X), (vec3(-1.1, 0.5, -2.4), Vec3::X)]);
            assert!(whole == apart);
        });
    }
}

#[test]
fn depth_alone_and_a_hidden_canvas_only_occlude_and_colour_alone_does_not() {
    with_modern_host(LAVAPIPE, |host| {
        let (mut world, mut canvases) = (World::new(host), host.filmed_square().canvases);
        // Behind the square, before the wall, and beyond the wall.
        let places = [vec3(0.4, 0.0, -4.0), vec3(1.0, 0.0, -4.0), vec3(-1.7, 0.0, -6.7)];
        let occluded = [Vec3::ZERO, Vec3::Y, Vec3::ZERO];
        for (surface, steps, wanted) in [
            (Surface::Textured, [&[Step::Depth][..], &[]], occluded),
            (Surface::Hidden, [&[Step::Film], &[]], occluded),
            (Surface::Textured, [&[Step::Color], &[]], [Vec3::Y; 3]),
            (Surface::Textured, [&[], &[Step::Color]], [Vec3::X, Vec3::Y, Vec3::Z]),
        ] {
            canvases[0].surface = surface;
            let eyes = world.draw(host, &Shot::of_canvases(&canvases, usual_views()), steps);
            let wanted = Vec::from_iter(places.into_iter().zip(wanted));
            eyes.iter().enumerate().for_each(|(index, eye)| eye.assert_shows(index, &wanted));
        }
    });
}

/// A prepass with no colour, a pass of the engine's, and then one with no depth.
#[test]
fn a_frame_has_steps_in_passes_of_different_attachments() {
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let canvases = host.filmed_square().canvases;
            let shot = Shot::of_canvases(&canvases, usual_views());
            let mut attachment = |format, usage, aspect, layout| {
                let (image, _) = host.image(format, 1, usage | Usage::TRANSFER_SRC);
                let view = host.engine.view(image, format, aspect).unwrap();
                let info = vk::RenderingAttachmentInfo::default().image_view(view);
                ((image, aspect), info.image_layout(layout).load_op(vk::AttachmentLoadOp::CLEAR))
            };
            let (aspect, layout) = (vk::ImageAspectFlags::COLOR, Layout::COLOR_ATTACHMENT_OPTIMAL);
            let color = attachment(COLOR, Usage::COLOR_ATTACHMENT, aspect, layout);
            let (aspect, layout) =
                (vk::ImageAspectFlags::DEPTH, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
            let depth = attachment(DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT, aspect, layout);
            let area = vk::Extent2D { width: SIZE.x, height: SIZE.y }.into();
            let (info, colors) = (vk::RenderingInfo::default().render_area(area), [color.1]);
            let infos = [info.depth_attachment(&depth.1), info.color_attachments(&colors)];

            let prepass = engine_pass(host, PassFormats::new(&[], DEPTH));
            let flat = engine_pass(host, PassFormats::new(&[COLOR], Format::UNDEFINED));
            let wanted = [(&prepass, Step::Depth), (&flat, Step::Color)];
            let device = host.engine.device.clone();
            // SAFETY: the engine keeps the recorder's rules, and each step is in its own pass.
            let recorded = host.engine.frame(|commands| unsafe {
                let steps = host.recorder.record_uploads(commands, &shot, SIZE, &wanted)?;
                for (image, info) in [color, depth] {
                    transition(&device, commands, image, [Layout::UNDEFINED, info.image_layout]);
                }
                for (info, step) in infos.iter().zip(&steps) {
                    device.cmd_begin_rendering(commands, &info.view_mask(0b11));
                    step.record(commands);
                    device.cmd_end_rendering(commands);
                }
                Ok(())
            });
            recorded.unwrap();
            for (index, eye) in host.read_light(color.0.0, 2).iter().enumerate() {
                eye.assert_shows(index, &[(MIDDLE, Vec3::X), (vec3(0.8, 0.0, -3.0), Vec3::Z)]);
            }
            super::depth::assert_depth_is_stored(host, depth.0.0, DepthConvention::Reversed, 6.0);
        });
    }
}

#[test]
fn each_bit_of_any_view_mask_gets_its_eye() {
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let pictures = [RED, BLUE].map(|color| Pixels::plain(uvec2(2, 2), color));
            let frame = StereoFrame::new(pictures[0].picture(), pictures[1].picture()).unwrap();
            host.recorder.upload(Scene::INPUT, &frame).unwrap();
            // So near that the eyes see it in different places.
            let (canvases, centre) = ([canvas_at(1.0, 0.1)], Vec3::NEG_Z);
            let shot = Shot::of_canvases(&canvases, usual_views());
            for (mask, layers_and_eyes) in [
                (0b1010, &[(1, 0), (3, 1)][..]),
                (0b10, &[(1, 1)]),
                (0b1, &[(0, 0)]),
                (0, &[(0, 1)]),
            ] {
                let hdr = HdrPass::new(host.engine, SIZE, mask).unwrap();
                let formats = hdr_formats().view_mask(mask);
                let pass = engine_pass(host, if mask == 0 { formats.one_view(1) } else { formats });
                film_alone(host, &shot, &hdr, &pass);
                let layers = host.read_light(hdr.resolved(), mask.max(1).ilog2() + 1);
                for &(layer, eye) in layers_and_eyes {
                    println!("layer {layer} of {mask:#b}");
                    layers[layer].assert_shows(eye, &[(centre, [Vec3::X, Vec3::Z][eye])]);
                    layers[layer].assert_shows(1 - eye, &[(centre, Vec3::ZERO)]);
                }
            }
        });
    }
}

#[test]
fn hdr_light_is_left_as_it_is_on_a_floating_point_target() {
    // By SMPTE ST 2084, code 192 of 255 is 1,010 nits and code 148 is 202. HLG's top is 1,000 nits.
    let cases =
        [(Transfer::Pq, 192, 1010.3), (Transfer::Pq, 148, 202.4), (Transfer::Hlg, 255, 1e3)];
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let hdr = HdrPass::new(host.engine, SIZE, 0b11).unwrap();
            let (pass, mut canvases) = (engine_pass(host, hdr_formats()), [canvas_at(3.0, 2.0)]);
            canvases[0].gain = 2.0;
            let shot = Shot::of_canvases(&canvases, usual_views());
            for (transfer, code, nits) in cases {
                let (grey, mut color) = (Pixels::plain(uvec2(2, 2), [code; 3]), Color::default());
                (color.transfer, color.peak_nits) = (transfer, 1000.0);
                let frame = StereoFrame::mono(grey.picture().with_color(color));
                host.recorder.upload(Scene::INPUT, &frame).unwrap();
                film_alone(host, &shot, &hdr, &pass);
                let light = Vec3::splat(2.0 * nits / 203.0);
                host.read_light(hdr.resolved(), 2)[1].assert_shows(1, &[(MIDDLE, light)]);
            }
            film_alone(host, &shot.tone_map_video(), &hdr, &pass);
            host.read_light(hdr.resolved(), 2)[1].assert_shows(1, &[(MIDDLE, Vec3::splat(2.0))]);
        });
    }
}

/// The queue is held up until three frames are submitted, so any buffer that they shared would show.
#[test]
fn three_frames_in_flight_each_keep_their_own_video_and_uniforms() {
    // Lavapipe waits for the whole queue to read a timestamp, so frames cannot be held back on it.
    with_modern_host(SWIFTSHADER, |host| {
        let targets = [(); 3].map(|()| HdrPass::new(host.engine, SIZE, 0b11).unwrap());
        let (pass, device) = (engine_pass(host, hdr_formats()), host.engine.device.clone());
        let mut timeline =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
        // SAFETY: it is destroyed below, once the queue is idle.
        let gate = unsafe { device.create_semaphore(&info, None) }.unwrap();
        let mut created = Vec::new();
        // The staging buffers are as many as they will get in the second round.
        for round in 0..3 {
            // No frame starts until all three have been recorded.
            let (gates, open) = ([gate], [u64::from(round) + 1]);
            let mut value = vk::TimelineSemaphoreSubmitInfo::default().wait_semaphore_values(&open);
            let wait = vk::SubmitInfo::default()
                .wait_semaphores(&gates)
                .wait_dst_stage_mask(&[vk::PipelineStageFlags::ALL_COMMANDS])
                .push_next(&mut value);
            // SAFETY: nothing else uses the queue, and the gate is opened below.
            unsafe {
                let queue = device.get_device_queue(host.engine.queue_family, 0);
                device.queue_submit(queue, &[wait], vk::Fence::null()).unwrap();
            }
            let code = |frame: usize| 25 * (3 * round + frame as u8 + 1);
            let upload = |host: &mut Host, code| {
                let picture = Pixels::plain(uvec2(2, 2), [code, 0, 0]);
                host.recorder.upload(Scene::INPUT, &StereoFrame::mono(picture.picture())).unwrap();
            };
            for (frame, hdr) in targets.iter().enumerate() {
                upload(host, code(frame));
                let mut canvases = [canvas_at(3.0, 2.0)];
                canvases[0].gain = frame as f32 + 1.0;
                let shot = Shot::of_canvases(&canvases, usual_views());
                // SAFETY: the engine keeps the recorder's rules.
                let recorded = host.engine.frame(|commands| unsafe {
                    let wanted = [(&pass, Step::Film)];
                    let steps = host.recorder.record_uploads(commands, &shot, SIZE, &wanted)?;
                    hdr.record(commands, || steps[0].record(commands));
                    Ok(())
                });
                recorded.unwrap();
            }
            // A decoder may be a frame ahead of all three.
            upload(host, 0);
            let signal = vk::SemaphoreSignalInfo::default().semaphore(gate).value(open[0]);
            // SAFETY: the value is higher than the gate's.
            unsafe { device.signal_semaphore(&signal) }.unwrap();
            host.engine.wait_idle().unwrap();
            for (frame, hdr) in targets.iter().enumerate() {
                let light = Vec3::X * to_linear(code(frame)) * (frame as f32 + 1.0);
                host.read_light(hdr.resolved(), 2)[0].assert_shows(0, &[(MIDDLE, light)]);
            }
            created.push(host.gpu.objects_created());
        }
        // SAFETY: the queue is idle.
        unsafe { device.destroy_semaphore(gate, None) };
        assert_eq!(created[1], created[2], "a steady frame creates nothing");
        assert_eq!(host.recorder.stats().map(|stats| stats.frame), Some(5));
        for frames in [0, 17] {
            let error = Settings::default().frames_in_flight(frames).check(host.gpu).unwrap_err();
            assert_eq!(error.to_string(), format!("1 to 16 frames can be in flight, not {frames}"));
        }
    });
}

#[test]
fn steps_take_late_poses_and_a_scene_on_a_canvas_and_need_no_pipeline_once_built() {
    fn is_send_and_sync<T: Send + Sync>() {}
    is_send_and_sync::<StepDraws>();
    with_modern_host(LAVAPIPE, |host| {
        let (mut inner, mut scene) = (empty_scene(), empty_scene());
        inner.backdrop = Backdrop::Color(Vec3::Y);
        scene.sources.insert("live".into(), Source::Scene(SceneSource::new(inner, uvec2(8, 8))));
        scene.canvases.push(canvas_at(3.0, 0.2));
        scene.canvases[0].source = "live".into();
        // Recorded while looking 0.2 radians to the right, and then turned straight ahead.
        scene.camera.look_at = vec3(0.2f32.tan(), 0.0, -1.0);
        let shot = Shot::new(&scene).culling_margin(0.2, 0.0);
        let hdr = HdrPass::new(host.engine, SIZE, 0b11).unwrap();
        let pass = engine_pass(host, hdr_formats());
        let wanted = [(&pass, Step::Film)];
        // SAFETY: the pass is this recorder's.
        unsafe { host.recorder.build_step_pipelines(&shot, SIZE, &wanted) }.unwrap();
        let before = host.gpu.objects_created();
        // SAFETY: the engine keeps the recorder's rules, and submits after this returns.
        let recorded = host.engine.frame(|commands| unsafe {
            let steps = host.recorder.record_uploads(commands, &shot, SIZE, &wanted)?;
            hdr.record(commands, || steps[0].record(commands));
            Ok(host.recorder.late_latch(&usual_views())?)
        });
        recorded.unwrap();
        // The frame's buffer, and its descriptor pool and set.
        assert_eq!(host.gpu.objects_created() - before, 3);
        for (index, eye) in host.read_light(hdr.resolved(), 2).iter().enumerate() {
            eye.assert_shows(index, &[(MIDDLE, Vec3::Y), (vec3(-0.6, 0.0, -3.0), Vec3::ZERO)]);
        }
    });
}

#[test]
fn what_cannot_be_drawn_is_an_error_that_names_the_cause() {
    with_modern_host(LAVAPIPE, |host| {
        for (formats, cause) in [
            (hdr_formats().samples(3), "cannot take 3 samples"),
            (PassFormats::new(&[Format::R32_UINT], DEPTH), "R32_UINT"),
            (PassFormats::new(&[COLOR], COLOR), "cannot be a depth attachment"),
            (PassFormats::new(&[COLOR], Format::S8_UINT), "cannot be a depth attachment"),
            (hdr_formats().stencil(Format::D32_SFLOAT), "cannot be a stencil attachment"),
            (hdr_formats().stencil(Format::D32_SFLOAT_S8_UINT), "must have one format"),
            (hdr_formats().view_mask(1 << 31), "past this device's"),
        ] {
            // SAFETY: a modern host has dynamic rendering.
            let error = unsafe { host.recorder.engine_pass(formats) }.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }

        let mut scene = host.filmed_square();
        let [usual, no_color, no_depth, third, standard] = [
            hdr_formats(),
            PassFormats::new(&[], DEPTH),
            PassFormats::new(&[COLOR], Format::UNDEFINED),
            hdr_formats().view_mask(0b111),
            hdr_formats().depth_convention(DepthConvention::Standard),
        ]
        .map(|formats| engine_pass(host, formats));
        let mut plan = |shot: &Shot, steps: &[(&EnginePass, Step)]| {
            // SAFETY: the passes are this recorder's.
            unsafe { host.recorder.build_step_pipelines(shot, SIZE, steps) }
        };
        let left = usual_views().eye(Eye::Left);
        let orthographic = EyeView::new(left.view, Mat4::from_scale(vec3(0.5, -1.0, 0.01)));
        let (one_place, film) = (StereoViews::new(left, left), &[(&usual, Step::Film)][..]);
        let (shot, mut negative) = (Shot::new(&scene), scene.canvases.clone());
        negative[0].gain = -1.0;
        for (shot, steps, cause) in [
            (shot, &[(&no_color, Step::Film)][..], "needs a pass with a colour attachment"),
            (shot, &[(&no_depth, Step::Planes)], "needs a pass with a depth attachment"),
            (shot, &[(&third, Step::Film)], "draws view 2, and the shot has 2 views"),
            (shot, &[film[0], (&standard, Step::Film)], "must share a depth convention"),
            (
                shot.views(usual_views()),
                &[(&standard, Step::Film)],
                "has Standard depth and a view",
            ),
            (shot.views(views(DepthConvention::Standard)), film, "has Reversed depth and a view"),
            (shot.foveation(Foveation::Inset), film, "foveated"),
            (shot.views(one_place), film, "both eyes stand in one place"),
            (shot.views(StereoViews::new(orthographic, orthographic)), film, "orthographic"),
            (Shot::of_canvases(&negative, usual_views()), film, "must be 0 or more, not -1"),
        ] {
            let error = plan(&shot, steps).unwrap_err();
            assert!(matches!(&error, Error::Invalid(text) if text.contains(cause)), "{error}");
        }

        // Eyes in one place are refused only where they would give a film a false depth.
        scene.rig.interaxial = 0.0;
        plan(&Shot::new(&scene), film).unwrap();
        let mut flat = scene.canvases.clone();
        flat[0].occlusion = Occlusion::Plane;
        plan(&Shot::of_canvases(&flat, one_place), film).unwrap();

        // SAFETY: the engine keeps the recorder's rules, and submits after this returns.
        let recorded = host.engine.frame(|commands| unsafe {
            let shot = Shot::new(&scene).views(usual_views());
            host.recorder.record_uploads(commands, &shot, SIZE, film)?;
            let error = host.recorder.late_latch(&one_place).unwrap_err();
            assert!(error.to_string().contains("one place"), "{error}");
            Ok(())
        });
        recorded.unwrap();
    });
}
