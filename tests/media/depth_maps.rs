//! Depth maps of each kind, from the file to the parallax that is shown.

use image::{ImageBuffer, Luma};
use wheatstone::depth::Tracker;
use wheatstone::frame::DepthKind;
use wheatstone::glam::{UVec2, uvec2, vec2};
use wheatstone::media::{Input, Video};
use wheatstone::stereo::Eye;

use crate::kit::*;
use crate::support::{Pixels, near, output_of, points};

fn png16(folder: &Folder, name: &str, value: impl Fn(u32, u32) -> u16) -> Input {
    let map = ImageBuffer::from_fn(EYE.x, EYE.y, |x, y| Luma([value(x, y)]));
    map.save(folder.path(name)).unwrap();
    folder.input(name)
}

/// A negative `scale` means little-endian. The bottom row comes first.
fn pfm(scale: f32, value: impl Fn(u32, u32) -> f32) -> Vec<u8> {
    let bytes = if scale < 0.0 { f32::to_le_bytes } else { f32::to_be_bytes };
    let values = points(EYE).flat_map(|at| bytes(value(at.x, EYE.y - 1 - at.y)));
    format!("Pf\n{} {}\n{scale}\n", EYE.x, EYE.y).bytes().chain(values).collect()
}

/// An uncompressed TIFF of floats, with `value` in the first of its channels.
fn tiff(bits: u32, channels: u32, is_big_endian: bool, value: impl Fn(u32, u32) -> f32) -> Vec<u8> {
    let ordered = |bytes: &[u8]| match is_big_endian {
        true => bytes.iter().rev().copied().collect(),
        false => bytes.to_vec(),
    };
    let short = |number: u32| ordered(&(number as u16).to_le_bytes());
    let long = |number: u32| ordered(&number.to_le_bytes());
    let sample = |value: f32| match bits {
        16 => short((value.to_bits() >> 13).saturating_sub((127 - 15) << 10)),
        32 => long(value.to_bits()),
        _ => ordered(&f64::from(value).to_le_bytes()),
    };
    let pixel = |at: UVec2| [value(at.x, at.y), 0.0, 0.0].into_iter().take(channels as usize);
    let samples: Vec<u8> = points(EYE).flat_map(pixel).flat_map(sample).collect();
    let length = samples.len() as u32;
    // Size, bits, compression, grey or RGB, where the strip is, channels, its rows and bytes, floats.
    let tags = [256, 257, 258, 259, 262, 273, 277, 278, 279, 339];
    let values = [EYE.x, EYE.y, bits, 1, channels.min(2), 8, channels, EYE.y, length, 3];
    let entry = |(tag, value)| match tag {
        279 => [short(tag), short(4), long(1), long(value)].concat(),
        _ => [short(tag), short(3), long(1), short(value), short(0)].concat(),
    };
    let entries = tags.into_iter().zip(values).flat_map(entry).collect();
    let order = if is_big_endian { b"MM" } else { b"II" }.to_vec();
    [order, short(42), long(8 + length), samples, short(10), entries, long(0)].concat()
}

/// The kind that a map is taken for, and the left eye's parallax at each pixel.
fn parallax(input: &Input) -> (DepthKind, impl Fn(u32, u32) -> f32 + use<>) {
    let mut video = open(input);
    let frame = video.next_frame().unwrap().unwrap();
    let range = frame.depth_range().unwrap_or_default();
    let maps = Tracker::new().track_map(&frame.planes(), &frame.depth().unwrap(), range).to_frame();
    let at = move |x, y| maps.at(Eye::Left, (uvec2(x, y).as_vec2() + 0.5) / EYE.as_vec2()).parallax;
    (video.info().depth_kind.unwrap(), at)
}

fn with_map(folder: &Folder, map: Input) -> Input {
    folder.input("left.png").with_right(folder.input("right.png")).with_depth(map)
}

#[test]
fn millimetres_give_parallax_that_falls_with_distance_and_zero_is_unknown() {
    let folder = Folder::new();
    // A slope of one millimetre a pixel, which 8 bits would flatten, between two walls.
    let distance = |x: u32, y: u32| match (x, y) {
        (_, 0..10) => 500,
        (_, 60..) => 8000,
        (40..50, 30) => 0,
        _ => 1000 + x as u16,
    };
    let input = with_map(&folder, png16(&folder, "map.png", distance));
    let (kind, at) = parallax(&input);
    assert_eq!(kind, DepthKind::Distance);
    let wanted = |mm: f32| 0.02 - 0.03 * (1.0 / mm - 1.0 / 8000.0) / (1.0 / 500.0 - 1.0 / 8000.0);
    for (x, y) in (0..EYE.x).map(|x| (x, 20)).chain([(5, 5), (5, 65)]) {
        assert!((at(x, y) - wanted(distance(x, y).into())).abs() < 1e-6, "{} at {x}", at(x, y));
    }
    assert_eq!(at(45, 30), at(50, 30), "a hole takes its farther side");

    let (kind, at) = parallax(&input.with_depth_kind(DepthKind::Relative));
    assert_eq!(kind, DepthKind::Relative);
    assert!((at(7, 20) - (0.02 - 0.03 * 1007.0 / 65535.0)).abs() < 1e-7);
}

#[test]
fn disparity_is_in_pixels_whatever_the_byte_order_and_scale() {
    let folder = Folder::new();
    let pixels = |x: u32, y: u32| 1.0 + x as f32 / 256.0 + y as f32 / 4.0;
    let with_hole = |x, y| if (x, y) == (9, 9) { f32::INFINITY } else { pixels(x, y) };
    let kitti = png16(&folder, "kitti.png", |x, y| (256.0 * pixels(x, y)) as u16);
    for input in [
        with_map(&folder, folder.write("map.pfm", pfm(-1.0, with_hole))),
        with_map(&folder, Input::bytes("middlebury", pfm(1.0 / 255.0, with_hole))),
        with_map(&folder, kitti).with_depth_kind(DepthKind::Disparity),
    ] {
        let (kind, at) = parallax(&input);
        assert_eq!(kind, DepthKind::Disparity);
        for [x, y] in points(EYE).map(|at| at.to_array()) {
            let slack = if (x, y) == (9, 9) { 0.005 } else { 0.0003 };
            assert!((128.0 * at(x, y) + pixels(x, y)).abs() < slack, "{} at {x}, {y}", at(x, y));
        }
    }
}

#[test]
fn floats_of_any_width_keep_their_values() {
    let folder = Folder::new();
    let pixels = |x: u32, y: u32| 1.0 + x as f32 / 32.0 + y as f32 / 4.0;
    folder
        .write("raw", Vec::from_iter(points(EYE).flat_map(|at| pixels(at.x, at.y).to_le_bytes())));
    let raw = "-f rawvideo -s 128x72 -pix_fmt grayf32le -i raw";
    for map in [
        folder.make(&format!("{raw} -format half a.exr")),
        folder.make(&format!("{raw} -format float b.exr")),
        folder.write("a.tif", tiff(32, 1, false, pixels)),
        folder.write("b.tif", tiff(16, 1, false, pixels)),
        folder.write("c.tif", tiff(64, 1, true, pixels)),
        folder.write("d.tif", tiff(32, 3, true, pixels)),
    ] {
        let (kind, at) = parallax(&with_map(&folder, map.clone()));
        assert_eq!(kind, DepthKind::Disparity, "{map}");
        let is_right = |to: UVec2| (128.0 * at(to.x, to.y) + pixels(to.x, to.y)).abs() < 0.0003;
        assert!(points(EYE).all(is_right), "{map}");
    }
    let odd = folder.write("odd.tif", tiff(24, 1, false, pixels));
    assert!(Video::open(&with_map(&folder, odd)).unwrap_err().to_string().contains("odd.tif"));
}

#[test]
fn maps_with_no_unit_stay_relative_and_broken_ones_are_refused() {
    let folder = Folder::new();
    let ramp = |x: u32, _| x as f32 / 127.0;
    let maps = [
        png16(&folder, "full.png", |x, y| (ramp(x, y) * 65535.0) as u16),
        Input::bytes("unit.pfm", pfm(-1.0, ramp)),
        Input::bytes("midas.pfm", pfm(-1.0, |x, y| 200.0 + 2500.0 * ramp(x, y))),
    ];
    for map in maps {
        let (kind, at) = parallax(&with_map(&folder, map));
        assert_eq!(kind, DepthKind::Relative);
        assert!((0..EYE.x).all(|x| (at(x, 3) - (0.02 - 0.03 * ramp(x, 3))).abs() < 1e-6));
    }
    let (_, at) = parallax(&with_map(&folder, Input::bytes("a.pfm", pfm(-1.0, |_, _| f32::NAN))));
    assert_eq!(at(3, 3), 0.0);
    let whole = pfm(-1.0, ramp);
    for (bytes, cause) in [
        (whole[..whole.len() - 1].to_vec(), "too short for 128x72"),
        (b"Pf\n65535 65535\n-1\n".to_vec(), "too short for 65535x65535"),
        (b"Pf\n0 7\n-1\n".to_vec(), "header is not valid"),
    ] {
        let error = Video::open(&with_map(&folder, Input::bytes("a.pfm", bytes))).unwrap_err();
        assert!(
            error.to_string().contains("a.pfm") && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn our_own_pfm_gives_the_pair_its_parallax_back_and_the_guess_can_be_overridden() {
    let folder = Folder::new();
    // A white mark on a textured wall, whose upper half is 6 pixels nearer than the screen.
    let texture = Pixels::noise(EYE + 8, 1);
    let paint = |x: u32, y: u32| match (x, y) {
        (60..68, 10..20) => [255; 3],
        _ => texture.at(x, y).map(|level| level / 2),
    };
    Pixels::from_fn(EYE, paint).save(folder.path("a.png"));
    Pixels::from_fn(EYE, |x, y| paint(x + if y < 36 { 6 } else { 0 }, y))
        .save(folder.path("b.png"));
    output_of(&mut folder.wheatstone("depth a.png b.png -o map.pfm"));
    png16(&folder, "mm.png", |_, y| if y < 36 { 900 } else { 3000 });
    let scene = "[source.a]\npath = 'a.png'\ndepth = 'mm.png'\ndepth_kind = 'relative'\n\
                 [[canvas]]\nsource = 'a'\nfit_view = true\noffset = 0";
    folder.write("own.toml", scene);
    let cases = [
        ("a.png --scene flat --depth map.pfm", -6.0, "taken as disparity"),
        ("a.png --scene flat --depth mm.png --depth-near -0.05", -6.4, "taken as distance"),
        ("a.png --scene flat --depth mm.png --depth-kind relative", 2.5, ""),
        ("--scene own.toml", 2.5, ""),
    ];
    for (options, wanted, guess) in cases {
        let mut render = folder.wheatstone(&format!("render {options} --mode sbs -o out.png"));
        let said = String::from_utf8(render.output().unwrap().stderr).unwrap();
        assert!(
            said.contains(guess) && said.contains("--depth-kind") != guess.is_empty(),
            "{said}"
        );
        let eyes = Pixels::open(folder.path("out.png")).halves();
        let [left, right] = eyes.map(|eye| eye.centroid(near([255; 3], 70)));
        assert!(
            (right - left).abs_diff_eq(vec2(wanted, 0.0), 0.8),
            "{left} and {right}: {options}"
        );
    }
}
