//! `render`, from files to a picture.

use wheatstone::glam::{Vec2, uvec2};

use super::support::*;
use super::*;

/// A folder that holds left.png and right.png.
fn with_pair(pair: &[Pixels; 2]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    pair[0].save(folder.path().join("left.png"));
    pair[1].save(folder.path().join("right.png"));
    folder
}

fn rendered(folder: &tempfile::TempDir, arguments: &str) -> Pixels {
    output_of(&mut wheatstone_in(folder, &format!("render --validate -o out.png {arguments}")));
    Pixels::open(folder.path().join("out.png"))
}

#[test]
fn the_flat_scene_gives_two_files_back_at_their_own_size() {
    let pair = [1, 2].map(|seed| Pixels::noise(uvec2(51, 37), seed));
    let folder = with_pair(&pair);
    for driver in DRIVERS {
        let [left, right] = rendered(
            &folder,
            &format!("left.png right.png --scene flat --mode sbs --device {driver}"),
        )
        .halves();
        left.assert_within(1, &pair[0]);
        right.assert_within(1, &pair[1]);
    }
    rendered(&folder, "left.png right.png --scene flat --mode left --swap-eyes")
        .assert_within(1, &pair[1]);
}

#[test]
fn a_negative_offset_brings_the_film_forward() {
    let stripe =
        Pixels::from_fn(uvec2(200, 20), |x, _| [if (96..104).contains(&x) { 255 } else { 0 }; 3]);
    let folder = with_pair(&[stripe.clone(), stripe]);
    let eyes =
        rendered(&folder, "left.png right.png --scene flat --mode sbs --offset -0.05").halves();
    let [left, right] = eyes.map(|eye| eye.centroid(near([255; 3], 127)));
    assert!((right - left).abs_diff_eq(Vec2::X * -0.05 * 200.0 / 0.95, 1.0), "{left} and {right}");
}

#[test]
fn the_demo_is_the_same_each_time_and_by_either_technique_and_moves_with_time() {
    let folder = tempfile::tempdir().unwrap();
    let demo =
        |arguments: &str| rendered(&folder, &format!("--size 128x72 --mode sbs {arguments}"));
    let first = demo("--start 1");
    demo("--start 1").assert_within(0, &first);
    demo("--start 1 --technique two-pass").assert_within(1, &first);
    assert!(demo("--start 2").mean_difference(&first) > 0.5);
    let [left, right] = first.halves();
    assert!(left.mean_difference(&right) > 0.5);
}

#[test]
fn the_hud_is_drawn_only_when_asked_and_lies_at_screen_depth() {
    let folder =
        with_pair(&[[255, 0, 0], [0, 0, 255]].map(|color| Pixels::plain(uvec2(480, 270), color)));
    let [left, right] =
        rendered(&folder, "left.png right.png --scene flat --mode sbs --hud").halves();
    let lettering = |eye: &Pixels| eye.matching(near([225; 3], 30));
    assert!(lettering(&left).len() > 200);
    assert_eq!(lettering(&left), lettering(&right));
    assert_eq!(lettering(&rendered(&folder, "left.png right.png --scene flat --mode sbs")), []);
}

#[test]
fn a_label_has_its_objects_parallax() {
    let folder = tempfile::tempdir().unwrap();
    let scene = "background = '#000000'\n[stereo]\ninteraxial = 0.2\nconvergence = 3\n[[object]]\nshape = 'box'\n\
        size = [0.2, 0.2, 0.01]\nposition = [0.8, -0.3, -1.5]\ncolor = '#ff0000'\nunlit = true\nlabel = 'HERE'";
    std::fs::write(folder.path().join("label.toml"), scene).unwrap();
    let [left, right] = rendered(&folder, "--scene label.toml --mode sbs --hud --size 800x300")
        .halves()
        .map(|eye| {
            let beside_the_panel =
                Pixels::from_fn(eye.size / uvec2(2, 1), |x, y| eye.at(400 + x, y));
            [[255, 0, 0], [255; 3]].map(|color| beside_the_panel.centroid(near(color, 60)).x)
        });
    let wanted = -0.2 * 300.0 / (6.0 * 20f32.to_radians().tan());
    for part in 0..2 {
        assert!(
            (right[part] - left[part] - wanted).abs() < 1.5,
            "{left:?} and {right:?}, not {wanted} apart"
        );
    }
}

#[test]
fn auto_convergence_puts_the_subject_on_the_screen_and_a_wide_screen_limits_parallax() {
    let folder = tempfile::tempdir().unwrap();
    let scene = "background = '#000000'\n[stereo]\ninteraxial = 0.3\nconvergence = 1\n[[object]]\nshape = 'box'\n\
        size = [14, 8, 0.01]\nposition = [0, 0, -12]\ncolor = '#ffffff'\nunlit = true";
    std::fs::write(folder.path().join("far.toml"), scene).unwrap();
    let parallax = |options: &str| {
        let eyes =
            rendered(&folder, &format!("--scene far.toml --mode sbs --size 300x100 {options}"))
                .halves();
        let [left, right] = eyes.map(|eye| eye.centroid(near([255; 3], 0)).x);
        (right - left) / 300.0
    };
    assert!(parallax("") > 0.1);
    assert!(parallax("--convergence auto").abs() < 0.004);
    assert!((0.03..0.063).contains(&parallax("--screen-width 1")));
}

#[test]
fn an_input_is_never_overwritten_by_any_name() {
    let pair = [1, 2].map(|seed| Pixels::noise(uvec2(8, 8), seed));
    let folder = with_pair(&pair);
    std::os::unix::fs::symlink("left.png", folder.path().join("link.png")).unwrap();
    std::fs::hard_link(folder.path().join("left.png"), folder.path().join("twin.png")).unwrap();
    std::fs::write(
        folder.path().join("own.toml"),
        "[source.film]\npath = 'left.png'\n[[canvas]]\nsource = 'film'",
    )
    .unwrap();
    std::fs::create_dir(folder.path().join("lists")).unwrap();
    for (name, text) in [
        ("lists/inner.m3u8", "#EXTM3U\r\n#EXTINF:1,\r\n../left.png\r\n"),
        ("outer.m3u8", "#EXTM3U\n#EXT-X-MEDIA:URI=\"lists/inner.m3u8\"\nouter.m3u8\n"),
        ("script.ffconcat", "ffconcat version 1.0\nfile right.png\n  file 'le'\\ft.png\n"),
        ("template.mpd", "<MPD><SegmentTemplate media=\"frame$Number%03d$.png\"/></MPD>"),
        ("headless.txt", "file 'left.png'"),
        ("manifest.mpd", "<?xml version='1.0'?><MPD><BaseURL>left.png</BaseURL></MPD>"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    pair[0].save(folder.path().join("frame007.png"));
    for arguments in [
        "outer.m3u8 -o left.png",
        "script.ffconcat -o left.png",
        "headless.txt --format concat -o left.png",
        "manifest.mpd -o left.png",
        "template.mpd -o frame007.png",
        "movie=right.png[a];movie=loop=2:filename='left.png'[b];[a][b]hstack --format lavfi -o left.png",
        "frame%03d.png --format image2 -o frame007.png",
        "left.png -o ./left.png",
        "right.png left.png -o link.png",
        "left.png -o twin.png",
        "--scene own.toml -o left.png",
    ] {
        let (code, message) =
            failure_of(&mut wheatstone_in(&folder, &format!("render {arguments}")));
        assert!(code == 1 && message.contains("is an input"), "{message}");
    }
    Pixels::open(folder.path().join("left.png")).assert_within(0, &pair[0]);
    // A file that the script does not name may be replaced.
    output_of(&mut wheatstone_in(&folder, "render script.ffconcat --scene flat -o frame007.png"));
}

#[test]
fn a_second_video_follows_the_first_by_time_and_loops() {
    let folder = tempfile::tempdir().unwrap();
    for (name, frames, rate) in [("long", 20, 10), ("short", 3, 5)] {
        let source = format!("color=s=16x16:r={rate},format=gray,geq=lum=40+10*N");
        let options = [
            "-v",
            "error",
            "-f",
            "lavfi",
            "-i",
            &source,
            "-frames:v",
            &frames.to_string(),
            "-c:v",
            "ffv1",
            "-color_range",
            "pc",
        ];
        output_of(
            Command::new("ffmpeg").current_dir(&folder).args(options).arg(format!("{name}.mkv")),
        );
    }
    let scene = "[source.a]\npath = 'long.mkv'\n[source.b]\npath = 'short.mkv'\n\
        [[canvas]]\nsource = 'a'\nposition = [-1, 0, -3]\n[[canvas]]\nsource = 'b'\nposition = [1, 0, -3]";
    std::fs::write(folder.path().join("two.toml"), scene).unwrap();
    output_of(&mut wheatstone_in(
        &folder,
        "render --validate --scene two.toml --size 32x16 --mode left --start 0.8 --crf 0 -o out.mkv",
    ));
    output_of(Command::new("ffmpeg").current_dir(&folder).args([
        "-v",
        "error",
        "-i",
        "out.mkv",
        "-start_number",
        "8",
        "%d.png",
    ]));
    for frame in 8..20 {
        let picture = Pixels::open(folder.path().join(format!("{frame}.png")));
        let found = [picture.at(8, 8), picture.at(24, 8)];
        assert!(
            near([40 + 10 * frame; 3], 2)(found[0])
                && near([40 + 10 * (frame / 2 % 3); 3], 2)(found[1]),
            "{found:?} in frame {frame}"
        );
    }
}

#[test]
fn the_last_frame_and_the_shortest_duration_both_give_a_picture() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["--start 5.99", "--duration 0.001"] {
        assert_eq!(
            rendered(&folder, &format!("--scene flat --size 32x18 {arguments}")).size,
            uvec2(32, 18)
        );
    }
}

#[test]
fn the_first_canvas_shows_the_main_source_and_a_pathless_table_describes_the_input() {
    let (top, bottom) = ([255, 0, 0], [0, 0, 255]);
    let stacked = Pixels::from_fn(uvec2(16, 16), |_, y| if y < 8 { top } else { bottom });
    let folder = with_pair(&[stacked, Pixels::plain(uvec2(16, 8), [0, 255, 0])]);
    let shown = |scene: &str, arguments: &str| {
        std::fs::write(folder.path().join("own.toml"), scene).unwrap();
        rendered(&folder, &format!("--scene own.toml --mode left {arguments}")).at(8, 2)
    };
    let described = "[source.input]\nlayout = 'tb'\nswap_eyes = true\n[[canvas]]\nsource = 'input'\nfit_view = true";
    assert_eq!(shown(described, "left.png"), bottom);
    assert_eq!(shown(described, "left.png --layout mono"), top);
    let two = "[source.main]\npath = 'left.png'\n[source.logo]\npath = 'left.png'\n[[canvas]]\nsource = 'main'\n\
        fit_view = true\n[[canvas]]\nsource = 'logo'\nposition = [0, 0, -9]";
    assert_eq!(shown(two, "right.png"), [0, 255, 0]);
}

#[test]
fn on_a_wide_screen_a_deep_film_is_kept_from_diverging_or_else_gets_a_warning() {
    let [subject, wall] = [1, 2].map(|seed| Pixels::noise(uvec2(400, 180), seed));
    // A white bar on the wall, 24 pixels of parallax behind the subject.
    let folder = with_pair(&[24, 0].map(|shift| {
        Pixels::from_fn(uvec2(320, 180), |x, y| match (x, y) {
            (90..230, 50..170) => [subject.at(x, y)[0] / 2; 3],
            (_, 15..35) if (160..168).contains(&(x + shift)) => [255; 3],
            _ => [wall.at(x + shift, y)[0] / 2; 3],
        })
    }));
    let metres_apart = |options: &str| {
        let eyes = rendered(
            &folder,
            &format!("left.png right.png --scene flat --mode sbs --offset auto {options}"),
        )
        .halves();
        let [left, right] = eyes.map(|eye| eye.centroid(near([255; 3], 60)).x);
        (right - left) / 320.0 * 3.0
    };
    assert!(metres_apart("") > 0.1);
    assert!((0.0..0.063).contains(&metres_apart("--screen-width 3")));

    let arguments =
        "render left.png right.png --scene flat --screen-width 3 --depth-scale 1 -o out.png";
    let warning = wheatstone_in(&folder, arguments).output().unwrap().stderr;
    let warning = String::from_utf8(warning).unwrap();
    let millimetres = warning.split(' ').find_map(|word| word.parse::<f32>().ok());
    assert!(
        millimetres.is_some_and(|said| (said - 24.0 / 320.0 * 3000.0).abs() < 5.0),
        "{warning}"
    );
}

#[test]
fn an_empty_scene_file_is_said_to_be_empty() {
    let folder = tempfile::tempdir().unwrap();
    for (text, is_empty) in [("", true), ("# To do\n", true), ("[[object]]\nshape = 'box'", false)]
    {
        std::fs::write(folder.path().join("own.toml"), text).unwrap();
        let render = "render --scene own.toml --size 16x9 -o out.png";
        let said =
            String::from_utf8(wheatstone_in(&folder, render).output().unwrap().stderr).unwrap();
        assert_eq!(said.contains("\"own.toml\" is an empty scene"), is_empty, "{said}");
    }
}

#[test]
fn a_quilt_has_the_left_eye_in_its_lower_tiles_and_is_told_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let (red, blue) = ([255, 0, 0], [0, 0, 255]);
    Pixels::from_fn(uvec2(64, 16), |x, _| if x < 32 { red } else { blue })
        .save(folder.path().join("pair.sbs.png"));
    let quilt = "render pair.sbs.png --scene flat --mode quilt --quilt 3x2 --view-cone 30";
    let output = wheatstone_in(&folder, &format!("{quilt} -o out.png")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("_qs3x2a2"), "{output:?}");
    let wanted = Pixels::from_fn(uvec2(96, 32), |_, y| if y < 16 { blue } else { red });
    Pixels::open(folder.path().join("out.png")).assert_within(1, &wanted);

    for wrong in ["--foveation inset", "--technique msvr"] {
        let output =
            wheatstone_in(&folder, &format!("{quilt} {wrong} -o out.png")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{wrong}");
    }
}
