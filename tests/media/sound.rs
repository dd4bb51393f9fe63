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

/// A film whose channels have a tone at these levels.
fn make_tones(folder: &Folder, levels: &[f32], options: &str) {
    let tones: Vec<_> = levels.iter().map(|level| format!("{level}*sin(3000*t)")).collect();
    let (clip, tones) = (counter("25", 25), tones.join("|"));
    folder.ffmpeg(&format!("{clip} -f lavfi -i aevalsrc={tones}:d=1:s=48000 {H264} {options}"));
}

/// The box that says that a track's channels hold the components that `map` lists them for.
fn sa3d(map: &[u32]) -> Vec<u8> {
    let (count, order) = (map.len() as u8, map.len().isqrt() as u8 - 1);
    let head_locked = if count == (order + 1).pow(2) { 0 } else { 0x80 };
    let map: Vec<u8> = map.iter().flat_map(|channel| channel.to_be_bytes()).collect();
    boxed(b"SA3D", &[&[0, head_locked, 0, 0, 0, order, 0, 0, 0, 0, 0, count], &map])
}

#[track_caller]
fn assert_peaks(folder: &Folder, name: &str, wanted: &[f32]) {
    let found = peaks(folder, name);
    let are_close = found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.07);
    assert!(are_close && found.len() == wanted.len(), "{name}: {found:?} is not {wanted:?}");
}

#[test]
fn ambisonic_sound_stays_ambisonic_wherever_a_file_can_say_so() {
    let folder = Folder::new();
    let levels = [0.8, 0.4, 0.2, 0.6, 0.1, 0.3, 0.5, 0.0, 0.0];
    let in_order = |count: u32| sa3d(&Vec::from_iter(0..count));
    let shuffled = sa3d(&[0, 2, 3, 1]);
    for (name, channels, codec, tag) in [
        ("plain.mp4", 4, "aac", in_order(4)),
        ("shuffled.mov", 4, "pcm_s16le", shuffled.clone()),
        ("locked.mov", 6, "pcm_s16le", in_order(6)),
        ("second.mov", 9, "pcm_s16le", in_order(9)),
    ] {
        make_tones(&folder, &levels[..channels], &format!("-c:a {codec} {name}"));
        folder.add_to_sample_entry(name, &tag);
    }
    for (from, to, tag, wanted) in [
        ("plain.mp4", "a.mp4", Some(in_order(4)), &levels[..4]),
        ("plain.mp4", "a.mkv", None, &levels[..4]),
        ("a.mkv", "a.mov", Some(in_order(4)), &levels[..4]),
        ("shuffled.mov", "b.mov", Some(shuffled), &levels[..4]),
        ("shuffled.mov", "b.mp4", Some(in_order(4)), &[0.8, 0.2, 0.6, 0.4]),
        ("locked.mov", "c.mp4", Some(in_order(6)), &levels[..6]),
        ("c.mp4", "c.webm", None, &levels[..6]),
        ("c.webm", "c.mov", Some(in_order(6)), &levels[..6]),
        ("second.mov", "d.mov", Some(in_order(9)), &levels),
        ("second.mov", "d.mp4", Some(in_order(4)), &levels[..4]),
    ] {
        carry(&folder, from, to, 0.0, 1);
        let order = open(&folder.input(to)).info().sound_tracks[0].ambisonic_order;
        assert_eq!(order, Some(wanted.len().isqrt() as u32 - 1), "{to}");
        if let Some(tag) = tag {
            assert!(folder.read(to).windows(tag.len()).any(|found| found == tag), "{to}");
            // FFmpeg's program is to give the channels as they are stored.
            folder.write("bare.mov", folder.read(to));
            folder.blank_box("bare.mov", b"SA3D");
            assert_peaks(&folder, "bare.mov", wanted);
        }
    }
    // The sound ends before the part that is converted, so its track is left out.
    let (clip, tone) = (counter("25", 50), "aevalsrc=0|0|0|0:d=0.2:s=48000");
    folder.ffmpeg(&format!("{clip} -f lavfi -i {tone} {H264} -c:a aac short.mp4"));
    folder.add_to_sample_entry("short.mp4", &in_order(4));
    folder.convert("short.mp4 --start 1.6 -o end.mp4");
    assert_eq!(folder.numbers("end.mp4").len(), 10);
}

#[test]
fn where_it_cannot_ambisonic_sound_is_heard_from_its_own_side() {
    let folder = Folder::new();
    // A tone 30 degrees to the left, in ACN order and SN3D's scale.
    make_tones(&folder, &[0.8, 0.4, 0.0, 0.69], "-c:a libopus -mapping_family 2 a.mkv");
    carry(&folder, "a.mkv", "a.ts", 0.0, 1);
    assert_peaks(&folder, "a.ts", &[0.6, 0.2]);
    // Nothing says what these channels are.
    make_tones(&folder, &[&[0.8, 0.4][..], &[0.0; 9]].concat(), "-c:a pcm_s16le b.nut");
    carry(&folder, "b.nut", "b.mp4", 0.0, 1);
    assert_peaks(&folder, "b.mp4", &[0.8, 0.4, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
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
