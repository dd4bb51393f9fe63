//! Frame times, seeking and pairing.

use wheatstone::media::Frame;

use crate::kit::*;

/// Long groups of pictures with reordering, so that seeking has to decode its way.
const REORDERED: &str =
    "-c:v libx264 -crf 4 -pix_fmt yuv420p -g 12 -bf 2 -b_strategy 0 -sc_threshold 0";

fn times(frames: &[Frame]) -> Vec<f64> {
    frames.iter().map(Frame::time).collect()
}

#[test]
fn a_variable_rate_keeps_its_times_from_a_late_start() {
    let folder = Folder::new();
    let retime = "-vf settb=1/1000,setpts=7000+10*N*N -enc_time_base 1/1000 -fps_mode passthrough";
    let input = folder.make(&format!("{} {retime} {H264} clip.mkv", counter("25", 6)));
    let frames = frames(&mut open(&input));
    assert_times(&times(&frames), &[0.0, 0.01, 0.04, 0.09, 0.16, 0.25]);
    let durations: Vec<_> = frames[..5].iter().map(Frame::duration).collect();
    assert_times(&durations, &[0.01, 0.03, 0.05, 0.07, 0.09]);
}

#[test]
fn seeking_is_exact_in_each_container() {
    let folder = Folder::new();
    let names = ["a.mp4", "a.mkv", "a.ts", "a.avi", "a.flv", "a.h264"];
    let outputs = names.map(|name| format!("{REORDERED} {name}")).join(" ");
    folder.ffmpeg(&format!("{} {outputs} -q:v 1 a.mpg", counter("30000/1001", 60)));
    let frame_time = 1001.0 / 30000.0;
    with_viewer(|viewer| {
        for name in names.into_iter().chain(["a.mpg"]) {
            let mut video = open(&folder.input(name));
            assert_eq!(frames(&mut video).len(), 60, "{name}");
            for number in [35, 11, 12, 58, 0, 25] {
                video.seek((f64::from(number) + f64::from(number % 2) * 0.9) * frame_time).unwrap();
                for number in [number, number + 1] {
                    let frame = video.next_frame().unwrap().unwrap();
                    assert_eq!(viewer.numbers(&frame)[0], number, "{name}");
                    assert_times(&[frame.time()], &[f64::from(number) * frame_time]);
                }
            }
            video.seek(9.0).unwrap();
            assert!(video.next_frame().unwrap().is_none(), "{name}");
            assert_eq!(video.info().warnings, [""; 0]);
        }
    });
}

#[test]
fn two_sources_pair_by_timestamp_also_after_a_seek() {
    let folder = Folder::new();
    let keep = |frames: &str| format!("-vf select={frames} -fps_mode passthrough {REORDERED}");
    let (late, gaps) = (keep("gte(n\\,2)"), keep("not(mod(n\\,2))"));
    folder.ffmpeg(&format!(
        "{} {REORDERED} all.mkv {late} late.mkv {gaps} gaps.mkv",
        counter("25", 41)
    ));
    let pair = |left, right| open(&folder.input(left).with_right(folder.input(right)));
    with_viewer(|viewer| {
        for mut video in [pair("all.mkv", "late.mkv"), pair("late.mkv", "all.mkv")] {
            let shown: Vec<_> = frames(&mut video).iter().map(|it| viewer.numbers(it)).collect();
            assert_eq!(shown, (2..41).map(|number| [number; 2]).collect::<Vec<_>>());
            for frame in [20, 0, 38] {
                video.seek(f64::from(frame) / 25.0).unwrap();
                assert_eq!(viewer.numbers(&video.next_frame().unwrap().unwrap()), [frame + 2; 2]);
            }
        }
        let mut video = pair("all.mkv", "gaps.mkv");
        video.seek(1.0).unwrap();
        let shown: Vec<_> = frames(&mut video)[..3].iter().map(|it| viewer.numbers(it)).collect();
        assert_eq!(shown, [[25, 24], [26, 26], [27, 26]]);
    });
}

#[test]
fn alternating_eyes_stay_in_order_after_a_seek() {
    let folder = Folder::new();
    let input = folder.make(&format!("{} {REORDERED} -g 7 clip.mkv", counter("50", 40)));
    let mut video = open(&input.with_layout(wheatstone::stereo::Layout::Alternate));
    assert_eq!(video.info().frame_rate, 25.0);
    with_viewer(|viewer| {
        for picture in [7, 22, 15, 0, 39] {
            video.seek(f64::from(picture) / 50.0).unwrap();
            let left = picture & !1;
            assert_eq!(viewer.numbers(&video.next_frame().unwrap().unwrap()), [left, left + 1]);
        }
    });
}

#[test]
fn the_shorter_eye_ends_the_pair_with_a_warning() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {H264} long.mp4 -frames:v 5 {H264} short.mp4", counter("25", 20)));
    let mut video = open(&folder.input("long.mp4").with_right(folder.input("short.mp4")));
    assert_eq!(frames(&mut video).len(), 5);
    assert!(video.info().warnings[0].contains("short.mp4: it ends before"));
}

#[test]
fn seeking_is_exact_where_timestamps_are_sparse_or_start_again() {
    let folder = Folder::new();
    let clip = counter("25", 60);
    folder.ffmpeg(&format!(
        "{clip} -f lavfi -i sine=d=2.4 -vf scale=128:72 -c:v mpeg2video -bf 2 -q:v 1 sparse.mpg"
    ));
    let second_half = "-vf trim=start_frame=30,setpts=PTS-STARTPTS";
    folder.ffmpeg(&format!("{clip} -frames:v 30 {REORDERED} 1.ts {second_half} {REORDERED} 2.ts"));
    folder.write("joined.ts", [folder.read("1.ts"), folder.read("2.ts")].concat());
    with_viewer(|viewer| {
        for name in ["sparse.mpg", "joined.ts"] {
            for number in (1..60).step_by(4) {
                let mut video = open(&folder.input(name));
                video.seek(f64::from(number) / 25.0).unwrap();
                let frame = video.next_frame().unwrap().unwrap();
                assert_eq!(viewer.numbers(&frame)[0], number, "{name}");
            }
        }
    });
    let mut joined = open(&folder.input("joined.ts"));
    let length = joined.info().duration.unwrap();
    assert!((length - 2.4).abs() < 0.4, "{length}");
    assert_eq!(frames(&mut joined).len(), 60);
    assert_eq!(joined.info().warnings, [""; 0]);
}
