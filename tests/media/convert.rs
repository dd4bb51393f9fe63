//! `wheatstone render` as a converter, from end to end.

mod batch;
mod idle_flags;

use std::io::Read;
use std::process::Stdio;

use crate::kit::*;
use crate::support::{Pixels, output_of};

const FLAT: &str = "render --scene flat --device lavapipe --validate";

fn render(folder: &Folder, arguments: &str) -> String {
    output_of(&mut folder.wheatstone(&format!("{FLAT} {arguments}")))
}

#[test]
fn every_frame_is_written_once_at_its_own_time_with_the_sound_and_the_tags() {
    let folder = Folder::new();
    let retime = "-vf settb=1/1000,setpts=7*N*N -enc_time_base:v 1/1000 -fps_mode passthrough";
    let sound = "-f lavfi -i sine=d=1 -f lavfi -i sine=d=1 -map 0 -map 1 -map 2 -c:a flac";
    let (clip, language) = (counter("25", 12), "-metadata:s:a:1 language=fra");
    folder.ffmpeg(&format!("{clip} {sound} {language} {retime} {H264} in.mkv"));
    let times = packet_times(&folder.ffprobe("in.mkv"), 0);

    render(&folder, "in.mkv --mode half-tb -o all.mp4");
    let probed = folder.ffprobe("all.mp4");
    assert_times(&packet_times(&probed, 0), &times);
    assert_eq!(probed["streams"][0]["side_data_list"][0]["type"], "top and bottom");
    assert_eq!(probed["streams"][2]["tags"]["language"], "fra");
    assert!(output_of(&mut folder.wheatstone("probe all.mp4")).contains("half-tb, because"));
    folder.blank_box("all.mp4", b"st3d");
    assert_eq!(folder.numbers("all.mp4"), Vec::from_iter(0..12));

    render(&folder, "in.mkv --mode left --start 0.175 --duration 0.5 -o part.mkv");
    assert_eq!(folder.numbers("part.mkv"), [5, 6, 7, 8, 9]);
    let sound = packet_times(&folder.ffprobe("part.mkv"), 1);
    assert!(sound[0] < 0.11 && (0.41..0.525).contains(&sound[sound.len() - 1]), "{sound:?}");
}

#[test]
fn packed_modes_match_ffmpegs_stereo3d_filter() {
    let folder = Folder::new();
    let modes = [
        ("sbs", "sbsl", 0.0),
        ("tb", "abl", 0.0),
        ("right", "mr", 0.0),
        // The filter leaves squeezing to the pixels' shape, and doubles the picture to interleave.
        ("half-sbs", "sbs2l,scale=128:72", 0.6),
        ("half-tb", "ab2l,scale=128:72", 0.6),
        ("rows", "sbsl,scale=iw:ih/2:flags=area,stereo3d=sbsl:irl", 1.0),
        ("columns", "sbsl,scale=iw/2:ih:flags=area,stereo3d=sbsl:icl", 1.0),
        ("checker", "sbsl,scale=iw/2:ih:flags=area,stereo3d=sbsl:chl", 1.0),
    ];
    folder.ffmpeg("-i left.png -i right.png -filter_complex hstack pair.png");
    let wanted = modes.map(|(mode, graph, _)| format!("-vf stereo3d=sbsl:{graph} {mode}.png"));
    folder.ffmpeg(&format!("-i pair.png {}", wanted.join(" ")));
    for (mode, _, levels) in modes {
        render(&folder, &format!("pair.png --layout sbs --mode {mode} -o ours.png"));
        let [ours, theirs] =
            ["ours", mode].map(|it| Pixels::open(folder.path(&format!("{it}.png"))));
        let off = ours.mean_difference(&theirs);
        assert!(off <= levels, "{mode} is {off} levels out: {}", ours.keep(mode));
    }
}

#[test]
fn alternate_eyes_come_back_in_order() {
    let folder = Folder::new();
    render(&folder, "left.png right.png --mode alternate --frames 3 --crf 4 -o turns.mp4");
    assert_eq!(packet_times(&folder.ffprobe("turns.mp4"), 0).len(), 6);
    with_viewer(|viewer| viewer.expect(&folder.input("turns.mp4"), &pair(), 2.0));
}

#[test]
fn y4m_goes_in_and_out_through_pipes() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} -pix_fmt yuv420p in.y4m", counter("24000/1001", 9)));
    let mut command = folder.wheatstone(&format!("{FLAT} - --mode sbs -o -"));
    let output =
        command.stdin(std::fs::File::open(folder.path("in.y4m")).unwrap()).output().unwrap();
    assert!(
        output.status.success() && output.stdout.starts_with(b"YUV4MPEG2 W64 H18 F24000:1001 Ip")
    );
    folder.write("out.y4m", output.stdout);
    assert_eq!(folder.numbers("out.y4m"), Vec::from_iter(0..9));
}

#[test]
fn a_disk_that_fills_leaves_the_earlier_output() {
    let folder = Folder::new();
    folder.write("out.y4m", "earlier");
    let before = folder.names();
    // A limit on file size fails a write as a full disk does, and needs no privilege.
    // Newer lavapipe keeps its memory in a file, which the limit would hit first.
    let flat = FLAT.replace("lavapipe", "swiftshader");
    let script = format!(
        "trap '' XFSZ; ulimit -f 2000; exec \"$0\" {flat} left.png --size 320x180 -o out.y4m"
    );
    let mut command = folder.command("sh -c");
    command.args([&script, env!("CARGO_BIN_EXE_wheatstone")]);
    let output = command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.contains("out.y4m: File too large"),
        "{message}"
    );
    assert_eq!((folder.names(), folder.read("out.y4m")), (before, b"earlier".into()));
}

#[test]
fn bad_input_exits_with_1_and_bad_usage_with_2() {
    let folder = Folder::new();
    folder.ffmpeg("-f lavfi -i color=s=20000x2 -frames:v 1 long.png");
    let before = folder.names();
    let cases = [
        ("missing.mkv", 1, "missing.mkv: No such file"),
        ("left.png long.png", 1, "long.png: the eyes differ in shape"),
        ("long.png --layout mono --size 64x36", 1, "long.png"),
        ("left.png --codec nonsense", 1, "out.mp4: this FFmpeg has no video encoder"),
        ("left.png --start NaN", 2, "--start"),
        ("left.png --duration=-1", 2, "--duration"),
        ("left.png --crf 99", 2, "--crf"),
    ];
    for (arguments, code, wanted) in cases {
        let output = folder.wheatstone(&format!("{FLAT} {arguments} -o out.mp4")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(wanted),
            "{arguments}: {message}"
        );
    }
    assert_eq!(folder.names(), before);
}

#[test]
fn an_input_is_not_overwritten_however_it_is_named() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {H264} in.mkv", counter("25", 3)));
    let (before, path) = (folder.read("in.mkv"), folder.path("in.mkv"));
    let url = format!("file://{}", path.display());
    let wrapped = [format!("cache:{url}"), format!("concat:{url}|{url}")];
    for name in [&url, &wrapped[0], &wrapped[1], "-", "--format matroska file:in.mkv"] {
        let mut command = folder.wheatstone(&format!("{FLAT} {name} -o in.mkv"));
        let output = command.stdin(std::fs::File::open(&path).unwrap()).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("is an input"), "{name}");
        assert_eq!(folder.read("in.mkv"), before, "{name}");
    }
}

#[test]
fn swapped_output_is_tagged_so_that_each_eye_gets_its_own_picture_back() {
    let folder = Folder::new();
    for (mode, name) in [("sbs", "a.mkv"), ("alternate", "a.mp4")] {
        let options = format!("--mode {mode} --swap-output --frames 2 --crf 4");
        render(&folder, &format!("left.png right.png {options} -o {name}"));
        with_viewer(|viewer| viewer.expect(&folder.input(name), &pair(), 2.0));
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let folder = Folder::new();
    let mut command = folder.wheatstone(&format!("{FLAT} left.png -o -"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn two_tracks_through_a_pipe_get_a_warning_and_an_unknown_extension_gets_advice() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{PAIR} -map 0 -map 1 {H264} in.mkv"));
    let mut command = folder.wheatstone(&format!("{FLAT} - -o out.xyz"));
    let output = command.stdin(std::fs::File::open(folder.path("in.mkv")).unwrap()).output();
    let message = String::from_utf8(output.unwrap().stderr).unwrap();
    assert!(message.contains("only one of its two video tracks"), "{message}");
    assert!(message.contains(".png, .jpg") && message.contains(".mkv"), "{message}");
}

#[test]
fn x265_writes_a_video_of_one_or_two_frames() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {H264} in.mkv", counter("25", 3)));
    for times in [&[0.0][..], &[0.0, 0.04]] {
        let arguments = format!("{FLAT} in.mkv --frames {} --codec libx265 -o a.mov", times.len());
        // This has glibc fill new memory with rubbish, which x265 then passes on as times.
        output_of(folder.wheatstone(&arguments).env("MALLOC_PERTURB_", "85"));
        assert_times(&packet_times(&folder.ffprobe("a.mov"), 0), times);
    }
}
