//! The Y'CbCr planes that the GPU makes, against ITU-R's formulas on the RGBA picture.

use wheatstone::frame::{Color, Matrix, Picture, Plane, Planes, SphericalMapping, StereoFrame};
use wheatstone::glam::{UVec2, uvec2};
use wheatstone::render::{Quality, Settings, Shot, Technique};
use wheatstone::scene::Scene;
use wheatstone::stereo::{Mode, Projection};

use crate::support::{DRIVERS, Pixels, on_both_drivers, points, upload, with_renderer};

#[test]
fn planes_match_the_standard_at_any_size_with_two_frames_in_flight() {
    let cases = [
        (Mode::Anaglyph, uvec2(32, 18), Matrix::Bt709, [0.2126, 0.0722], true),
        (Mode::Sbs, uvec2(13, 7), Matrix::Bt601, [0.299, 0.114], false),
        (Mode::HalfTb, uvec2(21, 10), Matrix::Bt601, [0.299, 0.114], true),
    ];
    let scene = Scene::flat();
    for (driver, quality) in
        DRIVERS.into_iter().flat_map(|it| [(it, Quality::Full), (it, Quality::Light)])
    {
        with_renderer(driver, &Settings::default().quality(quality).msaa(1), |_, renderer| {
            for (mode, eye, matrix, [red, blue], is_limited) in cases {
                let (mut color, shot, output) = (Color::default(), Shot::new(&scene), mode.into());
                (color.matrix, color.limited_range) = (matrix, is_limited);
                let pairs =
                    [1, 3].map(|seed| [Pixels::noise(eye, seed), Pixels::noise(eye, seed + 1)]);
                for pair in &pairs {
                    upload(renderer, Scene::INPUT, pair);
                    renderer.submit_ycbcr(&shot, eye, &output, color).unwrap();
                }
                for pair in &pairs {
                    let made = renderer.receive_ycbcr().unwrap().unwrap();
                    upload(renderer, Scene::INPUT, pair);
                    let rgb = Pixels::from(renderer.render(&shot, eye, &output).unwrap());
                    assert_eq!((made.picture().size(), made.picture().color()), (rgb.size, color));
                    let [black, luma_span, chroma_span] =
                        if is_limited { [16.0, 219.0, 224.0] } else { [0.0, 255.0, 255.0] };
                    let codes = |at: UVec2| {
                        let at = at.min(rgb.size - 1);
                        let [r, g, b] = rgb.at(at.x, at.y).map(|level| f32::from(level) / 255.0);
                        let y = red * r + (1.0 - red - blue) * g + blue * b;
                        let chroma = |level: f32, share: f32| {
                            128.0 + chroma_span * (level - y) / (2.0 - 2.0 * share)
                        };
                        [black + luma_span * y, chroma(b, blue), chroma(r, red)]
                    };
                    let check = |plane: usize, at: UVec2, wanted: f32| {
                        let found =
                            made.planes()[plane][at.y as usize * made.stride() + at.x as usize];
                        // Each of the two pictures has been rounded.
                        assert!(
                            (f32::from(found) - wanted).abs() < 1.1,
                            "{mode}: {found} at {at} of {plane}, not {wanted}"
                        );
                    };
                    points(rgb.size).for_each(|at| check(0, at, codes(at)[0]));
                    for (at, which) in points((rgb.size + 1) / 2).flat_map(|at| [(at, 0), (at, 1)])
                    {
                        let block = points(UVec2::splat(2))
                            .map(|it| codes(2 * at + it)[1 + which as usize]);
                        check(1, at.with_x(2 * at.x + which), block.sum::<f32>() / 4.0);
                    }
                }
                assert!(renderer.receive_ycbcr().unwrap().is_none());
            }
        });
    }
}

#[test]
fn the_eye_pass_is_left_out_only_where_it_would_change_nothing() {
    let size = uvec2(22, 12);
    let noise = |seed| {
        let noise = Pixels::noise(size, seed);
        points(size).map(|at| 70 + noise.at(at.x, at.y)[0] / 2).collect::<Vec<_>>()
    };
    let samples = [[1, 2, 3], [4, 5, 6]].map(|seeds| seeds.map(noise));
    let [left, right] = samples.each_ref().map(|[luma, blue, red]| {
        let planes =
            [Plane::new(luma, 22, 12, 22), Plane::new(blue, 11, 6, 11), Plane::new(red, 11, 6, 11)];
        Picture::new(Planes::Yuv(planes), 8).unwrap()
    });
    let (pair, flat, mut shifted) =
        (StereoFrame::new(left, right).unwrap(), Scene::flat(), Scene::flat());
    shifted.canvases[0].offset = 0.1;
    let mut inside = Scene::flat();
    inside.canvases[0].surround = true;
    let sphere = pair.with_spherical(SphericalMapping::new(Projection::Equirect360));
    let cases = [
        (pair, &flat, Mode::Anaglyph, true),
        (pair, &flat, Mode::Sbs, true),
        (pair, &flat, Mode::HalfTb, true),
        (StereoFrame::mono(left), &flat, Mode::Right, true),
        (sphere, &flat, Mode::Sbs, true),
        (sphere, &inside, Mode::Sbs, false),
        (pair, &shifted, Mode::Sbs, false),
        (pair.with_offset(0.1), &flat, Mode::Sbs, false),
        (pair.with_aspect(1.0), &flat, Mode::Sbs, false),
    ];
    on_both_drivers(|renderer| {
        for (frame, scene, mode, is_direct) in cases {
            renderer.upload(Scene::INPUT, &frame).unwrap();
            let [made, drawn] = [Technique::Multiview, Technique::TwoPass].map(|technique| {
                let shot = Shot::new(scene).technique(technique);
                renderer.submit_ycbcr(&shot, size, &mode.into(), Color::default()).unwrap();
                let planes = renderer.receive_ycbcr().unwrap().unwrap().planes().concat();
                (planes, renderer.stats().unwrap().draws)
            });
            assert_eq!((made.1 == 1, drawn.1 == 1), (is_direct, false), "{mode}");
            let off = made.0.iter().zip(drawn.0).map(|(made, drawn)| made.abs_diff(drawn)).max();
            assert!(off <= Some(2), "{mode} is {off:?} levels out");
        }
    });
}
