//! Subtitles from files and tracks, burnt in by `render`.
#![cfg(feature = "cli")]

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use wheatstone::glam::{UVec2, Vec2, uvec2, vec2};
use wheatstone::media::{Input, SubtitleTrack, Subtitles};

use crate::support::*;

const EYE: UVec2 = uvec2(320, 180);
const YELLOW: Rgb = [255, 255, 0];
/// The gap in front of what is filmed, in pixels.
const MARGIN: f32 = 0.005 * EYE.x as f32;

fn run(folder: &TempDir, program: &mut Command, arguments: &str) -> String {
    output_of(program.current_dir(folder).args(arguments.split_whitespace()))
}

/// From version 7, its threads would otherwise now and then store a cue minutes after its picture.
fn ffmpeg(folder: &TempDir, arguments: &str) {
    let (options, output) = arguments.rsplit_once(' ').unwrap();
    let arguments = format!("-v error -y {options} -max_interleave_delta 0 {output}");
    run(folder, &mut Command::new("ffmpeg"), &arguments);
}

fn write(folder: &TempDir, name: &str, contents: impl AsRef<[u8]>) {
    std::fs::write(folder.path().join(name), contents).unwrap();
}

fn srt(lines: &[(u32, u32, &str)]) -> String {
    let clock = |ms: u32| format!("00:{:02}:{:02},{:03}", ms / 60_000, ms / 1000 % 60, ms % 1000);
    let cue = |(number, (start, end, text)): (u32, &(u32, u32, &str))| {
        let text = format!("<font color=\"#ffff00\">{text}</font>");
        format!("{number}\n{} --> {}\n{text}\n\n", clock(*start), clock(*end))
    };
    (1..).zip(lines).map(cue).collect()
}

/// `film.FSBS.mkv` at five frames a second: a grey wall 2 pixels behind the screen, and low in the
/// middle a box with each frame's parallax.
fn stereo_video(parallaxes: &[i32]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let [wall, subject] = [1, 2].map(|seed| Pixels::noise(EYE + 40, seed));
    for (index, parallax) in parallaxes.iter().enumerate() {
        let frame = Pixels::from_fn(EYE * uvec2(2, 1), |x, y| {
            let from = |parallax: i32| {
                (x % EYE.x + 20).wrapping_add_signed(parallax / 2 * if x < EYE.x { 1 } else { -1 })
            };
            let is_box = (130..230).contains(&from(*parallax)) && y > 110;
            let [level, ..] =
                if is_box { subject.at(from(*parallax), y) } else { wall.at(from(2), y) };
            // Mid greys, so that subsampled chroma does not clip beside the text.
            [96 + level / 4; 3]
        });
        frame.save(folder.path().join(format!("{index}.png")));
    }
    ffmpeg(&folder, "-r 5 -i %d.png -c:v ffv1 -pix_fmt gray film.FSBS.mkv");
    folder
}

/// `film.mkv`: flat, black, and 200 seconds long.
fn long_video() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    ffmpeg(&folder, "-f lavfi -i color=black:320x180:rate=1:duration=200 -c:v mpeg4 film.mkv");
    folder
}

fn is_text([red, green, blue]: Rgb) -> bool {
    red.min(green) > blue.saturating_add(12)
}

/// The middle of the yellow text in each eye, weighted by how yellow each pixel is.
fn text_in(picture: &Pixels, rows: std::ops::Range<u32>) -> Option<[Vec2; 2]> {
    let [left, right] = picture.halves().map(|eye| {
        let (mut sum, mut total) = (Vec2::ZERO, 0.0);
        for point in eye.matching(is_text).into_iter().filter(|point| rows.contains(&point.y)) {
            let [red, _, blue] = eye.at(point.x, point.y);
            let weight = f32::from(red - blue);
            (sum, total) = (sum + (point.as_vec2() + 0.5) * weight, total + weight);
        }
        (total > 0.0).then_some(sum / total)
    });
    Some([left?, right?])
}

fn still(folder: &TempDir, arguments: &str) -> Pixels {
    let arguments = format!("render --validate --mode sbs -o out.png {arguments}");
    run(folder, &mut wheatstone(), &arguments);
    Pixels::open(folder.path().join("out.png"))
}

#[track_caller]
fn assert_parallax(found: Option<[Vec2; 2]>, wanted: f32) {
    let [left, right] = found.expect("there is no text");
    assert!((right - left).abs_diff_eq(Vec2::X * wanted, 0.6), "{}, not {wanted}", right - left);
}

/// What shows at a time: each caption's corners in pixels, and its pixels.
fn shown(subtitles: &mut Subtitles, time: f64) -> Vec<([Vec2; 2], Vec<u8>)> {
    subtitles.wait_for(time);
    let captions = subtitles.at(time, EYE).iter();
    let corners =
        |origin: Vec2, size| [origin, origin + size].map(|at| (at * EYE.as_vec2()).round());
    captions.map(|it| (corners(it.origin, it.size), it.texture.rgba().to_vec())).collect()
}

fn open_file(path: impl AsRef<Path>) -> Subtitles {
    Subtitles::open(&SubtitleTrack::file(path.as_ref())).unwrap()
}

#[test]
fn each_line_stands_still_just_in_front_of_the_nearest_that_things_come_behind_it() {
    let folder = stereo_video(&[0, 0, -4, -10, -4, -4, -4, -4]);
    let lines = [(200, 1000, "Here it comes"), (1000, 1400, "Gone"), (200, 1400, "{\\an8}A sign")];
    write(&folder, "lines.srt", srt(&lines));
    let arguments = "film.FSBS.mkv --scene flat --subtitle lines.srt";
    run(
        &folder,
        &mut wheatstone(),
        &format!("render --validate {arguments} --mode sbs -o out.y4m"),
    );
    ffmpeg(&folder, "-i out.y4m -start_number 0 out%d.png");
    for frame in 0..8 {
        let picture = Pixels::open(folder.path().join(format!("out{frame}.png")));
        let (below, above) = (text_in(&picture, 90..180), text_in(&picture, 0..90));
        match frame {
            1..=4 => assert_parallax(below, -10.0 - MARGIN),
            5..=6 => assert_parallax(below, -4.0 - MARGIN),
            _ => assert_eq!((below, above), (None, None), "frame {frame}"),
        }
        above.inspect(|_| assert_parallax(above, 2.0 - MARGIN));
        assert_eq!(above.is_some(), below.is_some());
    }
    // It follows the picture when that is shifted, and so enlarged, or turned inside out.
    let below =
        |more| text_in(&still(&folder, &format!("{arguments} --start 0.2 {more}")), 90..180);
    assert_parallax(below("--offset 0.05"), (-10.0 + 16.0) / 0.95 - MARGIN);
    assert_parallax(below("--swap-eyes --technique two-pass"), -2.0 - MARGIN);
}

#[test]
fn in_a_scene_a_line_is_tied_to_its_canvas() {
    let folder = stereo_video(&[-8]);
    write(&folder, "lines.srt", srt(&[(0, 1000, "MMMMMMMM")]));
    let scene = "background = '#000000'\n[stereo]\ninteraxial = 0.2\nconvergence = 3\n[[canvas]]\n\
                 source = 'input'\nposition = [0.8, 0.3, -4]\nwidth = 3\noffset = 0\n";
    write(&folder, "scene.toml", scene);
    let picture =
        still(&folder, "film.FSBS.mkv --scene scene.toml --size 640x360 --subtitle lines.srt");
    let per_metre = |depth: f32| 360.0 / (2.0 * depth * 20f32.to_radians().tan());
    let on_canvas = (-8.0 - MARGIN) / EYE.x as f32 * 3.0 * per_metre(4.0);
    let found = text_in(&picture, 0..360);
    assert_parallax(found, 0.2 * per_metre(3.0) * (1.0 - 3.0 / 4.0) + on_canvas);
    let middle = found.map(|[left, right]| left.midpoint(right)).unwrap();
    let wanted = vec2(320.0, 180.0) + vec2(0.8, -0.3 + 0.42 * 3.0 * 9.0 / 16.0) * per_metre(4.0);
    assert!(middle.abs_diff_eq(wanted, 3.0), "{middle}, not {wanted}");
}

#[test]
fn inside_a_sphere_a_line_is_ahead_of_the_viewer_and_before_what_lies_behind_it_there() {
    let folder = stereo_video(&[-4]);
    write(&folder, "lines.srt", srt(&[(0, 1000, "{\\an5}MMMM")]));
    let arguments = "film.FSBS.mkv --projection equirect180 --scene flat --subtitle lines.srt \
                     --size 320x180 --fov 30 --offset 0";
    let per_radian = 90.0 / 15f32.to_radians().tan();
    for (look, filmed) in [("0,-55", -4.0), ("40,30", 2.0)] {
        let found = text_in(&still(&folder, &format!("{arguments} --look {look}")), 0..180);
        // Rings of latitude shrink towards the poles, and disparities on them too.
        let latitude: f32 = look.split_once(',').unwrap().1.parse().unwrap();
        let angle = filmed / EYE.x as f32 * std::f32::consts::PI * latitude.to_radians().cos();
        assert_parallax(found, angle * per_radian - MARGIN);
        let middle = found.map(|[left, right]| left.midpoint(right)).unwrap();
        assert!(middle.abs_diff_eq(EYE.as_vec2() / 2.0, 2.0), "{middle}");
    }
}

#[test]
fn every_text_format_shows_the_same_lines_at_the_same_times_in_any_order_of_seeking() {
    let folder = long_video();
    let plain =
        "1\n00:00:01,000 --> 00:00:02,000\nFirst\n\n2\n00:02:30,000 --> 00:03:10,000\nПоследний\n";
    write(&folder, "a.srt", plain);
    write(&folder, "legacy.srt", encoding_rs::WINDOWS_1251.encode(&plain.replace('\n', "\r\n")).0);
    ffmpeg(&folder, "-i a.srt a.vtt");
    for (codec, name) in [("srt", "srt.mkv"), ("webvtt", "vtt.mkv"), ("mov_text", "text.mp4")] {
        ffmpeg(&folder, &format!("-i film.mkv -i a.srt -c:v copy -c:s {codec} {name}"));
    }
    ffmpeg(&folder, "-i srt.mkv -c copy -output_ts_offset 7 late.mkv");
    let blocks = "WEBVTT\n\nREGION\nid:low\n\nSTYLE\n::cue { color: yellow }\n";
    let cues = std::fs::read_to_string(folder.path().join("a.vtt")).unwrap();
    write(&folder, "styled.vtt", cues.replacen("WEBVTT\n", blocks, 1));
    run(&folder, &mut Command::new("mkvmerge"), "-q -o merged.mkv film.mkv styled.vtt");
    for copy in ["copy.mp4", "copy.mkv"] {
        convert(&folder, &format!("merged.mkv --duration 2 -o {copy}"));
        assert!(stored_text(&folder, copy).contains("First"), "{copy}");
    }
    let times = [189.0, 1.0, 0.99, 2.0, 150.0, 1.99, 190.0];
    let all_of = |name: &str| {
        let mut subtitles = open_file(folder.path().join(name));
        times.map(|time| shown(&mut subtitles, time))
    };
    let wanted = all_of("a.srt");
    assert_eq!(wanted.each_ref().map(Vec::len), [1, 1, 0, 0, 1, 1, 0]);
    let [min, max] = wanted[0][0].0;
    assert!((min.x + max.x - 320.0).abs() < 4.0 && min.y > 150.0, "{min} to {max}");
    assert!(wanted[0] != wanted[1]);
    for name in [
        "legacy.srt",
        "a.vtt",
        "styled.vtt",
        "merged.mkv",
        "srt.mkv",
        "vtt.mkv",
        "text.mp4",
        "late.mkv",
    ] {
        assert!(all_of(name) == wanted, "{name}");
    }
}

/// The text of each packet in a file's first subtitle track, end to end.
fn stored_text(folder: &TempDir, name: &str) -> String {
    let arguments = format!("-v error -i {name} -map 0:s:0 -c copy -f data -");
    run(folder, &mut Command::new("ffmpeg"), &arguments)
}

fn convert(folder: &TempDir, arguments: &str) {
    let common = "render --scene flat --layout mono --mode left --size 32x18";
    run(folder, &mut wheatstone(), &format!("{common} {arguments}"));
}

#[test]
fn plain_text_is_not_taken_for_markup_when_it_is_shown_or_converted() {
    let folder = long_video();
    let line = r"{name} a < b and c > d C:\new\Notes {c:\d} <v 2>";
    let cue = |text: &str| format!("1\n00:00:00,000 --> 00:00:02,000\n{text}\n");
    let width = |name: &str| {
        let found = shown(&mut open_file(folder.path().join(name)), 1.0);
        let [([min, max], _)] = found[..] else { panic!("{name} is not one line") };
        max.x - min.x
    };
    // In this font every letter is as wide as any other.
    let monospaced = |text: &str| cue(&format!("<font face=\"DejaVu Sans Mono\">|{text}|</font>"));
    write(&folder, "plain.srt", monospaced(&"x".repeat(line.len())));
    write(&folder, "special.srt", monospaced(line));
    assert_eq!(width("special.srt"), width("plain.srt"));

    write(&folder, "a.srt", cue(&format!("<i>{line}</i>")));
    ffmpeg(&folder, "-i film.mkv -i a.srt -c copy -t 3 a.mkv");
    let escaped = line.replace('<', "&lt;").replace('>', "&gt;");
    for (from, name, text) in [
        ("a.mkv", "b.mp4", line),
        ("b.mp4", "c.webm", &escaped),
        ("b.mp4", "d.mkv", &format!("<i>{line}</i>")),
    ] {
        convert(&folder, &format!("{from} -o {name}"));
        assert!(stored_text(&folder, name).contains(text), "{}", stored_text(&folder, name));
        assert_eq!(width(name), width("a.srt"), "{name}");
    }
}

#[test]
fn in_webvtt_a_stray_paragraph_costs_no_cue_and_gets_a_warning() {
    let folder = long_video();
    let text = "WEBVTT\n\nNOTE fine\n\n00:01.000 --> 00:02.000\nOne\n\nStray\nwords\n\n\
                name\n00:03.000 --> 00:04.000 align:center\nOne\n\n00:05 --> soon\nLost\n\n\
                STYLE\n::cue {}\n\n00:00:07,000 --> 00:00:08,000\nOne\n";
    write(&folder, "a.vtt", text);
    let mut subtitles = open_file(folder.path().join("a.vtt"));
    let [first, second, lost, last] = [1.5, 3.5, 5.5, 7.5].map(|time| shown(&mut subtitles, time));
    assert!(first.len() == 1 && second == first && lost.is_empty() && last == first);
    let arguments = "render film.mkv --scene flat --subtitle a.vtt -o a.png".split(' ');
    let said = wheatstone().current_dir(&folder).args(arguments).output().unwrap().stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains("a.vtt") && said.contains("line 8"), "{said}");
}

#[test]
fn a_file_keeps_the_times_of_a_track_though_the_video_starts_after_its_sound() {
    let folder = long_video();
    write(&folder, "late.srt", srt(&[(3000, 4000, "Hello")]));
    let inputs = "-itsoffset 2 -i film.mkv -f lavfi -i sine=d=9 -i late.srt -t 9";
    ffmpeg(&folder, &format!("{inputs} -c copy -c:a flac late.mkv"));
    let tracks = SubtitleTrack::list(&Input::file(folder.path().join("late.mkv"))).unwrap();
    assert_eq!(tracks.len(), 2);
    for track in tracks {
        let mut subtitles = Subtitles::open(&track).unwrap();
        let counts = [0.99, 1.0, 1.99, 2.0].map(|time| shown(&mut subtitles, time).len());
        assert_eq!(counts, [0, 1, 1, 0], "{track}");
    }
    let picture = still(&folder, "late.mkv --scene flat --subtitle late.srt --start 1");
    assert!(text_in(&picture, 0..180).is_some());
}

#[test]
fn a_track_that_is_burnt_in_is_not_copied_and_no_other_shows_unasked() {
    let folder = long_video();
    write(&folder, "a.srt", srt(&[(0, 2000, "Hello")]));
    let tags = "-metadata:s:s:0 language=ger -metadata:s:s:1 language=fre -disposition:s default";
    ffmpeg(&folder, &format!("-i film.mkv -i a.srt -map 0 -map 1 -map 1 -c copy {tags} in.mkv"));
    for (options, name, wanted) in [
        ("--subtitle 1", "a.mkv", "0,fre\n"),
        ("--subtitle fr", "a.mp4", "0,ger\n"),
        ("--subtitle a.srt", "b.mkv", "0,ger\n0,fre\n"),
        ("--subtitle off", "c.mkv", "1,ger\n1,fre\n"),
    ] {
        convert(&folder, &format!("in.mkv --frames 2 {options} -o {name}"));
        let entries = "-show_entries stream_disposition=default:stream_tags=language";
        let arguments = format!("-v error -of csv=p=0 -select_streams s {entries} {name}");
        assert_eq!(run(&folder, &mut Command::new("ffprobe"), &arguments), wanted, "{options}");
    }
}

#[test]
fn a_script_keeps_its_styles_and_a_moving_line_its_identity() {
    let folder = long_video();
    let script = "[Script Info]\nScriptType: v4.00+\nPlayResX: 320\nPlayResY: 180\n[V4+ Styles]\n\
        Format: Name, Fontsize, PrimaryColour, Alignment, Outline, ScaleX, ScaleY\n\
        Style: Box,20,&H000000FF,7,0,100,100\n[Events]\n\
        Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n\
        Dialogue: 0,0:00:01.00,0:00:02.00,Box,,0,0,0,,{\\move(40,30,140,30)\\p1}m 0 0 l 64 0 64 32 0 32\n";
    write(&folder, "a.ass", script);
    ffmpeg(&folder, "-i film.mkv -i a.ass -c copy ass.mkv");
    for name in ["a.ass", "ass.mkv"] {
        let mut subtitles = open_file(folder.path().join(name));
        let ids = [(1.0, 40.0), (1.2, 60.0)].map(|(time, x)| {
            let ([origin, _], rgba) = shown(&mut subtitles, time).remove(0);
            assert!(origin.abs_diff_eq(vec2(x, 30.0), 2.0), "{origin}");
            let red = rgba.chunks(4).filter(|pixel| *pixel == [255, 0, 0, 255]).count();
            assert!((62 * 30..=64 * 32).contains(&red), "{red}");
            subtitles.at(time, EYE)[0].id
        });
        assert_eq!(ids[0], ids[1]);
    }
}

/// A Blu-ray's subtitles on a 640x360 frame: a yellow 120x20 block at (200, 300), from 1 to 3 s.
fn pgs() -> Vec<u8> {
    let words = |all: &[u16]| all.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let segment = |seconds: u32, kind: u8, parts: &[&[u8]]| {
        let (stamp, body) = ((90_000 * seconds).to_be_bytes(), parts.concat());
        [b"PG", &stamp[..], &[0; 4], &[kind], &words(&[body.len() as u16]), &body].concat()
    };
    let (frame, rows) = (words(&[640, 360]), [0, 0xc0, 120, 1, 0, 0].repeat(20));
    let window = |seconds| segment(seconds, 0x17, &[&[1, 0], &words(&[200, 300, 120, 20])]);
    [
        segment(1, 0x16, &[&frame, &[0x10, 0, 0, 0x80, 0, 0, 1], &words(&[0, 0, 200, 300])]),
        window(1),
        segment(1, 0x14, &[&[0, 0, 1, 210, 146, 16, 255]]),
        segment(1, 0x15, &[&[0, 0, 0, 0xc0, 0], &words(&[rows.len() as u16 + 4, 120, 20]), &rows]),
        segment(1, 0x80, &[]),
        segment(3, 0x16, &[&frame, &[0x10, 0, 1, 0, 0, 0, 0]]),
        window(3),
        segment(3, 0x80, &[]),
    ]
    .concat()
}

/// A [`long_video`] with [`pgs`] as `a.sup`, in `pgs.mkv`, and as a DVD has it in `dvd.mkv`.
fn with_bitmaps() -> TempDir {
    let folder = long_video();
    write(&folder, "a.sup", pgs());
    ffmpeg(&folder, "-copyts -i film.mkv -i a.sup -map 0 -map 1 -c copy pgs.mkv");
    ffmpeg(
        &folder,
        "-copyts -fix_sub_duration -i pgs.mkv -map 0 -c:v copy -c:s dvdsub -s 640x360 dvd.mkv",
    );
    folder
}

#[test]
fn a_bitmap_that_shows_at_the_start_is_copied_for_the_time_that_it_has_left() {
    let folder = with_bitmaps();
    for name in ["pgs.mkv", "dvd.mkv"] {
        for (start, wanted) in [(2, [1, 1, 0]), (3, [0; 3])] {
            convert(&folder, &format!("{name} --start {start} --frames 3 -o out.mkv"));
            let mut subtitles = open_file(folder.path().join("out.mkv"));
            let counts = [0.0, 0.9, 1.1].map(|time| shown(&mut subtitles, time).len());
            assert_eq!(counts, wanted, "{name} from {start} s");
        }
    }
}

#[test]
fn bitmaps_from_a_blu_ray_or_a_dvd_lie_where_they_were_put() {
    let folder = with_bitmaps();
    run(&folder, &mut Command::new("mkvextract"), "dvd.mkv tracks 1:b.sub");
    for name in ["a.sup", "pgs.mkv", "dvd.mkv", "b.sub"] {
        let mut subtitles = open_file(folder.path().join(name));
        let found = [2.9, 199.0, 0.9, 1.0, 3.1].map(|time| shown(&mut subtitles, time));
        assert_eq!(found.each_ref().map(Vec::len), [1, 0, 0, 1, 0], "{name}");
        let (corners, rgba) = &found[3][0];
        assert_eq!(*corners, [vec2(100.0, 150.0), vec2(160.0, 160.0)], "{name}");
        assert!(near(YELLOW, 3)([rgba[0], rgba[1], rgba[2]]), "{name}: {:?}", &rgba[..4]);
    }
    let picture = still(&folder, "pgs.mkv --scene flat --subtitle 1 --start 2");
    assert_eq!(picture.matching(near(YELLOW, 3)).len(), 2 * 60 * 10);
    assert!(
        text_in(&picture, 0..180).unwrap().iter().all(|at| at.abs_diff_eq(vec2(130.0, 155.0), 0.1))
    );
}

#[test]
fn tracks_are_found_inside_and_beside_and_chosen_by_number_language_or_file() {
    let folder = long_video();
    for (name, place) in [("a.srt", 1), ("b.srt", 3), ("both.fr.SRT", 7), ("both2.srt", 9)] {
        write(&folder, name, srt(&[(0, 9000, &format!("{{\\an{place}}}HELLO"))]));
    }
    let tags = "-metadata:s:s language=ger -disposition:s:0 forced -disposition:s:1 0";
    ffmpeg(
        &folder,
        &format!("-i film.mkv -i a.srt -i b.srt -map 0 -map 1 -map 2 -c copy {tags} both.mkv"),
    );
    let tracks = SubtitleTrack::list(&Input::file(folder.path().join("both.mkv"))).unwrap();
    let names: Vec<_> = tracks.iter().map(SubtitleTrack::to_string).collect();
    assert_eq!(names, ["German, forced (subrip)", "German (subrip)", "French, both.fr.SRT (srt)"]);
    let probed = run(&folder, &mut wheatstone(), "probe both.mkv");
    assert!(probed.contains("2 German (subrip)"), "{probed}");

    for (option, quarter) in [
        ("", None),
        ("--subtitle off", None),
        ("--subtitle 1", Some([0, 1])),
        ("--subtitle de", Some([1, 1])),
        ("--subtitle french", Some([0, 0])),
        ("--subtitle both2.srt", Some([1, 0])),
    ] {
        let found = text_in(&still(&folder, &format!("both.mkv --scene flat {option}")), 0..180);
        assert_eq!(
            found.map(|[left, _]| (left.as_uvec2() * 2 / EYE).to_array()),
            quarter,
            "{option}"
        );
    }
}

#[test]
fn what_cannot_be_shown_is_explained_before_anything_is_written() {
    let folder = long_video();
    write(&folder, "film.en.srt", srt(&[(0, 9000, "Hello")]));
    write(&folder, "empty.srt", "");
    write(&folder, "prose.srt", "No times here.\nNor here.\n");
    write(&folder, "noise.sup", [7; 999]);
    let cases = [
        ("2", "only: 1 English"),
        ("0", "number 0"),
        ("ja", "in \"ja\""),
        ("gone.srt", "gone.srt: No such file"),
        ("empty.srt", "empty.srt: it holds no subtitles"),
        ("prose.srt", "prose.srt: it holds no subtitles"),
        ("noise.sup", "noise.sup: "),
        ("film.mkv", "film.mkv: it holds no subtitles"),
        ("en --subtitle-encoding klingon", "no text encoding"),
        ("en", "need libass 0.15 or later, which did not load (missing: cannot open"),
    ];
    for (option, words) in cases {
        let mut command = wheatstone();
        command.current_dir(&folder).env("WHEATSTONE_LIBASS", "missing");
        let arguments = format!("render film.mkv --scene flat -o out.png --subtitle {option}");
        let output = command.args(arguments.split(' ')).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(words), "{option}: {said}");
        assert!(!folder.path().join("out.png").exists());
    }
}
