//! Interlaced video, and row-interleaved stereo that only looks like it.

use wheatstone::glam::uvec2;
use wheatstone::media::Frame;
use wheatstone::stereo::Layout;

use crate::kit::*;
use crate::support::Pixels;

/// A white bar in each eye that moves 4 pixels a field, for six frames.
const MOVING: &str = "-f lavfi -i color=s=128x64:r=50,trim=end_frame=12,format=gray,\
                      geq=255*between(mod(X\\,64)-4*N\\,0\\,11)";

/// How many pixels are unlike both the one above and the one below.
fn combed(eye: &Pixels) -> usize {
    let level = |x, y| i32::from(eye.at(x, y)[1]);
    let inner = crate::support::points(eye.size - uvec2(0, 2));
    let step = |x, y, other| level(x, y + 1) - level(x, other);
    inner.filter(|at| step(at.x, at.y, at.y) * step(at.x, at.y, at.y + 2) > 64 * 64).count()
}

#[test]
fn it_is_deinterlaced_before_the_eyes_are_cut() {
    let folder = Folder::new();
    let cases = [
        ("tff", "-c:v libx264 -preset ultrafast -crf 4 -pix_fmt yuv420p -flags +ildct", "a.mkv"),
        ("bff", "-c:v mpeg2video -q:v 2 -flags +ildct+ilme", "b.ts"),
        ("tff", "-c:v rawvideo -pix_fmt uyvy422 -field_order tt", "c.mkv"),
    ];
    with_viewer(|viewer| {
        for (scan, codec, name) in cases {
            let input =
                folder.make(&format!("{MOVING} -vf interlace={scan}:lowpass=0 {codec} {name}"));
            let mut video = open(&input.with_layout(Layout::Sbs));
            assert!(video.info().deinterlaced && video.info().warnings.is_empty(), "{name}");
            let mut check = |frame: &Frame, number: usize| {
                assert_times(&[frame.time()], &[number as f64 / 25.0]);
                for eye in viewer.show(frame, uvec2(64, 64)) {
                    assert_eq!(combed(&eye), 0, "{name} {number}: {}", eye.keep("combed"));
                    // The frame shows the moment of its first field.
                    let middle = eye.centroid(|color| color[1] > 128).x;
                    assert!((middle - (8 * number + 6) as f32).abs() < 0.6, "{name}: {middle}");
                }
            };
            let all = frames(&mut video);
            assert_eq!(all.len(), 6, "{name}");
            all.iter().enumerate().for_each(|(number, frame)| check(frame, number));
            video.seek(0.12).unwrap();
            check(&video.next_frame().unwrap().unwrap(), 3);
        }
    });
}

#[test]
fn rows_that_are_eyes_are_never_deinterlaced() {
    let folder = Folder::new();
    let rows = format!("{PAIR} -filter_complex hstack,stereo3d=sbsl:irl,setsar=1,setfield=tff");
    let asked = folder.make(&format!("{rows} {LOSSLESS} a.mkv"));
    assert!(open(&asked).info().deinterlaced);
    let named = folder.write("a field-sequential.mkv", folder.read("a.mkv"));
    let tagged = folder.write("b.mkv", folder.read("a.mkv"));
    folder.run("mkvpropedit -q b.mkv -e track:v1 -s stereo-mode=7");
    with_viewer(|viewer| {
        for input in [asked.with_layout(Layout::Rows), named, tagged] {
            assert!(!open(&input).info().deinterlaced, "{input}");
            viewer.expect(&input, &pair(), 0.6);
        }
    });
}

#[test]
fn a_png_that_loads_in_passes_has_no_fields() {
    let folder = Folder::new();
    let noise = Pixels::noise(uvec2(32, 18), 1);
    noise.save(folder.path("noise.png"));
    let input = folder.make("-i noise.png -flags +ildct adam7.png");
    with_viewer(|viewer| viewer.expect(&input, &[noise.clone(), noise], 0.1));
}
