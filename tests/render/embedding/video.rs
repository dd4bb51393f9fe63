//! Video from an engine's own images.

use wheatstone::ash::vk::{self, Format, ImageAspectFlags as Aspect, ImageLayout as Layout};
use wheatstone::glam::{UVec2, uvec2, vec2};
use wheatstone::gpu::Error;
use wheatstone::render::{EngineFrame, EngineImage, EnginePicture, Shot};
use wheatstone::scene::Scene;

use super::engine::transition;
use super::host::{Host, with_host};
use crate::support::*;
use crate::*;

const VIDEO: UVec2 = uvec2(32, 16);
/// Red, then blue, in limited-range BT.709.
const YCBCR: [[u8; 3]; 2] = [[63, 102, 240], [32, 240, 118]];

/// A 2-layer image that is ready to be copied from. Each plane has its size and, for the left and
/// right halves of layer 0, a texel. Layer 1 has them the other way round. Drivers need not
/// offer layers of a multi-planar format, so that has only one.
fn filled(host: &mut Host, format: Format, planes: &[(Aspect, UVec2, [&[u8]; 2])]) -> EngineImage {
    let (size, usage) =
        (planes[0].1, vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST);
    let count = if planes.len() > 1 { 1 } else { 2 };
    let (image, device) =
        (host.engine.image(size, format, [count, 1], usage).unwrap(), host.engine.device.clone());
    let mut copies = Vec::new();
    for &(aspect, size, texels) in planes {
        let layer =
            |layer| points(size).flat_map(move |at| texels[(2 * at.x / size.x) as usize ^ layer]);
        let bytes: Vec<u8> = (0..count as usize).flat_map(layer).copied().collect();
        let usage = vk::BufferUsageFlags::TRANSFER_SRC;
        let (buffer, mapped) = host.engine.mapped_buffer(bytes.len() as u64, usage).unwrap();
        // SAFETY: the mapping is this long.
        unsafe { mapped.copy_from(bytes.as_ptr(), bytes.len()) };
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(count);
        let extent = vk::Extent3D { width: size.x, height: size.y, depth: 1 };
        copies.push((
            buffer,
            vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent),
        ));
    }
    let (whole, target) = ((image, Aspect::COLOR), Layout::TRANSFER_DST_OPTIMAL);
    // SAFETY: each buffer fills one plane of the new image.
    let recorded = host.engine.frame(|commands| unsafe {
        transition(&device, commands, whole, [Layout::UNDEFINED, target]);
        for (buffer, region) in copies {
            device.cmd_copy_buffer_to_image(commands, buffer, image, target, &[region]);
        }
        transition(&device, commands, whole, [target, Layout::TRANSFER_SRC_OPTIMAL]);
        Ok(())
    });
    recorded.unwrap();
    EngineImage::new(image, format, size, usage)
}

/// The colours of each eye's left and right halves.
fn shown(host: &mut Host, frame: EngineFrame) -> [[Rgb; 2]; 2] {
    let (color, scene) = (host.color_image(), Scene::flat());
    // SAFETY: the images are as described and outlive the recorder, whose rules the engine keeps.
    let recorded = host.engine.frame(|commands| unsafe {
        let eyes = host.recorder.eye_image(color.1)?;
        host.recorder.import(Scene::INPUT, &frame.with_aspect(2.0))?;
        Ok(host.recorder.record_eyes(commands, &Shot::new(&scene), &eyes)?)
    });
    recorded.unwrap();
    host.read(color.0).map(|eye| [0.25, 0.75].map(|x| eye.under(vec2(x, 0.5))))
}

fn assert_red_and_blue_are_shown(host: &mut Host, picture: EnginePicture, layers: usize) {
    let half = |side| picture.region(uvec2(side * VIDEO.x / 2, 0), VIDEO / uvec2(2, 1));
    let frames = [
        (EngineFrame::new(picture, picture.layer(1)), [[RED, BLUE], [BLUE, RED]]),
        (EngineFrame::new(half(0), half(1)), [[RED; 2], [BLUE; 2]]),
        (EngineFrame::mono(picture), [[RED, BLUE]; 2]),
    ];
    for (frame, wanted) in frames.into_iter().skip(2 - layers) {
        let found = shown(host, frame);
        let mut pairs = found.as_flattened().iter().zip(wanted.as_flattened());
        assert!(pairs.all(|(found, wanted)| near(*wanted, 2)(*found)), "{found:?} from {frame:?}");
    }
}

#[test]
fn layers_and_halves_of_an_engines_images_become_the_eyes() {
    for driver in DRIVERS {
        with_host(driver, &full_quality(), |host| {
            let (first, third) = ([255, 0, 0, 255], [0, 0, 255, 255]);
            let [one, zero] = [[0, 0x3c], [0; 2]]; // Half floats.
            let linear = [[one, zero, zero, one].concat(), [zero, zero, one, one].concat()];
            let packed: [(Format, [&[u8]; 2]); 3] = [
                (Format::R8G8B8A8_SRGB, [&first, &third]),
                (Format::B8G8R8A8_UNORM, [&third, &first]),
                (Format::R16G16B16A16_SFLOAT, [&linear[0], &linear[1]]),
            ];
            for (format, texels) in packed {
                let image = filled(host, format, &[(Aspect::COLOR, VIDEO, texels)]);
                assert_red_and_blue_are_shown(host, EnginePicture::new(image), 2);
            }

            let deep = YCBCR.map(|codes| codes.map(|code| [0, code]).concat());
            let depths = [
                ([Format::R8_UNORM, Format::R8G8_UNORM], [&YCBCR[0][..], &YCBCR[1]]),
                ([Format::R16_UNORM, Format::R16G16_UNORM], [&deep[0][..], &deep[1]]),
            ];
            for (formats, codes) in depths {
                let [luma, chroma] =
                    [codes.map(|it| &it[..it.len() / 3]), codes.map(|it| &it[it.len() / 3..])];
                let luma = filled(host, formats[0], &[(Aspect::COLOR, VIDEO, luma)]);
                let chroma = filled(host, formats[1], &[(Aspect::COLOR, VIDEO / 2, chroma)]);
                assert_red_and_blue_are_shown(host, EnginePicture::new(luma).chroma(chroma), 2);
            }
        });
    }
}

/// Debian 12's lavapipe has no multi-planar formats.
#[test]
fn a_multi_planar_nv12_image_is_taken_apart() {
    with_host(SWIFTSHADER, &full_quality(), |host| {
        let luma = (Aspect::PLANE_0, VIDEO, [&YCBCR[0][..1], &YCBCR[1][..1]]);
        let chroma = (Aspect::PLANE_1, VIDEO / 2, [&YCBCR[0][1..], &YCBCR[1][1..]]);
        let image = filled(host, Format::G8_B8R8_2PLANE_420_UNORM, &[luma, chroma]);
        assert_red_and_blue_are_shown(host, EnginePicture::new(image), 1);
    });
}

#[test]
fn images_that_will_not_serve_are_refused() {
    with_host(LAVAPIPE, &full_quality(), |host| {
        let usage = vk::ImageUsageFlags::TRANSFER_SRC;
        let picture = |format, usage| {
            EnginePicture::new(EngineImage::new(vk::Image::null(), format, VIDEO, usage))
        };
        let mut error = |picture| {
            // SAFETY: no frame is recorded, so the images are never touched.
            unsafe { host.recorder.import("video", &EngineFrame::mono(picture)) }.unwrap_err()
        };
        assert!(matches!(
            error(picture(Format::R32_UINT, usage)),
            Error::ImageFormat { format: Format::R32_UINT, .. }
        ));
        let sampled = picture(Format::R8_UNORM, vk::ImageUsageFlags::SAMPLED);
        assert!(matches!(error(sampled), Error::ImageUsage { missing, .. } if missing == usage));
        let outside = picture(Format::R8_UNORM, usage).region(uvec2(u32::MAX, 0), VIDEO);
        assert!(error(outside).to_string().contains("must lie inside its image"));
    });
}
