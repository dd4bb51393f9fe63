//! `wheatstone probe`, and the arguments that name an input.

use serde_json::{Value, json};

use crate::kit::*;
use crate::support::output_of;

fn probe(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&output_of(&mut folder.wheatstone(&format!("probe --json {arguments}"))))
        .unwrap()
}

#[test]
fn it_says_what_was_chosen_and_why() {
    let folder = Folder::new();
    folder.ffmpeg(&format!(
        "{PAIR} -f lavfi -i sine=d=0.1 -filter_complex vstack {H264} ./a:b-bt.mp4"
    ));
    let text = output_of(&mut folder.wheatstone("probe a:b-bt.mp4"));
    assert!(text.contains("tb, right eye first, because the name has \"bt\""), "{text}");
    let found = probe(&folder, "a:b-bt.mp4 --layout auto");
    let wanted = json!({
        "layout": "tb", "swapped": true, "evidence": "name", "eye_size": [128, 72], "codec": "h264",
        "frame_rate": 25.0, "sound": {"codec": "aac", "sample_rate": 44100, "channels": 1},
    });
    for (key, value) in wanted.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
    let forced = probe(&folder, "a:b-bt.mp4 --layout half-sbs --swap-eyes --depth left.png");
    let forced = ["layout", "evidence", "swapped", "depth"].map(|key| forced[key].clone());
    assert_eq!(json!(forced), json!(["half-sbs", "option", true, true]));
}

#[test]
fn names_and_tags_are_exact_in_json_and_never_drive_the_terminal() {
    let (folder, text) = (Folder::new(), "a\u{1b}[31m\u{7f}\u{9b}\\b");
    folder.write("a.srt", "1\n00:00:00,000 --> 00:00:01,000\nHello\n");
    folder.ffmpeg(&format!(
        "-i left.png -f lavfi -i sine=d=0.1 -i a.srt -map 0 -map 1 -map 1 -map 2 {H264} -c:a flac \
         -metadata:s title={text} -metadata:s language={text} {text}.mkv"
    ));
    let found = probe(&folder, &format!("{text}.mkv"));
    assert_eq!(found["input"], format!("{text}.mkv"));
    for track in [&found["sound_tracks"][1], &found["subtitles"][0]] {
        assert_eq!([&track["title"], &track["language"]], [text; 2]);
    }
    for option in ["", "--json"] {
        let printed = output_of(&mut folder.wheatstone(&format!("probe {text}.mkv {option}")));
        assert!(!printed.replace('\n', "").contains(char::is_control), "{printed:?}");
    }
}

#[test]
fn formats_and_options_reach_ffmpeg() {
    let folder = Folder::new();
    assert_eq!(probe(&folder, "--format lavfi testsrc=s=64x36")["live"], true);
    folder.write("raw", [0; 48]);
    let options = "--input-option video_size=8x6 --input-option pixel_format=gray";
    let found = probe(&folder, &format!("raw raw --format rawvideo {options}"));
    assert_eq!((&found["eye_size"], &found["stereo"]), (&json!([8, 6]), &json!(true)));
}

#[test]
fn failure_exits_with_1_and_wrong_usage_with_2() {
    let folder = Folder::new();
    let cases = [
        ("missing.mp4", 1),
        ("", 2),
        ("left.png --layout diagonal", 2),
        ("left.png --input-option x", 2),
    ];
    for (arguments, code) in cases {
        let output = folder.wheatstone(&format!("probe {arguments}")).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{arguments}");
    }
}
