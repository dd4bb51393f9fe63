//! Photos whose second eye, or the shift between whose eyes, lies in their metadata.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use wheatstone::glam::uvec2;
use wheatstone::media::{Input, Video};

use crate::kit::*;
use crate::photos::{jpegs, mpo, with_segment};
use crate::support::{Pixels, near};

/// A white bar that lies `parallax` pixels further right in the right eye, as `left.png` and
/// `right.png`.
pub fn with_bar(parallax: i32) -> Folder {
    let folder = Folder::new();
    for (name, shift) in [("left.png", -parallax / 2), ("right.png", parallax / 2)] {
        let is_lit = |x: u32| (56..72).contains(&(x as i32 - shift));
        Pixels::from_fn(EYE, |x, _| [255 * u8::from(is_lit(x)); 3]).save(folder.path(name));
    }
    folder
}

pub fn parallax_of(eyes: [Pixels; 2]) -> f32 {
    let [left, right] = eyes.map(|eye| eye.centroid(near([255; 3], 127)).x);
    right - left
}

/// A little-endian EXIF segment with a maker and its note, which starts at offset 68.
fn with_maker_note(jpeg: &[u8], make: &[u8; 8], note: &[u8]) -> Vec<u8> {
    let field = |tag: u32, kind: u32, count: usize, offset| {
        [kind << 16 | tag, count as u32, offset].map(u32::to_le_bytes).concat()
    };
    let exif: [&[u8]; 9] = [
        b"Exif\0\0II*\0\x08\0\0\0\x02\0",
        &field(0x10f, 2, 9, 38),
        &field(0x8769, 4, 1, 50),
        &[0; 4],
        make,
        b"\0\0\0\0\x01\0",
        &field(0x927c, 7, note.len(), 68),
        &[0; 4],
        note,
    ];
    with_segment(jpeg, 0xe1, &exif.concat())
}

#[test]
fn a_cameras_parallax_is_taken_out_unless_an_offset_is_given() {
    let folder = with_bar(16);
    let [left, right] = jpegs(&folder);
    // Each eye's shift in pixels, and the whole shift in percent.
    let nintendo: [&[u8]; 4] = [
        b"\x01\0\x01\x11\x07\0\x40\0\0\0\x56\0\0\0\0\0\0\x003DS1",
        &[0; 0x24],
        &(-8f32).to_le_bytes(),
        &[0; 20],
    ];
    let fujifilm: [&[u8]; 3] = [
        b"FUJIFILM\x0c\0\0\0\x01\0\x11\xb2\x0a\0\x01\0\0\0\x1e\0\0\0\0\0\0\0",
        &(-25i32).to_le_bytes(),
        &2i32.to_le_bytes(),
    ];
    let cases = [(b"Nintendo", nintendo.concat(), "-8"), (b"FUJIFILM", fujifilm.concat(), "-12.5")];
    with_viewer(|viewer| {
        for (make, note, tagged) in cases {
            let right = with_maker_note(&right, make, &note);
            folder.write("second.jpg", &right);
            assert_eq!(folder.run("exiftool -n -b -Parallax second.jpg"), tagged);
            let photo = folder.write("photo.mpo", mpo(&left, &right, 0x02_0002));
            assert_eq!(open(&photo).info().recorded_offset, Some(-0.125));
            for (input, wanted) in [
                (photo.clone(), 0.0),
                (photo.clone().with_swapped_eyes(true), 0.0),
                (photo.with_recorded_offset(false), 16.0),
            ] {
                let found = parallax_of(viewer.show(&first_frame(&input), EYE));
                assert!((found - wanted).abs() < 0.6, "{found} with {input:?}");
            }
        }
    });
    for (options, wanted) in [("", 0.0), ("--offset 0", 16.0)] {
        let render = format!("render photo.mpo --scene flat --mode sbs -o out.png {options}");
        let said = String::from_utf8(folder.wheatstone(&render).output().unwrap().stderr).unwrap();
        assert_eq!(said.contains("-0.1250") && said.contains("--offset"), wanted == 0.0, "{said}");
        let found = parallax_of(Pixels::open(folder.path("out.png")).halves());
        assert!((found - wanted).abs() < 0.6, "{found} with {options:?}");
    }
}

/// `jpeg` with `data` in extended XMP, in pieces that come last first.
fn with_xmp(jpeg: &[u8], other_property: &str, data: &str) -> Vec<u8> {
    let packet = |properties: String| {
        format!(
            "<x:xmpmeta xmlns:x='adobe:ns:meta/'>\
             <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><rdf:Description \
             xmlns:i='http://ns.google.com/photos/1.0/image/' xmlns:n='http://ns.adobe.com/xmp/note/' \
             xmlns:GPano='http://ns.google.com/photos/1.0/panorama/' \
             xmlns:GDepth='http://ns.google.com/photos/1.0/depthmap/' {properties}/></rdf:RDF></x:xmpmeta>"
        )
    };
    let (guid, extended) = ("0123456789ABCDEF".repeat(2), packet(format!("i:Data='{data}'")));
    let mut file = jpeg.to_vec();
    for (index, piece) in extended.as_bytes().chunks(700).enumerate() {
        let place = [extended.len(), 700 * index].map(|it| (it as u32).to_be_bytes());
        let name = b"http://ns.adobe.com/xmp/extension/\0";
        file = with_segment(
            &file,
            0xe1,
            &[name, guid.as_bytes(), place.as_flattened(), piece].concat(),
        );
    }
    let standard =
        packet(format!("i:Mime='image/jpeg' n:HasExtendedXMP='{guid}' {other_property}"));
    with_segment(&file, 0xe1, format!("http://ns.adobe.com/xap/1.0/\0{standard}").as_bytes())
}

#[test]
fn a_vr_photos_right_eye_is_found_in_its_xmp() {
    let folder = Folder::new();
    let [left, right] = jpegs(&folder);
    let panorama = "GPano:UsePanoramaViewer='False'";
    let padded = with_xmp(&left, panorama, &STANDARD.encode(&right));
    let as_png = with_xmp(&left, panorama, &STANDARD_NO_PAD.encode(folder.read("right.png")));
    with_viewer(|viewer| {
        viewer.expect(&folder.write("IMG.vr.jpg", &padded), &pair(), 1.5);
        viewer.expect(&Input::bytes("renamed.jpg", as_png), &pair(), 1.5);
    });
    let found = folder.command("exiftool -b -ImageData IMG.vr.jpg").output().unwrap().stdout;
    assert!(found == right, "ExifTool finds another right eye");

    let portrait = with_xmp(&left, "GDepth:Format='RangeInverse'", &STANDARD.encode(&right));
    let portrait = open(&Input::bytes("portrait.jpg", portrait));
    assert!(!portrait.info().stereo && !portrait.info().warnings.concat().contains("second eye"));
    for (name, file) in [("a.jpg", with_xmp(&left, panorama, "?")), ("stripped.vr.jpg", left)] {
        let video = open(&Input::bytes(name, file));
        assert!(!video.info().stereo && video.info().warnings[0].contains("second eye is missing"));
    }
}

/// What the second item of a HEIC is to the first.
#[derive(Clone, Copy)]
pub enum Second {
    Unrelated,
    /// The left eye, with a disparity adjustment.
    Eye(i32),
    DepthMap,
}

/// A HEIC whose items 1 and 2 are `right.png` and `left.png`, of which the second is hidden.
pub fn heic(folder: &Folder, pixel_format: &str, second: Second) -> Vec<u8> {
    heic_in(b"nclx\0\x01\0\x0d\0\x06\x80", folder, pixel_format, second)
}

/// The same, with `color` for its `colr` box.
pub fn heic_in(color: &[u8], folder: &Folder, pixel_format: &str, role: Second) -> Vec<u8> {
    let disparity = if let Second::Eye(disparity) = role { Some(disparity) } else { None };
    let is_depth = matches!(role, Second::DepthMap);
    folder.ffmpeg(&format!(
        "-i right.png -i left.png -filter_complex concat,setpts=N/25/TB,scale=out_range=pc -r 25 \
         -pix_fmt {pixel_format} -color_range pc -c:v libx265 -preset ultrafast -tag:v hvc1 \
         -x265-params keyint=1:qp=4:log-level=none:info=0 -color_primaries bt709 -colorspace bt470bg eyes.mp4"
    ));
    let video = folder.read("eyes.mp4");
    let at = video.windows(4).rposition(|kind| kind == b"hvcC").unwrap() - 4;
    let config = &video[at..][..u32::from_be_bytes(*video[at..].first_chunk().unwrap()) as usize];
    let probed = folder.ffprobe("eyes.mp4");
    let pictures = [0, 1].map(|index| {
        let number = |key: &str| probed["packets"][index][key].as_str().unwrap().parse().unwrap();
        &video[number("pos")..][..number("size")]
    });
    let words = |words: &[u32]| words.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<_>>();
    let start = [boxed(b"ftyp", &[b"heic\0\0\0\0mif1heic"]), boxed(b"mdat", &pictures)].concat();
    let [first, second] = pictures.map(|picture| picture.len() as u32);
    let item = |id, hidden| boxed(b"infe", &[&[2, 0, 0, hidden, 0, id, 0, 0], b"hvc1\0"]);
    let uuid = 0xde225085_36cb_4365_8743_2f8705e7c78a_u128.to_be_bytes();
    let properties = [
        config,
        &boxed(b"ispe", &[&words(&[0, EYE.x, EYE.y])]),
        &boxed(b"colr", &[color]),
        &boxed(b"uuid", &[&uuid, &disparity.unwrap_or(0).to_be_bytes()]),
        &boxed(b"auxC", &[&[0; 4], b"urn:mpeg:hevc:2015:auxid:2\0"]),
    ];
    let of_second = [0, 2, 3, 0x81, 2, if is_depth { 5 } else { 3 }];
    let owners: [&[u8]; 4] = [&words(&[0, 3]), &[0, 1, 3, 0x81, 2, 3], &of_second, &[0, 3, 1, 4]];
    let places: [&[u8]; 5] = [
        &[0, 0, 0, 0, 0x44, 0, 0, 2],
        &[0, 1, 0, 0, 0, 1],
        &words(&[32, first]),
        &[0, 2, 0, 0, 0, 1],
        &words(&[32 + first, second]),
    ];
    let group = disparity.map(|_| boxed(b"grpl", &[&boxed(b"ster", &[&words(&[0, 3, 2, 2, 1])])]));
    let reference = boxed(b"iref", &[&[0; 4], &boxed(b"auxl", &[&[0, 2, 0, 1, 0, 1]])]);
    let meta: [&[u8]; 8] = [
        &[0; 4],
        &boxed(b"hdlr", &[&[0; 8], b"pict", &[0; 13]]),
        &boxed(b"pitm", &[&[0, 0, 0, 0, 0, 1]]),
        &boxed(b"iinf", &[&[0, 0, 0, 0, 0, 2], &item(1, 0), &item(2, u8::from(!is_depth))]),
        &boxed(b"iprp", &[&boxed(b"ipco", &properties), &boxed(b"ipma", &owners)]),
        &group.unwrap_or_default(),
        if is_depth { &reference } else { &[] },
        &boxed(b"iloc", &places),
    ];
    [start, boxed(b"meta", &meta)].concat()
}

#[test]
fn a_spatial_photo_has_its_own_eye_order_and_disparity_adjustment() {
    let (folder, bar) = (Folder::new(), with_bar(-16));
    let [_, right] = pair();
    with_viewer(|viewer| {
        for pixel_format in ["yuv420p", "yuv420p10le"] {
            let photo = Input::bytes("a.heic", heic(&folder, pixel_format, Second::Eye(0)));
            viewer.expect(&photo, &pair(), 2.0);
        }
        let flat = Input::bytes("flat.heic", heic(&folder, "yuv420p", Second::Unrelated));
        viewer.expect(&flat, &[right.clone(), right], 2.0);
        let adjusted = bar.write("adjusted.heic", heic(&bar, "yuv420p", Second::Eye(1250)));
        let found = parallax_of(viewer.show(&first_frame(&adjusted), EYE));
        assert!(found.abs() < 0.6, "{found}");
        let video = open(&adjusted);
        assert_eq!((&video.info().container[..], video.info().eye_size), ("heif", uvec2(128, 72)));
    });

    let mut probe = bar.wheatstone("probe adjusted.heic");
    let output = probe.env("WHEATSTONE_LIBHEIF", bar.path("missing.so")).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains("adjusted.heic"), "{said}");
    assert!(said.contains("missing.so: cannot open") && said.contains("Install"), "{said}");

    let whole = bar.read("adjusted.heic");
    let cut = Video::open(&Input::bytes("cut.heic", whole[..whole.len() - 9].to_vec()));
    assert!(cut.unwrap_err().to_string().starts_with("cut.heic: it is a HEIF file with no whole"));
}
