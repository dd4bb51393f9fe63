//! `wheatstone render` as a converter, from end to end.

use std::io::Write;
use std::process::Stdio;

use crate::kit::*;
use crate::support::{Pixels, output_of};

const FLAT: &str = "render --scene flat --device lavapipe --validate";

fn render(folder: &Folder, arguments: &str) -> String {
    output_of(&mut folder.wheatstone(&format!("{FLAT} {arguments}")))
}

/// Which frame of a [`counter`] each of a file's frames is, as FFmpeg decodes it.
fn numbers(folder: &Folder, name: &str) -> Vec<u32> {
    folder.ffmpeg(&format!(
        "-i {name} -vsync passthrough -vf crop=2:2 -pix_fmt gray -f rawvideo levels"
    ));
    folder.read("levels").into_iter().step_by(4).map(|level| (u32::from(level) + 2) / 4).collect()
}

#[test]
fn every_frame_is_written_once_at_its_own_time_with_the_sound_and_the_tags() {
    let folder = Folder::new();
    let retime = "-vf settb=1/1000,setpts=7*N*N -enc_time_base:v 1/1000 -vsync passthrough";
    let sound = "-f lavfi -i sine=d=1 -f lavfi -i sine=d=1 -map 0 -map 1 -map 2 -c:a flac";
    let (clip, language) = (counter("25", 12), "-metadata:s:a:1 language=fra");
    folder.ffmpeg(&format!("{clip} {sound} {language} {retime} {H264} in.mkv"));
    let times = packet_times(&folder.ffprobe("in.mkv"), 0);

    render(&folder, "in.mkv --mode half-tb -o all.mp4");
    let probed = folder.ffprobe("all.mp4");
    assert_times(&packet_times(&probed, 0), &times);
    assert_eq!(numbers(&folder, "all.mp4"), Vec::from_iter(0..12));
    assert_eq!(probed["streams"][0]["side_data_list"][0]["type"], "top and bottom");
    assert_eq!(probed["streams"][2]["tags"]["language"], "fra");
    assert!(output_of(&mut folder.wheatstone("probe all.mp4")).contains("half-tb, because"));

    render(&folder, "in.mkv --mode left --start 0.175 --duration 0.5 -o part.mkv");
    assert_eq!(numbers(&folder, "part.mkv"), [5, 6, 7, 8, 9]);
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
        render(&folder, &format!("pair.png --mode {mode} -o ours.png"));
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
    assert_eq!(numbers(&folder, "out.y4m"), Vec::from_iter(0..9));
}

#[test]
fn ctrl_c_finishes_a_playable_file_even_when_the_source_has_stalled() {
    let folder = Folder::new();
    let mut command = folder.wheatstone(&format!("{FLAT} - --mode left -o out.mp4"));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut camera = child.stdin.take().unwrap();
    camera.write_all(b"YUV4MPEG2 W320 H180 F25:1 Cmono XCOLORRANGE=FULL\n").unwrap();
    // The queues hold far fewer frames than this, so most have been drawn once all are taken.
    for number in 0..50 {
        camera.write_all(&[b"FRAME\n".as_slice(), &[4 * number; 320 * 180]].concat()).unwrap();
    }
    assert!(!folder.path("out.mp4").exists());
    folder.run(&format!("kill -INT {}", child.id()));
    eventually(|| child.try_wait().unwrap());
    assert!(child.wait().unwrap().success());
    let found = numbers(&folder, "out.mp4");
    assert!(found.len() > 10 && found.iter().copied().eq(0..found.len() as u32), "{found:?}");
}

#[test]
fn a_disk_that_fills_leaves_the_earlier_output() {
    let folder = Folder::new();
    folder.write("out.y4m", "earlier");
    let before = folder.names();
    // A limit on file size fails a write as a full disk does, and needs no privilege.
    let script = format!(
        "trap '' XFSZ; ulimit -f 2000; exec \"$0\" {FLAT} left.png --size 320x180 -o out.y4m"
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
