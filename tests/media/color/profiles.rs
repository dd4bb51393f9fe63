//! Colour profiles, against the colours that their own numbers give, and Dolby Vision.

use wheatstone::depth::{MapRange, Tracker};
use wheatstone::glam::{Mat3, Vec2, Vec3};
use wheatstone::media::Input;
use wheatstone::stereo::Eye;

use crate::kit::*;
use crate::photos::{jpegs, mpo, with_segment};
use crate::stereo_photos::{Second, heic_in};
use crate::support::{Pixels, to_srgb};

/// Red, green and blue in XYZ under D50.
type Primaries = [[f32; 3]; 3];
const SRGB: Primaries =
    [[0.4361, 0.2225, 0.0139], [0.3851, 0.7169, 0.0971], [0.1431, 0.0606, 0.7141]];
const P3: Primaries =
    [[0.5151, 0.2412, -0.0011], [0.2920, 0.6922, 0.0419], [0.1571, 0.0666, 0.7841]];
const ADOBE: Primaries =
    [[0.6097, 0.3111, 0.0195], [0.2053, 0.6257, 0.0609], [0.1492, 0.0632, 0.7446]];

/// A version 2 profile for a display, of `space`.
fn profile(space: &[u8; 4], primaries: Primaries, gamma: f32) -> Vec<u8> {
    let fixed =
        |xyz: [f32; 3]| xyz.map(|it| ((it * 65536.0).round() as i32).to_be_bytes()).concat();
    let point = |xyz| [b"XYZ \0\0\0\0", &fixed(xyz)[..]].concat();
    let gamma = ((gamma * 256.0).round() as u16).to_be_bytes();
    let curve = [&b"curv\0\0\0\0\0\0\0\x01"[..], &gamma, &[0; 2]].concat();
    let white = [0.9642, 1.0, 0.8249];
    let mut tags = vec![(b"wtpt", point(white))];
    if space == b"GRAY" {
        tags.push((b"kTRC", curve));
    } else {
        tags.extend([b"rXYZ", b"gXYZ", b"bXYZ"].into_iter().zip(primaries.map(point)));
        tags.extend([b"rTRC", b"gTRC", b"bTRC"].map(|name| (name, curve.clone())));
    }
    let word = |number: usize| (number as u32).to_be_bytes();
    let (mut table, mut data, start) =
        (word(tags.len()).to_vec(), Vec::new(), 132 + 12 * tags.len());
    for (name, body) in tags {
        table.extend([*name, word(start + data.len()), word(body.len())].concat());
        data.extend(body);
    }
    let kind = [word(start + data.len()), [0; 4], [2, 0x10, 0, 0], *b"mntr", *space, *b"XYZ "];
    let header =
        [kind.as_flattened(), &[0; 12], b"acsp", &[0; 28], &fixed(white), &[0; 48]].concat();
    [header, table, data].concat()
}

fn in_srgb(picture: &Pixels, primaries: Primaries, gamma: f32) -> Pixels {
    let matrix = Mat3::from_cols_array_2d(&SRGB).inverse() * Mat3::from_cols_array_2d(&primaries);
    Pixels::from_fn(picture.size, |x, y| {
        let light = Vec3::from(picture.at(x, y).map(|code| (f32::from(code) / 255.0).powf(gamma)));
        (matrix * light).clamp(Vec3::ZERO, Vec3::ONE).to_array().map(to_srgb)
    })
}

fn with_profile(jpeg: &[u8], icc: &[u8]) -> Vec<u8> {
    with_segment(jpeg, 0xe2, &[b"ICC_PROFILE\0\x01\x01", icc].concat())
}

#[test]
fn a_profile_is_honoured_in_each_kind_of_photo_and_in_both_eyes() {
    let folder = Folder::new();
    let icc = profile(b"RGB ", P3, 1.8);
    let [left, right] = jpegs(&folder);
    folder.write("wide.icc", &icc);
    folder.ffmpeg("-i left.png a.png -pix_fmt rgb48be deep.png a.tif -lossless 1 a.webp");
    folder.run("exiftool -q -icc_profile<=wide.icc a.png deep.png a.tif a.webp");
    folder.write("a.jpg", with_profile(&left, &icc));
    folder.write("a.mpo", mpo(&with_profile(&left, &icc), &right, 0x02_0002));
    folder.write(
        "a.heic",
        heic_in(&[b"prof", &icc[..]].concat(), &folder, "yuv420p", Second::Eye(0)),
    );
    let wanted = pair().map(|eye| in_srgb(&eye, P3, 1.8));
    assert!(wanted[0].mean_difference(&pair()[0]) > 10.0);
    with_viewer(|viewer| {
        for (name, levels) in
            [("a.png", 0.5), ("deep.png", 0.5), ("a.tif", 0.5), ("a.webp", 0.5), ("a.jpg", 1.5)]
        {
            viewer.expect(&folder.input(name), &[wanted[0].clone(), wanted[0].clone()], levels);
        }
        viewer.expect(&folder.input("a.mpo"), &wanted, 2.0);
        viewer.expect(&folder.input("a.heic"), &wanted, 2.5);
        let unlike = folder.input("a.png").with_right(folder.input("right.png"));
        viewer.expect(&unlike, &[wanted[0].clone(), pair()[1].clone()], 0.5);
    });
}

#[test]
fn a_cameras_word_for_adobe_rgb_and_a_grey_profile_count_but_not_in_a_depth_map() {
    let folder = Folder::new();
    jpegs(&folder);
    folder.run("exiftool -q -n -ColorSpace=65535 -InteropIndex=R03 left.jpg");
    folder.write("linear.icc", profile(b"GRAY", SRGB, 1.0));
    image::GrayImage::from_pixel(EYE.x, EYE.y, [64].into()).save(folder.path("grey.png")).unwrap();
    folder.run("exiftool -q -icc_profile<=linear.icc grey.png");
    let (adobe, grey) =
        (in_srgb(&pair()[0], ADOBE, 2.2), Pixels::plain(EYE, [to_srgb(64.0 / 255.0); 3]));
    with_viewer(|viewer| {
        viewer.expect(&folder.input("left.jpg"), &[adobe.clone(), adobe], 1.5);
        viewer.expect(&folder.input("grey.png"), &[grey.clone(), grey], 1.0);
    });
    let parallax = |map| {
        let frame = first_frame(&folder.input("left.png").with_depth(folder.input(map)));
        let depth =
            Tracker::new().track_map(&frame.planes(), &frame.depth().unwrap(), MapRange::default());
        depth.to_frame().at(Eye::Left, Vec2::splat(0.5)).parallax
    };
    assert_eq!(parallax("grey.png"), parallax("grey.png_original"));
}

#[test]
fn a_profile_that_cannot_be_used_gets_a_warning() {
    let [jpeg, _] = jpegs(&Folder::new());
    for (icc, why) in [
        (profile(b"RGB ", P3, 2.2)[..100].to_vec(), "cannot be read"),
        (profile(b"CMYK", P3, 2.2), "CMYK"),
        (profile(b"GRAY", P3, 2.2), "grey picture"),
    ] {
        let video = open(&Input::bytes("a.jpg", with_profile(&jpeg, &icc)));
        let [warning] = &video.info().warnings[..] else { panic!("{why}: {video:?}") };
        assert!(warning.contains("colour profile") && warning.contains(why), "{warning}");
    }
}

#[test]
fn dolby_vision_is_named_only_where_nothing_else_can_show_it() {
    let folder = Folder::new();
    let hevc = "-c:v libx265 -preset ultrafast -x265-params log-level=none -pix_fmt yuv420p10le";
    folder.ffmpeg(&format!("-i left.png {hevc} -tag:v hvc1 plain.mp4"));
    let is_named = |input: &Input| {
        open(input).info().warnings.iter().any(|it| it.contains("Dolby Vision profile 5"))
    };
    for (kind, profile, also_meets) in [(b"dvcC", 5, 0), (b"dvvC", 8, 1)] {
        folder.write("a.mp4", folder.read("plain.mp4"));
        let record = [1, 0, profile << 1, 3 << 3 | 0b101, also_meets << 4];
        let mp4 = folder.add_to_sample_entry("a.mp4", &boxed(kind, &[&record, &[0; 19]]));
        let matroska = folder.make("-i a.mp4 -c copy -strict unofficial a.mkv");
        assert_eq!([is_named(&mp4), is_named(&matroska)], [profile == 5; 2], "{profile}");
    }
    // A bare stream has only the unit of type 62 that follows each picture.
    folder.ffmpeg("-i plain.mp4 -c copy a.hevc");
    let unit = [0, 0, 1, 62 << 1, 1, 25, 0x10, 0x10, 0x10, 0x10, 0x80];
    assert!(!is_named(&folder.input("a.hevc")));
    assert!(is_named(&folder.write("b.hevc", [&folder.read("a.hevc")[..], &unit].concat())));
}
