//! What the encoder writes, as FFmpeg's programs and our own reader see it.

use std::io::Write;

use wheatstone::glam::{UVec2, uvec2};
use wheatstone::media::{Encoder, Encoding, Error, Evidence};
use wheatstone::stereo::{Layout, Mode};

use crate::kit::*;
use crate::support::{Pixels, points};

fn rgba(picture: &Pixels) -> Vec<u8> {
    let pixels = points(picture.size).map(|at| picture.at(at.x, at.y));
    pixels.flat_map(|[red, green, blue]| [red, green, blue, 255]).collect()
}

fn ramp(size: UVec2) -> Pixels {
    Pixels::from_fn(size, |x, y| [200 - x as u8 / 2, 30 + y as u8, 90])
}

/// Writes one picture at each of `times`, the last lasting 40 ms.
fn write(
    folder: &Folder,
    name: &str,
    encoding: &Encoding,
    picture: &Pixels,
    times: &[f64],
) -> Result<(), Error> {
    let mut encoder = Encoder::create(folder.path(name), encoding)?;
    for (index, &time) in times.iter().enumerate() {
        encoder.push(rgba(picture), time, times.get(index + 1).map_or(0.04, |next| next - time))?;
    }
    encoder.finish()
}

#[test]
fn each_container_and_codec_gives_the_colours_back() {
    let folder = Folder::new();
    let (odd, times) =
        (uvec2(67, 39), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map(|frame| f64::from(frame) / 25.0));
    let cases = [
        ("a.mp4", EYE, None, 1.5),
        ("odd.mp4", odd, None, 1.5),
        ("a.ts", EYE, None, 1.5),
        ("odd.webm", odd, None, 1.5),
        ("odd.y4m", odd, None, 0.7),
        ("a.MKV", EYE, Some("hevc"), 2.0),
        ("exact.mkv", odd, Some("ffv1"), 0.0),
        ("huffyuv.mkv", EYE, Some("huffyuv"), 0.0),
        ("utvideo.mkv", EYE, Some("utvideo"), 0.0),
        ("png.mkv", odd, Some("png"), 0.0),
        ("a.apng", odd, None, 0.0),
        ("a.mov", EYE, Some("prores_ks"), 1.0),
        ("jpeg.avi", EYE, Some("mjpeg"), 1.5),
        ("a.ogv", EYE, None, 2.0),
        ("a.avi", EYE, Some("mpeg4"), 1.5),
    ];
    for (name, size, codec, levels) in cases {
        let encoding = codec.into_iter().fold(Encoding::new(size, 25.0), Encoding::with_codec);
        write(&folder, name, &encoding, &ramp(size), &times).unwrap();
        let off = folder.first_picture(name).mean_difference(&ramp(size));
        assert!(off <= levels, "{name} is {off} levels out");
        // Theora stores a picture that repeats as an empty packet, which readers skip.
        let count = frames(&mut open(&folder.input(name))).len();
        assert!(count == times.len() || name == "a.ogv", "{name} has {count} frames");
    }
}

#[test]
fn conversion_rounds_as_the_standard_says() {
    let folder = Folder::new();
    let (size, noise) = (uvec2(37, 67), Pixels::noise(uvec2(37, 67), 1));
    write(&folder, "a.y4m", &Encoding::new(size, 25.0), &noise, &[0.0]).unwrap();
    // BT.601, which is what a reader assumes at this size.
    let codes = |at: UVec2| {
        let [r, g, b] =
            noise.at(at.x.min(size.x - 1), at.y.min(size.y - 1)).map(|it| f64::from(it) / 255.0);
        let y = 0.299 * r + 0.587 * g + 0.114 * b;
        [16.0 + 219.0 * y, 128.0 + 224.0 * (b - y) / 1.772, 128.0 + 224.0 * (r - y) / 1.402]
    };
    let mut wanted: Vec<_> = points(size).map(|at| codes(at)[0]).collect();
    for plane in [1, 2] {
        let mean = |at: UVec2| {
            points(UVec2::splat(2)).map(|it| codes(2 * at + it)[plane] / 4.0).sum::<f64>()
        };
        wanted.extend(points((size + 1) / 2).map(mean));
    }
    let file = folder.read("a.y4m");
    let (header, found) = file.split_at(file.len() - wanted.len());
    assert!(header.ends_with(b"FRAME\n"));
    assert!(
        found.iter().zip(wanted).all(|(&found, wanted)| (f64::from(found) - wanted).abs() < 0.52)
    );
}

#[test]
fn each_mode_is_tagged_so_that_it_is_read_back() {
    let folder = Folder::new();
    // An eye so narrow that its shape alone would give the wrong answer.
    let eye = uvec2(48, 48);
    let cases = [
        (Mode::Sbs, Layout::Sbs, "side by side"),
        (Mode::HalfSbs, Layout::HalfSbs, "side by side"),
        (Mode::Tb, Layout::Tb, "top and bottom"),
        (Mode::HalfTb, Layout::HalfTb, "top and bottom"),
        (Mode::Rows, Layout::Rows, ""),
        (Mode::Columns, Layout::Columns, ""),
        (Mode::Alternate, Layout::Alternate, ""),
        (Mode::FramePacked, Layout::FramePacked, ""),
        (Mode::Anaglyph, Layout::Mono, ""),
    ];
    for ((mode, layout, words), name) in
        cases.into_iter().flat_map(|case| [(case, "a.sbs.mp4"), (case, "a.sbs.mkv")])
    {
        let size = mode.output_size(eye);
        write(&folder, name, &Encoding::new(size, 25.0).with_mode(mode), &ramp(size), &[0.0, 0.02])
            .unwrap();
        let video = open(&folder.input(name));
        let info = video.info();
        let found = (info.layout, info.evidence, info.swapped, info.display_size());
        assert_eq!(found, (layout, Evidence::Metadata, false, eye), "{mode} in {name}");
        if !words.is_empty() {
            folder.blank_box(name, b"vexu");
            let stream = &folder.ffprobe(name)["streams"][0];
            assert_eq!(stream["side_data_list"][0]["type"], words, "{mode} in {name}");
            let tags = ["color_space", "color_primaries", "color_transfer", "color_range"];
            assert_eq!(tags.map(|key| &stream[key]), ["bt709", "bt709", "bt709", "tv"]);
        }
    }
}

#[test]
fn the_right_eye_first_is_tagged_in_each_way() {
    let folder = Folder::new();
    let cases = [
        (Mode::Sbs, "a.mkv", "ffv1", true),
        (Mode::HalfTb, "a.webm", "vp8", true),
        (Mode::Rows, "b.mkv", "ffv1", true),
        (Mode::Sbs, "a.mp4", "h264", true),
        (Mode::Tb, "a.h264", "h264", true),
        (Mode::HalfSbs, "b.mp4", "mpeg4", false),
        (Mode::FramePacked, "c.mp4", "h264", false),
    ];
    for (mode, name, codec, has_standard_tag) in cases {
        let size = mode.output_size(EYE);
        let encoding = Encoding::new(size, 25.0).with_mode(mode).with_codec(codec);
        write(&folder, name, &encoding.with_swapped_eyes(true), &ramp(size), &[0.0, 0.04]).unwrap();
        assert!(open(&folder.input(name)).info().swapped, "{name}");
        let mut show = folder.command(&format!("ffmpeg -nostdin -i {name} -vf showinfo -f null -"));
        let log = String::from_utf8(show.output().unwrap().stderr).unwrap();
        let tags: Vec<_> = log
            .lines()
            .filter(|line| line.contains("stereo3d:") || line.contains("type - "))
            .collect();
        assert_eq!(tags.is_empty(), !has_standard_tag, "{log}");
        assert!(tags.iter().all(|tag| tag.contains("(inverted)")), "{log}");
    }
}

#[test]
fn times_are_kept_and_rounding_is_undone() {
    let folder = Folder::new();
    for name in ["a.mp4", "a.mkv", "a.webm"] {
        write(&folder, name, &Encoding::new(EYE, 25.0), &ramp(EYE), &[5.0, 5.013, 5.1, 7.0, 7.04])
            .unwrap();
        assert_times(&packet_times(&folder.ffprobe(name), 0), &[0.0, 0.013, 0.1, 2.0, 2.04]);
    }
    let mut encoder =
        Encoder::create(folder.path("film.mp4"), &Encoding::new(EYE, 24000.0 / 1001.0)).unwrap();
    for (time, duration) in [(0.042, 0.041), (0.083, 0.042), (0.125, 0.042), (0.167, 0.042)] {
        encoder.push(rgba(&ramp(EYE)), time, duration).unwrap();
    }
    encoder.finish().unwrap();
    assert_eq!(folder.ffprobe("film.mp4")["streams"][0]["avg_frame_rate"], "24000/1001");
}

#[test]
fn sound_stays_with_its_pictures_whether_copied_or_encoded_again() {
    let folder = Folder::new();
    let beep = "-f lavfi -i aevalsrc=gte(t\\,2)*sin(3000*t)/2:d=4:s=44100";
    let outputs = format!(
        "{H264} in.mp4 {H264} -c:a flac in.mkv {H264} -c:a aac in.ts -c:a libopus -deadline realtime in.webm"
    );
    folder.ffmpeg(&format!("{} {beep} {outputs}", counter("10", 40)));
    let cases = [
        ("in.mp4", "a.mp4", "aac"),
        ("in.mp4", "a.mkv", "aac"),
        ("in.mp4", "a.webm", "opus"),
        ("in.mkv", "b.mp4", "aac"),
        ("in.ts", "b.mkv", "aac"),
        ("in.ts", "c.mp4", "aac"),
        ("in.webm", "b.webm", "opus"),
    ];
    let times: Vec<_> = (0..25).map(|frame| 1.5 + f64::from(frame) / 25.0).collect();
    for (from, name, codec) in cases {
        let encoding = Encoding::new(uvec2(16, 16), 25.0).with_sound_of(&open(&folder.input(from)));
        write(&folder, name, &encoding, &ramp(uvec2(16, 16)), &times).unwrap();
        let probed = folder.ffprobe(name);
        assert_eq!(probed["streams"][1]["codec_name"], codec, "{name}");
        let start = packet_times(&probed, 0)[0];
        assert!(start.abs() < 0.01, "the pictures of {name} start at {start}");
        folder.ffmpeg(&format!("-copyts -i {name} -af aresample=8000:async=1:min_comp=0.001:min_hard_comp=0.001:first_pts=0 -f s8 sound"));
        let sound = folder.read("sound");
        let onset =
            sound.iter().position(|&sample| sample.cast_signed() > 20).unwrap() as f64 / 8000.0;
        assert!((onset - start - 0.5).abs() < 0.02, "{name} beeps at {onset}");
        assert!(
            (sound.len() as f64 / 8000.0 - 1.0).abs() < 0.05,
            "{name} has {} samples",
            sound.len()
        );
    }
}

#[test]
fn a_failure_says_why_and_leaves_an_earlier_file_alone() {
    let folder = Folder::new();
    folder.write("a.webm", "earlier");
    folder.write("a.mp4", "earlier");
    let (before, plain) = (folder.names(), || Encoding::new(EYE, 25.0));
    let cases = [
        ("a.mp4", plain().with_codec("nonsense"), "no video encoder \"nonsense\""),
        ("a.mp4", plain().with_codec("aac"), "no video encoder \"aac\""),
        ("a.webm", plain().with_codec("libx264"), "webm cannot hold h264"),
        ("a.mp4", plain().with_preset("nonsense"), "nonsense"),
        ("a.mp4", plain().with_codec("mpeg4").with_crf(9.0), "has no crf"),
        ("a.mp4", plain().with_crf(f32::NAN), "CRF of NaN"),
        ("a.mp4", Encoding::new(EYE, f64::NAN), "NaN frames a second"),
        ("a.mp4", Encoding::new(uvec2(99999, 2), 25.0), "99999x2 is outside"),
        ("a.mp4", Encoding::new(EYE * 2, 25.0), "are not 256x144"),
        ("a.wav", plain(), "names no video container"),
        ("nowhere/a.mp4", plain(), "No such file"),
    ];
    for (name, encoding, cause) in cases {
        let message = write(&folder, name, &encoding, &ramp(EYE), &[0.0]).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    for times in [&[][..], &[0.0, 0.04, f64::NAN]] {
        write(&folder, "a.mp4", &plain(), &ramp(EYE), times).unwrap_err();
    }
    assert_eq!(folder.names(), before);
    assert_eq!([folder.read("a.mp4"), folder.read("a.webm")], [b"earlier"; 2]);
}

#[test]
fn a_full_disk_is_an_error_even_in_the_last_bytes() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            Err(std::io::Error::from_raw_os_error(28))
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    for count in [1, 100] {
        let written = Encoder::y4m(Full, &Encoding::new(EYE, 25.0)).and_then(|mut encoder| {
            (0..count).try_for_each(|frame| {
                encoder.push(rgba(&ramp(EYE)), f64::from(frame) / 25.0, 0.04)
            })?;
            encoder.finish()
        });
        assert!(written.unwrap_err().to_string().contains("No space left"));
    }
}
