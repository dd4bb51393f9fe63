//! Layouts that only the picture can confirm, refuse or find.

use image::RgbImage;
use wheatstone::media::{Evidence, Input};
use wheatstone::stereo::Layout::{self, *};

use crate::kit::*;
use crate::scenery::*;
use crate::support::output_of;

#[track_caller]
fn expect(input: &Input, wanted: (Layout, bool, Evidence)) {
    let info = info(input);
    let found = (info.layout, info.swapped, info.evidence);
    assert_eq!(found, wanted, "{input}: {} {:?}", info.reason, info.observations);
    assert_eq!(info.guess.is_some(), info.evidence != Evidence::None, "{input}");
}

fn tiled(width: u32, height: u32, period: u32) -> RgbImage {
    let tile = flat(period, period);
    RgbImage::from_fn(width, height, |x, y| tile[(x % period, y % period)])
}

#[test]
fn a_flat_picture_is_not_cut_for_its_name_or_its_shape() {
    let sky = RgbImage::from_fn(512, 128, |x, y| {
        [x as u8 / 8 + (x / 256 * 32) as u8 + 60, 90 + y as u8, (x / 2) as u8].into()
    });
    let cases = [
        ("Galaxy Tab S9 review.mp4", flat(320, 180)),
        ("SBS World News.mp4", flat(320, 180)),
        ("thé ou café.mp4", flat(320, 180)),
        ("backup 2 TB.mp4", flat(320, 180)),
        ("backup-2-tb.mp4", flat(320, 180)),
        ("portrait_LR.jpg", flat(180, 240)),
        ("Left Right Left.mp4", flat(320, 180)),
        ("how to make an anaglyph.mp4", flat(320, 180)),
        ("side by side comparison.mp4", beside(&[flat(160, 180), turned(&flat(160, 180))])),
        ("panorama.jpg", flat(512, 128)),
        ("banner.mp4", flat(480, 180)),
        ("poster.jpg", flat(256, 288)),
        ("wall.jpg", tiled(512, 128, 40)),
        ("sky.jpg", sky),
    ];
    for (name, picture) in cases {
        expect(&file(name, &picture), (Mono, false, Evidence::Picture));
    }
}

#[test]
fn patterns_and_split_screens_are_left_alone() {
    let (half, wide) = (flat(160, 180), flat(170, 180));
    let panned = [0, 7].map(|start| RgbImage::from_fn(160, 180, |x, y| wide[(start + x, y)]));
    let graded = RgbImage::from_fn(160, 180, |x, y| half[(x, y)].0.map(|it| it / 2 + 30).into());
    let cases = [
        flat(320, 180),
        tiled(320, 180, 37),
        tiled(320, 180, 80),
        beside(&[half.clone(), half.clone()]),
        beside(&[half.clone(), graded]),
        beside(&[half.clone(), image::imageops::flip_horizontal(&half)]),
        stacked(&[flat(320, 90), flat(320, 90)]),
    ];
    expect(&file("panned.mp4", &beside(&panned)), (Mono, false, Evidence::Picture));
    for (index, picture) in cases.iter().enumerate() {
        expect(&file(&format!("clip{index}.mp4"), picture), (Mono, false, Evidence::None));
    }
}

#[test]
fn the_names_of_vr_players_and_cameras_give_the_layout_and_the_order() {
    let pair = eyes(160, 90);
    let crossed = reversed(pair.clone());
    let cases = [
        (
            "pier.left-right.jpg IMG_0042_2x1.jpg a_LR_take2.mp4 a_3dh.mp4",
            beside(&pair),
            Sbs,
            false,
        ),
        (
            "a_RLF.mp4 a.right-left.mp4 a_cross-eyed.jpg SBS_crossview.jpg",
            beside(&crossed),
            Sbs,
            true,
        ),
        ("a_3dv.mp4 a_TB.mp4 a.OU.BT.709.mp4", stacked(&pair), Tb, false),
        ("a_BT.mp4 a_bottom_top.mp4", stacked(&crossed), Tb, true),
    ];
    for (names, picture, layout, swapped) in cases {
        for name in names.split(' ') {
            let info = info(&file(name, &picture));
            let found = (info.layout, info.swapped, info.evidence, info.display_size());
            assert_eq!(found, (layout, swapped, Evidence::Name, [160, 90].into()), "{name}");
        }
    }
}

#[test]
fn an_unmistakable_name_needs_no_confirming() {
    for name in ["a.HSBS.mkv", "a Half-OU.mkv", "a-lr.mkv", "a.3D.TAB.mkv"] {
        let info = info(&file(name, &flat(320, 180)));
        assert!(info.stereo && info.observations.is_empty(), "{name}");
    }
}

#[test]
fn stereo_is_found_with_nothing_but_the_picture_to_say_so() {
    let pair = eyes(320, 180);
    // A cheap rig: rows out of line, and one camera darker.
    let dim = |x, y: u32| pair[1][(x, (y + 4).min(179))].0.map(|it| it / 4 * 3).into();
    let rig = [pair[0].clone(), RgbImage::from_fn(320, 180, dim)];
    let cases = [
        ("VID_0001.mp4", resized(&beside(&pair), 320, 180), HalfSbs),
        ("VID_0002.mp4", resized(&stacked(&rig), 320, 180), HalfTb),
        ("camera.mp4", stacked(&eyes(336, 188)), Tb),
        ("Galaxy Tab in 3D.mp4", resized(&beside(&rig), 320, 180), HalfSbs),
    ];
    for (name, picture, layout) in cases {
        expect(&file(name, &picture), (layout, false, Evidence::Picture));
    }
}

#[test]
fn half_is_told_from_full_whatever_the_eyes_shape() {
    // Each with whether it is side by side, and whether it is squeezed.
    let cases = [
        ("a_LR.mp4", [160, 160], true, false),
        ("a_LR.mp4", [180, 320], true, false),
        ("a_LR.mp4", [240, 180], true, false),
        ("a_LR.mp4", [320, 160], true, false),
        ("a SBS.mp4", [320, 240], true, true),
        ("a SBS.mp4", [180, 320], true, true),
        ("a_TB.mp4", [180, 180], false, false),
        ("a_TB.mp4", [180, 320], false, false),
        ("a_TB.mp4", [320, 240], false, false),
        ("a_TB.mp4", [320, 160], false, false),
        ("a TAB.mp4", [320, 240], false, true),
        ("a TAB.mp4", [320, 160], false, true),
        ("a TAB.mp4", [180, 320], false, true),
        ("a.jpg", [180, 240], true, false),
    ];
    for (name, [width, height], is_beside, is_half) in cases {
        let pair = eyes(width, height);
        let full = if is_beside { beside(&pair) } else { stacked(&pair) };
        let info = info(&file(name, &if is_half { resized(&full, width, height) } else { full }));
        assert_eq!(info.display_size(), [width, height].into(), "{name}: {}", info.reason);
    }
}

#[test]
fn the_picture_settles_a_shape_that_fits_both_ways() {
    // Discs, whose true shape is beyond doubt, in a 2:1 frame.
    let discs = |width: u32| {
        let is_disc =
            |x: u32, y: u32| f32::hypot((x % 40) as f32 - 20.0, (y % 40) as f32 - 20.0) < 13.0;
        let eye = RgbImage::from_fn(width, 320, |x, y| [200 * u8::from(is_disc(x, y)); 3].into());
        resized(&beside(&[eye.clone(), eye]), 640, 320)
    };
    assert_eq!(info(&file("a.3D.SBS.mp4", &discs(320))).layout, Sbs);
    assert_eq!(info(&file("a.3D.SBS.mp4", &discs(640))).layout, HalfSbs);
}

#[test]
fn a_photo_that_is_laid_out_for_crossed_eyes_is_known_by_its_depth() {
    let pair = eyes(512, 288);
    expect(&file("a.jpg", &beside(&pair)), (Sbs, false, Evidence::Shape));
    expect(&file("b.jpg", &beside(&reversed(pair))), (Sbs, true, Evidence::Shape));
}

#[test]
fn a_fade_or_a_flat_title_at_the_start_decides_nothing() {
    let folder = folder_with_eyes(320, 180);
    let eyes = "-loop 1 -t 2 -r 10 -i left.png -loop 1 -t 2 -r 10 -i right.png";
    let (pair, fade) = ("[0][1]hstack,scale=320:180,setsar=1", "fade=in:st=0.8:d=0.2");
    let one_keyframe = "-x264-params scenecut=0";
    let cases = [
        (format!("{pair},{fade}"), one_keyframe, "a.mp4", (HalfSbs, Evidence::Picture)),
        (format!("{pair},{fade}"), "-g 3", "b.ts", (HalfSbs, Evidence::Picture)),
        (format!("[0]{fade}"), one_keyframe, "Galaxy_Tab.mkv", (Mono, Evidence::Picture)),
        (
            format!("{pair}[p];[p][0]overlay=enable=not(n)"),
            "-g 3",
            "SBS.mkv",
            (HalfSbs, Evidence::Name),
        ),
        ("[0]lutrgb=0:0:0".into(), "", "black_SBS.mkv", (HalfSbs, Evidence::Name)),
    ];
    for (graph, keys, name, (layout, evidence)) in cases {
        let input =
            folder.make(&format!("{eyes} -filter_complex {graph} {H264} -bf 2 {keys} {name}"));
        expect(&input, (layout, false, evidence));
    }
}

#[test]
fn a_camera_that_starts_dark_is_waited_for_and_loses_no_frame() {
    let folder = Folder::new();
    folder.run("mkfifo camera");
    let picture = stacked(&eyes(336, 188));
    let stream = [ppm(&RgbImage::new(336, 376)).repeat(3), ppm(&picture).repeat(5)].concat();
    std::thread::scope(|scope| {
        scope.spawn(|| folder.write("camera", stream));
        let mut video = open(&folder.input("camera"));
        assert_eq!((video.info().layout, video.info().live), (Tb, true));
        assert_eq!(frames(&mut video).len(), 8);
    });
}

#[test]
fn two_tracks_are_eyes_only_if_they_show_one_scene_from_two_places() {
    let folder = folder_with_eyes(256, 144);
    let programmes = "-program st=0 -program st=1";
    let cases = [
        ("[1]null", "", "eyes.mkv", true),
        ("[1]scale=192:108", "", "mixed.mkv", true),
        ("[1]null", programmes, "eyes.ts", true),
        ("[0]hflip,vflip", "", "lenses.mp4", false),
        ("[0]format=gray,lut=y=255*gt(val\\,128)", "", "matte.mkv", false),
        ("[0]scale=128:72", "", "proxy.mkv", false),
        ("[0]null", "", "copy.mkv", false),
        ("[0]vflip", programmes, "programmes.ts", false),
    ];
    for (graph, more, name, is_stereo) in cases {
        let maps = format!("-filter_complex {graph}[b] -map 0 -map [b] {more}");
        let input = folder.make(&format!("{PAIR} {maps} {H264} {name}"));
        let found = info(&input);
        assert_eq!((found.stereo, found.eye_size), (is_stereo, [256, 144].into()), "{found:?}");
        let flag = if is_stereo { "--layout mono" } else { "--layout tracks" };
        assert!(found.guess.unwrap().contains(flag), "{name}");
        assert_eq!(
            info(&input.with_layout(if is_stereo { Mono } else { Tracks })).stereo,
            !is_stereo
        );
    }
    let error = wheatstone::media::Video::open(&folder.input("left.png").with_layout(Tracks));
    assert!(error.unwrap_err().to_string().contains("two video tracks"));
}

#[test]
fn mp4_and_matroska_can_put_the_right_eye_first() {
    let folder = Folder::new();
    let tag = "-metadata:s:v stereo_mode=left_right";
    folder.ffmpeg(&format!("{PAIR} -filter_complex [1][0]hstack {H264} {tag} tagged.mkv"));
    folder.ffmpeg("-i tagged.mkv -c copy -map_metadata -1 -strict unofficial boxed.mp4");
    let mut bytes = folder.read("boxed.mp4");
    let at = bytes.windows(4).rposition(|kind| kind == b"st3d").unwrap();
    bytes[at + 8] = 4;
    let mut inputs = vec![folder.write("boxed.mp4", bytes)];
    // Matroska's modes 13 and 14 have both eyes in turn: left first, and right first.
    for (mode, order) in [(13, "[0][1]"), (14, "[1][0]")] {
        let graph = format!("{order}hstack,untile=2x1");
        inputs.push(folder.make(&format!("{PAIR} -filter_complex {graph} {LOSSLESS} {mode}.mkv")));
        folder.run(&format!("mkvpropedit -q {mode}.mkv -e track:v1 -s stereo-mode={mode}"));
    }
    with_viewer(|viewer| inputs.iter().for_each(|input| viewer.expect(input, &pair(), 2.0)));
}

#[test]
fn a_guess_is_one_line_with_its_flag_and_probe_gives_the_evidence() {
    let folder = Folder::new();
    folder.write("Galaxy_Tab.ppm", ppm(&flat(320, 180)));
    let output = folder.wheatstone("probe Galaxy_Tab.ppm").output().unwrap();
    let [printed, noted] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    let wanted = "note: Galaxy_Tab.ppm: taken as mono, because the name has \"tab\", but its halves \
                  are not two views of one scene (--layout overrides this)\n";
    assert_eq!(noted, wanted);
    assert!(printed.contains("top and bottom halves: different (0 of "), "{printed}");
    let json = output_of(&mut folder.wheatstone("probe --json Galaxy_Tab.ppm"));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!(json["evidence"] == "picture" && json["observations"][0].is_string(), "{json}");
    let told = folder.wheatstone("probe Galaxy_Tab.ppm --layout tb").output().unwrap();
    assert!(told.status.success() && told.stderr.is_empty(), "{told:?}");
}
