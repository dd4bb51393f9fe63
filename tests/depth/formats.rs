use wheatstone::depth::{AutoOffset, Matcher, Tracker};
use wheatstone::frame::{Orientation, Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{Vec2, Vec3, uvec2, vec2};
use wheatstone::stereo::Eye;

use crate::painted::{Pair, Scene, accuracy, pixels};

const WIDTH: u32 = 242;
const HEIGHT: u32 = 160;

fn scene() -> Scene {
    Scene::portrait(WIDTH, HEIGHT, -9.0, 4.0)
}

fn assert_shows_the_scene(frame: &StereoFrame, what: &str) {
    let accuracy = accuracy(Matcher::new().compute(frame), &scene(), Eye::Left);
    assert!(accuracy > 0.975, "{what}: {accuracy}");
    let depth = Tracker::new().with_resolution(120).track(frame);
    let offset = AutoOffset::default().update(&depth, Vec2::ZERO, Vec2::ONE, 1.0, 0.0);
    assert!((offset * WIDTH as f32 - 9.0).abs() < 0.25, "{what}: {offset}");
}

/// Limited-range BT.709, from 0 to 255.
fn ycbcr(rgb: Vec3) -> [f32; 3] {
    let luma = rgb.dot(Vec3::new(0.2126, 0.7152, 0.0722));
    let (cb, cr) = ((rgb.z - luma) / 1.8556, (rgb.x - luma) / 1.5748);
    [16.0 + 219.0 * luma, 128.0 + 224.0 * cb, 128.0 + 224.0 * cr]
}

/// Some components of an eye, interleaved, with one sample for each `step` pixels each way.
fn samples(eye: Eye, components: &[usize], step: u32, bits: u32) -> Vec<u8> {
    let (scene, mut bytes) = (scene(), Vec::new());
    for at in pixels(scene.size / step) {
        let codes = ycbcr(scene.look(eye, at * step as f32).1);
        for &component in components {
            let code = (codes[component] * (1 << (bits - 8)) as f32).round() as u16;
            if bits == 8 { bytes.push(code as u8) } else { bytes.extend(code.to_ne_bytes()) }
        }
    }
    bytes
}

fn plane(bytes: &[u8], step: u32) -> Plane<'_> {
    Plane::new(bytes, WIDTH / step, HEIGHT / step, bytes.len() / (HEIGHT / step) as usize)
}

#[test]
fn every_kind_of_planes_and_bit_depth_is_read() {
    for bits in [8, 10, 16] {
        let data = Eye::BOTH.map(|eye| {
            [(&[0][..], 1), (&[1], 2), (&[2], 2), (&[1, 2], 2)]
                .map(|(components, step)| samples(eye, components, step, bits))
        });
        let kinds = data.each_ref().map(|[luma, cb, cr, both]| {
            let (luma, chroma) = (plane(luma, 1), plane(both, 2));
            let planar = Planes::Yuv([luma, plane(cb, 2), plane(cr, 2)]);
            [Planes::Gray(luma), planar, Planes::Nv12([luma, chroma])]
        });
        for (kind, name) in ["gray", "planar", "interleaved"].into_iter().enumerate() {
            let [left, right] = kinds.map(|kinds| Picture::new(kinds[kind], bits).unwrap());
            let frame = StereoFrame::new(left, right).unwrap();
            assert_shows_the_scene(&frame, &format!("{name} at {bits} bits"));
        }
    }
}

#[test]
fn a_picture_is_matched_upright() {
    let (scene, size) = (scene(), uvec2(WIDTH, HEIGHT).as_vec2());
    // Stored lying on its left side, so that its top left corner is at the bottom left.
    let turned =
        Pair::paint(uvec2(HEIGHT, WIDTH), |eye, at| scene.look(eye, vec2(size.x - at.y, at.x)).1);
    let orientation = Orientation { mirrored: false, quarter_turns: 1 };
    assert_shows_the_scene(&turned.frame().with_orientation(orientation), "turned");

    let mirrored = Pair::paint(scene.size, |eye, at| scene.look(eye, at.with_x(size.x - at.x)).1);
    let orientation = Orientation { mirrored: true, quarter_turns: 0 };
    assert_shows_the_scene(&mirrored.frame().with_orientation(orientation), "mirrored");
}
