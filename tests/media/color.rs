//! Colour and shape, whatever the pixels are stored as.

mod profiles;

use wheatstone::frame::{Matrix, Primaries, Transfer};
use wheatstone::glam::uvec2;
use wheatstone::media::Input;
use wheatstone::stereo::Layout;

use crate::kit::*;
use crate::support::Pixels;

const EXACTLY: &str = "flags=accurate_rnd+full_chroma_int";

#[test]
fn each_matrix_range_and_pixel_format_gives_the_picture_back() {
    let folder = Folder::new();
    let tagged = [
        ("bt709", "tv", "yuv420p"),
        ("bt709", "pc", "yuv422p"),
        ("smpte170m", "tv", "yuv411p"),
        ("smpte170m", "pc", "yuv444p"),
        ("bt2020nc", "tv", "yuv420p10le"),
        ("bt2020nc", "pc", "yuv422p12le"),
        ("bt709", "tv", "yuv444p16le"),
        ("bt709", "tv", "yuva420p"),
    ];
    let mut outputs = Vec::new();
    for (space, range, pixels) in tagged {
        let matrix = space.trim_end_matches("nc");
        let scale = format!("scale=out_color_matrix={matrix}:out_range={range}:{EXACTLY}");
        // Newer FFmpeg takes these tags from the frames, and older from its options.
        let convert = format!("{scale},setparams=color_primaries=bt709");
        let tags = format!("-colorspace {space} -color_range {range} -color_primaries bt709");
        outputs.push(format!("-vf {convert} -pix_fmt {pixels} {tags} -c:v ffv1 {pixels}.mkv"));
    }
    for pixels in ["nv12", "nv21", "yuyv422", "yuv420p10be", "bgr24", "gbrp10le", "rgb48be", "argb"]
    {
        outputs.push(format!("-vf scale={EXACTLY} -pix_fmt {pixels} -c:v rawvideo {pixels}.nut"));
    }
    outputs.extend(
        ["-q:v 1 -pix_fmt yuvj422p -c:v mjpeg camera.avi", "upside-down.bmp"].map(String::from),
    );
    folder.ffmpeg(&format!("-i left.png {}", outputs.join(" ")));
    let [left, _] = pair();
    with_viewer(|viewer| {
        for output in &outputs {
            let input = folder.input(output.rsplit(' ').next().unwrap());
            viewer.expect(&input, &[left.clone(), left.clone()], 1.0);
        }
    });
}

#[test]
fn grey_keeps_its_levels_and_transparency_is_black() {
    let folder = Folder::new();
    let ramp = Pixels::from_fn(EYE, |x, _| [2 * x as u8; 3]);
    ramp.save(folder.path("ramp.png"));
    folder.ffmpeg("-i ramp.png -pix_fmt gray 8.png -pix_fmt gray16be 16.png");
    let fading =
        image::RgbaImage::from_fn(EYE.x, EYE.y, |x, _| [255, 255, 255, 2 * x as u8].into());
    fading.save(folder.path("fading.png")).unwrap();
    with_viewer(|viewer| {
        for name in ["8.png", "16.png", "fading.png"] {
            viewer.expect(&folder.input(name), &[ramp.clone(), ramp.clone()], 0.6);
        }
    });
}

#[test]
fn an_untagged_matrix_is_guessed_from_one_eye() {
    let guess = |layout| {
        let data = [b"YUV4MPEG2 W1440 H480 F25:1 C420\nFRAME\n".to_vec(), vec![128; 1440 * 720]];
        open(&Input::bytes("clip.y4m", data.concat()).with_layout(layout)).info().color.matrix
    };
    assert_eq!([Layout::Mono, Layout::Sbs].map(guess), [Matrix::Bt709, Matrix::Bt601]);
}

#[test]
fn high_dynamic_range_is_recognised_with_its_peak() {
    let folder = Folder::new();
    let encode = "-pix_fmt yuv420p10le -c:v libx265 -preset ultrafast -colorspace bt2020nc";
    let pq = "-vf setparams=color_trc=smpte2084 -x265-params log-level=error:max-cll=600,200";
    let hlg = "-vf setparams=color_trc=arib-std-b67 -x265-params log-level=error";
    folder.ffmpeg(&format!("-i left.png {encode} {pq} pq.mp4 {encode} {hlg} hlg.mp4"));
    let [pq, hlg] = ["pq.mp4", "hlg.mp4"].map(|name| open(&folder.input(name)).info().color);
    assert_eq!((pq.transfer, pq.primaries, pq.peak_nits), (Transfer::Pq, Primaries::Bt2020, 600.0));
    assert_eq!((hlg.transfer, hlg.matrix), (Transfer::Hlg, Matrix::Bt2020));
}

#[test]
fn pixels_that_are_not_square_are_stretched() {
    let folder = Folder::new();
    let graph = "hstack,scale=192:72,setsar=4/3";
    let input = folder.make(&format!("{PAIR} -filter_complex {graph} {H264} clip.sbs.mp4"));
    let video = open(&input);
    assert_eq!((video.info().eye_size, video.info().display_size()), (uvec2(96, 72), EYE));
    with_viewer(|viewer| viewer.expect(&input, &pair(), 2.0));
}

#[test]
fn size_and_format_may_change_in_the_middle() {
    let folder = Folder::new();
    let encode = format!("{PAIR} -filter_complex hstack,scale");
    folder.ffmpeg(&format!("{encode}=256:72 {H264} 1.ts"));
    folder.ffmpeg(&format!("{encode}=128:36 {H264} -pix_fmt yuv444p10le 2.ts"));
    let input = folder.write("joined.ts", [folder.read("1.ts"), folder.read("2.ts")].concat());
    let frames = frames(&mut open(&input));
    let widths: Vec<_> = frames.iter().map(|frame| frame.planes().size().x).collect();
    assert_eq!(widths, [128, 128, 128, 64, 64, 64]);
    assert!(frames.is_sorted_by(|earlier, later| earlier.time() < later.time()));
    with_viewer(|viewer| {
        for frame in &frames {
            let [_, right] = viewer.show(frame, EYE);
            assert!(right.mean_difference(&pair()[1]) < 2.0, "{frame:?}");
        }
    });
}

#[test]
fn a_matrix_that_is_not_supported_is_reported() {
    let folder = Folder::new();
    let input = folder.make(&format!("-i left.png {H264} -x264-params colormatrix=YCgCo a.h264"));
    assert!(open(&input).info().warnings.concat().contains("matrix (ycgco) is not supported"));
}
