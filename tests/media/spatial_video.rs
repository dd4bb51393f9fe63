//! Apple's spatial video: MV-HEVC's two views, and what the `vexu` box says of the eyes.

use wheatstone::media::Input;

use crate::kit::*;
use crate::mv_hevc;
use crate::stereo_photos::{parallax_of, with_bar};

/// Makes `a.mov`, of four frames.
fn spatial(folder: &Folder, left_view: u8, luma: impl Fn(u8, u8, u32) -> u8) -> Input {
    folder.write("a.hevc", mv_hevc::stream(left_view, 4, luma));
    folder.make("-r 25 -i a.hevc -c copy a.mov")
}

/// The limited-range level of a [`counter`]'s frame. The second view's are 20 frames on.
fn numbered(frame: u8, view: u8, _: u32) -> u8 {
    16 + (f32::from(4 * (frame + 20 * view)) * 219.0 / 255.0).round() as u8
}

/// `adjustment` is in ten-thousandths of the width.
fn vexu(is_reversed: bool, adjustment: i32, more: &[u8]) -> Vec<u8> {
    let views = boxed(b"stri", &[&[0, 0, 0, 0, 3 + 8 * u8::from(is_reversed)]]);
    let comfort = boxed(b"cmfy", &[&boxed(b"dadj", &[&[0; 4], &adjustment.to_be_bytes()])]);
    boxed(b"vexu", &[&boxed(b"eyes", &[&views, &comfort]), more])
}

#[test]
fn packed_eyes_follow_the_reversed_flag_and_the_disparity_adjustment() {
    let folder = with_bar(-16);
    let side_by_side = boxed(b"pack", &[&boxed(b"pkin", &[&[0; 4], b"side"])]);
    with_viewer(|viewer| {
        for (name, packing, is_reversed, eyes) in [
            ("a.mp4", &side_by_side[..], false, "[0][1]"),
            ("a.mp4", &side_by_side, true, "[1][0]"),
            ("a.sbs.mp4", &[], true, "[1][0]"),
        ] {
            folder.ffmpeg(&format!("{PAIR} -filter_complex {eyes}hstack {H264} {name}"));
            let input = folder.add_to_sample_entry(name, &vexu(is_reversed, 1250, packing));
            for (input, wanted) in [
                (input.clone(), 0.0),
                (input.clone().with_swapped_eyes(true), 0.0),
                (input.with_recorded_offset(false), -16.0),
            ] {
                let found = parallax_of(viewer.show(&first_frame(&input), EYE));
                assert!((found - wanted).abs() < 0.6, "{found} for {input:?}");
            }
        }
    });
}

#[cfg(not(ffmpeg_7_1))]
#[test]
fn an_older_ffmpeg_gives_the_first_view_unshifted_with_a_warning() {
    let folder = Folder::new();
    spatial(&folder, 1, numbered);
    let mut video = open(&folder.add_to_sample_entry("a.mov", &vexu(false, 200, &[])));
    let shown = frames(&mut video);
    with_viewer(|viewer| assert_eq!(viewer.numbers(&shown[3]), [3; 2]));
    let info = video.info();
    assert!(!info.stereo && info.recorded_offset.is_none());
    assert!(matches!(&info.warnings[..], [it] if it.contains("FFmpeg 7.1")), "{:?}", info.warnings);
}

#[cfg(ffmpeg_7_1)]
#[test]
fn each_eye_gets_the_view_that_ffmpeg_gives_it_in_every_frame_and_after_a_seek() {
    let folder = Folder::new();
    with_viewer(|viewer| {
        for left_view in [0, 1] {
            spatial(&folder, left_view, numbered);
            let input = folder.add_to_sample_entry("a.mov", &vexu(false, 0, &[]));
            let [left, right] = ["left", "right"]
                .map(|side| folder.numbers(&format!("a.mov -map 0:v:vpos:{side}")));
            let wanted = Vec::from_iter(left.into_iter().zip(right).map(<[u32; 2]>::from));
            assert_eq!(wanted[3], if left_view == 0 { [3, 23] } else { [23, 3] });

            let on_a_device = input.clone().with_hardware_decoding("vulkan");
            for (input, warning) in [(input, None), (on_a_device, Some("two views of MV-HEVC"))] {
                let mut video = open(&input);
                let shown = Vec::from_iter(frames(&mut video).iter().map(|it| viewer.numbers(it)));
                assert_eq!(shown, wanted);
                video.seek(0.08).unwrap();
                assert_eq!(viewer.numbers(&frames(&mut video)[0]), wanted[2]);
                let said = &video.info().warnings;
                assert_eq!(said.len(), warning.iter().len(), "{said:?}");
                assert!(warning.is_none_or(|words| said[0].contains(words)), "{said:?}");
            }
        }
    });
}

#[cfg(ffmpeg_7_1)]
#[test]
fn two_views_follow_the_reversed_flag_and_the_disparity_adjustment() {
    let folder = Folder::new();
    // The bar is an eighth of the width further left in view 1, which is the right eye's.
    let bar = |_, view: u8, x: u32| match x + 4 * u32::from(view) {
        16..20 => 235,
        _ => 16,
    };
    with_viewer(|viewer| {
        for (left_view, is_reversed, adjustment, wanted) in [
            (0, false, 0, -16.0),
            (0, true, 0, 16.0),
            (0, false, 1250, 0.0),
            (1, false, -1250, 0.0),
            (1, true, 1250, 0.0),
        ] {
            spatial(&folder, left_view, bar);
            let input = folder.add_to_sample_entry("a.mov", &vexu(is_reversed, adjustment, &[]));
            let found = parallax_of(viewer.show(&first_frame(&input), [EYE.x; 2].into()));
            assert!((found - wanted).abs() < 0.6, "{found}, {left_view}, {is_reversed}");
        }
    });
}
