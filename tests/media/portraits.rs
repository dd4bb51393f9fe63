//! Photos that hold a depth map.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::{GrayImage, ImageFormat};
use wheatstone::depth::Tracker;
use wheatstone::glam::vec2;
use wheatstone::media::Input;
use wheatstone::stereo::{Eye, Layout};

use crate::kit::*;
use crate::photos::{jpegs, with_segment};
use crate::scenery::info;
use crate::stereo_photos::{Second, heic, parallax_of, with_bar};
use crate::support::{Pixels, output_of};

/// The parallax of the nearest and the farthest of a map, by default.
const NEAR: f32 = -0.01;
const FAR: f32 = 0.02;

/// A quarter of the photo's size, in three upright bands from the nearest to the farthest.
fn bands(format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let map = GrayImage::from_fn(32, 18, |x, _| [[0, 128, 128, 255][x as usize / 8]].into());
    map.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn with_xmp(jpeg: &[u8], body: &str) -> Vec<u8> {
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x='adobe:ns:meta/' \
         xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' \
         xmlns:G='http://ns.google.com/photos/1.0/depthmap/' \
         xmlns:C='http://ns.google.com/photos/1.0/container/item/' \
         xmlns:D='http://ns.google.com/photos/dd/1.0/depthmap' \
         xmlns:I='http://ns.google.com/photos/dd/1.0/item/'>{body}</x:xmpmeta>"
    );
    with_segment(jpeg, 0xe1, packet.as_bytes())
}

fn g_depth(jpeg: &[u8], format: &str, map: &[u8]) -> Vec<u8> {
    let data = STANDARD.encode(map);
    with_xmp(
        jpeg,
        &format!(
            "<rdf:RDF><rdf:Description G:Format='{format}' G:Near='1' G:Far='3' \
        G:Data='{data}'/></rdf:RDF>"
        ),
    )
}

/// Fails unless the parallax at the start, the middle and the end of an axis is as `wanted`.
#[track_caller]
fn assert_bands(input: &Input, axis: usize, wanted: [f32; 3]) {
    let frame = first_frame(input);
    let (map, range) = (frame.depth().unwrap(), frame.depth_range().unwrap_or_default());
    let maps = Tracker::new().track_map(&frame.planes(), &map, range).to_frame();
    for (along, wanted) in [0.1, 0.5, 0.9].into_iter().zip(wanted) {
        let found = maps.at(Eye::Left, [vec2(along, 0.5), vec2(0.5, along)][axis]).parallax;
        assert!((found - wanted).abs() < 0.001, "{input} at {along}: {found} is not {wanted}");
    }
}

#[test]
fn a_map_in_xmp_or_after_the_photo_gives_the_parallax_of_its_distances() {
    let folder = Folder::new();
    let [photo, _] = jpegs(&folder);
    let (png, jpeg) = (bands(ImageFormat::Png), bands(ImageFormat::Jpeg));
    // Halfway from 1 m to 3 m, one over the distance has gone three quarters of its way.
    let (linear, inverse) = ([NEAR, 0.0125, FAR], [NEAR, 0.005, FAR]);
    let (photo_length, png_length, jpeg_length) = (photo.len(), png.len(), jpeg.len());
    let dynamic = format!(
        "<rdf:li><a I:Length='0'/></rdf:li>\
         <rdf:li><a I:Length='{photo_length}' I:DataURI='android/original_image'/></rdf:li>\
         <rdf:li><I:DataURI>android/depthmap</I:DataURI><I:Length>{jpeg_length}</I:Length></rdf:li>\
         <a D:Format='RangeInverse' D:Near='1' D:Far='3' D:DepthURI='android/depthmap'/>"
    );
    let dynamic = [&with_xmp(&photo, &dynamic)[..], &photo, &jpeg].concat();
    let listed = format!(
        "<a G:Format='RangeLinear' G:Near='1' G:Far='3'/><rdf:li C:Semantic='Primary'/>\
         <rdf:li C:Semantic='Depth' C:Length='{png_length}'/>"
    );
    let cases = [
        ("linear.jpg", g_depth(&photo, "RangeLinear", &png), linear),
        ("inverse.jpg", g_depth(&photo, "RangeInverse", &jpeg), inverse),
        ("more follows.jpg", [&dynamic[..], b"a maker's trailer"].concat(), inverse),
        ("dynamic.jpg", dynamic, inverse),
        ("listed.jpg", [&with_xmp(&photo, &listed)[..], &png].concat(), linear),
    ];
    for (name, file, wanted) in cases {
        assert_bands(&folder.write(name, file), 0, wanted);
    }
    let found = folder.command("exiftool -b -DepthImage linear.jpg").output().unwrap().stdout;
    assert!(found == png, "ExifTool finds another map");
    folder.run("exiftool -q -overwrite_original -n -Orientation=8 linear.jpg");
    assert_bands(&folder.input("linear.jpg"), 1, [FAR, 0.0125, NEAR]);
    assert!(!info(&folder.input("inverse.jpg").with_layout(Layout::Mono)).depth);
}

#[test]
fn a_map_that_cannot_be_used_is_left_out_with_a_warning() {
    let folder = Folder::new();
    let ([photo, _], map) = (jpegs(&folder), bands(ImageFormat::Png));
    folder.ffmpeg("-i left.png -vf crop=72:72 square.jpg");
    let cases = [
        (g_depth(&folder.read("square.jpg"), "RangeLinear", &map), "another shape"),
        (g_depth(&photo, "RangeCubic", &map), "\"RangeCubic\", is unknown"),
        (g_depth(&photo, "RangeLinear", &map[..60]), "cannot be used"),
        (with_xmp(&photo, "<a D:Format='RangeInverse'/>"), "it is missing"),
    ];
    for (file, wanted) in cases {
        let found = info(&Input::bytes("a.jpg", file));
        assert!(!found.depth && found.warnings.concat().contains(wanted), "{found:?}");
    }
}

#[test]
fn a_heic_portrait_is_rendered_in_3d() {
    // The bar is its own depth map, in which white is near.
    let folder = with_bar(0);
    let photo = folder.write("a.heic", heic(&folder, "yuv420p", Second::DepthMap));
    assert_bands(&photo, 0, [FAR, NEAR, FAR]);
    let render = "render a.heic --scene flat --mode sbs --depth-near=-0.05 -o out.png";
    output_of(&mut folder.wheatstone(render));
    let found = parallax_of(Pixels::open(folder.path("out.png")).halves());
    assert!((found + 0.05 * EYE.x as f32).abs() < 1.5, "{found}");
}
