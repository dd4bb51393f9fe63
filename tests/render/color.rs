//! Planes become RGB in the shader.

use wheatstone::frame::{Color, Matrix, Picture, Plane, Planes, Primaries, StereoFrame, Transfer};
use wheatstone::glam::{Vec3, uvec2};
use wheatstone::render::{Quality, Renderer, Settings, Shot};
use wheatstone::scene::{Backdrop, Scene};

use super::support::*;

/// Y'CbCr code values by the standards' own formulas.
fn encode(signal: Vec3, [kr, kb]: [f32; 2], limited: bool, bits: u32) -> [u16; 3] {
    let luma = kr * signal.x + (1.0 - kr - kb) * signal.y + kb * signal.z;
    let (cb, cr) = ((signal.z - luma) / (2.0 - 2.0 * kb), (signal.x - luma) / (2.0 - 2.0 * kr));
    let (step, top) = ((1 << (bits - 8)) as f32, ((1 << bits) - 1) as f32);
    let (black, luma_span, chroma_span) =
        if limited { (16.0 * step, 219.0 * step, 224.0 * step) } else { (0.0, top, top) };
    [black + luma * luma_span, 128.0 * step + cb * chroma_span, 128.0 * step + cr * chroma_span]
        .map(|code| code.round() as u16)
}

/// What a picture of one pixel is shown as, planar and then with its chroma interleaved.
fn shown(renderer: &mut Renderer, codes: [u16; 3], bits: u32, color: Color) -> [Rgb; 2] {
    let bytes: Vec<u8> = if bits == 8 {
        codes.map(|code| code as u8).into()
    } else {
        codes.iter().flat_map(|code| code.to_ne_bytes()).collect()
    };
    let from = |sample: usize| Plane::new(&bytes[sample * bytes.len() / 3..], 1, 1, 4);
    [Planes::Yuv([from(0), from(1), from(2)]), Planes::Nv12([from(0), from(1)])].map(|planes| {
        let picture = Picture::new(planes, bits).unwrap().with_color(color);
        renderer.upload(Scene::INPUT, &StereoFrame::mono(picture)).unwrap();
        eyes(renderer, &Shot::new(&Scene::flat()), uvec2(2, 2))[0].at(0, 0)
    })
}

const BT2020: [f32; 2] = [0.2627, 0.0593];

#[test]
fn every_matrix_range_and_depth_gives_the_same_colour() {
    let matrices = [
        (Matrix::Bt601, [0.299, 0.114]),
        (Matrix::Bt709, [0.2126, 0.0722]),
        (Matrix::Bt2020, BT2020),
    ];
    let wanted = [200, 60, 130];
    on_both_drivers(|renderer| {
        for (matrix, weights) in matrices {
            for (limited, bits) in [(true, 8), (false, 8), (true, 10), (false, 12), (true, 16)] {
                let mut color = Color::default();
                (color.matrix, color.limited_range) = (matrix, limited);
                let codes =
                    encode(Vec3::from(wanted.map(f32::from)) / 255.0, weights, limited, bits);
                let found = shown(renderer, codes, bits, color);
                assert!(
                    found.into_iter().all(near(wanted, 2)),
                    "{found:?} for {color:?} at {bits} bits"
                );
            }
        }
    });
}

#[test]
fn hdr_keeps_its_mid_tones_and_brings_its_peak_to_white() {
    // By ITU-R BT.2408, an 18% grey card is 26 of white's 203 nits, and 38% in either signal.
    let grey = [to_srgb(26.0 / 203.0); 3];
    on_both_drivers(|renderer| {
        for (transfer, peak) in [(Transfer::Pq, 0.7518), (Transfer::Hlg, 1.0)] {
            let mut color = Color::default();
            (color.matrix, color.primaries, color.transfer, color.peak_nits) =
                (Matrix::Bt2020, Primaries::Bt2020, transfer, 1000.0);
            let mut at = |signal| {
                shown(renderer, encode(Vec3::splat(signal), BT2020, false, 10), 10, color)[0]
            };
            assert!(near(grey, 2)(at(0.38)), "{transfer}: {:?}", at(0.38));
            assert!(near([255; 3], 1)(at(peak)), "{transfer}: {:?}", at(peak));
            assert!(at(0.85 * peak)[0] < 252, "{transfer} clips its highlights");
        }
    });
}

/// A GPU always draws to an sRGB attachment. A software driver does so only if something blends.
#[test]
fn the_picture_is_the_same_whether_the_shader_or_the_attachment_encodes_it() {
    on_both_drivers(|renderer| {
        upload(renderer, Scene::INPUT, &[1, 2].map(|seed| Pixels::noise(uvec2(64, 36), seed)));
        let mut on_brown = Scene::flat();
        on_brown.backdrop = Backdrop::Color(Vec3::new(0.3, 0.1, 0.002));
        for mut scene in [Scene::room(), on_brown] {
            let [by_shader, _] = eyes(renderer, &Shot::new(&scene), super::SIZE);
            scene.mist.get_or_insert_default().density = 0.0;
            eyes(renderer, &Shot::new(&scene), super::SIZE)[0].assert_within(2, &by_shader);
        }
    });
}

#[test]
fn a_gain_scales_linear_light_whoever_encodes_it() {
    let (film, mut scene) = (Pixels::noise(uvec2(64, 36), 1), Scene::flat());
    scene.canvases[0].gain = 0.25;
    let dimmed = |x, y| film.at(x, y).map(|code| to_srgb(to_linear(code) / 4.0));
    for quality in [Quality::Light, Quality::Full] {
        // One frame in flight is the fewest.
        let settings = Settings::default().quality(quality).frames_in_flight(1);
        with_renderer(LAVAPIPE, &settings, |_, renderer| {
            renderer.upload(Scene::INPUT, &StereoFrame::mono(film.picture())).unwrap();
            let [left, _] = eyes(renderer, &Shot::new(&scene), film.size);
            left.assert_within(1, &Pixels::from_fn(film.size, dimmed));
        });
    }
}
