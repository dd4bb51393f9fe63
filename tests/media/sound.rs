//! Sound on its way from an input to an output.

use wheatstone::media::{Encoder, Encoding};

use crate::kit::*;

/// Writes `seconds` of pictures, from `start` on, with the sound of `from`.
fn carry(folder: &Folder, from: &str, to: &str, start: f64, seconds: u32) {
    let encoding = Encoding::new([32, 32].into(), 25.0).with_sound_of(&open(&folder.input(from)));
    let mut encoder = Encoder::create(folder.path(to), &encoding).unwrap();
    for frame in 0..25 * seconds {
        encoder.push([frame as u8; 32 * 32 * 4], start + f64::from(frame) / 25.0, 0.04).unwrap();
    }
    encoder.finish().unwrap();
}

/// The sound, at 8000 samples a second.
fn samples(folder: &Folder, name: &str) -> Vec<i8> {
    folder.ffmpeg(&format!("-i {name} -ar 8000 -ac 1 -f s8 sound"));
    folder.read("sound").into_iter().map(u8::cast_signed).collect()
}

fn onset(samples: &[i8]) -> f64 {
    samples.iter().position(|&sample| sample > 20).unwrap() as f64 / 8000.0
}

fn beep(from: f64, rate: u32) -> String {
    format!("-f lavfi -i aevalsrc=gte(t\\,{from})*sin(3000*t)/2:d=2:s={rate}")
}

#[test]
fn avi_keeps_sound_and_pictures_in_step() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {} {H264} in.mp4", counter("25", 50), beep(0.5, 48_000)));
    carry(&folder, "in.mp4", "a.avi", 0.0, 1);
    let video = &folder.ffprobe("a.avi")["streams"][0];
    assert!(video["has_b_frames"] == 0 && video["nb_frames"] == "25", "{video}");
    let onset = onset(&samples(&folder, "a.avi"));
    assert!((onset - 0.5).abs() < 0.005, "it beeps at {onset}");
}

#[test]
fn surround_sound_keeps_its_last_channel_when_it_is_encoded_again() {
    let folder = Folder::new();
    for (layout, speaker, channels) in [("quad", "BR", 6), ("5.1", "BR", 6), ("7.1", "SR", 8)] {
        let (clip, sound) = (counter("25", 25), beep(0.5, 48_000));
        let only = format!("-af pan={layout}|{speaker}=c0");
        folder.ffmpeg(&format!("{clip} {sound} {H264} {only} -c:a pcm_s16le in.mov"));
        for name in ["a.mp4", "a.webm"] {
            carry(&folder, "in.mov", name, 0.0, 1);
            assert_eq!(folder.ffprobe(name)["streams"][1]["channels"], channels, "{layout} {name}");
            folder.ffmpeg(&format!("-i {name} -af pan=mono|c0=c{} last.wav", channels - 1));
            assert!((onset(&samples(&folder, "last.wav")) - 0.5).abs() < 0.03, "{layout} {name}");
        }
    }
}

/// The loudest sample of each channel.
fn peaks(folder: &Folder, name: &str) -> Vec<f32> {
    let channels = folder.ffprobe(name)["streams"][1]["channels"].as_u64().unwrap() as usize;
    folder.ffmpeg(&format!("-i {name} -ss 0.2 -t 0.5 -f s8 sound"));
    let sound = folder.read("sound");
    let peak = |first| sound[first..].iter().step_by(channels).map(|it| it.cast_signed()).max();
    (0..channels).map(|channel| f32::from(peak(channel).unwrap()) / 128.0).collect()
}

#[test]
fn ambisonic_sound_is_heard_from_its_own_side() {
    let folder = Folder::new();
    // A tone 30 degrees to the left, in ACN order and SN3D's scale, has these first two channels.
    let make = |channels: usize, options: &str| {
        let all = format!("0.8*sin(3000*t)|0.4*sin(3000*t){}", "|0".repeat(channels - 2));
        let clip = counter("25", 25);
        folder.ffmpeg(&format!("{clip} -f lavfi -i aevalsrc={all}:d=1:s=48000 {H264} {options}"));
    };
    for (channels, order, codec, name) in
        [(4, 1, "aac", "a.mp4"), (4, 1, "pcm_s16le", "b.mov"), (9, 2, "pcm_s16le", "c.mov")]
    {
        make(channels as usize, &format!("-c:a {codec} {name}"));
        let map: Vec<u8> = (0..channels).flat_map(u32::to_be_bytes).collect();
        let fields = [0, 0, 0, 0, 0, order, 0, 0, 0, 0, 0, channels as u8];
        folder.add_to_sample_entry(name, &boxed(b"SA3D", &[&fields, &map]));
    }
    make(4, "-c:a libopus -mapping_family 2 d.mkv");
    // Nothing says what these channels are.
    make(11, "-c:a pcm_s16le e.nut");
    let mixed = [0.6, 0.2];
    for (name, wanted) in [
        ("a.mp4", mixed),
        ("b.mov", mixed),
        ("c.mov", mixed),
        ("d.mkv", mixed),
        ("e.nut", [0.8, 0.4]),
    ] {
        carry(&folder, name, "out.mp4", 0.0, 1);
        let found = peaks(&folder, "out.mp4");
        assert!((0..2).all(|side| (found[side] - wanted[side]).abs() < 0.05), "{name}: {found:?}");
    }
}

#[test]
fn a_rate_that_the_codec_refuses_is_converted() {
    let folder = Folder::new();
    for (rate, name) in [(8000, "a.ogv"), (22_050, "a.mpg"), (96_000, "a.wmv")] {
        folder.ffmpeg(&format!(
            "{} {} {H264} -ac 2 -c:a flac in.mkv",
            counter("25", 25),
            beep(0.5, rate)
        ));
        carry(&folder, "in.mkv", name, 0.0, 1);
        assert_eq!(folder.ffprobe(name)["streams"][1]["sample_rate"], "48000", "{name}");
        assert!((onset(&samples(&folder, name)) - 0.5).abs() < 0.06, "{name}");
    }
}

#[test]
fn sound_that_changes_format_at_a_join_keeps_its_pitch_and_its_time() {
    let folder = Folder::new();
    for (name, from, rate, channels) in [("1.ts", 9.0, 48_000, 1), ("2.ts", 0.5, 32_000, 2)] {
        let (clip, sound) = (counter("25", 50), beep(from, rate));
        folder.ffmpeg(&format!("{clip} {sound} {H264} -c:a aac -ac {channels} {name}"));
    }
    folder.write("joined.ts", [folder.read("1.ts"), folder.read("2.ts")].concat());
    for name in ["a.mp4", "a.mkv"] {
        carry(&folder, "joined.ts", name, 2.0, 2);
        let samples = samples(&folder, name);
        assert!((onset(&samples) - 0.5).abs() < 0.08, "{name} beeps at {}", onset(&samples));
        let cycles = samples[6000..14_000].windows(2).filter(|it| it[0] < 0 && it[1] >= 0).count();
        assert!(
            (cycles as f64 - 3000.0 / std::f64::consts::TAU).abs() < 3.0,
            "{name}: {cycles} Hz"
        );
    }
}

#[test]
fn matroska_keeps_the_default_and_commentary_flags() {
    let folder = Folder::new();
    let tracks = "-map 0 -map 1 -map 1 -c:a flac -disposition:a:0 comment -disposition:a:1 default";
    folder.ffmpeg(&format!("{} {} {tracks} {H264} in.mkv", counter("25", 25), beep(0.0, 8000)));
    carry(&folder, "in.mkv", "a.mkv", 0.0, 1);
    let probed = folder.ffprobe("a.mkv");
    let flags = |flag| [0, 1, 2].map(|stream| probed["streams"][stream]["disposition"][flag] == 1);
    assert_eq!([flags("default"), flags("comment")], [[true, true, false], [false, false, true]]);
}
