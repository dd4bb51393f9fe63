//! What a container says of its video tracks, and inputs that are not what their place suggests.

use wheatstone::glam::uvec2;
use wheatstone::media::{Evidence, Input, Video};
use wheatstone::stereo::Layout;

use crate::kit::*;
use crate::photos::{jpegs, mpo};
use crate::scenery::{folder_with_eyes, info};

/// Both eyes side by side, with 40, 8, 4 and 20 pixels of magenta at the left, top, right and bottom.
const PADDED: &str = "-filter_complex hstack,pad=300:100:40:8:magenta,setsar=1";
const MARGINS: &str = "-s pixel-crop-left=40 -s pixel-crop-top=8 -s pixel-crop-right=4 \
                       -s pixel-crop-bottom=20";

#[test]
fn a_containers_crop_is_made_before_the_eyes_are_cut() {
    let folder = Folder::new();
    let mut inputs = Vec::new();
    // The display size is that of the part, or was left as it was, or is not given.
    let displays = [
        "-s display-width=256 -s display-height=72",
        "-s display-width=300 -s display-height=100",
        "-s stereo-mode=1 -s display-width=128 -s display-height=72",
        "",
    ];
    for (index, display) in displays.iter().enumerate() {
        let codec = if index == 0 { LOSSLESS } else { H264 };
        inputs.push(folder.make(&format!("{PAIR} {PADDED} {codec} {index}-lr.mkv")));
        folder.run(&format!("mkvpropedit -q {index}-lr.mkv -e track:v1 {MARGINS} {display}"));
    }
    // Its size, and how far it lies right of the middle and below it, as fractions.
    let aperture = [256, 1, 144, 2, 18, 1, -6, 1].map(i32::to_be_bytes);
    for name in ["a-lr.mp4", "a-lr.mov"] {
        folder.ffmpeg(&format!("{PAIR} {PADDED} {H264} {name}"));
        inputs.push(folder.add_to_sample_entry(name, &boxed(b"clap", &[aperture.as_flattened()])));
    }
    with_viewer(|viewer| {
        for input in &inputs {
            let found = info(input);
            assert_eq!((found.frame_size, found.display_size()), (uvec2(256, 72), EYE), "{input}");
            viewer.expect(input, &pair(), 2.0);
        }
    });

    let stretched = "-s display-width=384 -s display-height=72";
    folder.run(&format!("mkvpropedit -q 0-lr.mkv -e track:v1 {stretched}"));
    assert_eq!(info(&inputs[0].clone().with_layout(Layout::Mono)).display_size(), uvec2(384, 72));
    folder.run("mkvpropedit -q 3-lr.mkv -e track:v1 -s pixel-crop-top=80");
    assert_eq!(info(&inputs[3]).frame_size, uvec2(300, 100), "nothing would be left");
}

#[test]
fn detection_sees_every_frame_cropped() {
    let folder = folder_with_eyes(256, 144);
    let graph = "vstack,fade=in:s=2:n=1,pad=256:400:0:0";
    let eyes = "-loop 1 -t 0.6 -i left.png -loop 1 -t 0.6 -i right.png";
    let input = folder.make(&format!("{eyes} -filter_complex {graph} {H264} -g 3 a.mkv"));
    folder.run("mkvpropedit -q a.mkv -e track:v1 -s pixel-crop-bottom=112");
    let found = info(&input);
    assert_eq!((found.layout, found.display_size()), (Layout::Tb, uvec2(256, 144)), "{found:?}");
}

#[test]
fn an_empty_video_track_is_passed_over() {
    let folder = Folder::new();
    let fragments = "-movflags +frag_keyframe+empty_moov";
    let hevc = format!("-c:v:0 libx265 -x265-params log-level=none {fragments}");
    let cases = [
        ("", "-map 0 -map [none]", fragments, "second.mp4"),
        ("", "-map [none] -map 0", fragments, "first.mov"),
        (",scale=256:144", "-map 0 -map [none]", fragments, "larger.mp4"),
        ("", "-map [none] -map 0", "-live 1", "first.mkv"),
        ("", "-map 0 -map [none]", "", "second.ts"),
        ("", "-map [none] -map 0", &*hevc, "hevc.mp4"),
    ];
    with_viewer(|viewer| {
        for (scale, maps, options, name) in cases {
            let graph = format!("-filter_complex [1]select=0{scale}[none] {maps}");
            let input = folder.make(&format!("{PAIR} {graph} {H264} {options} {name}"));
            let mut video = open(&input);
            assert_eq!(frames(&mut video).len(), 3, "{name}");
            assert!(!video.info().stereo && video.info().warnings.is_empty(), "{video:?}");
            let [left, _] = pair();
            viewer.expect(&input, &[left.clone(), left], 2.0);
        }
    });
}

#[test]
fn two_inputs_that_each_hold_both_eyes_are_not_paired_in_silence() {
    let folder = folder_with_eyes(256, 144);
    let [left, right] = jpegs(&folder);
    let [one, two] = ["1.mpo", "2.mpo"].map(|it| Input::bytes(it, mpo(&left, &right, 0x02_0002)));
    let photos = one.with_right(two);
    let error = Video::open(&photos).unwrap_err().to_string();
    assert!(error.starts_with("1.mpo: it and 2.mpo each hold both eyes"), "{error}");
    assert!(error.contains("--playlist"), "{error}");
    let insisted = info(&photos.with_layout(Layout::Mono));
    assert!(insisted.stereo && insisted.warnings.is_empty());

    let packed = format!("{PAIR} -filter_complex hstack,scale=256:144,setsar=1 {H264}");
    let tagged = folder.make(&format!("{packed} -metadata:s:v stereo_mode=left_right tagged.mkv"));
    let unmarked = folder.make(&format!("{packed} unmarked.mkv"));
    let eye = folder.input("left.png");
    for (left, right, wanted) in [
        (&tagged, &unmarked, "unmarked.mkv each hold both eyes"),
        (&eye, &unmarked, "unmarked.mkv: it holds both eyes"),
    ] {
        let said = info(&left.clone().with_right(right.clone())).warnings.concat();
        assert!(said.contains(wanted) && said.contains("--playlist"), "{said}");
    }
    let eyes = info(&eye.with_right(folder.input("right.png")));
    assert!(eyes.evidence == Evidence::Streams && eyes.warnings.is_empty() && eyes.guess.is_none());
}
