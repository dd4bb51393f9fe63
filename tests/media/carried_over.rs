//! What a conversion keeps beside its pictures: tags, subtitles and chapters.

mod provenance;

use serde_json::Value;
use wheatstone::frame::SphericalMapping;
use wheatstone::glam::{UVec2, uvec2, vec2};
use wheatstone::media::{Encoder, Encoding, StillFormat};
use wheatstone::stereo::Mode;

use crate::kit::*;

const SIZE: UVec2 = uvec2(64, 36);
const GREY: [u8; 64 * 36 * 4] = [128; 64 * 36 * 4];

/// Writes a picture for each half second in `halves`.
fn write(folder: &Folder, name: &str, encoding: &Encoding, halves: std::ops::Range<u32>) {
    let mut encoder = Encoder::create(folder.path(name), encoding).unwrap();
    halves.for_each(|half| encoder.push(GREY, f64::from(half) / 2.0, 0.5).unwrap());
    encoder.finish().unwrap();
}

fn mkvmerge(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("mkvmerge -J {name}"))).unwrap()
}

#[test]
fn hevc_is_tagged_for_apples_players() {
    let folder = Folder::new();
    for (name, codec) in [("a.mp4", "libx265"), ("a.mov", "hevc"), ("a.m4v", "h265")] {
        let encoding = Encoding::new(SIZE, 2.0).with_codec(codec).with_preset("ultrafast");
        write(&folder, name, &encoding.with_mode(Mode::Sbs), 0..3);
        assert_eq!(folder.ffprobe(name)["streams"][0]["codec_tag_string"], "hvc1", "{name}");
        assert_eq!(folder.numbers(name), [32; 3], "{name}");
    }
}

#[test]
fn matroskas_display_size_has_the_shape_of_one_eye_as_it_is_shown() {
    let folder = Folder::new();
    let cases = [
        (Mode::Sbs, "32x36"),
        (Mode::HalfSbs, "64x36"),
        (Mode::Tb, "64x18"),
        (Mode::HalfTb, "32x18"),
    ];
    for (mode, wanted) in cases {
        for (name, codec) in [("a.mkv", "h264"), ("a.webm", "vp8")] {
            write(&folder, name, &Encoding::new(SIZE, 2.0).with_mode(mode).with_codec(codec), 0..2);
            let track = &mkvmerge(&folder, name)["tracks"][0]["properties"];
            assert_eq!(track["display_dimensions"], wanted, "{mode} in {name}");
            assert_eq!(open(&folder.input(name)).info().display_size(), mode.eye_size(SIZE));
        }
    }
}

#[test]
fn st3d_says_which_eye_is_first() {
    let folder = Folder::new();
    let cases = [
        ("a.mp4", Mode::Tb, false, "1"),
        ("b.mov", Mode::HalfSbs, false, "2"),
        ("c.mp4", Mode::Sbs, true, "4"),
        ("d.mp4", Mode::Tb, true, ""),
    ];
    for (name, mode, swap, wanted) in cases {
        write(
            &folder,
            name,
            &Encoding::new(SIZE, 2.0).with_mode(mode).with_swapped_eyes(swap),
            0..2,
        );
        assert_eq!(folder.run(&format!("exiftool -n -b -Stereoscopic3D {name}")), wanted, "{name}");
        folder.blank_box(name, b"st3d");
        assert_eq!(folder.numbers(name), [32; 2], "{name}");
    }
}

#[test]
fn a_projection_is_tagged_with_its_bounds_and_pose() {
    let folder = Folder::new();
    let part = SphericalMapping::equirect(vec2(0.125, 0.25), vec2(0.5, 0.5)).unwrap();
    let encoding = Encoding::new(SIZE, 2.0).with_mode(Mode::Sbs);
    let posed = encoding.clone().with_spherical(part.with_pose_angles(30.0, -10.0, 5.0));
    let behind = SphericalMapping::equirect(vec2(0.625, 0.0), vec2(0.5, 1.0)).unwrap();
    // Yaw, pitch and roll, and then the pixels that are missing at the left, top, right and bottom.
    let cases = [
        ("a.mp4", &posed, [30, -10, 5, 16, 18, 48, 18]),
        ("a.mov", &posed, [30, -10, 5, 16, 18, 48, 18]),
        ("a.mkv", &posed, [30, -10, 5, 16, 18, 48, 18]),
        ("b.mp4", &encoding.clone().with_spherical(behind), [135, 0, 0, 32, 0, 32, 0]),
    ];
    for (name, encoding, wanted) in cases {
        write(&folder, name, encoding, 0..2);
        let probed = folder.ffprobe(name);
        let mut all = probed["streams"][0]["side_data_list"].as_array().unwrap().iter();
        let tag = all.find(|it| it["projection"] == "tiled equirectangular").unwrap();
        let keys =
            ["yaw", "pitch", "roll", "bound_left", "bound_top", "bound_right", "bound_bottom"];
        let is_close =
            |(key, wanted): (&str, i64)| (tag[key].as_i64().unwrap() - wanted).abs() <= 1;
        assert!(keys.into_iter().zip(wanted).all(is_close), "{name}: {tag}");
    }
    for name in ["a.png", "a.jpg", "a.mpo"] {
        StillFormat::of(name).unwrap().save(folder.path(name), GREY, &posed).unwrap();
        let told = folder.run(&format!(
            "exiftool -T -ProjectionType -CroppedAreaImageWidthPixels -FullPanoWidthPixels \
             -FullPanoHeightPixels -CroppedAreaLeftPixels -CroppedAreaTopPixels {name}"
        ));
        assert_eq!(told, "equirectangular\t32\t64\t72\t8\t18\n", "{name}");
    }
}

#[test]
fn a_conversion_keeps_the_projection_or_says_why_not() {
    let folder = Folder::new();
    let cases = [
        ("equirect180 -o a.mp4", ""),
        ("equirect180 -o b.mp4 --size 96x48", "not tagged as spherical"),
        ("fisheye180 -o c.mp4", "--projection fisheye180"),
        ("equirect360 -o d.avi", "--projection equirect360"),
    ];
    for (options, warning) in cases {
        let said = folder.convert(&format!("left.png right.png --frames 1 --projection {options}"));
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
        let probed = folder.ffprobe(options.split(' ').nth(2).unwrap()).to_string();
        assert_eq!(probed.contains("equirectangular"), warning.is_empty(), "{options}");
    }
}

/// Makes `in.mkv`: eight seconds with two subtitle tracks, a font and three chapters.
fn with_subtitles() -> Folder {
    let folder = Folder::new();
    let lines = [(0, 1, "Before"), (1, 3, "<i>Déjà</i> là"), (4, 5, "Two\nlines"), (5, 8, "Last")];
    let cue =
        |(start, end, text)| format!("1\n00:00:0{start},000 --> 00:00:0{end},000\n{text}\n\n");
    folder.write("a.srt", lines.map(cue).concat());
    let chapter = |(start, end, title)| {
        format!("[CHAPTER]\nTIMEBASE=1/1\nSTART={start}\nEND={end}\ntitle={title}\n")
    };
    let chapters = [(0, 1, "Gone"), (1, 4, "Été"), (4, 8, "End")].map(chapter).concat();
    folder.write("chapters", format!(";FFMETADATA1\n{chapters}"));
    folder.write("a.ttf", "glyphs");
    folder.ffmpeg(&format!(
        "{} -i a.srt -i chapters -map 0 -map 1 -map 1 -map_chapters 2 -c:s:0 srt -c:s:1 ass \
         -metadata:s:s:1 language=fra -disposition:s:1 forced -attach a.ttf \
         -metadata:s:t mimetype=font/ttf {H264} in.mkv",
        counter("2", 16)
    ));
    folder
}

#[test]
fn subtitles_and_chapters_are_kept_and_cut_to_the_pictures() {
    let folder = with_subtitles();
    folder.ffmpeg("-i in.mkv -map 0:v -map 0:s -c:v copy -c:s mov_text in.mp4");
    let cases = [
        ("in.mkv", "a.mkv", ["subrip", "ass"]),
        ("in.mkv", "a.mp4", ["mov_text"; 2]),
        ("in.mkv", "a.webm", ["webvtt"; 2]),
        ("in.mp4", "b.mkv", ["subrip"; 2]),
        ("in.mp4", "b.mov", ["mov_text"; 2]),
    ];
    for (from, name, codecs) in cases {
        let encoding = Encoding::new(SIZE, 2.0).with_subtitles_of(&open(&folder.input(from)));
        write(&folder, name, &encoding, 4..12);
        let streams = &folder.ffprobe(name)["streams"];
        assert_eq!([1, 2].map(|index| &streams[index]["codec_name"]), codecs, "{name}");
        assert_eq!(streams[2]["tags"]["language"], "fra", "{name}");
        let wanted = "1\n00:00:00,000 --> 00:00:01,000\n<i>Déjà</i> là\n\n\
                      2\n00:00:02,000 --> 00:00:03,000\nTwo\nlines\n\n\
                      3\n00:00:03,000 --> 00:00:04,000\nLast\n\n";
        let text = folder.run(&format!("ffmpeg -v error -i {name} -map 0:s:1 -f srt -"));
        assert_eq!(text.replace('\r', ""), wanted, "{name}");
        let entries = "chapter=start_time,end_time:chapter_tags=title";
        let chapters =
            folder.run(&format!("ffprobe -v error -of csv=p=0 -show_entries {entries} {name}"));
        assert_eq!(chapters, "0.000000,2.000000,Été\n2.000000,4.000000,End\n", "{name}");
    }
    let kept = mkvmerge(&folder, "a.mkv");
    assert_eq!(kept["attachments"][0]["file_name"], "a.ttf");
    assert_eq!(kept["tracks"][2]["properties"]["forced_track"], true);
}

#[test]
fn what_a_container_cannot_hold_is_warned_of() {
    let folder = with_subtitles();
    assert_eq!(folder.convert("in.mkv --layout mono --frames 2 -o a.mkv"), "");
    assert_eq!(mkvmerge(&folder, "a.mkv")["tracks"].as_array().unwrap().len(), 3);
    let said = folder.convert("in.mkv --frames 2 -o a.avi");
    for part in
        ["cannot hold chapters", "track 1 (subrip) is left out", "track 2 (ass) is left out"]
    {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn hardware_decoding_falls_back_to_the_same_pictures_with_one_warning() {
    let folder = Folder::new();
    let clip = folder.make(&format!("{} {H264} a.mp4", counter("25", 3)));
    // No device decodes this one, and these tests must pass where there is a GPU.
    let lossless = folder.make(&format!("{} -c:v huffyuv a.avi", counter("25", 3)));
    let cases = [
        (&clip, "nonsense", "is not among the devices for h264"),
        (&lossless, "auto", "no device"),
    ];
    with_viewer(|viewer| {
        for (input, device, cause) in cases {
            let mut video =
                open(&input.clone().with_right(input.clone()).with_hardware_decoding(device));
            let shown: Vec<_> = frames(&mut video).iter().map(|it| viewer.numbers(it)).collect();
            assert_eq!(shown, [[0; 2], [1; 2], [2; 2]]);
            let warnings = &video.info().warnings;
            assert!(warnings.len() == 1 && warnings[0].contains(cause), "{warnings:?}");
        }
    });
    // Several times, because the device closes on its own thread as the program ends.
    for _ in 0..8 {
        let said = folder.convert("a.mp4 --layout mono --mode left --hwdec auto -o b.mkv");
        let is_one_warning = said.lines().count() == 1 && said.contains("in software");
        assert!(said.is_empty() || is_one_warning, "{said}");
    }
    assert_eq!(folder.numbers("b.mkv"), [0, 1, 2]);
}
