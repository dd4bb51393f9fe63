//! An engine's cube passes behind a filmed square and before the filmed wall, in our pass or a
//! render pass of its own.

use wheatstone::ash::vk::{self, Format, ImageLayout as Layout, ImageUsageFlags as Usage};
use wheatstone::glam::{Affine3A, Mat4, Vec2, Vec3, Vec4, vec3};
use wheatstone::gpu::Error;
use wheatstone::render::{DepthConvention, DrawPhase, EyeAttachments, PassFormats, Shot, Step};
use wheatstone::render::{Foveation, OverlayMesh, OverlayVertex};
use wheatstone::scene::{Mist, Occlusion, Surface};
use wheatstone::stereo::{EyeView, StereoViews};

use super::engine::transition;
use super::host::{COLOR, Host, with_host};
use super::own_pass::{Cubes, OwnPass};
use super::pipeline::Target;
use crate::support::*;
use crate::*;

const CONVENTIONS: [DepthConvention; 2] = [DepthConvention::Reversed, DepthConvention::Standard];
const NEAR: f32 = 0.1;
const FAR: f32 = 50.0;
/// Across the square's right edge, between it and the wall; and one beyond the wall.
pub const CUBES: [(Vec3, f32); 2] = [(vec3(0.75, 0.0, -4.5), 1.0), (vec3(-1.7, 0.0, -7.0), 0.6)];
/// Likewise across the square's left edge.
pub const GLASS: [(Vec3, f32); 1] = [(vec3(-0.7, -0.4, -4.25), 0.5)];

fn stored_depth(distance: f32, convention: DepthConvention) -> f32 {
    let standard = FAR / (FAR - NEAR) * (1.0 - NEAR / distance);
    if convention == DepthConvention::Standard { standard } else { 1.0 - standard }
}

/// The usual rig's eyes, built by hand and with a far plane.
pub fn views(convention: DepthConvention) -> StereoViews {
    let [left, right] = [-0.5, 0.5].map(|side| {
        let (x, scale) = (side * INTERAXIAL, 2.0 * pixels_per_metre(1.0) / SIZE.as_vec2());
        let at_infinity = stored_depth(f32::INFINITY, convention);
        let projection = Mat4::from_cols(
            Vec4::X * scale.x,
            Vec4::NEG_Y * scale.y,
            Vec4::new(-x / CONVERGENCE * scale.x, 0.0, -at_infinity, -1.0),
            Vec4::Z * (stored_depth(1.0, convention) - at_infinity),
        );
        EyeView::new(Mat4::from_translation(Vec3::NEG_X * x), projection)
    });
    StereoViews::new(left, right)
}

#[track_caller]
fn assert_cube_is_inside(eyes: &[Pixels; 2], backdrop: Rgb) {
    let wanted = [
        (vec3(0.4, 0.0, -4.0), RED),
        (vec3(1.0, 0.0, -4.0), GREEN),
        (vec3(1.0, 0.9, -4.0), BLUE),
        (vec3(-1.7, 0.0, -6.7), BLUE),
        (vec3(-1.5, 0.0, -3.0), backdrop),
    ];
    for (index, eye) in eyes.iter().enumerate() {
        for (point, color) in wanted {
            let found = eye.under(seen_at(index, point) / SIZE.as_vec2());
            assert!(near(color, 1)(found), "{found:?} at {point} in {}", eye.keep("eye"));
        }
    }
}

/// Checks a `D32_SFLOAT` image: it holds `wall` where the filmed wall is, and the far plane beside it.
pub fn assert_depth_is_stored(
    host: &mut Host,
    image: vk::Image,
    convention: DepthConvention,
    wall: f32,
) {
    let wanted = [(vec3(-0.7, 0.0, -3.0), wall), (vec3(-1.5, 0.0, -3.0), FAR)];
    assert_distances(host, image, convention, &wanted);
}

/// Checks the distance that a `D32_SFLOAT` image holds where each eye sees each point.
fn assert_distances(
    host: &mut Host,
    image: vk::Image,
    convention: DepthConvention,
    wanted: &[(Vec3, f32)],
) {
    let (count, aspect) = (2 * SIZE.element_product() as usize, vk::ImageAspectFlags::DEPTH);
    let usage = vk::BufferUsageFlags::TRANSFER_DST;
    let (buffer, mapped) = host.engine.mapped_buffer(4 * count as u64, usage).unwrap();
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(2);
    let extent = vk::Extent3D { width: SIZE.x, height: SIZE.y, depth: 1 };
    let region = [vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent)];
    let (device, source) = (host.engine.device.clone(), Layout::TRANSFER_SRC_OPTIMAL);
    // SAFETY: the image was left as an attachment, and the buffer is sized for it.
    let copied = host.engine.frame(|commands| unsafe {
        transition(
            &device,
            commands,
            (image, aspect),
            [Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, source],
        );
        device.cmd_copy_image_to_buffer(commands, image, source, buffer, &region);
        Ok(())
    });
    copied.and_then(|()| host.engine.wait_idle()).unwrap();
    // SAFETY: the mapping holds this many floats, and the GPU has finished writing them.
    let depths = unsafe { std::slice::from_raw_parts(mapped.cast::<f32>(), count) };
    for (eye, depths) in depths.chunks(count / 2).enumerate() {
        for &(point, distance) in wanted {
            let at = seen_at(eye, point).as_uvec2();
            let found = depths[(at.y * SIZE.x + at.x) as usize];
            assert!(
                (found - stored_depth(distance, convention)).abs() < 2e-5,
                "{found} at {point}"
            );
        }
    }
}

#[test]
fn an_engine_draws_its_cube_inside_our_eye_pass_and_gets_the_depth() {
    let plain = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
    // Depth is resolved from our samples, copied from our own image, or drawn to directly.
    let routes = [(4, plain), (1, plain), (1, plain | Usage::INPUT_ATTACHMENT)];
    for (driver, (samples, usage)) in DRIVERS.into_iter().flat_map(|it| routes.map(|way| (it, way)))
    {
        with_host(driver, &full_quality().msaa(samples), |host| {
            for convention in CONVENTIONS {
                let (color, depth) = (host.color_image(), host.image(Format::D32_SFLOAT, 1, usage));
                let images =
                    EyeAttachments::new(color.1).depth(depth.1).depth_convention(convention);
                // SAFETY: the images are as described, and outlive the recorder.
                let eyes = unsafe { host.recorder.eye_target(images) }.unwrap();
                // SAFETY: as above.
                let pass = unsafe { host.recorder.eye_pass_info(&eyes) }.unwrap();
                let target = Target {
                    render_pass: pass.render_pass,
                    subpass: pass.subpass(DrawPhase::InsideVideo),
                    formats: Default::default(),
                    view_mask: pass.view_mask,
                    samples: pass.samples,
                    depth_test: pass.depth_compare_op,
                    set_layout: pass.view_set_layout,
                };
                let (cubes, scene) =
                    (Cubes::new(&host.engine.device, &target), host.filmed_square());
                let shot = Shot::new(&scene).views(views(convention));
                // The same cube in the later phase is behind the canvas's plane, like any wall.
                for phase in [DrawPhase::Opaque, DrawPhase::InsideVideo] {
                    // SAFETY: the engine keeps the recorder's rules, and both phases share a subpass.
                    let recorded = host.engine.frame(|commands| unsafe {
                        Ok(host.recorder.record_eyes_with(commands, &shot, &eyes, |turn| {
                            if turn.phase == phase {
                                let set = (turn.view_set, &turn.dynamic_offsets[..]);
                                cubes.draw(commands, set, [&CUBES, &[]]);
                            }
                        })?)
                    });
                    recorded.unwrap();
                    let picture = host.read(color.0);
                    match phase {
                        DrawPhase::Opaque => assert_eq!(picture[1].matching(near(GREEN, 99)), []),
                        _ => assert_cube_is_inside(&picture, BLACK),
                    }
                }
                assert_depth_is_stored(host, depth.0, convention, 3.0);
            }
        });
    }
}

#[test]
fn a_tracked_head_gets_the_depth_of_an_overlays_solid_parts() {
    // A metre square, 2 m away. It fades out to the right, and its top quarter is clipped off.
    let corners = [(Vec2::ZERO, 255), (Vec2::X, 0), (Vec2::ONE, 0), (Vec2::Y, 255)];
    let corners = corners.map(|(at, alpha)| OverlayVertex::new(at, Vec2::ZERO, [alpha; 4]));
    let mut sheet = OverlayMesh::new(corners.into(), vec![0, 1, 2, 0, 2, 3]);
    sheet.placement = Some(Affine3A::from_translation(Vec3::NEG_Z * 2.0));
    sheet.clip = [Vec2::Y * 0.25, Vec2::ONE];
    let (overlay, mut scene) = ([sheet], empty_scene());
    scene.objects.push(card(RED, 20.0, Vec3::NEG_Z * 4.5));
    let [solid, faint, clipped] =
        [(-0.2, 0.0), (0.2, 0.0), (-0.2, 0.4)].map(|(x, y)| vec3(x, y, -2.0));
    for (driver, convention) in DRIVERS.into_iter().zip(CONVENTIONS) {
        with_host(driver, &full_quality(), |host| {
            let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
            let (color, depth) = (host.color_image(), host.image(Format::D32_SFLOAT, 1, usage));
            let images = EyeAttachments::new(color.1).depth(depth.1).depth_convention(convention);
            // SAFETY: the images are as described, and outlive the recorder.
            let eyes = unsafe { host.recorder.eye_target(images) }.unwrap();
            let (off, inset) = (Foveation::Off, Foveation::Inset);
            for (is_tracked, foveation, distance) in
                [(true, off, 2.0), (true, inset, 2.0), (false, off, 4.5)]
            {
                let shot = Shot::new(&scene).views(views(convention)).overlay(&overlay);
                let shot = shot.head_tracked(is_tracked).foveation(foveation);
                // SAFETY: the engine keeps the recorder's rules.
                let record =
                    |commands| Ok(unsafe { host.recorder.record_eyes(commands, &shot, &eyes) }?);
                host.engine.frame(record).unwrap();
                let wanted = [(solid, distance), (faint, 4.5), (clipped, 4.5)];
                assert_distances(host, depth.0, convention, &wanted);
            }
        });
    }
}

#[test]
fn the_canvas_is_drawn_over_a_cube_that_the_engine_has_already_rendered() {
    for driver in DRIVERS {
        with_host(driver, &full_quality(), |host| {
            for (convention, samples) in CONVENTIONS.into_iter().flat_map(|it| [(it, 1), (it, 4)]) {
                let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
                let format =
                    if samples == 1 { Format::D32_SFLOAT } else { Format::D32_SFLOAT_S8_UINT };
                let color =
                    host.image(COLOR, samples, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
                let (depth, views) = (host.image(format, samples, usage), views(convention));
                let images = [(color.0, COLOR), (depth.0, format)];
                let own = OwnPass::new(host.engine, images, samples, convention, views);
                let images =
                    EyeAttachments::new(color.1).depth(depth.1).depth_convention(convention);
                // SAFETY: the images are as described, and outlive the recorder.
                let eyes = unsafe { host.recorder.eye_target(images.load()) }.unwrap();
                let mut scene = host.filmed_square();
                scene.backdrop = Backdrop::default();
                // SAFETY: the engine keeps the recorder's rules, and its pass leaves attachments.
                let recorded = host.engine.frame(|commands| unsafe {
                    own.record(commands, false, || {}, [&CUBES, &[]]);
                    host.recorder.record_eyes(commands, &Shot::new(&scene).views(views), &eyes)?;
                    scene.mist = Some(Mist::default());
                    let misty = host.recorder.build_pipelines(&Shot::new(&scene), &eyes, None);
                    assert!(matches!(
                        misty,
                        Err(Error::ImageUsage { missing: Usage::INPUT_ATTACHMENT, .. })
                    ));
                    Ok(())
                });
                recorded.unwrap();
                if samples == 1 {
                    assert_cube_is_inside(&host.read(color.0), WHITE);
                    assert_depth_is_stored(host, depth.0, convention, 3.0);
                } else {
                    assert_cube_is_inside(&resolved(host, color.0), WHITE);
                }
            }
        });
    }
}

/// An engine's images and its own pass over them.
fn own_pass(
    host: &mut Host,
    convention: DepthConvention,
) -> ([vk::Image; 2], OwnPass, EyeAttachments) {
    let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC;
    let (color, depth) = (host.color_image(), host.image(Format::D32_SFLOAT, 1, usage));
    let images = [(color.0, COLOR), (depth.0, Format::D32_SFLOAT)];
    let own = OwnPass::new(host.engine, images, 1, convention, views(convention));
    let attachments = EyeAttachments::new(color.1).depth(depth.1).depth_convention(convention);
    ([color.0, depth.0], own, attachments)
}

#[track_caller]
fn assert_glass_is_inside(eyes: &[Pixels; 2]) {
    for (index, eye) in eyes.iter().enumerate() {
        let at = |x| eye.under(seen_at(index, vec3(x, -0.4, -4.0)) / SIZE.as_vec2());
        let half = to_srgb(0.5);
        assert!(near([0, half, half], 1)(at(-0.85)), "{}", eye.keep("eye"));
        assert!(near(RED, 1)(at(-0.52)), "{}", eye.keep("eye"));
    }
}

#[test]
fn glass_enters_a_film_that_is_drawn_over_the_engines_picture_and_keeps_its_depth() {
    for (driver, convention) in DRIVERS.into_iter().zip(CONVENTIONS) {
        with_host(driver, &full_quality(), |host| {
            let ([color, depth], own, attachments) = own_pass(host, convention);
            let scene = host.filmed_square();
            let shot = Shot::of_canvases(&scene.canvases, views(convention)).keep_filmed_depth();
            // SAFETY: the images are as described, and each pass leaves them as attachments.
            let recorded = host.engine.frame(|commands| unsafe {
                let eyes = host.recorder.eye_target(attachments.load())?;
                own.record(commands, false, || {}, [&CUBES, &[]]);
                host.recorder.record_eyes(commands, &shot, &eyes)?;
                own.record(commands, true, || {}, [&[], &GLASS]);
                Ok(())
            });
            recorded.unwrap();
            let eyes = host.read(color);
            assert_cube_is_inside(&eyes, WHITE);
            assert_glass_is_inside(&eyes);
            assert_depth_is_stored(host, depth, convention, 6.0);
        });
    }
}

#[test]
fn a_hidden_canvas_with_a_colour_hides_what_the_engine_has_already_rendered() {
    for driver in DRIVERS {
        with_host(driver, &full_quality(), |host| {
            let convention = DepthConvention::Reversed;
            let ([color, _], own, attachments) = own_pass(host, convention);
            let mut scene = host.filmed_square();
            scene.canvases[0].surface = Surface::Hidden;
            // Behind the filmed square, before the filmed wall, and beyond that wall.
            let places = [vec3(0.4, 0.0, -4.0), vec3(1.0, 0.0, -4.0), vec3(-1.7, 0.0, -6.7)];
            for (occlusion, paints, wanted) in [
                (Occlusion::Depth, true, [WHITE, GREEN, WHITE]),
                (Occlusion::Plane, true, [WHITE; 3]),
                (Occlusion::Depth, false, [GREEN; 3]),
            ] {
                scene.canvases[0].occlusion = occlusion;
                let shot = Shot::of_canvases(&scene.canvases, views(convention));
                let shot = if paints { shot.hidden_color(Vec4::ONE) } else { shot };
                // SAFETY: the images are as described, and the engine's pass leaves attachments.
                let recorded = host.engine.frame(|commands| unsafe {
                    let eyes = host.recorder.eye_target(attachments.load())?;
                    own.record(commands, false, || {}, [&CUBES, &[]]);
                    Ok(host.recorder.record_eyes(commands, &shot, &eyes)?)
                });
                recorded.unwrap();
                for (index, eye) in host.read(color).iter().enumerate() {
                    let found = places.map(|at| eye.under(seen_at(index, at) / SIZE.as_vec2()));
                    assert_eq!(found, wanted, "{occlusion} in {}", eye.keep("eye"));
                }
            }
        });
    }
}

#[test]
fn steps_go_inside_an_engines_render_pass_in_either_depth_convention() {
    for (driver, convention) in DRIVERS.into_iter().flat_map(|it| CONVENTIONS.map(|c| (it, c))) {
        with_host(driver, &full_quality(), |host| {
            let ([color, depth], own, _) = own_pass(host, convention);
            let formats = PassFormats::new(&[COLOR], Format::D32_SFLOAT)
                .subpass(own.passes[0], 0)
                .depth_convention(convention);
            // SAFETY: the render pass is as described, and outlives this.
            let pass = unsafe { host.recorder.engine_pass(formats) }.unwrap();
            let scene = host.filmed_square();
            let shot = Shot::of_canvases(&scene.canvases, views(convention));
            // Without the planes, the filmed depth stays.
            for (last, wall) in [(&[Step::Planes][..], 3.0), (&[], 6.0)] {
                let wanted: Vec<_> =
                    [Step::Film].iter().chain(last).map(|it| (&pass, *it)).collect();
                // SAFETY: the engine keeps the recorder's rules, and its two passes are compatible.
                let recorded = host.engine.frame(|commands| unsafe {
                    let steps = host.recorder.record_uploads(commands, &shot, SIZE, &wanted)?;
                    own.record(commands, false, || steps[0].record(commands), [&CUBES, &GLASS]);
                    let rest = || steps[1..].iter().for_each(|step| step.record(commands));
                    own.record(commands, true, rest, [&[], &[]]);
                    Ok(())
                });
                recorded.unwrap();
                let eyes = host.read(color);
                assert_cube_is_inside(&eyes, WHITE);
                assert_glass_is_inside(&eyes);
                assert_depth_is_stored(host, depth, convention, wall);
            }
        });
    }
}

fn resolved(host: &mut Host, samples: vk::Image) -> [Pixels; 2] {
    let (device, target, aspect) =
        (host.engine.device.clone(), host.color_image().0, vk::ImageAspectFlags::COLOR);
    let (drawn, from, to) = (
        Layout::COLOR_ATTACHMENT_OPTIMAL,
        Layout::TRANSFER_SRC_OPTIMAL,
        Layout::TRANSFER_DST_OPTIMAL,
    );
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(2);
    let region = vk::ImageResolve::default().src_subresource(layers).dst_subresource(layers);
    let region = [region.extent(vk::Extent3D { width: SIZE.x, height: SIZE.y, depth: 1 })];
    // SAFETY: the images match but for their samples, and are in these layouts.
    let recorded = host.engine.frame(|commands| unsafe {
        transition(&device, commands, (samples, aspect), [drawn, from]);
        transition(&device, commands, (target, aspect), [Layout::UNDEFINED, to]);
        device.cmd_resolve_image(commands, samples, from, target, to, &region);
        transition(&device, commands, (target, aspect), [to, drawn]);
        Ok(())
    });
    recorded.unwrap();
    host.read(target)
}

#[test]
fn effects_find_the_same_world_in_standard_depth() {
    with_host(LAVAPIPE, &full_quality(), |host| {
        let mut scene = empty_scene();
        scene.objects.push(card(RED, 20.0, Vec3::NEG_Z * 4.5));
        let color = host.color_image();
        let images = EyeAttachments::new(color.1).depth_convention(DepthConvention::Standard);
        // SAFETY: the image is as described, and outlives the recorder.
        let eyes = unsafe { host.recorder.eye_target(images) }.unwrap();
        let shot = Shot::new(&scene).views(views(DepthConvention::Standard));
        let shot = shot.inspect(wheatstone::render::Inspect::Position);
        // SAFETY: the engine keeps the recorder's rules.
        let record = |commands| Ok(unsafe { host.recorder.record_eyes(commands, &shot, &eyes) }?);
        host.engine.frame(record).unwrap();
        for (index, eye) in host.read(color.0).iter().enumerate() {
            let found = eye.under(seen_at(index, vec3(0.5, 0.5, -4.5)) / SIZE.as_vec2());
            assert!(near([to_srgb(0.5); 3], 4)(found), "{found:?}");
        }
    });
}
