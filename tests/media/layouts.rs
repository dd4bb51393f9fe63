//! Finding the eyes: each layout, and the order in which evidence counts.

use wheatstone::glam::uvec2;
use wheatstone::media::{Evidence, Input};
use wheatstone::stereo::Layout;

use crate::kit::*;
use crate::support::Pixels;

const SQUEEZE: &str = "scale=128:72,setsar=1";

fn packed(folder: &Folder, graph: &str, rest: &str) -> Input {
    folder.make(&format!("{PAIR} -filter_complex {graph} {rest}"))
}

fn detected(input: &Input) -> (Layout, bool, Evidence) {
    let video = open(input);
    (video.info().layout, video.info().swapped, video.info().evidence)
}

#[test]
fn each_layout_gives_each_eye_its_own_picture() {
    let folder = Folder::new();
    let cases = [
        (Layout::Sbs, "hstack".into()),
        (Layout::HalfSbs, format!("hstack,{SQUEEZE}")),
        (Layout::Tb, "vstack".into()),
        (Layout::HalfTb, format!("vstack,{SQUEEZE}")),
        (Layout::Rows, "hstack,stereo3d=sbsl:irl,setsar=1".into()),
        (Layout::Columns, "hstack,stereo3d=sbsl:icl,setsar=1".into()),
        (Layout::Alternate, "hstack,untile=2x1".into()),
        (Layout::FramePacked, "[0]pad=128:75[l];[l][1]vstack".to_owned()),
    ];
    with_viewer(|viewer| {
        for (layout, graph) in cases {
            let input =
                packed(&folder, &graph, &format!("{LOSSLESS} {layout}.mkv")).with_layout(layout);
            let [left, right] = pair();
            viewer.expect(&input, &[left.clone(), right.clone()], 0.6);
            viewer.expect(&input.clone().with_swapped_eyes(true), &[right, left], 0.6);
            assert_eq!(frames(&mut open(&input)).len(), 3, "{layout}");
        }
    });
}

#[test]
fn separate_eyes_are_paired_whatever_their_resolution_and_format() {
    let folder = Folder::new();
    let small = folder.make(&format!("-i right.png -vf scale=64:36 {H264} small.mp4"));
    let tracks = folder.make(&format!("{PAIR} -map 0 -map 1 {LOSSLESS} tracks.mkv"));
    let titles = "-metadata:s:0 title=Right -metadata:s:1 title=Left";
    let titled = folder.make(&format!("{PAIR} -map 1 -map 0 {titles} {LOSSLESS} titled.mkv"));
    let files = folder.input("left.png").with_right(folder.input("right.png"));
    let mixed = folder.input("left.png").with_right(small);
    with_viewer(|viewer| {
        for (input, levels) in [(files, 0.1), (tracks, 0.1), (titled, 0.1), (mixed, 2.0)] {
            viewer.expect(&input, &pair(), levels);
            let video = open(&input);
            assert_eq!((video.info().evidence, video.info().eye_size), (Evidence::Streams, EYE));
        }
    });
}

#[test]
fn an_option_beats_a_tag_which_beats_the_name_which_beats_the_shape() {
    let folder = Folder::new();
    let wide = packed(&folder, "hstack", &format!("{H264} wide.mkv"));
    let named = folder.write("film.HTAB.mkv", folder.read("wide.mkv"));
    let tagged =
        folder.make("-i wide.mkv -c copy -metadata:s:v stereo_mode=right_left tag.HTAB.mkv");
    assert_eq!(detected(&folder.input("left.png")), (Layout::Mono, false, Evidence::None));
    assert_eq!(detected(&wide), (Layout::Sbs, false, Evidence::Shape));
    assert_eq!(detected(&named), (Layout::HalfTb, false, Evidence::Name));
    assert_eq!(detected(&tagged), (Layout::Sbs, true, Evidence::Metadata));
    assert_eq!(
        detected(&tagged.with_layout(Layout::Rows)),
        (Layout::Rows, false, Evidence::Option)
    );
}

#[test]
fn tags_are_read_from_each_place_and_give_the_right_shape() {
    let folder = Folder::new();
    packed(&folder, "hstack", &format!("{H264} plain.mkv"));
    folder
        .run("mkvmerge -q -o merged.mkv --stereo-mode 0:1 --display-dimensions 0:256x72 plain.mkv");
    let sei = packed(
        &folder,
        &format!("vstack,{SQUEEZE}"),
        &format!("{H264} -x264-params frame-packing=4 sei.ts"),
    );
    let boxed = folder.make("-i merged.mkv -c copy -strict unofficial boxed.mp4");
    folder.blank_box("boxed.mp4", b"vexu");
    with_viewer(|viewer| {
        let merged = folder.input("merged.mkv");
        for (input, layout) in [(merged, Layout::Sbs), (sei, Layout::HalfTb), (boxed, Layout::Sbs)]
        {
            assert_eq!(detected(&input), (layout, false, Evidence::Metadata), "{input}");
            viewer.expect(&input, &pair(), 2.0);
        }
    });
}

#[test]
fn half_or_full_follows_from_which_gives_a_plausible_eye() {
    let cases = [
        ("a.sbs", [3840, 1080], Layout::Sbs, [1920, 1080]),
        ("a.sbs", [1920, 1080], Layout::HalfSbs, [1920, 1080]),
        ("a.sbs", [3840, 806], Layout::Sbs, [1920, 806]),
        ("a.sbs", [1920, 806], Layout::HalfSbs, [1920, 806]),
        ("a.sbs", [1916, 796], Layout::HalfSbs, [1916, 796]),
        ("a.sbs", [1920, 800], Layout::HalfSbs, [1920, 800]),
        ("a.sbs", [512, 512], Layout::HalfSbs, [512, 512]),
        ("a.sbs", [900, 375], Layout::Sbs, [450, 375]),
        ("a.sbs", [3840, 1920], Layout::Sbs, [1920, 1920]),
        ("a.tab", [1920, 1612], Layout::Tb, [1920, 806]),
        ("a.tab", [1920, 1080], Layout::HalfTb, [1920, 1080]),
        ("a", [1920, 2205], Layout::FramePacked, [1920, 1080]),
        ("a", [1920, 806], Layout::Mono, [1920, 806]),
    ];
    for (name, [width, height], layout, shown) in cases {
        let frame = [b"FRAME\n".as_slice(), &vec![0; width * height]].concat();
        let header = format!("YUV4MPEG2 W{width} H{height} F25:1 Cmono\n");
        let data = [header.as_bytes(), &frame, &frame].concat();
        let video = open(&Input::bytes(format!("{name}.y4m"), data));
        assert_eq!((video.info().layout, video.info().display_size()), (layout, shown.into()));
    }
}

#[test]
fn depth_comes_from_beside_the_picture_or_from_its_own_file() {
    let folder = Folder::new();
    let full = packed(&folder, "hstack", &format!("{LOSSLESS} full.mkv"));
    let half = packed(&folder, &format!("hstack,{SQUEEZE}"), &format!("{LOSSLESS} half.mkv"));
    let film = folder.make(&format!("{PAIR} -map 0 {LOSSLESS} film.mkv"));
    let map = folder.make("-i right.png -vf scale=32:18 -pix_fmt gray16be map.png");
    let [left, right] = pair();
    let cases = [
        (full.with_layout(Layout::ColorDepth), EYE),
        (half.with_layout(Layout::HalfColorDepth), uvec2(64, 72)),
        (film.with_depth(map.clone()), uvec2(32, 18)),
    ];
    with_viewer(|viewer| {
        for (input, size) in cases {
            viewer.expect(&input, &[left.clone(), left.clone()], 0.6);
            let sizes: Vec<_> =
                frames(&mut open(&input)).iter().map(|it| it.depth().unwrap().size()).collect();
            assert_eq!(sizes, [size; 3]);
        }
        let stereo = folder.input("full.mkv").with_depth(map);
        viewer.expect(&stereo, &[left, right], 0.1);
        assert!(open(&stereo).info().depth);
    });
}

#[test]
fn no_colour_crosses_a_seam_that_splits_a_chroma_sample() {
    let folder = Folder::new();
    let size = uvec2(33, 18);
    let colors = [[200, 40, 40], [40, 40, 200]];
    Pixels::from_fn(size * uvec2(2, 1), |x, _| colors[usize::from(x >= size.x)])
        .save(folder.path("in.png"));
    let input = folder.make("-i in.png -sws_flags area -pix_fmt yuv420p -c:v ffv1 odd.mkv");
    with_viewer(|viewer| {
        let eyes = viewer.show(&first_frame(&input.with_layout(Layout::Sbs)), size);
        for (eye, color) in eyes.iter().zip(colors) {
            eye.assert_within(3, &Pixels::plain(size, color));
        }
    });
}

#[test]
fn a_second_view_that_cannot_be_decoded_is_reported() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("-i left.png {H264} base.h264"));
    // A slice extension, as MVC's second view has.
    let input = folder.write(
        "film.h264",
        [folder.read("base.h264"), vec![0, 0, 1, 0x74, 0x40, 0, 0x45, 0x88]].concat(),
    );
    let video = open(&input);
    assert!(!video.info().stereo && video.info().warnings.concat().contains("MVC"));
    assert!(open(&folder.input("base.h264")).info().warnings.is_empty());
}

#[test]
fn square_eyes_stay_square_when_matroska_gives_the_whole_frames_display_size() {
    let folder = Folder::new();
    for (size, mode, eye) in [("2880x1440", 1, 1440), ("256x128", 1, 128), ("128x256", 3, 128)] {
        folder.ffmpeg(&format!("-f lavfi -i color=s={size}:d=0.08 {H264} plain.mp4"));
        folder.run(&format!("mkvmerge -q -o merged.mkv --stereo-mode 0:{mode} plain.mp4"));
        assert_eq!(open(&folder.input("merged.mkv")).info().display_size(), uvec2(eye, eye));
    }
}

#[test]
fn a_cover_is_not_an_eye() {
    let folder = Folder::new();
    let inputs = format!("{} -i right.png -s:v:1 32x18", counter("25", 9));
    for tracks in
        ["-map 0 -map 1 -c:v:1 mjpeg", "-map 0 -map 1 -c:v:1 png -live 1", "-map 1 -map 0"]
    {
        let mut video = open(&folder.make(&format!("{inputs} {tracks} film.HSBS.mkv")));
        assert_eq!((video.info().layout, video.info().evidence), (Layout::HalfSbs, Evidence::Name));
        assert_eq!(frames(&mut video).len(), 9, "{tracks}");
    }
}
